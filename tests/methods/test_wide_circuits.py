"""Each method at the sizes it is for, where the answer is known by construction."""

import cmath
from fractions import Fraction
from random import Random

import pytest
from random_circuits import circuit_of, cnot, random_gates, rewritten, routed
from texts import checked

from qmddcheck.checking.options import Options
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import H, X, operation
from qmddcheck.formats.from_qiskit import from_qiskit
from qmddcheck.limits.budget import Budget
from qmddcheck.logic.sat import tuning
from qmddcheck.methods.sat import check as sat
from qmddcheck.passes.simplification import reduce as simplify
from qmddcheck.problem.pairing import pair


def toffoli(a, b, target):
    return Gate(X, (target,), tuple(sorted([(a, 1), (b, 1)])))


def rewritten_pair(family, width, count, radix=2):
    random = Random(width)
    gates = random_gates(random, family, width, count)
    return circuit_of(gates, width, radix), circuit_of(rewritten(random, gates, family, width), width, radix)


@pytest.mark.parametrize(
    ("family", "width", "count", "method"),
    [
        ("reversible", 19, 60, "exhaustive"),
        ("reversible", 200, 300, "sat"),
        ("reversible", 200, 300, "miter"),
        ("reversible", 70, 100, "ddmf"),
        ("clifford", 130, 3000, "rotations"),
        ("clifford+t", 70, 300, "auto"),
        ("floating", 40, 150, "blocks"),
        ("ternary", 40, 80, "miter"),
    ],
)
def test_rewrites_are_proved_and_faults_are_not(family, width, count, method):
    first, second = rewritten_pair(family, width, count, 3 if family == "ternary" else 2)
    result = checked(first, second, method=method)
    assert result
    assert result.global_phase == pytest.approx(0, abs=1e-9)
    fault = Gate(operation("permutation", 1, 2, 0) if family == "ternary" else X, (width - 1,), ((0, 1),))
    faulty = checked(first, second._replace(gates=[*second.gates[:3], fault, *second.gates[3:]]), method=method)
    assert faulty.verdict == ("undecided" if method == "blocks" else "not equivalent")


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


def test_a_fault_that_one_input_in_a_million_shows():
    first, second = rewritten_pair("reversible", 60, 200)
    rare = Gate(X, (59,), tuple((line, line % 2) for line in range(20)))
    result = checked(first, second._replace(gates=[*second.gates[:100], rare, *second.gates[100:]]))
    assert (result.verdict, result.counterexample.replay) == ("not equivalent", "whole")


def test_sweeping_merges_what_is_built_differently(monkeypatch):
    """Two spellings of a majority feed the same long nonlinear mixing."""
    monkeypatch.setattr(tuning, "STEPS_BEFORE_SWEEPING", 0)
    random = Random(1)
    mixing = [toffoli(*random.sample(range(24), 3)) for _ in range(600)]
    by_terms = [Gate(X, (3,), tuple(enumerate(values))) for values in ((1, 1, 0), (1, 0, 1), (0, 1, 1), (1, 1, 1))]
    by_pairs = [toffoli(0, 1, 3), toffoli(0, 2, 3), toffoli(1, 2, 3)]
    problem = pair(circuit_of(by_terms + mixing, 24), circuit_of(by_pairs + mixing, 24), Options().question).problem
    finding = sat.check(problem, Budget(seed=1))
    assert (finding.verdict, finding.statistics["outputs_left_to_solver"]) == ("equivalent", 0)
    assert sat.check(problem._replace(second=by_pairs[1:] + mixing), Budget(seed=1)).verdict == "not equivalent"


def test_rotations_use_constant_lines():
    t, ancilla = operation("t"), {"inputs": (), "constants": {2: 0}}
    plain = circuit_of([Gate(t, (0,)), Gate(H, (0,)), Gate(t, (0,))], 3)
    borrowed = [cnot(0, 2), Gate(t, (2,)), cnot(0, 2)]
    result = checked(plain, circuit_of([*borrowed, Gate(H, (0,)), *borrowed], 3, **ancilla), method="rotations")
    assert result
    assert result.statistics["rotations_left"] == 0


def test_simplification_undoes_routing_entirely():
    first = circuit_of([gate for gate in random_gates(Random(2), "clifford+t", 30, 500) if gate.operation is not X], 30)
    problem = simplify(pair(first, routed(Random(3), first), Options().question).problem, Budget()).problem
    assert problem.size == 0
    assert all(ours == theirs for ours, theirs in problem.pairs)


def test_very_fine_exact_angles_get_enough_primes():
    turn = Gate(operation("rx", Fraction(1, 2**32)), (0,))
    halves = [Gate(operation("rx", Fraction(1, 2**33)), (0,))] * 2
    result = checked(circuit_of([turn, cnot(0, 1)] * 20, 2), circuit_of([*halves, cnot(0, 1)] * 20, 2), method="qmdd")
    assert result
    assert 0 < result.error_bound <= 1e-9


@pytest.mark.parametrize("level", [1, 2, 3])
def test_what_qiskit_compiles(level):
    qiskit = pytest.importorskip("qiskit")
    random, circuit = Random(level), qiskit.QuantumCircuit(24)
    for _ in range(150):
        a, b = random.sample(range(24), 2)
        circuit.ry(random.random(), a)
        circuit.rzz(random.random(), a, b)
        circuit.cry(random.random(), b, a)
    grid = qiskit.transpiler.CouplingMap.from_grid(5, 5)
    compiled = qiskit.transpile(
        circuit, basis_gates=["rz", "sx", "cx"], coupling_map=grid, optimization_level=level, seed_transpiler=1
    )
    result = checked(from_qiskit(circuit), from_qiskit(compiled), timeout=60)
    assert result
    assert result.global_phase == pytest.approx(0, abs=1e-6)
