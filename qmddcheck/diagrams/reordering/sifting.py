"""Sifting (Miller, Feinstein and Thornton, "Variable Reordering and Sifting for QMDD") and linear sifting.

Each variable in turn moves to both ends of the order and stays where the diagram was smallest. In linear sifting
every step takes the better of the standard and the upper exchange. A pass makes about height^2 exchanges.
"""

import math
from collections.abc import Callable, Iterable

from qmddcheck.diagrams.nodes import Level
from qmddcheck.diagrams.reordering.exchange import Exchanger, Mixing
from qmddcheck.diagrams.reordering.levelled import STANDARD, Levelled, upper_exchange
from qmddcheck.diagrams.reordering.move_finder import MoveFinder
from qmddcheck.diagrams.reordering.rows import compact

# Told the share of the work that is done.
Report = Callable[[float], None]

# What it costs to call the finder and to act on its answer, in steps.
_OVERHEAD = 200
# The finder returns after the sweep that takes it past this many steps.
_STEPS_BETWEEN_REPORTS = 100_000
_SPARE_WEIGHTS = 50_000


class Sifter:
    """Keeps the smallest diagram that it has made, which is there to be used when a poll stops the work.

    It may drop weights that neither `best` nor `held` diagrams use, and so spoil the table the diagram came from.
    """

    def __init__(self, diagram: Levelled, exchanger: Exchanger, report: Report = lambda share: None) -> None:
        self.exchanger = exchanger
        self.report = report
        self.best = diagram
        self.held: list[Levelled] = []
        self.linear = False
        # A variable turns back once the diagram is this many times its smallest. Without a limit nothing is pruned.
        self.growth = math.inf
        # Passes end early once `work` has reached this.
        self.allowance = math.inf
        sums = [upper_exchange(factor) for factor in sorted({1, exchanger.radix - 1})]
        self.finder = MoveFinder(exchanger, len(diagram.rows), [STANDARD, *sums])
        self.finder.peak = diagram.size
        self._overheads = self._allowed_from = self._weights_kept = 0

    @property
    def peak(self) -> int:
        return self.finder.peak

    @property
    def exchanges(self) -> int:
        """Those that sifting has weighed, whether it made them or remembered their counts."""
        return self.finder.exchanges

    @property
    def work(self) -> int:
        """Counted and not timed, so that runs repeat."""
        return self.exchanger.steps + self._overheads

    def allow(self, work: float) -> None:
        self._allowed_from, self.allowance = self.work, self.work + work

    def count_in(self, work: int, exchanges: int, peak: int) -> None:
        """Add what another sifter has done for this one."""
        self._overheads += work
        self.finder.exchanges += exchanges
        self.finder.peak = max(self.finder.peak, peak)

    def offer(self, diagram: Levelled) -> None:
        if diagram.size < self.best.size:
            self.best = diagram
        self.finder.peak = max(self.finder.peak, diagram.size)

    def moved(self, diagram: Levelled, moves: Iterable[tuple[Level, Mixing]], limit: float = math.inf) -> Levelled:
        self.offer(diagram := diagram.moved(self.exchanger, moves, limit))
        return diagram

    def converge(self, diagram: Levelled) -> Levelled:
        """Passes until one gains nothing."""
        size = math.inf
        while diagram.size < size:
            size, diagram = diagram.size, self.one_pass(diagram)
        return diagram

    def one_pass(self, diagram: Levelled, span: int = 1) -> Levelled:
        """Sift each block of `span` adjacent levels, always the widest that is left; of equals, the lowest."""
        return self._sift(diagram, range(len(diagram.rows)), span, again=False)

    def repair(self, diagram: Levelled, levels: range, span: int = 1) -> Levelled:
        """Sift the blocks that start at these levels, and after each gain those that the move has disturbed."""
        return self._sift(diagram, levels, span, again=True)

    def _sift(self, diagram: Levelled, levels: range, span: int, again: bool) -> Levelled:
        finder, height = self.finder, len(diagram.rows)
        finder.linear, finder.growth = self.linear, self.growth
        waiting = bytearray(height)
        _mark(waiting, levels.start, levels.stop)
        while 1 in waiting and (work := self.work) < self.allowance:
            spent = (work - self._allowed_from) / (self.allowance - self._allowed_from)
            self.report(waiting.count(0) / height if self.allowance == math.inf else spent)
            self._tidy(diagram)
            self._overheads += _OVERHEAD + height
            finder.last_step = self.exchanger.steps + self.allowance - work
            moves = finder.search(diagram.rows, waiting, span, int(min(_STEPS_BETWEEN_REPORTS, self.allowance - work)))
            # In floating point, rounding can make a remembered count differ from the real one.
            if moves and (moved := self.moved(diagram, moves)).size < diagram.size:
                diagram, origin, place = moved, finder.origin, finder.place
                block = waiting[origin : origin + span]
                del waiting[origin : origin + span]
                waiting[place:place] = block
                if again:
                    _mark(waiting, min(origin, place) - span, max(origin, place) + span + 1)
                    waiting[place] = self.linear
        return diagram

    def _tidy(self, current: Levelled) -> None:
        weights = self.exchanger.weights
        if weights.count > 2 * self._weights_kept + _SPARE_WEIGHTS:
            compact(weights, {row for each in (current, self.best, *self.held) for row in (*each.rows, each.roots)})
            self.exchanger.forget()
            self._weights_kept = weights.count


def _mark(waiting: bytearray, start: int, stop: int) -> None:
    start, stop = max(start, 0), min(stop, len(waiting))
    waiting[start:stop] = b"\1" * (stop - start)


def as_published(sifter: Sifter, linear: bool) -> None:
    """Each paper's own procedure, with no pruning: one pass of sifting, or linear sifting until it converges."""
    sifter.linear = linear
    (sifter.converge if linear else sifter.one_pass)(sifter.best)
