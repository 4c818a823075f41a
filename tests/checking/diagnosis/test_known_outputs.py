"""Claims that the counterexample at hand dismisses, and true ones that it must leave alone."""

from random import Random

import pytest
from texts import hinted, qasm

from qmddcheck.checking.diagnosis import hints


@pytest.fixture
def answers(monkeypatch):
    seen, contradicts = [], hints.contradicts
    monkeypatch.setattr(hints, "contradicts", lambda *given: seen.append(contradicts(*given)) or seen[-1])
    return seen


def body(seed, order):
    random = Random(seed)
    gates = [("x {0};ccx {0},{1},{2};", random.sample(range(6), 3)) for _ in range(12)]
    gates += [(f"ry({0.3 + line / 5}) {{0}};", [line]) for line in range(6)]
    return "".join(text.format(*[f"q[{order[line]}]" for line in lines]) for text, lines in gates)


@pytest.mark.parametrize("seed", range(4))
def test_a_false_reversal_is_dismissed(seed, answers):
    gates = body(seed, range(6))
    found = hinted(qasm(6, gates), qasm(6, "cx q[0],q[1];" + gates + "h q[2];"), compare="unitary")
    assert not {"reversed-lines", "output-permutation"} & {hint.kind for hint in found}
    assert any(answers)


@pytest.mark.parametrize("seed", range(4))
def test_outputs_that_are_rotated_are_not_dismissed(seed, answers):
    gates = body(seed, range(6))
    found = hinted(qasm(6, gates), qasm(6, gates + "swap q[0],q[3]; swap q[3],q[4];"), compare="unitary")
    assert "output-permutation" in {hint.kind for hint in found}
    assert answers[-1] is False


@pytest.mark.parametrize("seed", range(4))
def test_lines_that_are_reversed_are_not_dismissed(seed, answers):
    found = hinted(qasm(6, body(seed, range(6))), qasm(6, body(seed, range(6)[::-1]) + "x q[0]; z q[0]; y q[0];"))
    assert {"reversed-lines", "renumbered"} & {hint.kind for hint in found}
    assert answers[-1] is False
