"""Past the papers: sifting to convergence, and then rounds of two runs from shaken orders, while the rounds gain.

The two runs of a round are independent, so a helper may take one of them, and the result is the same without it.
The linear search starts from the result of the plain one, and so is never worse.
"""

import math
from typing import NamedTuple, Protocol

from qmddcheck.diagrams.reordering.levelled import Levelled
from qmddcheck.diagrams.reordering.local_search import SearchRun, local_search
from qmddcheck.diagrams.reordering.rows import weights_in
from qmddcheck.diagrams.reordering.sifting import Sifter


class _Stage(NamedTuple):
    linear: bool
    # The sizes of the blocks that are sifted.
    spans: tuple[int, ...]
    # For the two runs of each round in turn. Many short trials find what a few thorough ones miss, and the reverse.
    growths: tuple[tuple[float, float], ...]


_PLAIN = _Stage(False, (2, 3, 4), ((2, 1.15), (1.1, 1.5)))
_LINEAR = _Stage(True, (2,), ((1.2, 2), (1.05, 1.5)))
_FIRST_GROWTH = 1.2
# A run may do the work of so many full passes, but no more than so many steps per given vertex, or in all.
_PASSES = 20
_STEPS_PER_VERTEX = 4000
_MOST_STEPS = 24_000_000
# What a level costs in a pass however narrow it is, in edges.
_LEAST_EDGES = 60
# A run ends after this many shakes per level without a gain.
_PATIENCE = 3
# A round is idle if it gains less than this share. A stage ends after so many idle rounds in a row, or as soon as
# they have taken so many steps.
_WORTHWHILE = 0.02
_IDLE_ROUNDS = 3
_IDLE_STEPS = 12_000_000
_MOST_ROUNDS = 8
# Steps take longer as the weights outgrow the caches: twice as long at about this many, and from there on as
# the square root of their number.
_SLOW_WEIGHTS = 60
_MOST_SLOWDOWN = 12
# Several times what it takes to start a process.
_STEPS_WORTH_A_HELPER = 10_000_000


class Helper(Protocol):
    def start(self, diagram: Levelled, run: SearchRun) -> None:
        """Begin the run elsewhere, if it can be."""

    def result(self, sifter: Sifter) -> Levelled | None:
        """Wait for it, and add its counts to the sifter's. None if the run is still to be made."""


def search(sifter: Sifter, linear: bool, helper: Helper | None = None) -> None:
    given = sifter.best
    sifter.linear, sifter.growth, sifter.held = False, _FIRST_GROWTH, [given]
    sifter.repair(given, range(len(given.rows)))
    weights = sum(weights_in(sifter.exchanger.weights, set(sifter.best.rows)))
    slowdown = min(_MOST_SLOWDOWN, 1 + math.isqrt(weights // _SLOW_WEIGHTS))
    longest = min(_MOST_STEPS // slowdown, _STEPS_PER_VERTEX * given.size)
    for stage in (_PLAIN, _LINEAR) if linear else (_PLAIN,):
        idle_rounds, idle_from = 0, sifter.work
        for index in range(_MOST_ROUNDS):
            size, allowance = sifter.best.size, min(longest, _PASSES * _pass_steps(sifter.best))
            is_long = (sifter.work + allowance) * slowdown >= _STEPS_WORTH_A_HELPER
            _round(sifter, given, stage, index, allowance, helper if is_long else None)
            idle_rounds += 1
            if sifter.best.size < (1 - _WORTHWHILE) * size:
                idle_rounds, idle_from = 0, sifter.work
            if idle_rounds == _IDLE_ROUNDS or sifter.work - idle_from >= min(2 * longest, _IDLE_STEPS // slowdown):
                break


def _round(sifter: Sifter, given: Levelled, stage: _Stage, index: int, allowance: int, helper: Helper | None) -> None:
    best = sifter.best
    first, second = (
        SearchRun(stage.linear, growth, stage.spans, allowance, _PATIENCE * len(best.rows), 2 * index + lane)
        for lane, growth in enumerate(stage.growths[index % 2])
    )
    # The best order can be a dead end, and a poor start for sums. So some runs start afresh, if they can get far.
    afresh = index % 2 != stage.linear and _pass_steps(given) < allowance
    other = given if afresh else best
    sifter.held = [given, best]
    if helper:
        helper.start(other, second)
    local_search(sifter, best, first)
    sifter.offer((helper and helper.result(sifter)) or local_search(sifter, other, second))


def _pass_steps(diagram: Levelled) -> int:
    return len(diagram.rows) * sum(row.length + _LEAST_EDGES for row in diagram.rows)
