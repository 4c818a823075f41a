"""One trip of the search: shake a stretch of the order, sift what was disturbed, and go on from there if it is good.

Sifting stops where no single variable can move with a gain. Lines that belong together only move as a block, and a
stretch of the order that is upside down only turns over as a whole, so those are the further moves.
"""

from collections.abc import Iterable
from itertools import chain, takewhile
from random import Random
from typing import NamedTuple

from qmddcheck.diagrams.reordering.exchange import Mixing
from qmddcheck.diagrams.reordering.levelled import STANDARD, Levelled
from qmddcheck.diagrams.reordering.sifting import Sifter

# A shake stops where the diagram has grown this many times.
_SHAKE_GROWTH = 4
_ADD_UPPER_TO_LOWER: Mixing = (1, 0, 1, 1)
# This share of the shakes is of a short stretch, which is cheap to repair however tall the diagram is.
_SHORT_SHARE = 0.3
_SHORT_LEVELS = 8
# A trip goes on from any diagram that is within this factor of its best, and so can leave a shallow dip.
_SLACK = 1.03


class Trip(NamedTuple):
    linear: bool
    growth: float
    # The sizes of the blocks that are sifted.
    spans: tuple[int, ...]
    # The work allowed, in steps.
    allowance: int
    # The trip ends after this many shakes in a row without a gain.
    patience: int
    seed: int


def travel(sifter: Sifter, start: Levelled, trip: Trip) -> Levelled:
    """The smallest diagram found. It, and the work, depend on nothing that the sifter did before."""
    height, held, random = len(start.rows), sifter.held, Random(trip.seed)
    sifter.linear, sifter.growth = trip.linear, trip.growth
    sifter.scout.forget()
    sifter.allow(trip.allowance)
    best = current = _settled(sifter, sifter.repair(start, range(height)), trip)
    failures = 0
    while height > 1 and failures < trip.patience and sifter.work < sifter.allowance:
        sifter.held = [*held, current, best]
        length = random.randint(2, min(height, _SHORT_LEVELS) if random.random() < _SHORT_SHARE else height)
        low = random.randint(0, height - length)
        stretch = range(low, low + length)
        moves = takewhile(lambda _: sifter.work < sifter.allowance, _shake(stretch, trip.linear, random))
        trial = sifter.moved(current, moves, _SHAKE_GROWTH * current.size)
        trial = sifter.repair(trial, stretch)
        if trial.size < current.size:
            trial = _settled(sifter, trial, trip)
        failures += 1
        if trial.size <= _SLACK * best.size:
            current = trial
        if trial.size < best.size:
            best, failures = trial, 0
    sifter.held = held
    return best


def _settled(sifter: Sifter, diagram: Levelled, trip: Trip) -> Levelled:
    """Sift blocks of each size, and single variables again after a gain, until nothing gains."""
    size = diagram.size + 1
    while diagram.size < size:
        size = diagram.size
        for span in (*trip.spans, 1):
            diagram = sifter.repair(diagram, range(len(diagram.rows)), span)
    return diagram


def _shake(stretch: range, linear: bool, random: Random) -> Iterable[tuple[int, Mixing]]:
    """The stretch turned upside down, or cut in two and the parts exchanged.

    Adding variables to the ones below them gives linear sifting other sums to try.
    """
    low, high = stretch.start, stretch.stop
    moves: list[tuple[int, Mixing]] = []
    if linear:
        moves = [(level, _ADD_UPPER_TO_LOWER) for level in stretch[:-1] if random.random() < 0.5]
        if random.random() < 0.5:
            return moves
    if random.random() < 0.5:
        levels = (level for top in range(low + 1, high) for level in reversed(range(low, top)))
    else:
        cut = random.randint(low + 1, high - 1)
        levels = (level for top in range(cut, high) for level in reversed(range(top - cut + low, top)))
    # Not a list: a stretch of thousands of levels has millions of moves, and few of them are made.
    return chain(moves, ((level, STANDARD) for level in levels))
