"""Pairs on which rotations must cancel: narrow ones against the dense model, and wide ones known by construction."""

import cmath
from fractions import Fraction
from random import Random

import dense
import numpy as np
import pytest
from judged import finding_of, judged, problem_of, verdicts_on_random_pairs
from random_circuits import circuit_of, cnot, random_gates, rewritten_pair, routed
from texts import checked

from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.model import Port
from qmddcheck.circuit.operations import H, X, Z, operation
from qmddcheck.report.verdict import verdict_report

AXES = ["rx", "ry", "rz"]


@pytest.mark.parametrize("compare", ["unitary", "ancilla"])
@pytest.mark.parametrize("family", ["clifford", "clifford+t", "exact", "floating"])
def test_every_narrow_random_pair_is_decided_as_the_model_decides_it(family, compare):
    assert verdicts_on_random_pairs("rotations", family, compare).keys() == {"equivalent", "not equivalent"}


@pytest.mark.parametrize("family", ["clifford", "clifford+t", "floating"])
def test_what_it_decides_of_measured_pairs_is_right(family):
    assert verdicts_on_random_pairs("rotations", family, "outputs")["equivalent"] >= 3


def test_qutrits_and_gates_with_many_controls_are_left_to_other_methods():
    wide = circuit_of([Gate(X, (8,), tuple((line, 1) for line in range(8)))], 9)
    qutrit = circuit_of([Gate(operation("fourier", 3, 1), (0,))], 1, radix=3)
    for circuit in (wide, qutrit):
        assert finding_of("rotations", problem_of(circuit, circuit._replace(gates=[]))).verdict == "undecided"


def layers(random, width, depth):
    """In each layer, two rotations on every qubit and then CNOTs between pairs of them."""
    gates = []
    for _ in range(depth):
        for line in range(width):
            gates += [Gate(operation(name, random.uniform(0.05, 0.45)), (line,)) for name in random.sample(AXES, 2)]
        lines = random.sample(range(width), width)
        gates += [cnot(a, b) for a, b in zip(lines[::2], lines[1::2], strict=False)]
    return gates


def resynthesised(random, gates):
    """Each CNOT as one of several other Clifford circuits with the same matrix."""

    def on(line, *names):
        return [Gate(operation(name), (line,)) for name in names]

    result = []
    for gate in gates:
        if not gate.controls:
            result.append(gate)
            continue
        ((control, _),), (target,) = gate.controls, gate.targets
        both = on(control, "h") + on(target, "h")
        result += random.choice(
            [
                [*both, cnot(target, control), *both],
                [*on(target, "h"), Gate(Z, (control,), ((target, 1),)), *on(target, "h")],
                [*on(control, "s"), *on(target, "v"), gate, *on(control, "sdg"), *on(target, "vdg")],
            ]
        )
    return result


def in_euler_angles(gates, width):
    """The circuit with each run on one qubit as rotations about Z, Y and Z, and the global phase that this leaves."""
    runs, result, phase = {}, [], 0.0

    def close(line):
        nonlocal phase
        if (matrix := runs.pop(line, None)) is None:
            return
        root = np.sqrt(np.linalg.det(matrix))
        top, bottom = matrix[:, 0] / root
        tilt, total, gap = 2 * np.arctan2(abs(bottom), abs(top)), -np.angle(top), np.angle(bottom)
        for name, angle in (("rz", total - gap), ("ry", tilt), ("rz", total + gap)):
            result.append(Gate(operation(name, float(angle / np.pi)), (line,)))
        phase += float(np.angle(root) / np.pi)

    for gate in gates:
        if gate.controls:
            for line in gate.lines:
                close(line)
            result.append(gate)
        else:
            matrix = dense.small_matrix(gate.operation.name, gate.operation.parameters)
            runs[gate.targets[0]] = matrix @ runs.get(gate.targets[0], np.eye(2))
    for line in range(width):
        close(line)
    return circuit_of(result, width)._replace(phase=phase)


def euler_pair(seed, width, depth):
    random = Random(seed)
    gates = layers(random, width, depth)
    return circuit_of(gates, width), in_euler_angles(resynthesised(random, gates), width)


