"""Routed circuits, right and faulty: verdicts, bounds, counterexamples and placements against the dense model."""

from collections import Counter
from random import Random

import pytest
from random_circuits import circuit_of, cnot, random_gates
from random_compilations import compilation, measuring, try_pair
from sweeps import slow
from texts import checked, qasm

from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import operation


def test_nothing_is_wrong_on_a_few_pairs():
    few = sum(map(try_pair, range(15)), Counter())
    assert min(few["blocks", "equivalent"], few["blocks", "not equivalent"]) > 1


@pytest.mark.slow
def test_nothing_is_wrong_most_is_decided_and_every_placement_is_found():
    tally = sum(map(try_pair, range(150)), Counter())
    for verdict in ("equivalent", "not equivalent"):
        assert tally["blocks", verdict] > 40, verdict
        assert tally["auto", verdict] > 40, verdict
    assert tally["placing, right", "equivalent"] > 80
    assert tally["placing, right", "not equivalent"] == 0


def layers(width, depth):
    random, gates = Random(width), []
    for _ in range(depth):
        lines = random.sample(range(width), width)
        gates += [Gate(operation("u", *[random.random() for _ in range(4)]), (line,)) for line in lines]
        gates += [cnot(a, b) for a, b in zip(lines[::2], lines[1::2], strict=True)]
    return gates


def routed(gates, width):
    result, starts, ends = compilation(Random(1), gates, width, width + 5)
    return circuit_of(result, width + 5, starts=starts, ends=ends)


@pytest.mark.parametrize(
    ("index", "replacement", "size"),
    [
        (1510, lambda gate: [], 0.1),
        (1510, lambda gate: [gate, Gate(operation("rz", 0.01), gate.targets)], 0.01),
        (1630, lambda gate: [], 0.9),
        (1630, lambda gate: [cnot(gate.targets[0], gate.controls[0][0])], 0.9),
        slow(0, lambda gate: [], 0.1),
        (2999, lambda gate: [], 0.9),
    ],
)
def test_a_fault_among_a_hundred_qubits_is_located(index, replacement, size):
    gates = layers(100, 20)
    result = checked(
        circuit_of(gates, 100), routed([*gates[:index], *replacement(gates[index]), *gates[index + 1 :]], 100)
    )
    assert (result.verdict, result.method, result.fault.enclosed) == ("not equivalent", "blocks", True)
    assert index in result.fault.first_gates
    assert len(result.fault.first_gates) <= 8
    assert size < result.fault.size == result.deviation_at_least <= result.deviation_at_most


def test_two_faults_far_apart_say_how_far_the_circuits_match():
    gates = layers(60, 40)
    result = checked(circuit_of(gates, 60), routed(gates[:905] + gates[906:2705] + gates[2706:], 60), method="blocks")
    assert (result.verdict, result.fault.enclosed) == ("undecided", False)
    assert 0.3 < result.fault.matched < 0.9
    assert "of the blocks match" in result.diagnosis[0].text


def test_phases_that_are_dropped_before_measuring():
    gates = layers(40, 6)
    phases = [Gate(operation("p", 0.3), (line,), ((line + 1, 1),)) for line in range(39)]
    first, second = measuring(circuit_of(gates + phases, 40), range(40)), routed(gates, 40)
    second = measuring(second, second.interface.ends)
    assert checked(first, second, compare="outputs", method="blocks")
    assert checked(first, second, method="blocks").verdict != "equivalent"


def fourier(width, finest):
    turns = [
        f"h q[{t}];" + "".join(f"cu1(pi/{2**k}) q[{t + k}],q[{t}];" for k in range(1, min(finest, width - t)))
        for t in range(width)
    ]
    return qasm(width, "\n".join(turns))


def test_many_dropped_rotations_are_bounded_from_both_sides():
    first, second = fourier(40, 40), fourier(40, 16)
    result = checked(first, second, tolerance=1e-5)
    assert result.verdict == "not equivalent"
    assert 1e-4 < result.deviation_at_least < result.deviation_at_most < 1e-2
    assert checked(first, second, tolerance=float(result.diagnosis[-1].flags[-1]))


def test_gates_with_many_controls():
    gates = random_gates(Random(5), "floating", 12, 60)
    assert checked(circuit_of(gates, 12), routed(gates, 12), method="blocks")
