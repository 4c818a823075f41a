"""The placement that fits two circuits' blocks best."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import compress, permutations
from typing import NamedTuple

from qmddcheck.checking.placement.rivals import Climb, Fit
from qmddcheck.checking.placement.threads import ThreadMatcher, WireMap, threads
from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.operations import RESET
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.blocks.circuits import Blocks
from qmddcheck.methods.blocks.clusters import Cluster, Move, joined
from qmddcheck.methods.blocks.matching import Matching
from qmddcheck.methods.blocks.sides import coarsened, multiplied
from qmddcheck.methods.common.steps import MOST_CONTROLS
from qmddcheck.problem.assembly import placed
from qmddcheck.problem.bits import paired_bits
from qmddcheck.problem.instances import sampled
from qmddcheck.problem.lists import NOTHING
from qmddcheck.problem.pairing import comparison
from qmddcheck.problem.question import COMPILED_TOLERANCE, Question
from qmddcheck.problem.roles import Roles, Start, roles_of

# Well above what compilers drop, so that the same blocks dissolve in both circuits.
_DISSOLVING, _SPLITTING, _LIMIT = 1.5e-4, 4e-3, 5
_TRIVIAL, _CLOSE = 1e-6, 0.01
_PLAIN = 0.9
# How many rivals are tried: as many as go through this many blocks, within limits.
_RIVAL_BLOCKS, _FEWEST_RIVALS, _MOST_RIVALS = 200_000, 30, 400


class Layout(NamedTuple):
    """For each logical line of the source, the compiled circuit's line at the start, and at the end if that is said."""

    starts: tuple[Line, ...]
    ends: tuple[Line, ...] | None


