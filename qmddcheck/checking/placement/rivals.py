"""Placements near a proposed one. Wires that are almost symmetric are easily confused, and that looks like a fault."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, permutations
from typing import NamedTuple

from qmddcheck.checking.placement.threads import WireMap

_MOST_CYCLED, _MOST_CYCLED_AT_LAST = 5, 7
# Less than this is rounding, or what a compiler has dropped.
_PROGRESS = 1e-6


class Fit(NamedTuple):
    # 0 if the circuits cancel.
    misfit: float
    # The wires on which they do not, the worst first.
    suspects: Sequence[int]


class Climb:
    """Moves suspects among the `places` for as long as that helps. `leaps` move many wires along with one."""

    def __init__(
        self,
        start: WireMap,
        places: Sequence[int],
        fit_of: Callable[[WireMap], Fit],
        leaps: Callable[[WireMap, int], Iterator[WireMap]],
        tries: int,
    ) -> None:
        self._fit_of, self._tries, self._seen = fit_of, tries, {frozenset(start.items())}
        self.wires, self._fit = start, fit_of(start)
        misfit, suspects = self._fit.misfit, dict.fromkeys(self._fit.suspects)
        while self._step(self._rivals(places, leaps)):
            suspects |= dict.fromkeys(self._fit.suspects)
        # The first step may have led astray, and still have shown which wires are in question.
        if self._fit.suspects:
            self._step(_cycles(start, [*suspects][:_MOST_CYCLED_AT_LAST]))
        self.gain = misfit - self._fit.misfit

    def _rivals(self, places: Sequence[int], leaps: Callable[[WireMap, int], Iterator[WireMap]]) -> Iterator[WireMap]:
        wires, suspects = self.wires, self._fit.suspects
        owners = {place: wire for wire, place in wires.items()}
        yield from _cycles(wires, suspects[:_MOST_CYCLED])
        for wire in suspects[:_MOST_CYCLED]:
            yield from leaps(wires, wire)
        for wire in suspects:
            for place in places:
                yield wires | ({owners[place]: wires[wire]} if place in owners else {}) | {wire: place}

    def _step(self, rivals: Iterator[WireMap]) -> bool:
        before = self._fit
        for rival in rivals:
            if len(self._seen) > self._tries or self._fit.misfit < before.misfit / 2:
                break
            if (key := frozenset(rival.items())) not in self._seen:
                self._seen.add(key)
                if (fit := self._fit_of(rival)).misfit < self._fit.misfit - _PROGRESS:
                    self.wires, self._fit = rival, fit
        return self._fit is not before


def _cycles(wires: WireMap, moved: Sequence[int]) -> Iterator[WireMap]:
    for a, b in combinations(moved, 2):
        yield wires | {a: wires[b], b: wires[a]}
    for a, b, c in permutations(moved, 3):
        yield wires | {a: wires[b], b: wires[c], c: wires[a]}
