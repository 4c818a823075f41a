"""Upper bounds, in the operator norm, on floating-point QMDDs and on the gap between two of them.

The norm of a block matrix is at most that of the small matrix of its blocks' norms, so a bound takes one visit per node
or pair of nodes. It is close to the truth near the identity, where the miter works, and loose on dense matrices.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Collection

from qmddcheck.diagrams.building import LABEL
from qmddcheck.diagrams.complex_weights import ComplexWeights
from qmddcheck.diagrams.differences import Place, place_under, split
from qmddcheck.diagrams.nodes import Edge, Level
from qmddcheck.diagrams.qmdd import Qmdd

# What one node visit in Python costs, in kernel steps.
VISIT_STEPS = 100


class Norms:
    """Valid until the next garbage collection. At the `summed` levels the blocks' norms are added up."""

    def __init__(self, qmdd: Qmdd, summed: Collection[Level] = ()) -> None:
        assert isinstance(qmdd.weights, ComplexWeights)
        self.qmdd = qmdd
        self.number = qmdd.weights.number
        self.split = qmdd.weights.split
        self.summed = summed
        self._summed_in_order = sorted(summed)
        self._logarithms = {0: 0.0}
        self._fits: dict[tuple[int, int], tuple[complex, float]] = {}

    def norm(self, edge: Edge) -> float:
        logarithm = self._logarithm(edge, self.qmdd.height)
        return 2**logarithm if logarithm < 1000 else math.inf

    def _logarithm(self, edge: Edge, parent: Level) -> float:
        """Of the norm. A node's own norm can be as far above the range of floats as its edge's weight is below."""
        if not edge:
            return -math.inf
        node = edge >> 32
        if node not in self._logarithms:
            self.qmdd.poll(VISIT_STEPS, 0)
            parts = [self._logarithm(child, self.qmdd.level(edge)) for child in self.qmdd.children(edge)]
            largest = max(parts)
            combined = self._combined(self.qmdd.level(edge), [2 ** (part - largest) for part in parts])
            self._logarithms[node] = largest + math.log2(combined)
        mantissa, exponent = self.split(edge & LABEL)
        # An identity factor has as many blocks to add up as the radix.
        levels = self._summed_in_order
        skipped = bisect_left(levels, parent) - bisect_right(levels, self.qmdd.level(edge))
        return math.log2(abs(mantissa)) + exponent + self._logarithms[node] + skipped * math.log2(self.qmdd.radix)

    def gap(self, a: Edge, b: Edge) -> tuple[complex, float]:
        """A factor that is chosen to fit, and a bound on the norm of a - factor b."""
        factor = self._ratio(a, b)
        return factor, _or_infinite(sum(self._errors(a, b, factor)))

    def telling_places(self, a: Edge, b: Edge) -> list[Place]:
        """Entries that show the largest part of the gap."""
        qmdd = self.qmdd
        path: dict[Level, int] = {}
        while max(a, b) >> 32:
            level, blocks = split(qmdd, a, b)
            fitted = self._fit(a, b)[0]
            errors = [self._errors(left, right, fitted) for left, right in blocks]
            worst = max(range(qmdd.arity), key=lambda branch: _or_infinite(sum(errors[branch])))
            (a, b), (within, across) = blocks[worst], errors[worst]
            if within < across or not (a and b):
                branches = [worst]
                if a and b:
                    shared = [branch for branch, pair in enumerate(blocks) if all(pair)]
                    branches.append(max(shared, key=lambda k: abs(self._ratio(*blocks[k]) - self._ratio(a, b))))
                return [place_under(qmdd, {**path, level: k}, blocks[k][0] or blocks[k][1]) for k in branches]
            path[level] = worst
        return [place_under(qmdd, path, 1)]

    def _scale(self, a: Edge, b: Edge) -> complex:
        return self.number(self.qmdd.weights.divide(a & LABEL, b & LABEL))

    def _ratio(self, a: Edge, b: Edge) -> complex:
        return self._scale(a, b) * self._fit(a, b)[0] if a and b else 0j

    def _errors(self, a: Edge, b: Edge, factor: complex) -> tuple[float, float]:
        """The gap that no factor closes, and the gap that comes from this factor not being the best."""
        if not (a and b):
            return 0.0, self.norm(a) + abs(factor) * self.norm(b)
        return abs(self.number(a & LABEL)) * self._fit(a, b)[1], abs(self._ratio(a, b) - factor) * self.norm(b)

    def _fit(self, a: Edge, b: Edge) -> tuple[complex, float]:
        """As `gap`, for the two nodes without the edges' weights."""
        key = (a >> 32, b >> 32)
        if key[0] == key[1]:
            return 1, 0.0
        if key not in self._fits:
            self.qmdd.poll(5 * VISIT_STEPS, 0)
            level, blocks = split(self.qmdd, a, b)
            shares = [(self.norm(right), self._ratio(left, right)) for left, right in blocks if right]
            total = sum(size * size for size, _ in shares)
            factor = sum(size * size * ratio for size, ratio in shares) / total if total else 0j
            errors = [_or_infinite(sum(self._errors(left, right, factor))) for left, right in blocks]
            self._fits[key] = factor, self._combined(level, errors)
        return self._fits[key]

    def _combined(self, level: Level, sizes: list[float]) -> float:
        if level in self.summed:
            return sum(sizes)
        radix = self.qmdd.radix
        widest_row = max(sum(sizes[start : start + radix]) for start in range(0, len(sizes), radix))
        return math.sqrt(widest_row) * math.sqrt(max(sum(sizes[start::radix]) for start in range(radix)))


def _or_infinite(bound: float) -> float:
    """Overflow times underflow is not a number, and no bound."""
    return math.inf if math.isnan(bound) else bound
