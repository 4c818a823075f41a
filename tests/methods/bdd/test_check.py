"""Diagrams on small cases against brute force, and on wide adders, where the count of nodes shows the order's worth."""

from collections import Counter
from random import Random

import pytest
from adders import ADDERS, cuccaro, designs, lookahead, vbe
from random_circuits import circuit_of, faulted, random_gates, rewritten
from random_specs import assert_agrees_with_brute_force
from sweeps import sizes, slow, sweep
from texts import checked

import qmddcheck
from qmddcheck.methods.bdd import check

BITS = 96
CONSTANT = Random(0).getrandbits(BITS) | 1 << BITS - 1 | 1
KINDS = list(designs(cuccaro, 4, 13))


def shuffled(design):
    return design.moved(Random(0).sample(range(design.width), design.width))


def after(design, values):
    """The words at the end, by running the gates on one input."""
    bits = [0] * design.width
    for name, lines in design.words.items():
        for place, line in enumerate(lines):
            bits[line] = values.get(name, 0) >> place & 1
    for target, *controls in design.gates:
        bits[target] ^= all(bits[line] for line in controls)
    return {name: sum(bits[line] << place for place, line in enumerate(lines)) for name, lines in design.words.items()}


@pytest.mark.parametrize("adder", ADDERS)
def test_the_designs_compute(adder):
    design = designs(adder, 5, 29)["modular"]
    assert all(after(design, {"a": a, "b": b})["b"] == (a + b) % 29 for a in range(0, 29, 4) for b in range(29))


@sizes("count", quick=5, full=30)
def test_words_agree_with_brute_force(count):
    assert "undecided" not in assert_agrees_with_brute_force("bdd", range(count))


@pytest.mark.slow
def test_flags_change_no_verdict(monkeypatch):
    """With next to everything taken for a flag. The diagrams of `ddmf` are tested against the dense model."""
    monkeypatch.setattr(check, "_NEAR", 0)
    assert "undecided" not in assert_agrees_with_brute_force("bdd", range(30, 50))
    flagged = Counter()
    for seed in range(60):
        random = Random(seed)
        gates = random_gates(random, "reversible", 10, 30)
        others = rewritten(random, faulted(random, gates, "reversible", 10) if seed % 2 else gates, "reversible", 10)
        circuits = circuit_of(gates, 10), circuit_of(others, 10)
        result = checked(*circuits, method="bdd")
        assert result.verdict == checked(*circuits, method="ddmf").verdict, seed
        flagged[result.verdict.value] += result.statistics["flags"] > 0
    assert min(flagged["equivalent"], flagged["not equivalent"]) > 5


@pytest.mark.parametrize(
    ("index", "kind"), [(index, kind) if index < 3 else slow(index, kind) for index, kind in enumerate(KINDS)]
)
def test_arithmetic_takes_few_nodes_for_each_gate(index, kind):
    design, other = (shuffled(designs(ADDERS[(index + k) % 4], BITS, CONSTANT)[kind]) for k in range(2))
    for second in (design.spec, other.circuit):
        result = qmddcheck.check(design.circuit, second, method="bdd", timeout=20)
        assert result
        assert result.statistics["peak_nodes"] < (60 if kind == "modular twice" else 15) * len(
            design.gates + other.gates
        )


@pytest.mark.parametrize("adder", sweep(ADDERS, quick=1))
def test_a_fault_far_from_every_corner_value_is_found(adder):
    design, random = designs(adder, BITS, CONSTANT)["modular"], Random(1)
    a, b = design.words["a"], design.words["b"]
    watched = a[:40] + b[1:41]
    flips = [(line,) for line in watched if random.randrange(2)]
    faulty = design._replace(gates=[*flips, (b[50], *watched), *flips, *design.gates])
    for second in (design.spec, design.circuit):
        result = qmddcheck.check(faulty.circuit, second, method="bdd")
        assert result.verdict == "not equivalent"
        assert result.counterexample.replay == "whole"


def test_a_fault_outside_the_assumption_is_none():
    design = designs(cuccaro, BITS, CONSTANT)["modular"]
    beyond = design._replace(gates=[(design.words["b"][0], *design.words["a"][-30:]), *design.gates])
    assert qmddcheck.check(beyond.circuit, design.spec, method="bdd")
    assert qmddcheck.check(beyond.circuit, design.circuit, method="bdd").verdict == "not equivalent"


@pytest.mark.slow
def test_auto_takes_it_for_adders():
    design, other = (designs(adder, BITS, CONSTANT)["modular"] for adder in (vbe, lookahead))
    assert qmddcheck.check(design.circuit, design.spec).method == "bdd"
    assert qmddcheck.check(design.circuit, other.circuit).method == "bdd"