def with_a_turn(circuit, share):
    """One more rotation, after this share of the gates."""
    at = int(share * len(circuit.gates))
    return circuit._replace(gates=[*circuit.gates[:at], Gate(operation("rx", 0.1), (0,)), *circuit.gates[at:]])


@pytest.mark.parametrize("seed", range(8))
def test_runs_in_euler_angles_cancel_around_resynthesised_clifford_gates(seed):
    first, second = euler_pair(seed, 4, 4)
    finding = judged("rotations", first, second, strict_phase=True)
    assert (finding.verdict, finding.statistics["rotations_left"]) == ("equivalent", 0)
    shifted = second._replace(phase=second.phase + 0.3)
    assert judged("rotations", first, shifted).phase == pytest.approx(0.3)
    assert judged("rotations", first, shifted, strict_phase=True).verdict == "not equivalent"
    assert judged("rotations", first, with_a_turn(second, seed / 7)).verdict == "not equivalent"


def test_euler_angles_cancel_on_many_qubits():
    first, second = euler_pair(1, 40, 6)
    finding = finding_of("rotations", problem_of(first, second))
    assert (finding.verdict, finding.statistics["rotations_left"]) == ("equivalent", 0)
    assert finding.phase == pytest.approx(0, abs=1e-9)
    assert finding_of("rotations", problem_of(first, with_a_turn(second, 0))).verdict == "not equivalent"


def measured_pair(seed, width, exact):
    """The first circuit ends in phases that the second lacks. All qubits but the last are measured."""
    random = Random(seed)
    gates = random_gates(random, "clifford+t", width, 8 * width) if exact else layers(random, width, 3)
    phases = [
        Gate(operation("t") if exact else operation("p", random.uniform(0.1, 0.4)), (line,), controls)
        for line in range(width - 1)
        for controls in ((), ((line + 1, 1),))
    ]
    second = circuit_of(gates, width) if exact else in_euler_angles(resynthesised(random, gates), width)
    first = circuit_of(gates + phases, width, outputs=tuple(Port(line, f"l{line}") for line in range(width - 1)))
    return first, second._replace(interface=first.interface)


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_phases_before_a_measurement_are_left_over_and_do_not_count(seed, exact):
    first, second = measured_pair(seed, 4, exact)
    assert dense.distance(first, second, "unitary") > 0.01
    for sides in ((first, second), (second, first)):
        finding = judged("rotations", *sides, "outputs")
        assert (finding.verdict, finding.phase) == ("equivalent", None)
        assert finding.statistics["rotations_left"] > 0


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("name", ["x", "h", "rx", "cx"])
def test_a_fault_before_a_measurement_is_not_taken_for_a_phase(name, exact):
    first, second = measured_pair(1, 4, exact)
    turn = operation("rx", Fraction(1, 4) if exact else 0.01)
    fault = cnot(3, 1) if name == "cx" else Gate(turn if name == "rx" else operation(name), (1,))
    faulty = second._replace(gates=[*second.gates, fault])
    assert dense.distance(first, faulty, "outputs") > 1e-3
    assert judged("rotations", first, faulty, "outputs").verdict != "equivalent"
    assert checked(first, faulty, compare="outputs").verdict == "not equivalent"


def test_a_phase_counts_where_gates_follow_it():
    first, second = measured_pair(1, 4, exact=False)
    early = second._replace(gates=[Gate(operation("rz", 0.2), (line,)) for line in range(4)] + second.gates)
    assert dense.distance(first, early, "outputs") > 1e-3
    assert judged("rotations", first, early, "outputs").verdict != "equivalent"


def test_phases_before_measuring_many_qubits():
    first, second = measured_pair(1, 40, exact=False)
    assert finding_of("rotations", problem_of(first, second, compare="outputs")).verdict == "equivalent"
    faulty = problem_of(first, with_a_turn(second, 1), compare="outputs")
    assert finding_of("rotations", faulty).verdict != "equivalent"


