"""Words as lists of binary decision diagrams, least significant bit first, and the polynomials that they stand for.

The diagrams serve one stretch of a circuit, and live too briefly to need garbage collection.
"""

from collections.abc import Mapping, Sequence

from qmddcheck.diagrams.bdd import Bdd
from qmddcheck.diagrams.nodes import Edge, Level
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.rewriting.polynomials import UNIT, Polynomial, TooLarge

_HIGH_DEGREE = 6


class Allowance:
    """Steps that are spent on diagrams and earned with gates. Few can be saved up, so an explosion ends early."""

    def __init__(self, most: int, budget: Budget) -> None:
        self.most = self.left = most
        self.budget = budget

    def earn(self, steps: int) -> None:
        self.left = min(self.left + steps, self.most)

    def spend(self, steps: int, allocation: int) -> None:
        self.left -= steps
        if self.left < 0:
            raise TooLarge("the diagrams of a stretch grew too large")
        self.budget.poll(steps // 2, allocation)


def product_of(bdd: Bdd, factors: list[Edge]) -> Edge:
    if len(factors) > 2:
        factors.sort(key=bdd.level)
    product = 1
    for factor in factors:
        product = bdd.both(product, factor)
    return product


def difference(bdd: Bdd, first: Sequence[Edge], second: Sequence[Edge]) -> list[Edge]:
    bits, borrow = [], 0
    for a, b in zip(first, second, strict=True):
        if a == b:
            bits.append(borrow)
        else:
            unlike = bdd.exclusive(a, b)
            bits.append(bdd.exclusive(unlike, borrow))
            borrow = bdd.exclusive(borrow, bdd.both(unlike, bdd.exclusive(b, borrow)))
    return bits


def at_most(bdd: Bdd, bits: Sequence[Edge], bound: int) -> Edge:
    within = 1
    for place, bit in enumerate(() if bound >> len(bits) else bits):
        within = bdd.both(bit, within ^ 1) ^ 1 if bound >> place & 1 else bdd.both(bit ^ 1, within)
    return within


def branches(bdd: Bdd, edge: Edge) -> tuple[Edge, Edge]:
    low, high = bdd.children(edge)
    return low ^ edge & 1, high ^ edge & 1


class Restriction:
    """Sets the variables of some levels."""

    def __init__(self, bdd: Bdd, values: Mapping[Level, int]) -> None:
        self.bdd = bdd
        self.values = values
        self._known = {0: 0, 1: 1}

    def of(self, function: Edge) -> Edge:
        if function not in self._known:
            bdd = self.bdd
            level, sides = bdd.level(function), branches(bdd, function)
            if level in self.values:
                self._known[function] = self.of(sides[self.values[level]])
            else:
                low, high = self.of(sides[0]), self.of(sides[1])
                self._known[function] = bdd.exclusive(low, bdd.both(bdd.variable(level), bdd.exclusive(low, high)))
        return self._known[function]


def shortest_path(bdd: Bdd, function: Edge) -> dict[Level, int]:
    """Values for as few levels as make the function true. It must not be 0."""
    parents: dict[Edge, tuple[Edge, int]] = {}
    waiting = [function]
    for edge in waiting:
        if edge == 1:
            break
        for value, branch in enumerate(branches(bdd, edge)):
            if branch and branch not in parents:
                parents[branch] = edge, value
                waiting.append(branch)
    path, edge = [], 1
    while edge != function:
        edge, value = parents[edge]
        path.append((bdd.level(edge), value))
    return dict(reversed(path))


def expanded(
    bdd: Bdd, word: list[Edge], variables: Sequence[int], most_terms: int, budget: Budget
) -> Polynomial | None:
    """Expands the word as f(0) + x (f(1) - f(0)), one variable after another. None if that has too many terms."""
    polynomial: Polynomial = {}
    waiting = [(UNIT, word)]
    while waiting:
        monomial, bits = waiting.pop()
        levels = list(map(bdd.level, bits))
        while (top := max(levels)) >= 0:
            budget.poll(5 + len(bits) // 2)
            low, high = list(bits), list(bits)
            for place in [place for place, level in enumerate(levels) if level == top]:
                low[place], high[place] = branches(bdd, bits[place])
                levels[place] = bdd.level(low[place])
            bits = low
            waiting.append((monomial | {variables[top]}, difference(bdd, high, low)))
            # Each of these differences is not 0, and so holds a term.
            if len(polynomial) + len(waiting) > most_terms:
                return None
        if any(bits):
            polynomial[monomial] = sum([1 << place for place, bit in enumerate(bits) if bit])
            # Terms of a high degree come from a rare pattern, which can have any number of them.
            most_terms -= len(variables) * (len(monomial) > _HIGH_DEGREE)
    return polynomial