class Proposals:
    def __init__(self, source: Circuit, compiled: Circuit, question: Question, budget: Budget) -> None:
        self.budget = budget
        self._roles = [roles_of(each, "ancilla", False, None, None) for each in (source, compiled)]
        self.logical = [line for line in self._roles[0].lines if line.role is not Start.SPARE]
        self.qubits = range(len(self._roles[1].lines))
        width = max(len(source.lines), len(compiled.lines))
        self._circuits = [_blocks(each, width, budget) for each in (source, compiled)]
        self._measured = self._measured_wires(self._roles[0], self._roles[1], question.match)
        # Lines that may matter though their blocks, which leave out resets, do not show it.
        self._unseen = {*compiled.interface.zeroed}
        if compiled.interface.dynamic:
            self._unseen.update(line for gate in compiled.gates for line in gate.lines)
        compare = comparison(question, source, compiled)
        as_states = compare in ("unitary", "ancilla") and not (source.interface.dynamic or compiled.interface.dynamic)
        self._phases_count = not self._measured or compare != "outputs"
        ours, theirs = (roles.measures for roles in self._roles)
        # Ends are not needed where only bits count, or where the measurements tell them all.
        if not theirs or question.outputs:
            self.needs_ends = True
        elif ours:
            self.needs_ends = compare != "outputs" and not (as_states and len(self._measured) == len(self.logical))
        else:
            told = len(self._roles[1].outputs or ()) == len(self.logical) and not compiled.interface.records
            self.needs_ends = not (told and (as_states or compare == "outputs"))
        # Ends are found by cancelling, which circuits need not do if they agree only on some inputs, or roughly.
        everywhere = not question.inputs and not source.start_values and not compiled.start_values
        cancelling = as_states and everywhere and question.allowed <= COMPILED_TOLERANCE
        # From the state of all zeros, it makes no difference where a line starts.
        self._from_zero = question.inputs == (NOTHING,) and not any(
            {*source.start_values.values(), *compiled.start_values.values()}
        )
        self.is_immaterial = self._from_zero and not self.needs_ends
        # Whether `every` leaves out no placement under which the circuits could agree.
        self.is_exhaustive = cancelling or self._from_zero or not self.needs_ends
        self.blocks = sum(each.wire(block, 0) >= 0 for each in self._circuits for block in range(each.count))

    def best(self) -> tuple[Layout, float]:
        """With the share of the blocks that it brings together."""
        matcher = self._matcher(False, self._measured)
        starts = self._completed(matcher.map, self._measured)
        cancelled = self._cancelled(False, starts)
        if not cancelled and self._measured and (told := self._completed({}, self._measured)) != starts:
            # Where a compiler has removed many blocks, a chain can look more like its mirror image.
            cancelled = self._cancelled(False, told)
            starts = told if cancelled else starts
        ends = self._measured
        if self.needs_ends:
            ends = cancelled or self._completed(self._matcher(True, starts).map, starts)
        if not cancelled and len(ends) == len(starts) and (found := self._cancelled(True, ends)):
            starts = self._completed(found, starts)
        self._starts, self._ends = starts, ends
        share = matcher.share
        if share < _PLAIN:
            # Wires that seem to change places spoil that count, but not the blocks' cancelling.
            runs = self._matching(False, starts), self._matching(True, ends)
            share = max(share, len(_gone(runs[0]) | _gone(runs[1])) / self.blocks)
        return self._layout(starts, ends if self.needs_ends else None), share

    def rival(self) -> tuple[Layout, float]:
        """One near the best, which must have been asked for, and how many more blocks cancel under it."""
        blocks, taken = self._circuits[1], set(self._starts.values())
        idle = [
            line
            for line in self.qubits
            if line not in taken and blocks.top(line) < 0 and _gap(blocks, line) <= _TRIVIAL
        ]
        places = sorted(set(self.qubits) - set(idle[1:]))
        tries = min(max(_RIVAL_BLOCKS // (self.blocks + 1), _FEWEST_RIVALS), _MOST_RIVALS)
        matcher = ThreadMatcher(threads(self._circuits[0], False), threads(blocks, False), self.budget)

        def leaps(wires: WireMap, wire: int) -> Iterator[WireMap]:
            for moved in matcher.readings(wire):
                claimed = set(moved.values())
                yield self._completed({a: b for a, b in wires.items() if b not in claimed} | moved, self._measured)

        climb = Climb(self._starts, places, self._fit, leaps, tries)
        ends = (self._cancelled(False, climb.wires) or self._ends) if self.needs_ends else None
        return self._layout(climb.wires, ends), climb.gain

    def _fit(self, wires: WireMap) -> Fit:
        """Finer than `_misfit`, as the verdict sees differences that are too small to match wires by."""
        matching, gaps = self._matching(False, wires), {}
        for wire in wires:
            cluster = matching.cluster_of(0, wire)
            if cluster.size > 1:
                gaps[wire] = 3.0
            elif matching.is_finished(cluster):
                gaps[wire] = sum(self._end_gap(False, wire, joined([cluster])))
        suspects = sorted((wire for wire in gaps if gaps[wire] > _TRIVIAL), key=lambda wire: -gaps[wire])
        left = self.blocks - len(_gone(matching))
        return Fit(left + (matching.error + sum(gaps.values())) / (4 * len(wires)), suspects)

    def by_measurements(self) -> Layout:
        """For circuits whose gates have little in common, though their swaps can still be followed."""
        starts = self._completed({}, self._measured)
        return self._layout(starts, starts if self.needs_ends else None)

    def every(self) -> Iterator[Layout] | None:
        """Every placement at the start, each with the ends that could fit it. None if they are too many to try."""
        blocks, count = self._circuits[1], len(self.logical)
        used = {line for line in self.qubits if blocks.top(line) >= 0 or _gap(blocks, line) > _TRIVIAL}
        used |= {*self._measured.values(), *self._unseen} & {*self.qubits}
        used.update([line for line in self.qubits if line not in used][: max(count - len(used), 0)])
        if len(used) > _LIMIT:
            return None
        wires = [line.start for line in self.logical]
        maps = (dict(zip(wires, others, strict=True)) for others in permutations(sorted(used), count))
        if not self.needs_ends:
            return (self._layout(starts, None) for starts in maps)
        if self._from_zero:
            return (self._layout(starts, starts) for starts in maps)
        if len(used) > count:
            # Only a proof can tell whether the further qubits end as they began.
            return None
        return (self._layout(starts, ends) for starts in maps if (ends := self._cancelled(False, starts)))

    def _layout(self, starts: WireMap, ends: WireMap | None) -> Layout:
        """Both maps are between wires. The source's own swaps decide which of its wires a logical line ends on."""
        ours, theirs = self._circuits
        firsts = tuple(starts[line.start] for line in self.logical)
        if not ends:
            return Layout(firsts, None)
        # A source with a layout of its own can seem to end on a spare wire, and a wire can seem to end on a record.
        wires = [ends.get(ours.wire_on(line.end)) for line in self.logical]
        lines = [-1 if wire is None else theirs.line_of(wire) for wire in wires]
        taken = set(lines)
        free = (
            line
            for line in dict.fromkeys([*map(theirs.line_of, ends.values()), *self.qubits])
            if line not in taken and line in self.qubits
        )
        return Layout(firsts, tuple(line if line in self.qubits else next(free) for line in lines))

    def _measured_wires(self, ours: Roles, theirs: Roles, match: str) -> WireMap:
        lines: list[tuple[Line | None, Line | None]] = []
        if ours.measures and (found := paired_bits(ours.bits, theirs.bits, match)):
            lines = [(a.line, b.line) for a, b in found[0]]
        elif theirs.measures:
            lines = [(line.end, bit.line) for line, bit in zip(self.logical, theirs.outputs or (), strict=False)]
        first, second = self._circuits
        return {first.wire_on(a): second.wire_on(b) for a, b in lines if a is not None and b is not None}

    def _matcher(self, backwards: bool, hints: Mapping[int, int]) -> ThreadMatcher:
        ours, theirs = (threads(each, backwards) for each in self._circuits)
        matcher = ThreadMatcher(ours, theirs, self.budget)
        matcher.match(hints, partial(self._misfit, backwards))
        return matcher

    def _matching(self, backwards: bool, wires: WireMap) -> Matching:
        """On these wires alone."""
        left_out = [
            [each.wire(block, 0) not in own or each.wire(block, 1) not in own for block in range(each.count)]
            for each, own in zip(self._circuits, (wires.keys(), set(wires.values())), strict=True)
        ]
        return Matching(self._circuits, wires.items(), _SPLITTING, self.budget, backwards, left_out).run(_LIMIT, False)

    def _misfit(self, backwards: bool, wires: WireMap) -> float:
        """The blocks that do not cancel, and then how far the wires are from ending alike."""
        matching = self._matching(backwards, wires)
        misfit: float = matching.waiting + sum(map(len, matching.clusters.values()))
        for wire in wires:
            if (cluster := joined([matching.cluster_of(0, wire)])).size == 1:
                gap, misplaced = self._end_gap(backwards, wire, cluster)
                misfit += (gap * (gap > _CLOSE) + misplaced) / (3 * len(wires))
        return misfit

    def _end_gap(self, backwards: bool, wire: int, cluster: Cluster) -> tuple[float, bool]:
        """How far a wire's own factor, which is changed, ends from none; and whether it is measured elsewhere."""
        for side, leg in () if backwards else cluster.legs:
            cluster.turn(side, leg, self._circuits[side].tails, 4 * leg)
        a, b, _, d = map(cluster.matrix.get, range(4))
        gap = abs(b) + (abs(a - d) / 2 if self._phases_count else 0)
        return gap, not backwards and self._measured.get(wire, cluster.columns[0]) != cluster.columns[0]

    def _completed(self, wires: WireMap, hints: Mapping[int, int]) -> WireMap:
        """For the logical wires. One without blocks goes where it is measured, or where its gates are most alike."""
        ours, theirs = self._circuits
        wanted = [line.start for line in self.logical]
        result = {wire: wires[wire] for wire in wanted if wires.get(wire, -1) in self.qubits}
        free = dict.fromkeys(sorted(set(self.qubits) - set(result.values())))
        for wire in wanted:
            if wire not in result and hints.get(wire) in free:
                del free[result.setdefault(wire, hints[wire])]
        # Idle qubits are all alike, so the search for each wire looks at only one of them.
        busy = [other for other in free if theirs.top(other) >= 0 or _gap(theirs, other) > _CLOSE]
        idle = [other for other in reversed(free) if other not in set(busy)]

        def unlikeness(wire: int, other: int) -> tuple[bool, float, bool]:
            return (
                (ours.top(wire) < 0) != (theirs.top(other) < 0),
                round(_gap(theirs, other, ours, wire), 3),
                wire != other,
            )

        for wire in sorted(set(wanted) - result.keys(), key=lambda wire: (-_gap(ours, wire), wire)):
            self.budget.poll(10 * len(busy))
            result[wire] = min([*busy, *idle[-1:]], key=partial(unlikeness, wire))
            (busy if result[wire] in busy else idle).remove(result[wire])
        return result

    def _cancelled(self, backwards: bool, wires: WireMap) -> WireMap | None:
        """If the circuits cancel from one end, that shows where each wire is at the other."""
        matching = self._matching(backwards, wires)
        return (
            None if matching.waiting or matching.clusters else {wire: matching.sides[0].partner(wire) for wire in wires}
        )


def _gone(matching: Matching) -> set[Move]:
    """The blocks that have cancelled."""
    taken = {
        (side, block)
        for side, each in enumerate(matching.sides)
        for block in compress(range(len(each.taken)), each.taken)
    }
    return taken.difference(*matching.clusters.values())


def _blocks(circuit: Circuit, width: int, budget: Budget) -> Blocks:
    """What is left out here only makes the search a little blinder."""
    gates = placed(sampled(circuit.gates) if circuit.parameters else circuit.gates)
    if circuit.interface.dynamic or max([len(gate[2]) for gate in gates], default=0) > MOST_CONTROLS:
        gates = [gate for gate in gates if gate.operation is not RESET and len(gate.controls) <= MOST_CONTROLS]
    blocks = coarsened(multiplied(gates, width, budget)[0], _DISSOLVING, budget)
    return coarsened(blocks, _DISSOLVING, budget, uncrossing=True)


def _gap(blocks: Blocks, wire: int, others: Blocks | None = None, other: int = 0) -> float:
    """Between the last gates on two wires, phases aside; by default, from none."""
    theirs: Sequence[complex] = (1, 0, 0, 1) if others is None else [others.tails.get(4 * other + k) for k in range(4)]
    overlap = sum(blocks.tails.get(4 * wire + part) * entry.conjugate() for part, entry in enumerate(theirs))
    return math.sqrt(max(1 - abs(overlap) ** 2 / 4, 0.0))
