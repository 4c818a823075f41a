"""Each method at the sizes it is for, where the answer is known by construction."""

from random import Random

import pytest
from random_circuits import circuit_of, rewritten_pair
from sweeps import slow
from texts import checked

from qmddcheck.checking.options import Options
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import X, operation
from qmddcheck.formats.from_qiskit import from_qiskit
from qmddcheck.limits.budget import Budget
from qmddcheck.logic.sat import tuning
from qmddcheck.methods.sat import check as sat
from qmddcheck.problem.pairing import pair


def toffoli(a, b, target):
    return Gate(X, (target,), tuple(sorted([(a, 1), (b, 1)])))


@pytest.mark.parametrize(
    ("family", "width", "count", "method"),
    [
        ("reversible", 19, 60, "exhaustive"),
        ("reversible", 200, 300, "sat"),
        ("reversible", 200, 300, "miter"),
        ("reversible", 70, 100, "ddmf"),
        slow("clifford", 130, 3000, "rotations"),
        ("clifford+t", 70, 300, "auto"),
        slow("floating", 40, 150, "blocks"),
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