def phase_estimation(width, rounded):
    """With its controlled phases spelled out. Optimisers that keep fractions round angles, here to pi / 2^20."""
    lines = ["OPENQASM 2.0;", 'include "qelib1.inc";', f"qreg q[{width}];", "h q;"]

    def controlled(turn, a, b):
        half = round(turn * 2**19) / 2**20 if rounded else turn / 2
        halves = [f"u1({sign * half * cmath.pi!r}) q[{line}];" for sign, line in ((1, a), (-1, b), (1, b))]
        lines.extend([halves[0], f"cx q[{a}],q[{b}];", halves[1], f"cx q[{a}],q[{b}];", halves[2]])

    for line in range(1, width):
        controlled(0.3 * 2**line % 2, line, 0)
    for target in range(1, width):
        for control in range(1, target):
            controlled(-(0.5 ** (target - control)), control, target)
        lines.append(f"h q[{target}];")
    return lines


@pytest.mark.parametrize("lost", ["cx q[3],q[20];", "h q[17];", f"u1({-cmath.pi / 16!r}) q[9];"])
@pytest.mark.slow
def test_a_fault_is_refuted_though_rounded_angles_overspend_the_tolerance(lost):
    exact, rounded = phase_estimation(40, False), phase_estimation(40, True)
    first = "\n".join(exact)
    unsure = checked(first, "\n".join(rounded), method="rotations", tolerance=1e-7)
    assert unsure.verdict != "equivalent"
    assert 1e-7 < unsure.deviation_at_most < 1e-2
    rounded.remove(lost)
    assert checked(first, "\n".join(rounded), method="rotations").verdict == "not equivalent"


def test_rotations_cancel_across_a_routed_and_respelled_circuit():
    first, t = circuit_of(random_gates(Random(1), "clifford+t", 70, 600), 70), operation("t")
    gates = [
        part
        for gate in first.gates
        for part in ([gate._replace(operation=t)] * 2 if gate.operation.name == "s" else [gate])
    ]
    assert checked(first, routed(Random(2), circuit_of(gates, 70)), method="rotations").arithmetic == "exact"
    lost = routed(Random(2), circuit_of(gates[:300] + gates[301:], 70))
    assert checked(first, lost, method="rotations", compare="unitary").verdict == "not equivalent"


def test_the_phase_of_a_wide_clifford_circuit():
    first, second = rewritten_pair("clifford", 130, 2000)
    gates, random = list(second.gates), Random(1)
    for _ in range(3):
        line, at = (random.randrange(130),), random.randrange(len(gates))
        gates[at:at] = [Gate(H, line), Gate(operation("s"), line)] * 3
    assert checked(first, second._replace(gates=gates), method="rotations").global_phase == pytest.approx(
        3 * cmath.pi / 4
    )


def test_rotations_use_constant_lines():
    t, ancilla = operation("t"), {"inputs": (), "constants": {2: 0}}
    plain = circuit_of([Gate(t, (0,)), Gate(H, (0,)), Gate(t, (0,))], 3)
    borrowed = [cnot(0, 2), Gate(t, (2,)), cnot(0, 2)]
    result = checked(plain, circuit_of([*borrowed, Gate(H, (0,)), *borrowed], 3, **ancilla), method="rotations")
    assert result
    assert result.statistics["rotations_left"] == 0


def test_a_costly_global_phase_is_left_out_unless_it_counts(monkeypatch):
    monkeypatch.setattr("qmddcheck.methods.rotations.check._ALWAYS_PHASED", 0)
    monkeypatch.setattr("qmddcheck.methods.rotations.check._MOST_FOR_A_PHASE", 0)
    first, second = circuit_of([], 1), circuit_of([Gate(H, (0,)), Gate(operation("s"), (0,))] * 3, 1)
    result = checked(first, second, method="rotations")
    assert (result.verdict, result.global_phase, result.statistics["global_phase"]) == (
        "equivalent",
        None,
        "not computed",
    )
    assert "global phase not computed" in dict(verdict_report(result).rows)["statistics"]
    assert checked(first, second, method="rotations", strict_phase=True).verdict == "not equivalent"
