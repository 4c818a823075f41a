from random import Random

from arithmetic_circuits import cuccaro, posed, registers, shift_and_add, simulate, x

from qmddcheck.limits.budget import Budget
from qmddcheck.methods.common.local_search import difference_at, silent_gates

A, B, P, CLEAN = registers(24, 24, 48, 40)
RIGHT = shift_and_add(A, B, P, CLEAN, cuccaro)


def difference(gates):
    problem, budget = posed(gates, RIGHT, 136, 48), Budget(seed=0)
    return difference_at(problem, gates, silent_gates(problem, gates, budget), budget)


def test_a_pattern_of_the_product_that_a_chain_of_helpers_waits_for():
    random = Random(0)
    pattern = [random.choice((line, ~line)) for line in P[8:38]]
    chain = [x(CLEAN[1], *pattern[:2]), *[x(CLEAN[k], CLEAN[k - 1], pattern[k]) for k in range(2, 30)]]
    gates = [*RIGHT, *chain, x(P[0], CLEAN[29]), *chain[::-1]]
    basis = difference(gates).witnesses[0].basis
    assert simulate(gates, basis) != simulate(RIGHT, basis)


def test_a_gate_that_cannot_fire_gives_no_difference():
    assert difference([*RIGHT, x(P[1], ~A[0], P[0], *B[:20])]) is None
