import pytest
from adders import Design, cuccaro
from random_specs import assert_agrees_with_brute_force
from sweeps import sizes

import qmddcheck
from qmddcheck.logic.sat import tuning


@sizes("count", quick=5, full=40)
def test_words_agree_with_brute_force(count):
    assert "undecided" not in assert_agrees_with_brute_force("sat", range(count))


@sizes("count", quick=3, full=15)
def test_so_they_do_with_sweeping(monkeypatch, count):
    monkeypatch.setattr(tuning, "STEPS_BEFORE_SWEEPING", 0)
    assert "undecided" not in assert_agrees_with_brute_force("sat", range(40, 40 + count))


def gated_products(bits, fault=()):
    """With line 0 set, p ^= a b. One circuit controls every adder, and the other only the copying of the product."""
    a, b, product, p, spare = ([1 + k * bits + place for place in range(bits)] for k in range(5))

    def multiplier(*control):
        rows = [cuccaro(b[: bits - row], product[row:], spare, control=(a[row], *control)) for row in range(bits)]
        return [gate for row in rows for gate in row]

    always, switched = multiplier(), multiplier(0)
    copies = [[(target, source, *control) for target, source in zip(p, product, strict=True)] for control in ([0], [])]
    sides = always + copies[0] + always[::-1], switched + copies[1] + switched[::-1] + list(fault)
    return [Design(1 + 5 * bits, gates, {}, product + spare, "").circuit for gates in sides]


@pytest.mark.parametrize("opcode", range(2))
def test_an_opcode_is_taken_case_by_case(monkeypatch, opcode):
    monkeypatch.setattr(tuning, "STEPS_BEFORE_SWEEPING", 20_000)
    result = qmddcheck.check(*gated_products(16), method="sat", timeout=20)
    assert (result.verdict, result.statistics["cases"]) == ("equivalent", 2)
    flips = [(0,)] * (1 - opcode)
    assert (
        qmddcheck.check(*gated_products(16, [*flips, (64, *range(33)), *flips]), method="sat", timeout=20).verdict
        == "not equivalent"
    )
