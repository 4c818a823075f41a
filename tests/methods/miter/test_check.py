from random import Random

import pytest
from judged import finding_of, judged, problem_of, verdicts_on_random_pairs
from random_circuits import FAMILIES, circuit_of, cnot, random_gates, rewritten

from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.model import Port
from qmddcheck.circuit.operations import H, operation
from qmddcheck.limits.budget import Budget, OutOfSteps
from qmddcheck.methods.running import run

T = operation("t")


@pytest.mark.parametrize("compare", ["unitary", "ancilla", "outputs"])
def test_every_random_pair_is_decided_as_the_model_decides_it(compare):
    verdicts = [verdicts_on_random_pairs("miter", family, compare, 4) for family in FAMILIES]
    assert set().union(*verdicts) == {"equivalent", "not equivalent"}


def test_the_product_stays_small_where_each_circuit_has_a_large_diagram():
    gates = random_gates(Random(1), "clifford+t", 20, 400)
    problem = problem_of(circuit_of(gates, 20), circuit_of(rewritten(Random(2), gates, "clifford+t", 20), 20))
    assert run("miter", problem, Budget(seed=1).limited(300_000)).verdict == "equivalent"
    with pytest.raises(OutOfSteps):
        run("qmdd", problem, Budget(seed=1).limited(300_000))


def test_a_borrowed_line_must_start_clean_and_be_returned_clean():
    clean = {"inputs": (Port(0, "l0"),), "constants": {1: 0}}
    plain, gates = circuit_of([Gate(T, (0,))], 2, **clean), [cnot(0, 1), Gate(T, (1,)), cnot(0, 1)]
    assert judged("miter", plain, circuit_of(gates, 2, **clean), "ancilla").verdict == "equivalent"
    assert judged("miter", plain, circuit_of(gates, 2, **clean), "unitary").verdict == "not equivalent"
    assert judged("miter", plain, circuit_of(gates[:-1], 2, **clean), "ancilla").verdict == "not equivalent"


@pytest.mark.parametrize(
    ("last", "verdict"),
    [(Gate(T, (0,)), "equivalent"), (Gate(H, (1,), ((0, 1),)), "equivalent"), (cnot(1, 0), "not equivalent")],
)
def test_a_last_gate_counts_only_if_it_changes_what_is_measured(last, verdict):
    gates, measured = random_gates(Random(3), "clifford+t", 3, 15), {"outputs": (Port(0, "l0"),)}
    first, second = circuit_of(gates, 3, **measured), circuit_of([*gates, last], 3, **measured)
    assert judged("miter", first, second, "outputs").verdict == verdict


def test_outputs_on_other_lines_are_brought_back():
    gates = random_gates(Random(4), "clifford+t", 3, 15)
    swapped = circuit_of([*gates, cnot(0, 2), cnot(2, 0), cnot(0, 2)], 3)
    problem = problem_of(circuit_of(gates, 3), swapped)
    assert finding_of("miter", problem).verdict == "not equivalent"
    assert finding_of("miter", problem._replace(pairs=[(0, 2), (1, 1), (2, 0)])).verdict == "equivalent"
