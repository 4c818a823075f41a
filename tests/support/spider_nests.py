"""Random circuits in layers of CNOT and T gates, and forms of them that share few rotations, as TODD leaves them."""

from itertools import combinations

from measured_gadgets import on
from random_circuits import cnot


def on_parity(lines, eighths):
    ladder = [cnot(line, lines[0]) for line in lines[1:]]
    return [*ladder, *[on("t", lines[0])] * (eighths % 2), *[on("s", lines[0])] * (eighths % 8 // 2), *ladder]


def with_nest(random, weights):
    """The same phase polynomial. A T gate on each of the 15 sums of any four parities is the identity."""
    weights, four = dict(weights), [random.choice(list(weights)) for _ in range(4)]
    for size in range(1, 5):
        for chosen in combinations(four, size):
            parity = frozenset()
            for each in chosen:
                parity ^= each
            if parity:
                weights[parity] = weights.get(parity, 0) + 1
    return weights


def layered_pair(random, width, layers, rotations, nests, reach=None):
    """Two gate lists with the same matrix. In each layer, the parities lie within `reach` lines."""
    first, second = [], []
    for _ in range(layers):
        lines = random.sample(range(width), reach or width)
        parities = [frozenset(random.sample(lines, random.randint(1, min(len(lines), 4)))) for _ in range(rotations)]
        ours = theirs = {parity: random.choice((1, 1, 3, 7)) for parity in parities}
        for _ in range(nests):
            theirs = with_nest(random, theirs)
        between = [on(random.choice("hhs"), line) for line in lines if random.random() < 0.7]
        between += [cnot(*random.sample(range(width), 2)) for _ in range(2)]
        for gates, weights in ((first, ours), (second, theirs)):
            for parity in random.sample(list(weights), len(weights)):
                gates += on_parity(sorted(parity), weights[parity])
            gates += between
    return first, second
