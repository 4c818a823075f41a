"""The diagrams against tables of values."""

from random import Random

import pytest
from sweeps import sweep

from qmddcheck.diagrams.evbdd import Evbdd, Sifter
from qmddcheck.diagrams.nodes import never_stop

INPUTS, VARIABLES, TURN = 5, 7, 24
POINTS = range(1 << VARIABLES)


def table(graph, phase):
    def value(node, point):
        if not node:
            return 0
        low, high, weight = graph.parts(node)
        assert graph.height(node) > max(graph.height(low), graph.height(high))
        return weight + value(high, point) if point >> graph.top(node) & 1 else value(low, point)

    return tuple(value(phase, point) % TURN for point in POINTS)


def truth(graph, f):
    return tuple(value // (TURN // 2) ^ f & 1 for value in table(graph, f & ~1))


@pytest.mark.parametrize("seed", sweep(range(12), quick=1))
def test_operations_and_sifting_keep_values_and_the_normal_form(seed):
    random, graph = Random(seed), Evbdd(INPUTS, TURN, never_stop)
    functions = {graph.variable(each): tuple(point >> each & 1 for point in POINTS) for each in range(VARIABLES)}
    phase, values = 0, (0,) * len(POINTS)
    for step in range(60):
        f, g = random.choices(list(functions), k=2)
        pairs = list(zip(functions[f], functions[g], strict=True))
        variable, weight = random.randrange(INPUTS, VARIABLES), random.randrange(TURN)
        for made, expected in (
            (graph.xor(f, g ^ 1), tuple(a ^ b ^ 1 for a, b in pairs)),
            (graph.both(f ^ 1, g), tuple(b & ~a for a, b in pairs)),
            (graph.fixed(f, variable, 1), tuple(functions[f][point | 1 << variable] for point in POINTS)),
        ):
            assert functions.setdefault(made, expected) == expected == truth(graph, made)
        near = truth(graph, graph.constrained(f, g))
        assert all(value == a for value, (a, b) in zip(near, pairs, strict=True) if b)
        phase = graph.weighted(phase, f, weight)
        values = tuple((value + weight * (a - (f & 1))) % TURN for value, a in zip(values, functions[f], strict=True))
        if step % 10 == 9:
            Sifter(graph, [phase >> 1, *[each >> 1 for each in functions]]).sift(10**6)
            assert all(truth(graph, each) == expected for each, expected in functions.items())
        assert table(graph, phase) == values
    assert len(set(functions.values())) == len(functions)


def test_sifting_interleaves_two_words():
    graph, equal = Evbdd(20, TURN, never_stop), 1
    for place in range(10):
        equal = graph.both(equal, graph.xor(graph.variable(place), graph.variable(10 + place)) ^ 1)
    assert graph.count > 2000
    Sifter(graph, [equal >> 1]).sift(10**7)
    assert graph.count < 60
