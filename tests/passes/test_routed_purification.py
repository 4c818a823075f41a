"""Replacing resets along wires must leave each side the channel that it was, by the Kraus model."""

from random import Random

import pytest
from kraus_views import distance_between_sides, does_the_same
from random_resets import native_swap, plain_swap, routed_problem, with_fault

from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import RESET, H
from qmddcheck.limits.budget import Budget
from qmddcheck.passes.routed_purification import purified_along_wires


@pytest.mark.parametrize("swap", [plain_swap, native_swap])
@pytest.mark.parametrize("seed", range(6))
def test_each_side_stays_the_same_channel(seed, swap):
    random = Random(seed)
    problem = routed_problem(random, swap=swap, classical=frozenset(range(seed % 3)))
    pure = purified_along_wires(problem, Budget())
    assert (pure.width, pure.resets) == (5, False)
    assert RESET not in [gate.operation for gate in (*pure.first, *pure.second)]
    assert does_the_same(problem, pure) and distance_between_sides(pure) < 1e-9


def test_a_fault_is_kept():
    kept = 0
    for random in map(Random, range(12)):
        problem = with_fault(random, routed_problem(random, swap=native_swap))
        if pure := purified_along_wires(problem, Budget()):
            assert does_the_same(problem, pure)
            kept += distance_between_sides(pure) > 1e-3
    assert kept >= 4


def test_resets_in_another_order_get_the_same_fresh_lines():
    problem = routed_problem(Random(1), resets=0)
    resets, after = [Gate(RESET, (0,)), Gate(RESET, (1,))], [Gate(H, (0,)), Gate(H, (1,), ((0, 1),))]
    problem = problem._replace(first=problem.first + resets + after, second=problem.first + resets[::-1] + after)
    pure = purified_along_wires(problem, Budget())
    assert pure.has_equal_sides and does_the_same(problem, pure)


@pytest.mark.parametrize("other_resets", [[], [1], [0, 0]])
def test_circuits_that_reset_different_wires_are_declined(other_resets):
    problem = routed_problem(Random(1), resets=0)
    first, second = (problem.first + [Gate(RESET, (line,)) for line in lines] for lines in ([0], other_resets))
    assert purified_along_wires(problem._replace(first=first, second=second), Budget()) is None
