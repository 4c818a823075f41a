from arithmetic_circuits import posed, x

from qmddcheck.limits.budget import Budget
from qmddcheck.passes.cofactoring import cofactors

CHAIN = [x(line, (line - 2) % 40 + 1, (line - 3) % 40 + 1) for line in range(1, 41)]
SWITCHED = [x(line, 0, (line - 2) % 40 + 1) for line in range(1, 41)]


def test_an_opcode_gives_one_cofactor_for_each_value():
    problem = posed(SWITCHED, SWITCHED[::-1], 42, 41)
    assert [each.constants for each in cofactors(problem, Budget())] == [{41: 0, 0: 0}, {41: 0, 0: 1}]


def test_nothing_is_split_without_an_opcode_or_where_a_line_outside_the_pairs_counts():
    assert cofactors(posed(CHAIN, CHAIN, 41, 41), Budget()) == []
    problem = posed(SWITCHED, SWITCHED, 42, 41)
    assert cofactors(problem._replace(pairs=problem.pairs[:-1]), Budget()) == []
