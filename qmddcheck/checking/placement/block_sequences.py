"""Matches the wires of two circuits by the sequence of two-qubit blocks that each runs through.

With swaps gone, a wire meets the same kinds of block in both circuits, in the same order, and with the same partners.
So one guess at a wire fixes its partners, those fix theirs, and a wrong guess soon contradicts itself. Only the
structure is compared here. The caller tells apart guesses of the same structure by multiplying the blocks out.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from qmddcheck.blocks.circuits import Blocks
from qmddcheck.checking.placement.assignment import LineMap
from qmddcheck.limits.budget import Budget

# Blocks are of one kind if they entangle alike to within this, which is above what a compiler's rounding changes.
_SAME_KIND = 2e-3
# After a mismatch, so many blocks may be passed over to bring two wires back into step.
_FURTHEST_SKIP = 6
# How many of our blocks and of theirs to pass over, the fewest first.
_SKIPS = [(own, total - own) for total in range(1, _FURTHEST_SKIP + 1) for own in range(total + 1)]
# One fault can cost a reading this much of its score, so readings that near the best are as likely.
SLACK = 6
# A repair judges by so many blocks at the start of each wire, and there are at most so many rounds of repairs.
_EARLY, _MOST_REPAIRS = 6, 8


class Meeting(NamedTuple):
    """A block as one of its wires sees it."""

    # How much the block entangles as it is and after a swap. One-qubit gates change neither.
    straight: float
    crossed: float
    partner: int
    # How many blocks the partner has had before.
    partner_index: int


class Reading(NamedTuple):
    """The wires that one guess pairs, with the number of blocks that bear it out and that contradict it."""

    wires: LineMap
    hits: int
    misses: int
    # By how many blocks the paired wires differ in length, which shows a wrong reading long before the misses do.
    surplus: int


class _Guess:
    """A reading that is still being worked out from one pair of wires."""

    def __init__(self, wire: int, other: int, surplus: int) -> None:
        self.wires, self.taken = {wire: other}, {other}
        self.hits, self.misses, self.surplus = 0, 0, surplus
        # A heap of how many blocks have been compared on a wire and on its partner, each with that wire.
        self.waiting = [(0, 0, wire)]


def sequences(blocks: Blocks, backwards: bool) -> list[list[Meeting]]:
    """For each wire its blocks, from the start or from the end."""
    found: list[list[Meeting]] = [[] for _ in range(blocks.width)]
    entanglement = blocks.matrices.entanglement
    for block in range(blocks.count)[:: -1 if backwards else 1]:
        if (a := blocks.wire(block, 0)) >= 0:
            b, straight, crossed = blocks.wire(block, 1), entanglement(16 * block, 0), entanglement(16 * block, 1)
            found[a].append(Meeting(straight, crossed, b, len(found[b])))
            found[b].append(Meeting(straight, crossed, a, len(found[a]) - 1))
    return found


class SequenceMatcher:
    """Builds up a map from our wires to theirs, one reading at a time. A hint that is kept counts as a block."""

    def __init__(self, circuits: Sequence[Blocks], backwards: bool, hints: Mapping[int, int], budget: Budget) -> None:
        self.ours, self.theirs = (sequences(each, backwards) for each in circuits)
        self.hints, self.budget = hints, budget
        self.map: LineMap = {}
        self.hits = 0
        self._free = {other for other, sequence in enumerate(self.theirs) if sequence}

    @property
    def share(self) -> float:
        """Of all blocks, those that have found their counterpart."""
        total = sum(map(len, self.ours)) + sum(map(len, self.theirs))
        return 2 * self.hits / total if total else 1.0

    def unmatched(self) -> Iterator[int]:
        """Our wires that have blocks and no partner yet, those with the most blocks first."""
        wires = sorted(range(len(self.ours)), key=lambda wire: -len(self.ours[wire]))
        return (wire for wire in wires if self.ours[wire] and wire not in self.map)

    def component(self, wire: int, among: Container[int] | None = None) -> list[int]:
        """Our wires that blocks connect to this one, through all wires or through some."""
        wires, seen = [wire], {wire}
        for each in wires:
            fresh = {meeting.partner for meeting in self.ours[each] if among is None or meeting.partner in among} - seen
            seen |= fresh
            wires += fresh
        return wires

    def automorphisms(self, movable: Sequence[int]) -> Iterator[LineMap]:
        """The renamings of these wires of ours that keep how much each pair of wires is entangled in all."""
        weights = {wire: defaultdict[int, float](float) for wire in movable}
        for wire in movable:
            for meeting in self.ours[wire]:
                weights[wire][meeting.partner] += meeting.straight

        def fits(wire: int, other: int, renaming: LineMap) -> bool:
            own, theirs = weights[wire], weights[other]
            known = [(renaming.get(each, each), own[each]) for each in own if each in renaming or each not in weights]
            return len(own) == len(theirs) and all(abs(theirs.get(each, 0) - w) < _SAME_KIND for each, w in known)

        # Each wire comes after a neighbour if it can, which leaves it few places.
        order = [*dict.fromkeys(each for wire in movable for each in self.component(wire, weights))]
        waiting: list[LineMap] = [{}]
        while waiting:
            renaming = waiting.pop()
            self.budget.poll(10 * len(order))
            if len(renaming) < len(order):
                wire, free = order[len(renaming)], weights.keys() - renaming.values()
                waiting += [renaming | {wire: other} for other in free if fits(wire, other, renaming)]
            elif any(wire != other for wire, other in renaming.items()):
                yield renaming

    def score(self, reading: Reading) -> int:
        return reading.hits - reading.misses + sum(self.hints.get(a) == b for a, b in reading.wires.items())

    def readings(self, wire: int) -> Iterator[Reading]:
        """What follows from each place that a wire could have, but for readings with far more misses than the best.

        In a regular circuit a wrong reading can run a long way, so each round allows only a few more misses.
        """
        length, hint = len(self.ours[wire]), self.hints.get(wire)
        places = sorted(self._free, key=lambda other: (other != hint, abs(len(self.theirs[other]) - length)))
        guesses: Iterable[_Guess] = (self._guess(wire, other) for other in places)
        allowed, needed = 0.0, math.inf
        while guesses:
            cut_short = []
            for guess in guesses:
                if (reading := self._spread(guess, min(allowed, needed))) is None:
                    cut_short.append(guess)
                    continue
                if reading.hits > 4 * reading.misses:
                    needed = min(needed, max(reading.misses, reading.surplus) + 2 * SLACK)
                yield reading
            guesses, allowed = cut_short if allowed < needed else [], 2 * allowed + SLACK

    def reach(self, reading: Reading) -> int:
        """The score of a reading if it went on to wires that it meets a few blocks earlier or later than it should.

        A reading stops at such wires, so each link of a chain of like parts fits in the place of any other. Only in
        its own place do the links beyond it fit as well, up to the chain's ends or the wires that are matched already.
        """
        guess = self._guess(*next(iter(reading.wires.items())))
        return self.score(self._spread(guess, math.inf, _FURTHEST_SKIP) or reading)

    def has_open_neighbours(self, reading: Reading) -> bool:
        """Whether its wires meet one that has no partner yet."""
        met = {meeting.partner for wire in reading.wires for meeting in self.ours[wire]}
        return any(wire not in reading.wires and wire not in self.map for wire in met)

    def is_free(self, reading: Reading) -> bool:
        return self.map.keys().isdisjoint(reading.wires) and self._free.issuperset(reading.wires.values())

    def accept(self, reading: Reading) -> None:
        self.map |= reading.wires
        self._free.difference_update(reading.wires.values())
        self.hits += reading.hits

    def begins_alike(self, wire: int, wires: Mapping[int, int], depth: int) -> bool:
        """Whether so many first blocks of a wire are of the same kinds, with the same partners, under this map."""
        ours, theirs = self.ours[wire][:depth], self.theirs[wires[wire]][:depth]
        return len(ours) == len(theirs) and all(
            _alike(a, b) and wires.get(a.partner) == b.partner for a, b in zip(ours, theirs, strict=True)
        )

    def repair(self, settled: Collection[int]) -> None:
        """Where the circuits' blocks differ, two wires can seem to change places. Their first blocks tell which."""
        wires = [wire for wire in self.map if wire not in settled]
        for _ in range(_MOST_REPAIRS):
            self.budget.poll(50 * len(wires))
            owners = {other: wire for wire, other in self.map.items()}
            if not sum(self._exchange(wire, rival, owners) for wire in wires for rival in self._rivals(wire, owners)):
                break

    def _rivals(self, wire: int, owners: Mapping[int, int]) -> Iterator[int]:
        """The wires whose places meet this wire's first partners at about the time when it should."""
        for meeting in self.ours[wire][:_EARLY] if not self.begins_alike(wire, self.map, _EARLY) else ():
            sequence = self.theirs[self.map[meeting.partner]] if meeting.partner in self.map else ()
            nearby = sequence[max(meeting.partner_index - 1, 0) : meeting.partner_index + 2]
            yield from {owners.get(each.partner, wire) for each in nearby}

    def _exchange(self, wire: int, rival: int, owners: LineMap) -> bool:
        """Lets two wires change places if their first blocks then fit better."""
        before = self._early_fit(wire) + self._early_fit(rival)
        self.map[wire], self.map[rival] = self.map[rival], self.map[wire]
        if self._early_fit(wire) + self._early_fit(rival) > before:
            owners[self.map[wire]], owners[self.map[rival]] = wire, rival
            return True
        self.map[wire], self.map[rival] = self.map[rival], self.map[wire]
        return False

    def _early_fit(self, wire: int) -> float:
        meetings = enumerate(zip(self.ours[wire][:_EARLY], self.theirs[self.map[wire]], strict=False))
        return sum(0.5**index for index, (a, b) in meetings if _alike(a, b) and self.map.get(a.partner) == b.partner)

    def _guess(self, wire: int, other: int) -> _Guess:
        return _Guess(wire, other, abs(len(self.ours[wire]) - len(self.theirs[other])))

    def _spread(self, guess: _Guess, most_misses: float, lag: int = 0) -> Reading | None:
        """Follows a guess further. None once there are more misses than allowed; a later call goes on from there.

        Early blocks go first, so that a late fault cannot mislead. Two wires become partners only if the numbers of
        blocks that they have had differ by no more than `lag`.
        """
        wires, taken, waiting = guess.wires, guess.taken, guess.waiting
        hits, misses, surplus = guess.hits, guess.misses, guess.surplus
        while waiting and misses <= min(8 + hits // 3, most_misses) and surplus <= most_misses:
            ours_at, theirs_at, wire = heapq.heappop(waiting)
            ours, theirs = self.ours[wire], self.theirs[wires[wire]]
            if ours_at == len(ours) or theirs_at == len(theirs):
                misses += min(len(ours) - ours_at + len(theirs) - theirs_at, _FURTHEST_SKIP)
                continue
            a, b = ours[ours_at], theirs[theirs_at]
            known = wires.get(a.partner, self.map.get(a.partner))
            unclaimed = known is None and b.partner not in taken and b.partner in self._free
            if _alike(a, b) and (known == b.partner or (unclaimed and abs(a.partner_index - b.partner_index) <= lag)):
                hits += 1
                if known is None:
                    wires[a.partner] = b.partner
                    taken.add(b.partner)
                    surplus += abs(len(self.ours[a.partner]) - len(self.theirs[b.partner]))
                    heapq.heappush(waiting, (0, 0, a.partner))
                heapq.heappush(waiting, (ours_at + 1, theirs_at + 1, wire))
            else:
                misses += 1
                heapq.heappush(waiting, (*self._back_in_step(wire, ours_at, theirs_at, wires), wire))
        self.budget.poll(5 * (hits + misses - guess.hits - guess.misses))
        guess.hits, guess.misses, guess.surplus = hits, misses, surplus
        return Reading(wires, hits, misses + len(waiting), surplus) if max(misses, surplus) <= most_misses else None

    def _back_in_step(self, wire: int, ours_at: int, theirs_at: int, wires: LineMap) -> tuple[int, int]:
        """The nearest blocks that are known to correspond, past some that were lost, merged or cancelled."""
        ours, theirs = self.ours[wire], self.theirs[wires[wire]]
        wanted = [wires.get(a.partner, self.map.get(a.partner)) for a in ours[ours_at : ours_at + _FURTHEST_SKIP + 1]]
        offered = [b.partner for b in theirs[theirs_at : theirs_at + _FURTHEST_SKIP + 1]]
        for i, j in _SKIPS if not set(offered).isdisjoint(wanted) else ():
            is_met = i < len(wanted) and j < len(offered) and wanted[i] == offered[j]
            if is_met and _alike(ours[ours_at + i], theirs[theirs_at + j]):
                return ours_at + i, theirs_at + j
        return ours_at + 1, theirs_at + 1


def _alike(a: Meeting, b: Meeting) -> bool:
    return abs(a.straight - b.straight) < _SAME_KIND and abs(a.crossed - b.crossed) < _SAME_KIND
