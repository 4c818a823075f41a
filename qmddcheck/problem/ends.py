"""Which output of one circuit must end like which output of the other."""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Line
from qmddcheck.limits.polling import paced
from qmddcheck.problem.bits import BitPairs, in_bit_order, paired_bits
from qmddcheck.problem.lists import and_more
from qmddcheck.problem.question import Question
from qmddcheck.problem.roles import Output, Start, all_measure, completed, same_names, unpairable
from qmddcheck.problem.wires import Both, Wire, Wiring, extended, one_to_one

# An output on each circuit's own lines; or, for a wire that a circuit lacks, the wire's number.
End = Output | int
EndPairs = list[tuple[End, End]]


class Ends(NamedTuple):
    pairs: EndPairs
    # Measurements only tell where lines end, and what they would hide still counts.
    as_states: bool
    notes: list[str]
    warnings: list[str]


class EndPairer:
    def __init__(self, both: Both, wiring: Wiring, question: Question) -> None:
        self.both = in_bit_order(both[0], question), in_bit_order(both[1], question)
        self.wiring, self.question = wiring, question
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def ends(self, compare: str, dynamic: bool) -> Ends:
        ours, theirs = self.both
        as_states = False
        if self.question.outputs:
            pairs = self._listed()
        elif compare == "outputs":
            pairs = self._bits() if all_measure(ours.circuit, theirs.circuit) else self._declared()
        elif compare == "channel" or dynamic:
            self.notes += ["a circuit is dynamic, so they are compared as channels"] * (compare != "channel")
            bits = self._bits()
            pairs = self._lines(compare, [], as_channel=True) + bits
        elif ours.measures and theirs.measures:
            pairs, as_states = self._measured_states(compare)
        else:
            self.notes += [
                f"only {each.circuit.name} measures, which is ignored" for each in self.both if each.measures
            ]
            pairs, as_states = self._lines(compare, []), True
        return Ends(pairs, as_states, self.notes, self.warnings)

    def _error(self, cause: str) -> InputError:
        return unpairable(cause, self.both[0].circuit, self.both[1].circuit)

    def _listed(self) -> EndPairs:
        ours, theirs = (roles.outputs or () for roles in self.both)
        if len(ours) != len(theirs):
            raise self._error(f"the lists of --outputs must be equally long, but have {len(ours)} and {len(theirs)}")
        if not ours:
            raise self._error("--outputs lists nothing, so any two circuits would agree")
        if all(output.line is None for output in (*ours, *theirs)):
            raise self._error("--outputs lists only bits that neither circuit writes, so any two such would agree")
        return list(zip(ours, theirs, strict=True))

    def _bits(self) -> EndPairs:
        found = paired_bits(self.both[0].bits, self.both[1].bits, self.question.match) or self._bits_without_derived()
        if found is None:
            raise self._error("a classical bit has no partner in the other circuit; say what counts with --outputs")
        pairs, rule = found
        if rule != "name":
            self.notes.append(f"classical bits are paired {'in order' if rule == 'order' else 'by their numbers'}")
        if rule == "order" and self.question.match != "position":
            self.warnings.append("the classical bits' names do not match, so they are paired in their declared order")
        for side, roles in enumerate(self.both):
            if lost := [pair[side].name for pair in pairs if pair[side].line is None]:
                named = and_more(lost[0], len(lost) - 1)
                self.notes.append(f"{roles.circuit.name} never writes {named}, which counts as 0")
        return list(pairs)

    def _bits_without_derived(self) -> tuple[BitPairs, str] | None:
        """A bit that only one circuit computes from its other bits tells nothing more about that circuit."""
        shared = {bit.name for bit in self.both[0].bits} & {bit.name for bit in self.both[1].bits}
        left_out = [roles.circuit.interface.derived - shared for roles in self.both]
        if all(left_out):
            return None
        for roles, names in zip(self.both, left_out, strict=True):
            if names:
                named = and_more(min(names), len(names) - 1)
                self.warnings.append(f"only {roles.circuit.name} computes {named}, which is not compared")
        ours, theirs = (
            [bit for bit in roles.bits if bit.name not in names]
            for roles, names in zip(self.both, left_out, strict=True)
        )
        return paired_bits(ours, theirs, self.question.match)

    def _measured_states(self, compare: str) -> tuple[EndPairs, bool]:
        """Whole states can be compared if the measurements correspond one to one. The bits then say where lines end."""
        bits = self._bits()
        held = dict.fromkeys((_line(ours), _line(theirs)) for ours, theirs in paced(bits))
        # A qubit that is measured into several bits goes with the first that both circuits write.
        fixed = one_to_one(held)
        pairs = self._lines(compare, fixed)
        if len(fixed) == len(held) and all(_is_classical(ours) == _is_classical(theirs) for ours, theirs in pairs):
            return pairs, True
        self.notes.append("the measurements do not correspond, so the circuits are compared as channels")
        return pairs + bits, False

    def _lines(
        self, compare: str, fixed: Sequence[tuple[Line | None, Line | None]], as_channel: bool = False
    ) -> EndPairs:
        """A partner for every line: as fixed, as the declared outputs say, or else the one that it started with."""
        ours, theirs = self.both
        declared = compare != "unitary" and ours.outputs is not None and theirs.outputs is not None
        following = self._following(declared, not as_channel)
        if as_channel:
            following = list(compress(following, [any(self._are_logical(wire)) for wire in self.wiring.wires]))
        if declared and not ours.measures and not theirs.measures:
            labelled = all(roles.circuit.interface.labelled for roles in self.both)
            in_order = labelled and self.wiring.by_ports and not self.question.inputs and self._are_ordered()
            if (ports := self._ports(in_order)) is not None:
                fixed = [(our.line, their.line) for our, their in ports]
        first = [(ours.qubit(a), theirs.qubit(b)) for a, b in fixed if a is not None and b is not None]
        return [(a, b) for a, b in extended(first, following) if a is not None and b is not None]

    def _following(self, declared: bool, by_bits: bool) -> EndPairs:
        """For each wire, where what entered on it leaves each circuit."""
        ends: list[list[End]] = []
        for side, roles in enumerate(self.both):
            lines = roles.declared_ends() if declared else [line.end for line in roles.lines]
            if by_bits and self._measures_logical_lines(side):
                lines = completed([bit.line or 0 for bit in roles.outputs or ()], [line.start for line in roles.lines])
            indices = [wire.indices[side] for wire in self.wiring.wires]
            ends.append(
                [wire if index is None else roles.qubit(lines[index]) for wire, index in enumerate(paced(indices))]
            )
        return list(zip(*ends, strict=True))

    def _measures_logical_lines(self, side: int) -> bool:
        """Whether one circuit alone measures, and all lines of the other: then bit k tells where line k ends.

        If the files number their lines differently, there is no telling whose line k is meant. Where a qubit is known
        by its label, it stays what it is in whatever order it is measured, unless a compiler has moved it.
        """
        ours, theirs = self.both[side], self.both[1 - side]
        interface, bits = ours.circuit.interface, ours.outputs or ()
        if interface.sparse and not (interface.physical or self.question.compiled):
            return False
        alone = ours.measures and not theirs.measures and interface.ends is None and not interface.records
        logical = sum(line.role is not Start.SPARE for line in theirs.lines)
        return alone and not self.wiring.note and len(bits) == len({bit.line for bit in bits}) == logical

    def _are_ordered(self) -> bool:
        return all(roles.circuit.interface.ordered for roles in self.both)

    def _ports(self, in_order: bool) -> list[tuple[Output, Output]] | None:
        """Declared outputs by name where names count, or else in order if that is allowed."""
        ours, theirs = (roles.outputs or () for roles in self.both)
        labelled = all(roles.circuit.interface.labelled or roles.measures for roles in self.both)
        match = self.question.match
        if match != "position" and (match == "name" or self.wiring.by_name or labelled) and same_names(ours, theirs):
            named = {port.name: port for port in theirs}
            return [(port, named[port.name]) for port in ours]
        return list(zip(ours, theirs, strict=True)) if in_order and len(ours) == len(theirs) else None

    def _declared(self) -> EndPairs:
        """The outputs to measure, where not both circuits do so themselves."""
        ours, theirs = (roles.outputs for roles in self.both)
        if [] in (ours, theirs):
            raise self._error("every line is garbage, so there is no output to compare; list some with --outputs")
        if ours is None or theirs is None:
            return self._borrowed()
        if len(ours) != len(theirs):
            raise self._error(f"one circuit has {len(ours)} outputs and the other {len(theirs)}; try --outputs")
        if self.question.match == "name" and not same_names(ours, theirs):
            raise self._error("the outputs cannot be paired by name; say which pair with --outputs")
        if (ports := self._ports(self._are_ordered())) is not None:
            return list(ports)
        # A set of outputs follows the wires as far as it can.
        by_line = [{port.line: port for port in ports} for ports in (ours, theirs)]
        lines = [(_line(a), _line(b)) for a, b in self._following(True, True)]
        along = [(by_line[0][a], by_line[1][b]) for a, b in lines if a in by_line[0] and b in by_line[1]]
        return [(a, b) for a, b in extended(along, zip(ours, theirs, strict=True)) if a and b]

    def _borrowed(self) -> EndPairs:
        """A circuit that declares no outputs takes the other's. If neither does, the lines that both have count."""
        following = self._following(False, True)
        shared = list(compress(following, [None not in wire.indices for wire in self.wiring.wires]))
        for side, roles in enumerate(self.both):
            if roles.outputs is not None:
                partners = {_line(pair[side]): pair[1 - side] for pair in shared}
                if any(port.line not in partners for port in roles.outputs):
                    raise self._error("an output of one circuit is on a line that the other lacks; try --outputs")
                self.notes.append(f"the outputs are those of {roles.circuit.name}")
                return [(partners[each.line], each) if side else (each, partners[each.line]) for each in roles.outputs]
        # A Stim circuit also has the qubits that it does not mention.
        counts = any if all(roles.circuit.format == "stim" for roles in self.both) else all
        return list(compress(following, [counts(self._are_logical(wire)) for wire in self.wiring.wires]))

    def _are_logical(self, wire: Wire) -> list[bool]:
        return [
            index is not None
            and roles.lines[index].role is not Start.SPARE
            and roles.lines[index].start not in roles.circuit.interface.settings
            for roles, index in zip(self.both, wire.indices, strict=True)
        ]


def _line(end: End) -> Line | None:
    return None if isinstance(end, int) else end.line


def _is_classical(end: End) -> bool:
    return not isinstance(end, int) and end.classical
