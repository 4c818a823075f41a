"""A source and its compilation, in the form that every kind of evidence for a placement starts from."""

import enum
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from qmddcheck.blocks.circuits import Blocks
from qmddcheck.blocks.sides import Fate, multiplied
from qmddcheck.checking.placement.assignment import LineMap
from qmddcheck.circuit.gates import Gate, Line, dilated
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.steps import MOST_CONTROLS
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import paced
from qmddcheck.problem.assembly import placed
from qmddcheck.problem.bits import paired_bits
from qmddcheck.problem.instances import has_sample, sampled
from qmddcheck.problem.pairing import Pairing, pair
from qmddcheck.problem.posing import misread
from qmddcheck.problem.question import Question
from qmddcheck.problem.roles import Roles, Start, all_measure, roles_of


class Layout(NamedTuple):
    """For each logical line of the source, the compiled circuit's qubit at the start, and at the end if that counts."""

    starts: tuple[Line, ...]
    ends: tuple[Line, ...] | None


class Proposal(NamedTuple):
    """A placement that some evidence points to, as maps from the source's dilation to the compiled circuit's."""

    starts: LineMap
    ends: LineMap
    # The evidence has seen the circuits agree under it, so that a proof is worth all the time it takes.
    confirmed: bool = False


class Observation(NamedTuple):
    """An output of the source's dilation that the compiled circuit must reproduce."""

    line: Line
    # The line that holds the same bit in the compiled circuit. None for a qubit, which may end anywhere.
    partner: Line | None
    # Only its value counts, and not its phase.
    classical: bool


class Kind(enum.Enum):
    """How a line of a dilation starts or ends, which no gate on it shows."""

    OPEN = enum.auto()
    # It is a record, or a reset stands between it and the circuit's inputs or outputs.
    CUT_OFF = enum.auto()
    MEASURED = enum.auto()


class Dilation:
    """A circuit made unitary on more lines, with sample values for its parameters.

    A reset moves its qubit to a fresh line, and what the qubit held stays behind on the old one.
    """

    def __init__(self, circuit: Circuit, budget: Budget) -> None:
        self._budget = budget
        self.qubits = range(circuit.qubit_count)
        # What enters on these lines is wiped out by a leading reset.
        self.erased = circuit.interface.zeroed
        gates = placed(sampled(circuit.gates) if circuit.parameters else circuit.gates)
        # For each line of the circuit, the line that holds it at the end.
        self.gates, self.finals, left_behind = gates, list(range(len(circuit.lines))), list[Line]()
        if circuit.interface.dynamic:
            self.gates, self.finals, left_behind = dilated(paced(gates), len(circuit.lines))
        self.width = len(circuit.lines) + len(left_behind)
        self.qubit_finals = self.finals[: circuit.qubit_count]
        # The lines that end measured, and so without the phase that the gates alone would leave them.
        self.collapsed = {self.finals[line] for line in circuit.interface.collapsed}
        self._kept = set(self.qubit_finals)

    def kind(self, line: Line, at_end: bool) -> Kind:
        if at_end:
            return Kind.CUT_OFF if line not in self._kept else Kind.MEASURED if line in self.collapsed else Kind.OPEN
        return Kind.OPEN if line in self.qubits and line not in self.erased else Kind.CUT_OFF

    @cached_property
    def small_gates(self) -> Sequence[Gate]:
        """The gates that have few enough controls to be broken down. Leaving out the others only weakens evidence."""
        if max([len(gate[2]) for gate in paced(self.gates)], default=0) <= MOST_CONTROLS:
            return self.gates
        return [gate for gate in self.gates if len(gate.controls) <= MOST_CONTROLS]

    @cached_property
    def blocks(self) -> Blocks:
        """The small gates as two-qubit blocks, with nothing discarded but rounding."""
        return multiplied(self.small_gates, self.width, self._budget)[0]


