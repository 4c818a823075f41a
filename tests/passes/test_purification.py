"""Replacing resets by fresh lines must leave each side the channel that it was, by the Kraus model."""

from random import Random

import pytest
from judged import problem_of
from kraus_views import does_the_same
from random_resets import native_swap, plain_swap, routed_problem, with_fault
from texts import qasm

from qmddcheck import parse
from qmddcheck.circuit.operations import RESET
from qmddcheck.passes.purification import purified


@pytest.mark.parametrize("swap", [plain_swap, native_swap])
@pytest.mark.parametrize("seed", range(6))
def test_each_side_stays_the_same_channel(seed, swap):
    random = Random(seed)
    problem = routed_problem(random, swap=swap, classical=frozenset(range(seed % 3)))
    problem = with_fault(random, problem)._replace(constants={2: seed // 2} if seed < 4 else {})
    pure = purified(problem)
    assert not pure.resets and RESET not in [gate.operation for gate in (*pure.first, *pure.second)]
    assert does_the_same(problem, pure)


def test_a_circuit_that_reuses_a_qubit_becomes_the_one_that_it_was_made_from():
    source = qasm(2, "h q[0]; t q[0]; measure q[0] -> c[0]; h q[1]; measure q[1] -> c[1];")
    reusing = qasm(2, "h q[0]; t q[0]; measure q[0] -> c[0]; reset q[0]; h q[0]; measure q[0] -> c[1];")
    problem = problem_of(parse(source), parse(reusing), compare="outputs", inputs=("none",))
    pure = purified(problem)
    assert pure.has_equal_sides and does_the_same(problem, pure)
