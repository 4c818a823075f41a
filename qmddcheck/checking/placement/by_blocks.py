"""Places a circuit that has mostly the same two-qubit blocks as its source, as after Qiskit, Cirq or tket's peephole.

The sequences of blocks along the wires give the possible readings of each connected part, and cancelling the blocks
picks among those. A part that cancels exactly is settled for good, since any placement that works can be rearranged to
agree with it. Where a difference is left, `rivals` lists the placements that the blocks do not rule out.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, combinations, islice, product
from typing import NamedTuple

from qmddcheck.blocks.circuits import Blocks
from qmddcheck.blocks.sides import Fate, coarsened
from qmddcheck.checking.placement.assignment import CostTable, LineMap, rearrangements
from qmddcheck.checking.placement.block_sequences import SLACK, Reading, SequenceMatcher
from qmddcheck.checking.placement.cancellation import EXACT, PINNING_BLOCKS, Cancellation, Fit, gap
from qmddcheck.checking.placement.unplaced import Kind, Proposal, UnplacedPair
from qmddcheck.limits.budget import Budget

# Well above what compilers drop, so that the same blocks dissolve in both circuits.
_DISSOLVING = 1.5e-4
# Nothing is pinned unless this share of all blocks has a counterpart.
_LEAST_SHARE = 0.5
# A difference that leaves no more blocks than this, on the two sides together, may be a single fault.
_ONE_FAULT = 8
# Exchanging a few wires will not mend more blocks than this, and each try takes longer the more there are.
_MOST_IMPROVED = 32
# A placement under which only so many more blocks are left is as good as the best.
_AS_GOOD = 2
# Limits on the work: readings of one part that get a rough fit and a full one, suspects that are tried in each
# other's places, rounds of such exchanges, and rival placements that a check is run on.
_MOST_READINGS, _MOST_FINALISTS, _MOST_SUSPECTS, _MOST_EXCHANGES, _MOST_RIVALS = 200, 4, 6, 6, 48


class _Part(NamedTuple):
    """Wires that were matched together, and the other readings of them that were about as good."""

    chosen: Reading
    others: Sequence[Reading]


class BlockEvidence:
    """All maps here are between wires, which are named after the lines on which they start."""

    def __init__(self, pair: UnplacedPair, budget: Budget) -> None:
        self._pair, self._budget = pair, budget
        self._ours, self._theirs = self._circuits = _comparable_blocks(pair, budget)
        self._measured = {self._ours.wire_on(a): self._theirs.wire_on(b) for a, b in pair.measured.items()}
        self._fates = {self._ours.wire_on(line): fate for line, fate in pair.fates().items()}
        self._cancellation = Cancellation(self._circuits, self._fates, self._measured, self._clash, budget)
        self._fits: dict[Hashable, Fit] = {}
        self._suggested: list[tuple[LineMap, LineMap]] = []
        self._forward = SequenceMatcher(self._circuits, False, self._measured, budget)
        self._settled, self._open_parts = self._match(self._forward)
        starts = self._completed(self._forward.map, self._measured)
        # Where a compiler has removed or reordered blocks, a chain can look like its mirror image, but for its bits.
        named = self._overruled(starts, self._measured)
        self._starts = self._improved(starts if self._fit(starts).is_better(self._fit(named)) else named)

    @property
    def explains(self) -> bool:
        """Whether enough blocks correspond for the best proposal to mean something."""
        fit = self._fit(self._starts)
        return self._forward.share >= _LEAST_SHARE or fit.left <= (1 - _LEAST_SHARE) * (fit.left + fit.cancelled)

    @property
    def is_close(self) -> bool:
        """Whether so little fails to cancel that no resynthesis can hide another placement in it."""
        return self._fit(self._starts).left <= _ONE_FAULT and max(map(len, self._loose_wires)) <= 2

    @property
    def is_local(self) -> bool:
        """Whether the circuits differ in one place. Wires that are taken for each other nearly always make two."""
        fit = self._fit(self._starts)
        return fit.places == 1 if fit.left else len(self._faulty(fit)) <= 1

    def consider(self, proposal: Proposal) -> bool:
        """Takes the starts that other evidence has found for its best, if more blocks cancel under them.

        A placement that is no better is kept as a rival, in case it is no worse either.
        """
        starts = self._completed({wire: proposal.starts[wire] for wire in self._starts.keys() & proposal.starts}, {})
        ends = {self._ours.wire_on(a): self._theirs.wire_on(b) for a, b in proposal.ends.items()}
        self._suggested.append((starts, self._overruled(starts, {wire: ends[wire] for wire in starts.keys() & ends})))
        if not self._fit(starts).is_better(self._fit(self._starts)):
            return False
        self._starts = self._improved(starts)
        self._settled = {wire for wire in self._settled if self._starts[wire] == self._forward.map[wire]}
        for name in ("_backward", "_ends", "_loose_wires"):
            vars(self).pop(name, None)
        return True

    def proposals(self) -> Iterator[Proposal]:
        """The best first. Another can be right where the blocks at the start do not correspond."""
        fit = self._fit(self._starts)
        yield self._proposal(self._starts, self._ends, fit)
        if not fit.left:
            return
        backward = self._cancellation.fit(self._ends, backwards=True)
        if backward.far_ends:
            yield self._proposal(backward.far_ends, self._ends, backward)

    def rivals(self) -> list[Proposal] | None:
        """The placements that fit the blocks about as well as any, the best first. None if they are too many."""
        if not self.explains or (near := self._rearranged_ends()) is None or (far := self._other_starts()) is None:
            return None
        near += [maps for maps in self._suggested if maps not in near]
        rough = [self._fit(starts, ends, rough=True).left for starts, ends in near]
        near = [maps for left, maps in zip(rough, near, strict=True) if left <= min(rough) + _ONE_FAULT]
        if len(near) > _MOST_RIVALS:
            return None
        fits = [self._fit(starts, ends) for starts, ends in near]
        ranked = sorted(zip(fits, near, strict=True), key=lambda each: each[0].left)
        near = [maps for fit, maps in ranked if fit.left <= ranked[0][0].left + _AS_GOOD]
        owners = {other: wire for wire, other in self._starts.items()}
        for starts in far:
            ends = {wire: self._ends[owners[other]] if other in owners else other for wire, other in starts.items()}
            near.append((starts, self._fit(starts).far_ends or ends))
        # Resets and measurements are no part of any block, so the blocks cannot pin a difference in those alone.
        starts, ends = near[0]
        fit = self._fit(starts, ends)
        clashes = sum(self._clash(wire, other, ends.get(wire)) for wire, other in starts.items())
        if len(near) > _MOST_RIVALS or (
            not fit.left and fit.error - clashes <= self._pair.tolerance and self._has_kinds
        ):
            return None
        return [self._proposal(starts, ends) for starts, ends in near]

    @cached_property
    def _loose_wires(self) -> tuple[list[int], list[int]]:
        """The wires that their blocks do not pin at the start, and those that are not pinned at the end."""
        fit = self._fit(self._starts, self._ends)
        if not fit.left:
            return [], []
        starts = self._loose(self._forward, self._starts, set(self._pair.inputs) - fit.pinned[0])
        ends = self._loose(self._backward, self._ends, self._fates.keys() - fit.pinned[1])
        return starts, ends if self._pair.needs_ends else []

    def _rearranged_ends(self) -> list[tuple[LineMap, LineMap]] | None:
        """The best placement, and then those with the loose wires in any other of their possible places."""
        choices, busy = [], {wire for wire in range(self._theirs.width) if not _is_idle(self._theirs, wire)}
        for wires, loose in zip((self._starts, self._ends), self._loose_wires, strict=True):
            spare = sorted(busy - set(wires.values()))
            choices.append([*islice(rearrangements(wires, loose, spare), _MOST_READINGS + 1)])
        starts, ends = choices
        return [*product(starts, ends)] if len(starts) * len(ends) <= _MOST_READINGS else None

    def _other_starts(self) -> list[LineMap] | None:
        """Those that a near symmetry of the source makes as good as the best. A true symmetry changes nothing."""
        relabelled = [*islice(self._relabellings(self._starts, self._fit(self._starts)), _MOST_READINGS)]
        if len(relabelled) == _MOST_READINGS:
            return None
        misplaced = self._misplaced(self._starts)
        named_alike = (each for each in chain(self._other_readings(), relabelled) if self._misplaced(each) <= misplaced)
        rivals = (each for each in named_alike if self._keeps_up(each, self._starts))
        found = [*islice((each for each in rivals if not self._is_symmetric(self._starts, each)), _MOST_RIVALS)]
        return found if len(found) < _MOST_RIVALS else None

    def _clash(self, wire: int, start: int, end: int | None = None) -> float:
        """How badly a wire suits its partners at the two ends, which by default are one."""
        lines = self._ours.line_of(wire), self._theirs.line_of(start if end is None else end)
        return self._pair.clash(wire, start) + self._pair.clash(*lines, at_end=True)

    def _kinds(self, side: int, wire: int) -> tuple[Kind, Kind]:
        dilation = self._pair.sides[side]
        return dilation.kind(wire, at_end=False), dilation.kind(self._circuits[side].line_of(wire), at_end=True)

    @property
    def _has_kinds(self) -> bool:
        """Whether resets or measurements tell some wires of the source from others."""
        return len({self._kinds(0, wire) for wire in self._starts}) > 1

    def _misplaced(self, starts: LineMap) -> int:
        """How many wires would end in another bit than their own, or are reset or measured in only one circuit."""
        return sum(
            (self._measured.get(wire, other) != other) + (self._clash(wire, other) >= 1)
            for wire, other in starts.items()
        )

    def _proposal(self, starts: LineMap, ends: LineMap, fit: Fit | None = None) -> Proposal:
        lines = {self._ours.line_of(wire): self._theirs.line_of(other) for wire, other in ends.items()}
        return Proposal(starts, lines, fit is not None and self._agrees(fit))

    def _agrees(self, fit: Fit) -> bool:
        return not fit.left and fit.error <= self._pair.tolerance

    def _fit(self, starts: LineMap, ends: LineMap | None = None, rough: bool = False) -> Fit:
        """By default the wires end with the partners they start with. A rough fit cancels blocks only one to one."""
        key = rough, frozenset(starts.items()), frozenset((ends or starts).items() - starts.items())
        if key not in self._fits:
            if not rough and (fit := self._fit(starts, rough=True)).far_ends:
                return fit
            cancellation = self._cancellation._replace(largest_cluster=2) if rough else self._cancellation
            self._fits[key] = cancellation.fit(starts, ends)
        return self._fits[key]

    @cached_property
    def _backward(self) -> SequenceMatcher:
        return SequenceMatcher(self._circuits, True, self._starts | self._measured, self._budget)

    @cached_property
    def _ends(self) -> LineMap:
        if far_ends := self._fit(self._starts).far_ends:
            return far_ends
        if not self._pair.needs_ends and len(self._measured) >= len(self._starts):
            return self._measured
        if self._fit(self._starts).left <= _ONE_FAULT:
            return self._starts
        self._match(self._backward)
        return self._completed(self._backward.map, self._starts)

    def _match(self, matcher: SequenceMatcher) -> tuple[set[int], list[_Part]]:
        """Fills the matcher's map. Returns the wires on which the circuits agree, and the parts on which they do not.

        Exact parts go first, and then the nearest, so that no part takes the place of one that is nearly like it.
        """
        settled, seen, waiting = set[int](), set[int](), []
        for wire in matcher.unmatched():
            if wire not in seen and (part := self._best_reading(matcher, wire)):
                seen.update(matcher.component(wire))
                if self._is_exact(part.chosen):
                    matcher.accept(part.chosen)
                    settled.update(part.chosen.wires)
                else:
                    waiting.append(part)
        waiting.sort(key=lambda part: self._rank(matcher, part.chosen) if len(waiting) > 1 else ())
        parts = []
        for part in waiting:
            if matcher.is_free(part.chosen):
                matcher.accept(part.chosen)
                parts.append(part)
        for wire in matcher.unmatched():
            if part := self._best_reading(matcher, wire):
                matcher.accept(part.chosen)
                parts.append(part)
        agreeing = [not part.chosen.misses and self._agrees(self._fit(part.chosen.wires)) for part in parts]
        settled.update(
            wire for part, agrees in zip(parts, agreeing, strict=True) if agrees for wire in part.chosen.wires
        )
        matcher.repair(settled)
        return settled, [part for part, agrees in zip(parts, agreeing, strict=True) if not agrees]

    def _is_exact(self, reading: Reading) -> bool:
        return not reading.misses and self._fit(reading.wires, rough=True).is_exact

    def _best_reading(self, matcher: SequenceMatcher, wire: int) -> _Part | None:
        readings = []
        for reading in matcher.readings(wire):
            if self._is_exact(reading):
                return _Part(reading, ())
            readings.append(reading)
        if not readings:
            return None
        readings.sort(key=matcher.score, reverse=True)
        best = readings[0]
        others = [each for each in readings[1:] if matcher.score(each) >= matcher.score(best) - SLACK]
        if best.hits <= best.misses:
            return _Part(best, others)
        others = [each for each in others if not self._is_symmetric(best.wires, each.wires)]
        ties = [best, *[each for each in others[:_MOST_READINGS] if matcher.score(each) == matcher.score(best)]]
        if len(ties) > 1 and matcher.has_open_neighbours(best):
            # This only picks the reading to try first. The others remain rivals, which a check has to refute.
            reaches = [matcher.reach(each) for each in ties]
            ties = [each for each, reach in zip(ties, reaches, strict=True) if reach >= max(reaches) - SLACK]
        for rough in (True, False) if len(ties) > 1 else ():
            ties.sort(key=lambda each: self._rank(matcher, each, rough))
            del ties[_MOST_FINALISTS:]
        return _Part(ties[0], [each for each in (best, *others) if each is not ties[0]])

    def _rank(self, matcher: SequenceMatcher, reading: Reading, rough: bool = False) -> tuple[float, ...]:
        fit = self._fit(reading.wires, rough=rough)
        return (
            (0, fit.error)
            if not fit.left
            else (1, -matcher.score(reading), -fit.cancelled, self._misplaced(reading.wires), fit.error)
        )

    def _keeps_up(self, rival: LineMap, best: LineMap) -> bool:
        """Whether about as much cancels under the rival. The rough fit spares most rivals the full one."""
        return all(
            self._fit(rival, rough=rough).cancelled >= self._fit(best, rough=rough).cancelled - _AS_GOOD
            for rough in (True, False)
        )

    def _improved(self, starts: LineMap) -> LineMap:
        """Lets the wires on which a difference shows change places for as long as more cancels.

        A compiler that reorders commuting gates can make two wires look like each other.
        """
        for _ in range(_MOST_EXCHANGES):
            fit = self._fit(starts)
            if self._agrees(fit) or fit.left > _MOST_IMPROVED:
                break
            exchanges = (starts | {a: starts[b], b: starts[a]} for a, b in self._confusable([*fit.suspects]))
            relabelled = islice(self._relabellings(starts, fit), _MOST_READINGS)
            hopeful = (each for each in chain(exchanges, relabelled) if self._keeps_up(each, starts))
            if (better := next((each for each in hopeful if self._fit(each).is_better(fit)), None)) is None:
                break
            starts = better
        return starts

    def _faulty(self, fit: Fit) -> list[int]:
        return [wire for wire, size in fit.suspects.items() if size > self._pair.tolerance]

    def _relabellings(self, starts: LineMap, fit: Fit) -> Iterator[LineMap]:
        """The starts with the faulty wires exchanged in each way that keeps who meets whom, in whatever order."""
        faulty = {*self._faulty(fit), *[wire for wire in starts if self._clash(wire, starts[wire]) >= 1]}
        unnamed = [wire for wire in sorted(faulty) if self._measured.get(wire) != starts[wire]]
        for renaming in self._forward.automorphisms(unnamed):
            yield starts | {wire: starts[other] for wire, other in renaming.items()}

    def _confusable(self, suspects: Sequence[int]) -> Iterator[tuple[int, int]]:
        sequences = self._forward.ours
        for a, b in combinations(suspects[:_MOST_SUSPECTS], 2):
            if abs(len(sequences[a]) - len(sequences[b])) <= 2:
                yield a, b

    def _overruled(self, wires: LineMap, others: Mapping[int, int]) -> LineMap:
        """The map with some wires in other places. Those that they push out go where there is room."""
        claimed = set(others.values())
        kept = {wire: other for wire, other in wires.items() if other not in claimed}
        return wires if others.items() <= wires.items() else self._completed(kept | dict(others), self._measured)

    def _completed(self, wires: LineMap, hints: Mapping[int, int]) -> LineMap:
        """With a place for every wire that counts. One without blocks goes where its gates are most alike."""
        ours, theirs = self._circuits
        wanted = {*self._pair.logical_starts, *self._fates, *[w for w in range(ours.width) if ours.top(w) >= 0]}
        result = dict(wires)
        free = dict.fromkeys(sorted(set(range(self._pair.compiled.width)) - set(result.values())))
        for wire in sorted(wanted - result.keys()):
            if hints.get(wire) in free:
                del free[result.setdefault(wire, hints[wire])]
        # Equal gates are looked up, which spares a wide circuit most of the table.
        by_gates = defaultdict(list)
        for other in reversed(free):
            if theirs.top(other) < 0:
                by_gates[self._kinds(1, other), _rounded_tail(theirs, other)].append(other)
        for wire in sorted(wanted - result.keys()):
            if ours.top(wire) < 0 and (same := by_gates[self._kinds(0, wire), _rounded_tail(ours, wire)]):
                result[wire] = same.pop(same.index(wire) if wire in same else -1)
                del free[result[wire]]
        rest = sorted(wanted - result.keys())
        idle = [other for other in free if _is_idle(theirs, other)]
        places = sorted(free.keys() - set(idle[len(rest) :]))
        return result | CostTable(rest, places, self._unlikeness, self._budget).cheapest()

    def _unlikeness(self, wire: int, other: int) -> float:
        """The root makes one bad pair cheaper than a chain of pairs that are each a little off."""
        ours, theirs = self._circuits
        a, b, c, d = (ours.tails.get(4 * wire + part) for part in range(4))
        p, q, r, s = (theirs.tails.get(4 * other + part).conjugate() for part in range(4))
        between = a * p + b * q, a * r + b * s, c * p + d * q, c * r + d * s
        distance = gap(between, self._fates.get(wire, Fate.DISCARDED))
        is_unlike = (ours.top(wire) < 0) != (theirs.top(other) < 0)
        return math.sqrt(distance) + 2 * (is_unlike + self._clash(wire, other)) + EXACT * (wire != other)

    def _loose(self, matcher: SequenceMatcher, wires: LineMap, counting: set[int]) -> list[int]:
        """Those of the wires that their blocks at the matcher's end do not pin."""

        def is_pinned(wire: int) -> bool:
            if self._measured.get(wire) == wires[wire] and not matcher.theirs[wires[wire]]:
                return True
            if not matcher.ours[wire]:
                return self._unlikeness(wire, wires[wire]) ** 2 <= self._pair.tolerance
            return matcher.begins_alike(wire, wires, PINNING_BLOCKS)

        return [wire for wire in sorted(counting - self._settled) if wire in wires and not is_pinned(wire)]

    def _other_readings(self) -> Iterator[LineMap]:
        """The starts under each other reading that cancels as far as the chosen one."""
        taken = {self._starts[wire] for wire in self._settled}
        for part in self._open_parts:
            for reading in part.others:
                if taken.isdisjoint(reading.wires.values()) and self._keeps_up(reading.wires, part.chosen.wires):
                    yield self._overruled(self._starts, reading.wires)

    def _is_symmetric(self, wires: LineMap, rival: LineMap) -> bool:
        """Whether two maps differ only by a renaming of wires that leaves the source as it is."""
        owners = {other: wire for wire, other in wires.items()}
        renaming = {wire: owners.get(other, -1) for wire, other in rival.items()}
        if {*renaming.values()} != renaming.keys():
            return False
        inputs = set(self._pair.inputs)
        for wire, other in renaming.items():
            roles = [
                (each in inputs, self._kinds(0, each), self._fates.get(each), self._measured.get(each))
                for each in (wire, other)
            ]
            if roles[0] != roles[1]:
                return False
        fit = Cancellation((self._ours, self._ours), self._fates, {}, lambda *_: 0, self._budget, 2).fit(renaming)
        return fit.is_exact and fit.far_ends == renaming