class UnplacedPair:
    """The two circuits, and what the question says about their lines whatever the placement is."""

    def __init__(self, source: Circuit, compiled: Circuit, question: Question, budget: Budget) -> None:
        self.tolerance = question.allowed
        self.size = len(source.gates) + len(compiled.gates)
        ours, theirs = (roles_of(each, "ancilla", False, None, None) for each in (source, compiled))
        self._logical = [line for line in ours.lines if line.role is not Start.SPARE]
        pairing = _paired_by_position(source, compiled, question)
        measured = (
            _measured_lines(ours, theirs, question.match) if ours.measures or pairing.compare == "outputs" else []
        )
        self.source, self.compiled = self.sides = Dilation(source, budget), Dilation(compiled, budget)
        # The ends that the measurements tell.
        self.measured = {self.source.finals[a]: self.compiled.finals[b] for a, b in measured}
        # A faulty compilation can measure one qubit into the bits of two, and a map must not take it twice.
        self.measured = {line: other for other, line in {b: a for a, b in self.measured.items()}.items()}
        self.logical_starts = [line.start for line in self._logical]

        source_lines = {place: line for line, place in enumerate(pairing.places[0])}
        self.inputs = [source_lines[place] for place in pairing.problem.free if place in source_lines]
        self.observations = self._observations(pairing)
        self._counting = set(self.inputs), {each.line for each in self.observations if each.partner is None}
        self._ignores_measurements = ours.measures != theirs.measures and not pairing.problem.mixed
        self.compares_bits = ours.measures and theirs.measures and not question.outputs
        self.compares_only_bits = pairing.compares_only_bits
        # A formula can be undefined at the sample values, and then the dilations are no instance of the circuits.
        self.is_sampled_faithfully = all(has_sample(each.gates) for each in (source, compiled) if each.parameters)
        # Whether all lines may be 0 at the start, which makes that one input common to all placements.
        has_ones = any([*source.start_values.values(), *compiled.start_values.values()])
        self.shares_zero_input = self.is_sampled_faithfully and not has_ones
        # Unless the file is known to be a compiler's, its resets declare constants wherever a placement puts them.
        self.has_fixed_inputs = compiled.interface.compiled or not compiled.start_values
        self.needs_ends = self._needs_ends(ours, theirs, question, pairing.compare)
        self.is_immaterial = not self.inputs and not has_ones and not self.needs_ends
        self.measures_in_place = all(a == b for a, b in measured if a < source.qubit_count and b < compiled.qubit_count)
        self._lists_spares = pairing.compare == "unitary"
        self._problem = pairing.problem

    @cached_property
    def has_one_layout_per_proposal(self) -> bool:
        """False if spare qubits count too and several are acted on. `layout` tries only one order of their ends."""
        if not self._lists_spares:
            return True
        ours, theirs = ({line for gate in side.gates for line in gate.lines} for side in self.sides)
        return len(self.compiled.qubits) - len(self._logical) < 2 or len(theirs) <= len(ours)

    @cached_property
    def misread(self) -> float:
        """A bound on how far reading very large angles has moved the circuits."""
        return misread(self._problem._replace(first=self.source.gates, second=self.compiled.gates).with_order(None))

    def _observations(self, pairing: Pairing) -> list[Observation]:
        ours, theirs = ({place: line for line, place in enumerate(places)} for places in pairing.places)
        found = []
        for a, b in pairing.outputs:
            if a.line is None or a.line not in ours:
                continue
            if not a.is_bit:
                line = self.source.finals[ours[a.line]]
                is_logical = ours[a.line] in self._logical_ends
                found += [Observation(line, None, a.classical)] * is_logical
            elif b.line is not None:
                found.append(Observation(self.source.finals[ours[a.line]], self.compiled.finals[theirs[b.line]], True))
        return found

    @cached_property
    def _logical_ends(self) -> set[Line]:
        return {line.end for line in self._logical}

    def _needs_ends(self, ours: Roles, theirs: Roles, question: Question, compare: str) -> bool:
        """Ends are not needed where only bits count, or where the measurements tell them all."""
        dynamic = ours.circuit.interface.dynamic or theirs.circuit.interface.dynamic
        as_states = compare in ("unitary", "ancilla") and not dynamic
        if question.outputs:
            return True
        if compare == "outputs" and all_measure(ours.circuit, theirs.circuit):
            return False
        if not theirs.measures:
            return True
        if ours.measures:
            return not (as_states and len(self.measured) == len(self._logical))
        told = len(theirs.outputs or ()) == len(self._logical) and not theirs.circuit.interface.records
        return not (told and compare == "outputs")

    def clash(self, line: Line, other: Line, at_end: bool = False) -> float:
        """How badly a line of the source suits one of the compiled circuit by their resets and measurements.

        It is 1 if an input or an output is at stake. Otherwise it is tiny, and only prefers lines of the same kind.
        """
        kinds = {self.source.kind(line, at_end), self.compiled.kind(other, at_end)}
        if len(kinds) == 1 or (Kind.CUT_OFF not in kinds and self._ignores_measurements):
            return 0.0
        return 1.0 if line in self._counting[at_end] else 1e-6

    def fates(self) -> dict[Line, Fate]:
        """How each line of the source's dilation that counts at the end does so."""
        fates = {each.line: Fate.CLASSICAL for each in self.observations}
        return fates | {each.line: Fate.QUANTUM for each in self.observations if not each.classical}

    def layout(self, proposal: Proposal) -> Layout:
        """The proposal in the circuits' own lines. A line that it gives no qubit gets one that is left over."""
        starts = self._on_qubits([proposal.starts.get(line.start) for line in self._logical], self._spare_starts)
        if self._lists_spares:
            starts += tuple(sorted(set(self.compiled.qubits) - set(starts)))
        elif not self.needs_ends:
            return Layout(starts, None)
        qubit_on = {final: qubit for qubit, final in enumerate(self.compiled.finals)}
        finals = [proposal.ends.get(self.source.finals[line.end], -1) for line in self._logical]
        finals += [-1] * (len(starts) - len(finals))
        # What starts on a qubit that nothing acts on can still be swapped elsewhere.
        following = [qubit_on.get(self.compiled.blocks.line_of(start)) for start in starts]
        ends = [qubit_on.get(final) for final in finals]
        taken = set(ends)
        ends = [
            rival if end is None and rival not in taken else end for end, rival in zip(ends, following, strict=True)
        ]
        return Layout(starts, self._on_qubits(ends, self.compiled.qubits))

    @cached_property
    def _spare_starts(self) -> list[Line]:
        """The compiled circuit's qubits, with those first that are least acted on."""
        blocks = self.compiled.blocks
        return sorted(
            self.compiled.qubits, key=lambda line: (blocks.top(line) >= 0, round(blocks.tail_distance(line), 6))
        )

    def _on_qubits(self, lines: Sequence[Line | None], spare: Sequence[Line]) -> tuple[Line, ...]:
        taken = set(lines)
        free = (qubit for qubit in spare if qubit not in taken)
        return tuple(line if line is not None and line in self.compiled.qubits else next(free) for line in lines)

    def by_position(self) -> Proposal:
        starts = {line.start: index for index, line in enumerate(self._logical)}
        ends = {self.source.finals[line.end]: self.compiled.finals[index] for index, line in enumerate(self._logical)}
        return Proposal(starts, ends)


def _paired_by_position(source: Circuit, compiled: Circuit, question: Question) -> Pairing:
    """Which lines of the source are inputs and outputs depends neither on the gates nor on the placement."""
    unreset = compiled.interface._replace(zeroed=frozenset())
    by_position = unreset._replace(starts=tuple(range(len(source.interface.starts or ()) or source.qubit_count)))
    return pair(source._replace(gates=()), compiled._replace(gates=(), interface=by_position), question)


def _measured_lines(ours: Roles, theirs: Roles, match: str) -> list[tuple[Line, Line]]:
    """The lines that hold the same bit. Where only the compiled circuit measures, bit k is taken for logical line k."""
    lines: list[tuple[Line | None, Line | None]] = []
    if ours.measures and (found := paired_bits(ours.bits, theirs.bits, match)):
        lines = [(a.line, b.line) for a, b in found[0]]
    elif theirs.measures:
        logical = [line for line in ours.lines if line.role is not Start.SPARE]
        lines = [(line.end, bit.line) for line, bit in zip(logical, theirs.outputs or (), strict=False)]
    return [(a, b) for a, b in lines if a is not None and b is not None]
