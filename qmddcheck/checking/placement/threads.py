"""Matches the wires of two circuits by the blocks that each runs through.

With swaps gone, a wire meets the same kinds of block in both circuits, in the same order, and with the same partners.
So one guess at a wire fixes its partners, those fix theirs, and a wrong guess soon contradicts itself.
"""

import heapq
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from qmddcheck.limits.budget import Budget
from qmddcheck.methods.blocks.circuits import Blocks

# From a wire of the source to one of the compiled circuit.
WireMap = dict[int, int]

_SAME_KIND = 2e-3
_FURTHEST_SKIP = 6
_MOST_TIES = 200
_EARLY, _MOST_REPAIRS = 6, 8


class Meeting(NamedTuple):
    """A block as one of its wires sees it. The two numbers do not change under one-qubit gates."""

    straight: float
    crossed: float
    partner: int
    # How many blocks the partner has had before.
    turn: int


def threads(blocks: Blocks, backwards: bool) -> list[list[Meeting]]:
    found: list[list[Meeting]] = [[] for _ in range(blocks.width)]
    entanglement = blocks.matrices.entanglement
    for block in range(blocks.count)[:: -1 if backwards else 1]:
        if (a := blocks.wire(block, 0)) >= 0:
            b, straight, crossed = blocks.wire(block, 1), entanglement(16 * block, 0), entanglement(16 * block, 1)
            found[a].append(Meeting(straight, crossed, b, len(found[b])))
            found[b].append(Meeting(straight, crossed, a, len(found[a]) - 1))
    return found


class _Guess(NamedTuple):
    # The wires that it adds to the map.
    wires: WireMap
    hits: int
    misses: int


