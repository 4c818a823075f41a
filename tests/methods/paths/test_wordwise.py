from itertools import combinations

from qmddcheck.limits.budget import Budget
from qmddcheck.methods.paths.sums import Space
from qmddcheck.methods.paths.wordwise import Wordwise


def test_expansions_stay_right_when_a_collection_frees_node_numbers():
    """Judging discarded lines adds phases up on diagrams, and may collect while the reader is still in use."""
    space = Space(range(6), 8, Budget())
    graph, reader = space.graph, Wordwise(space, 6)
    for count in (2, 3, 4, 2):
        for variables in combinations(range(6), count):
            product = space.algebra.all_of([graph.variable(each) for each in variables])
            assert reader.expansion(product) == {frozenset(variables): 1}
        space.tidy()
