"""Bounded solutions of congruences."""

from random import Random

from qmddcheck.limits.budget import Budget
from qmddcheck.logic.lattices import Unknown, bounded_solution


def test_congruences_with_many_solutions_are_solved_within_the_ranges():
    for seed in range(20):
        random = Random(seed)
        modulus, count = random.getrandbits(60) | 1 << 60, random.randint(1, 2)
        unknowns = [
            Unknown(random.randint(30, 45), [random.randrange(modulus) for _ in range(count)]) for _ in range(3 * count)
        ]
        unknowns.append(Unknown(4, [1] * count))
        known = [random.getrandbits(each.bits) for each in unknowns]

        def sums(values, unknowns=unknowns, modulus=modulus, count=count):
            pairs = list(zip(values, unknowns, strict=True))
            return [sum(value * each.coefficients[row] for value, each in pairs) % modulus for row in range(count)]

        values = bounded_solution(unknowns, sums(known), modulus, Budget(seed=seed))
        assert sums(values) == sums(known)
        assert all(0 <= value < 1 << each.bits for value, each in zip(values, unknowns, strict=True))


def test_there_is_no_answer_where_no_solution_is_in_range():
    assert bounded_solution([Unknown(4, [1])], [500], 1009, Budget(seed=0)) is None
    assert bounded_solution([Unknown(20, [2])], [1], 1000, Budget(seed=0)) is None
