from fractions import Fraction
from random import Random

import pytest
from judged import finding_of, judged, problem_of, verdicts_on_random_pairs
from random_circuits import FAMILIES, circuit_of, cnot, random_gates, rewritten
from texts import checked

from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import H, X, Z, operation


@pytest.mark.parametrize("compare", ["unitary", "ancilla", "outputs"])
def test_every_random_pair_is_decided_as_the_model_decides_it(compare):
    verdicts = [verdicts_on_random_pairs("qmdd", family, compare, 4) for family in FAMILIES]
    assert set().union(*verdicts) == {"equivalent", "not equivalent"}


def test_equal_matrices_have_the_same_root_edge():
    gates = random_gates(Random(1), "clifford+t", 4, 30)
    others = rewritten(Random(2), gates, "clifford+t", 4)
    assert others != gates
    ours, theirs = judged("qmdd", circuit_of(gates, 4), circuit_of(others, 4)).statistics["root_edges"]
    assert ours == theirs


def test_a_global_phase_changes_only_the_weight_of_the_root_edge():
    first, second = (circuit_of([Gate(each, (0,)) for each in order], 2) for order in ((X, Z), (Z, X)))
    finding = judged("qmdd", first, second)
    ours, theirs = finding.statistics["root_edges"]
    assert (finding.verdict, abs(finding.phase)) == ("equivalent", 1)
    assert ours["node"] == theirs["node"] and ours["weight"] != theirs["weight"]
    assert judged("qmdd", first, second, strict_phase=True).verdict == "not equivalent"


def test_a_relative_phase_needs_a_superposition_to_show():
    finding = judged("qmdd", circuit_of([Gate(Z, (1,), ((0, 1),))], 2), circuit_of([], 2))
    assert finding.verdict == "not equivalent" and finding.witnesses[0].other is not None


def test_sifting_while_building_changes_no_verdict():
    gates = [gate for line in range(6) for gate in (Gate(H, (line,)), cnot(line, line + 6))]
    problem = problem_of(circuit_of(gates, 12), circuit_of(gates[2:] + gates[:2], 12))._replace(reorder=True)
    assert finding_of("qmdd", problem).verdict == "equivalent"
    assert finding_of("qmdd", problem._replace(second=problem.second[:-1])).verdict == "not equivalent"


def test_an_exact_angle_far_below_the_tolerance_is_a_difference():
    turned = circuit_of([Gate(operation("rx", Fraction(1, 2**30)), (0,))], 1)
    assert finding_of("qmdd", problem_of(turned, circuit_of([], 1))).verdict == "not equivalent"


def test_very_fine_exact_angles_get_enough_primes():
    turn = Gate(operation("rx", Fraction(1, 2**32)), (0,))
    halves = [Gate(operation("rx", Fraction(1, 2**33)), (0,))] * 2
    result = checked(circuit_of([turn, cnot(0, 1)] * 20, 2), circuit_of([*halves, cnot(0, 1)] * 20, 2), method="qmdd")
    assert result
    assert 0 < result.error_bound <= 1e-9
