from collections import Counter
from random import Random

import dense
import pytest
from differential import shows_difference
from judged import finding_of, problem_of
from random_circuits import circuit_of, random_gates, random_pair, routed

from qmddcheck.checking.options import Options
from qmddcheck.circuit.operations import X
from qmddcheck.limits.budget import Budget
from qmddcheck.passes.simplification import reduce
from qmddcheck.problem.pairing import pair


@pytest.mark.parametrize("compare", ["unitary", "ancilla", "outputs"])
def test_the_smaller_problem_has_the_same_answer_and_its_witnesses_carry_back(compare):
    tally = Counter()
    for seed in range(30):
        first, second = random_pair(Random(seed), ("reversible", "clifford+t", "ternary")[seed % 3])
        problem = problem_of(first, second, compare=compare)
        reduction = reduce(problem, Budget())
        finding = finding_of("qmdd", reduction.problem)
        assert finding.verdict == ("equivalent" if dense.distance(first, second, compare) < 1e-9 else "not equivalent")
        assert all(shows_difference(problem, reduction.lifted(each)) for each in finding.witnesses[:1])
        tally[finding.verdict] += reduction.problem.size < problem.size
    assert tally["equivalent"] >= 5 and tally["not equivalent"] >= 5


def test_simplification_undoes_routing_entirely():
    first = circuit_of([gate for gate in random_gates(Random(2), "clifford+t", 30, 500) if gate.operation is not X], 30)
    problem = reduce(pair(first, routed(Random(3), first), Options().question).problem, Budget()).problem
    assert problem.size == 0
    assert all(ours == theirs for ours, theirs in problem.pairs)