class ThreadMatcher:
    def __init__(self, ours: Sequence[Sequence[Meeting]], theirs: Sequence[Sequence[Meeting]], budget: Budget) -> None:
        self.ours, self.theirs, self.budget = ours, theirs, budget
        self.map: WireMap = {}
        self.hits = 0
        self._taken: set[int] = set()

    @property
    def share(self) -> float:
        """Of all blocks, those that have found their counterpart."""
        total = sum(map(len, self.ours)) + sum(map(len, self.theirs))
        return 2 * self.hits / total if total else 1.0

    def match(self, hints: Mapping[int, int], misfit: Callable[[WireMap], float]) -> None:
        """Hints go first, and each one kept counts as a block. Between equal guesses, the least `misfit` wins."""
        for wire in sorted(range(len(self.ours)), key=lambda wire: -len(self.ours[wire])):
            if self.ours[wire] and wire not in self.map and (guess := self._best(wire, hints, misfit)):
                self.map |= guess.wires
                self._taken.update(guess.wires.values())
                self.hits += guess.hits
        for _ in range(_MOST_REPAIRS):
            if not self._repair():
                break

    def readings(self, wire: int) -> Iterator[WireMap]:
        """The maps that follow from each place that a wire could have, as far as most blocks bear them out."""
        for other, thread in enumerate(self.theirs if self.ours[wire] else ()):
            if thread and (guess := self._spread(wire, other)).hits > guess.misses:
                yield guess.wires

    def _repair(self) -> bool:
        """Where the circuits' blocks differ, two wires can seem to change places. Their first blocks tell which."""
        owners, improved = {other: wire for wire, other in self.map.items()}, False
        for wire in self.map:
            for meeting in self.ours[wire][:_EARLY] if self._early_fit(wire) < 2 - 2 ** (1 - _EARLY) else ():
                thread = self.theirs[self.map[meeting.partner]] if meeting.partner in self.map else ()
                for rival in {
                    owners.get(each.partner, wire) for each in thread[max(meeting.turn - 1, 0) : meeting.turn + 2]
                }:
                    before = self._early_fit(wire) + self._early_fit(rival)
                    self.map[wire], self.map[rival] = self.map[rival], self.map[wire]
                    if self._early_fit(wire) + self._early_fit(rival) > before:
                        owners[self.map[wire]], owners[self.map[rival]], improved = wire, rival, True
                    else:
                        self.map[wire], self.map[rival] = self.map[rival], self.map[wire]
        self.budget.poll(50 * len(self.map))
        return improved

    def _early_fit(self, wire: int) -> float:
        meetings = zip(self.ours[wire][:_EARLY], self.theirs[self.map[wire]], strict=False)
        return sum(
            0.5**turn for turn, (a, b) in enumerate(meetings) if _alike(a, b) and self.map.get(a.partner) == b.partner
        )

    def _best(self, wire: int, hints: Mapping[int, int], misfit: Callable[[WireMap], float]) -> _Guess | None:
        def score(guess: _Guess) -> int:
            return guess.hits - guess.misses + sum(hints.get(a) == b for a, b in guess.wires.items())

        length, hint = len(self.ours[wire]), hints.get(wire)
        free = [other for other, thread in enumerate(self.theirs) if thread and other not in self._taken]
        ties: list[_Guess] = []
        for other in sorted(free, key=lambda other: (other != hint, abs(len(self.theirs[other]) - length))):
            guess = self._spread(wire, other)
            if not ties or score(guess) > score(ties[0]):
                ties = []
            elif score(guess) < score(ties[0]):
                continue
            if not guess.misses and not misfit(self.map | guess.wires):
                return guess
            ties.append(guess)
            if len(ties) == _MOST_TIES:
                break
        return min(ties, key=lambda each: misfit(self.map | each.wires)) if len(ties) > 1 else next(iter(ties), None)

    def _spread(self, wire: int, other: int) -> _Guess:
        """Early blocks go first, so that a fault late in the circuit cannot mislead."""
        wires, taken = {wire: other}, {other}
        hits = misses = 0
        waiting = [(0, 0, wire)]
        while waiting and misses <= 8 + hits // 3:
            ours_at, theirs_at, wire = heapq.heappop(waiting)
            ours, theirs = self.ours[wire], self.theirs[wires[wire]]
            if ours_at == len(ours) or theirs_at == len(theirs):
                misses += min(len(ours) - ours_at + len(theirs) - theirs_at, _FURTHEST_SKIP)
                continue
            a, b = ours[ours_at], theirs[theirs_at]
            known = wires.get(a.partner, self.map.get(a.partner))
            unclaimed = known is None and b.partner not in taken and b.partner not in self._taken
            if _alike(a, b) and (known == b.partner or (unclaimed and a.turn == b.turn)):
                hits += 1
                if known is None:
                    wires[a.partner] = b.partner
                    taken.add(b.partner)
                    heapq.heappush(waiting, (0, 0, a.partner))
                heapq.heappush(waiting, (ours_at + 1, theirs_at + 1, wire))
            else:
                misses += 1
                heapq.heappush(waiting, (*self._back_in_step(wire, ours_at, theirs_at, wires), wire))
        self.budget.poll(5 * (hits + misses))
        return _Guess(wires, hits, misses + len(waiting))

    def _back_in_step(self, wire: int, ours_at: int, theirs_at: int, wires: WireMap) -> tuple[int, int]:
        """The nearest blocks that are known to correspond, past some that were lost, merged or cancelled."""
        ours, theirs = self.ours[wire], self.theirs[wires[wire]]
        for skipped in range(1, _FURTHEST_SKIP + 1):
            for i, j in [(ours_at + own, theirs_at + skipped - own) for own in range(skipped + 1)]:
                if i < len(ours) and j < len(theirs) and _alike(ours[i], theirs[j]):
                    partner = ours[i].partner
                    if wires.get(partner, self.map.get(partner)) == theirs[j].partner:
                        return i, j
        return ours_at + 1, theirs_at + 1


def _alike(a: Meeting, b: Meeting) -> bool:
    return abs(a.straight - b.straight) < _SAME_KIND and abs(a.crossed - b.crossed) < _SAME_KIND
