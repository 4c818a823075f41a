"""Bounds on a deviation as they are computed, when they are tight enough, and what rounding takes from them."""

from typing import NamedTuple

from qmddcheck.circuit import rounding
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness

# The chance that one random start gives an upper bound that is too low, and that any does in a check. A check makes
# fewer than 200 starts in a turn, and has a few turns at most in which it gets as far as that.
CHANCE_PER_START, CHANCE_OF_ERROR = 1e-12, 1e-9
# The ratio of two bounds that agree to 1%, with room for their rounding.
_AGREEING = 1.009


class Enclosure(NamedTuple):
    """The deviation of the circuits as they were simulated lies between `lower` and `upper`."""

    lower: float
    upper: float
    # The second list of gates against the first, as a factor, at which the upper bound on whole states holds.
    phase: complex = 1
    # An input that refutes, and the deviation on it.
    witness: Witness | None = None
    shown: float = 0.0


class Goal:
    """To tell on which side of a tolerance the deviation lies or, without one, to measure it."""

    def __init__(self, problem: Problem, tolerance: float | None) -> None:
        self.rounding = rounding.of_simulation(problem.size, problem.radix)
        self.measuring = tolerance is None
        doubt = self.rounding + problem.precision.misread + 2 * rounding.OF_SUMS * (tolerance or 0.0)
        # A computed deviation proves if it is at most the one, and refutes if it is above the other.
        self.proving = 0.0 if tolerance is None else tolerance - doubt
        self.refuting = float("inf") if tolerance is None else tolerance + 2 * doubt

    def aim(self, lower: float) -> float:
        """The upper bound beyond which there is nothing to gain, given a lower one."""
        if self.measuring:
            return max(_AGREEING * lower - 2 * self.rounding, 1.001 * lower, self.rounding)
        return self.proving if lower < self.proving else self.refuting

    def is_met(self, lower: float, upper: float) -> bool:
        return lower > self.refuting or upper <= self.aim(lower)

    def widened(self, found: Enclosure) -> tuple[float, float]:
        """The bounds for the circuits as they were read."""
        lower, upper = found.lower * (1 - rounding.OF_SUMS), found.upper * (1 + rounding.OF_SUMS)
        return max(lower - self.rounding, 0.0), upper + self.rounding