def _comparable_blocks(pair: UnplacedPair, budget: Budget) -> tuple[Blocks, Blocks]:
    """The circuits without their swaps, and without last blocks that no measured bit can see."""
    ours, theirs = (
        coarsened(coarsened(side.blocks, _DISSOLVING, budget), _DISSOLVING, budget, uncrossing=True)
        for side in pair.sides
    )
    if pair.observations and all(each.partner is not None for each in pair.observations):
        from qmddcheck.blocks.measuring import strip

        strip(ours, dict.fromkeys(pair.measured, Fate.CLASSICAL))
        strip(theirs, dict.fromkeys(pair.measured.values(), Fate.CLASSICAL))
    return ours, theirs


def _is_idle(blocks: Blocks, wire: int) -> bool:
    return blocks.top(wire) < 0 and blocks.tail_distance(wire) < EXACT


def _rounded_tail(blocks: Blocks, wire: int) -> tuple[float, ...]:
    """Numbers that the last gates on two wires share if they are equal but for a phase."""
    a, b, c, d = (blocks.tails.get(4 * wire + part) for part in range(4))
    products = a * a.conjugate(), a * b.conjugate(), a * d.conjugate(), b * c.conjugate(), a * c.conjugate()
    return tuple(round(part, 8) for each in products for part in (each.real, each.imag))
