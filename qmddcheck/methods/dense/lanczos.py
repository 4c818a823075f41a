"""Lanczos' method for the largest eigenvalue of a Hermitian operator, with a bound from above as well as from below.

After k steps the next vector, of length one, is p(H) v for the start v and a polynomial p whose roots are the Ritz
values. If v has a component x along an eigenvector of the eigenvalue t, then |p(t) x| is therefore at most 1. For a
random v in n complex dimensions, |x|^2 is below c / n with a chance of at most c. Above the largest Ritz value p only
grows, so t lies below the point where p reaches sqrt(n / c). This holds for all steps at once, and does not need the
vectors to stay orthogonal. Rounding is taken to be independent of x, and then cannot make a small component likelier.

Source: van Dorsselaer, Hochstenbach and van der Vorst, "Computing Probabilistic Bounds for Extreme Eigenvalues of
Symmetric Matrices with the Lanczos Method".
"""

import math
from collections.abc import Callable, Sequence

from qmddcheck.limits.budget import Budget
from qmddcheck.methods.dense.enclosure import CHANCE_PER_START
from qmddcheck.simulators.vectors import AMPLITUDE_BYTES, Vectors

# It returns a new vector, and leaves its argument as it is.
Operator = Callable[[Vectors], Vectors]

_MOST_STEPS = 600
# The bounds are worked out again whenever the steps have grown by this factor.
_GROWTH = 1.15
_HALVINGS = 50
_SMALLEST = 1e-100


def random_vector(length: int, budget: Budget) -> Vectors:
    """One of length one, with all directions equally likely."""
    budget.poll(3 * length)
    vector = Vectors(length)
    vector.randomise(budget.random)
    vector.scale(1 / vector.norm())
    return vector


class Lanczos:
    """The largest eigenvalue is at least `lower`. It is at most `upper` if the start, of length one, is random."""

    def __init__(self, operator: Operator, start: Vectors, budget: Budget) -> None:
        self.lower, self.upper = -math.inf, math.inf
        self._operator = operator
        self._budget = budget
        self._basis = [start]
        # The tridiagonal matrix: its diagonal, and the entry that follows each of those.
        self._diagonal: list[float] = []
        self._beside: list[float] = []

    def advance(self) -> bool:
        """Takes one step or a few, and updates the bounds. False if there is no further step."""
        if self._has_ended():
            return False
        wanted = int(_GROWTH * len(self._diagonal)) + 1
        while len(self._diagonal) < wanted and not self._has_ended():
            self._step()
        self.lower, upper = self._bounds(self._diagonal)
        self.upper = min(self.upper, upper)
        return True

    def norm_bounds(self) -> tuple[float, float]:
        """As `lower` and `upper`, for the largest eigenvalue in size."""
        lower, upper = self._bounds([-entry for entry in self._diagonal])
        return max(lower, self.lower), max(upper, self.upper)

    def vector(self) -> Vectors:
        """The Ritz vector, of length one, whose expectation is `lower`. It is found by inverse iteration."""
        count, beside = len(self._diagonal), self._beside
        scale = self._scale()
        pivots = _pivots(self._diagonal, beside, self.lower + 1e-10 * scale)
        weights = [1.0] + [0.0] * (count - 1)
        for _ in range(3):
            for index in range(1, count):
                weights[index] += beside[index - 1] / pivots[index - 1] * weights[index - 1]
            following = 0.0
            for index in reversed(range(count)):
                following = weights[index] = (weights[index] + beside[index] * following) / pivots[index]
            length = math.hypot(*weights)
            weights = [weight / length for weight in weights]
        vector = Vectors(self._basis[0].length)
        for weight, each in zip(weights, self._basis, strict=False):
            vector.add(each, weight)
        if (length := vector.norm()) < _SMALLEST:
            return self._basis[0]
        vector.scale(1 / length)
        return vector

    def _has_ended(self) -> bool:
        return len(self._diagonal) in (_MOST_STEPS, len(self._basis))

    def _step(self) -> None:
        last = self._basis[-1]
        self._budget.poll(50 + last.size // 20, AMPLITUDE_BYTES * last.size)
        image = self._operator(last)
        if self._beside:
            image.add(self._basis[-2], -self._beside[-1])
        self._diagonal.append(last.inner(image).real)
        image.add(last, -self._diagonal[-1])
        self._beside.append(max(image.norm(), _SMALLEST))
        if self._beside[-1] > _SMALLEST:
            image.scale(1 / self._beside[-1])
            self._basis.append(image)

    def _scale(self) -> float:
        """A bound on the size of the Ritz values, by Gershgorin's theorem."""
        return max(map(abs, self._diagonal)) + 2 * max(self._beside)

    def _bounds(self, diagonal: Sequence[float]) -> tuple[float, float]:
        beside, scale = self._beside, self._scale()
        self._budget.poll(_HALVINGS * len(diagonal))
        needed = math.log(self._basis[0].length / CHANCE_PER_START) / 2 + sum(map(math.log, beside))

        def is_beyond(exponent: float) -> bool:
            pivots = _pivots(diagonal, beside, ritz + scale * math.exp(exponent))
            return len(pivots) == len(diagonal) and sum(map(math.log, pivots)) >= needed

        ritz = _least(lambda point: len(_pivots(diagonal, beside, point)) == len(diagonal), -scale, 2 * scale)
        return ritz, ritz + scale * math.exp(_least(is_beyond, -40.0, 40.0, _HALVINGS // 3))


def _pivots(diagonal: Sequence[float], beside: Sequence[float], point: float) -> list[float]:
    """Those of point - T for as long as they are positive. All are, exactly if the point is above every Ritz value."""
    pivots, carried = [], 0.0
    for entry, neighbour in zip(diagonal, beside, strict=True):
        if (pivot := point - entry - carried) <= 0:
            break
        pivots.append(pivot)
        carried = neighbour * neighbour / pivot
    return pivots


def _least(holds: Callable[[float], bool], low: float, high: float, halvings: int = _HALVINGS) -> float:
    """By bisection, a point just above the one from which a condition holds. It holds at `high`."""
    for _ in range(halvings):
        middle = (low + high) / 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high
