"""Random input patterns for bit-parallel simulation, some of which lean to all ones or to all zeros.

Fair patterns hardly ever run a long carry or fire a gate with many controls. Patterns that lean do.
"""

from random import Random
from typing import NamedTuple


class Bias(NamedTuple):
    """How the lanes of a plane lean. Each of the three masks has a bit for each lane."""

    lanes: int
    to_one: int = 0
    to_zero: int = 0
    # A lane that leans has the other value with a chance of 1 in 2 ** (strength + 1), unless it is strict.
    strength: int = 3
    strict: int = 0

    def plane(self, random: Random) -> int:
        """The values of one input."""
        pull = self.strict
        for _ in range(self.strength if self.to_one or self.to_zero else 0):
            pull |= random.getrandbits(self.lanes)
        return (random.getrandbits(self.lanes) | pull & self.to_one) & ~(pull & self.to_zero)


def in_quarters(lanes: int, strength: int = 3) -> Bias:
    """A quarter of the lanes lean to 1, a quarter lean to 0, and the rest are fair."""
    quarter = (1 << lanes // 4) - 1
    return Bias(lanes, quarter, quarter << lanes // 4, strength)


def at_random(lanes: int, random: Random) -> Bias:
    """About half of the lanes lean, either way, and half of those are strict."""
    leaning, upward, strict = (random.getrandbits(lanes) for _ in range(3))
    return Bias(lanes, leaning & upward, leaning & ~upward, 2, strict)
