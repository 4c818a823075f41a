"""One run of iterated local search: it perturbs a window of the order, sifts that, and goes on if the result is good.

Sifting stops where no single variable can move with a gain. Lines that belong together only move as a block, and a
window of the order that is upside down only turns over as a whole, so those are the further moves.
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
# This share of the shakes is of a short window, which is cheap to repair however tall the diagram is.
_SHORT_SHARE = 0.3
_SHORT_LEVELS = 8
# A run goes on from any diagram that is within this factor of its best, and so can leave a shallow dip.
_SLACK = 1.03


class SearchRun(NamedTuple):
    linear: bool
    growth: float
    # The sizes of the blocks that are sifted.
    spans: tuple[int, ...]
    # The work allowed, in steps.
    allowance: int
    # The run ends after this many shakes in a row without a gain.
    patience: int
    seed: int


def local_search(sifter: Sifter, start: Levelled, run: SearchRun) -> Levelled:
    """The smallest diagram found. It, and the work, depend on nothing that the sifter did before."""
    height, held, random = len(start.rows), sifter.held, Random(run.seed)
    sifter.linear, sifter.growth = run.linear, run.growth
    sifter.finder.forget()
    sifter.allow(run.allowance)
    best = current = _settled(sifter, sifter.repair(start, range(height)), run)
    failures = 0
    while height > 1 and failures < run.patience and sifter.work < sifter.allowance:
        sifter.held = [*held, current, best]
        length = random.randint(2, min(height, _SHORT_LEVELS) if random.random() < _SHORT_SHARE else height)
        low = random.randint(0, height - length)
        window = range(low, low + length)
        moves = takewhile(lambda _: sifter.work < sifter.allowance, _shake(window, run.linear, random))
        trial = sifter.moved(current, moves, _SHAKE_GROWTH * current.size)
        trial = sifter.repair(trial, window)
        if trial.size < current.size:
            trial = _settled(sifter, trial, run)
        failures += 1
        if trial.size <= _SLACK * best.size:
            current = trial
        if trial.size < best.size:
            best, failures = trial, 0
    sifter.held = held
    return best


def _settled(sifter: Sifter, diagram: Levelled, run: SearchRun) -> Levelled:
    """Sift blocks of each size, and single variables again after a gain, until nothing gains."""
    size = diagram.size + 1
    while diagram.size < size:
        size = diagram.size
        for span in (*run.spans, 1):
            diagram = sifter.repair(diagram, range(len(diagram.rows)), span)
    return diagram


def _shake(window: range, linear: bool, random: Random) -> Iterable[tuple[int, Mixing]]:
    """The window turned upside down, or cut in two and the parts exchanged.

    Adding variables to the ones below them gives linear sifting other sums to try.
    """
    low, high = window.start, window.stop
    moves: list[tuple[int, Mixing]] = []
    if linear:
        moves = [(level, _ADD_UPPER_TO_LOWER) for level in window[:-1] if random.random() < 0.5]
        if random.random() < 0.5:
            return moves
    if random.random() < 0.5:
        levels = (level for top in range(low + 1, high) for level in reversed(range(low, top)))
    else:
        cut = random.randint(low + 1, high - 1)
        levels = (level for top in range(cut, high) for level in reversed(range(top - cut + low, top)))
    # Not a list: a window of thousands of levels has millions of moves, and few of them are made.
    return chain(moves, ((level, STANDARD) for level in levels))
