"""What a path sum needs to know about a phase, which is held as a sum of terms and so has no normal form."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from qmddcheck.methods.paths.graphs.functions import Function
from qmddcheck.methods.paths.space import Point, Terms


class Sign(NamedTuple):
    """A phase of half a turn where the function holds, and none elsewhere; perhaps with a quarter turn on top."""

    function: Function
    quarter: bool
    # In turns. What was rounded off is nowhere greater, and depends on the inputs alone.
    error: float = 0.0
    # Where it may be greatest.
    worst: Sequence[Point] = ()


class Spread(NamedTuple):
    """A phase is nowhere further from the constant than the bound, in turns. The points are where it may vary most."""

    constant: int
    bound: float
    points: Sequence[Point]


class Reader(Protocol):
    def tidy(self, lines: Sequence[Function]) -> None:
        """Called between gates when the space is crowded."""

    def sign(self, terms: Terms, slack: float) -> Sign | None:
        """None unless the phase is seen to be within `slack` turns of a sign."""

    def spread(self, terms: Terms) -> Spread: ...
