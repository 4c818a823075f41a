"""Turns two circuits into one problem: finds each one's roles, pairs those, and undoes layouts."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.operations import RESET, shift
from qmddcheck.circuit.padding import padded
from qmddcheck.limits.polling import paced
from qmddcheck.problem.assembly import OutputPairs, assembled, placed
from qmddcheck.problem.ends import End, EndPairer, Ends
from qmddcheck.problem.lists import and_more
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.question import Question
from qmddcheck.problem.roles import Choice, Output, Start, all_measure, has_layout, roles_of
from qmddcheck.problem.wires import Both, Wiring, extended, one_to_one, wiring

_REVERSIBLE_FORMATS = ("tfc", "real", "mvl")
_PAIRS_SHOWN = 8


class LayoutNote(str):
    """A note that a layout is applied. Reports can then leave out where it sends the lines."""


class MovesNote(str):
    """A note on where the outputs are."""


class Pairing(NamedTuple):
    """A problem, and what it takes to speak of it in the files' own terms."""

    problem: Problem
    compare: str
    # For each circuit, the name of every line of the problem.
    names: tuple[Sequence[str], Sequence[str]]
    # What each of the problem's pairs stands for. The lines are the problem's.
    outputs: OutputPairs
    # For each circuit, the line of the problem that each of its own lines became.
    places: tuple[Sequence[Line], Sequence[Line]]
    # How lines were paired, where not simply in order.
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    # For each circuit, how many gates the problem has before its own.
    openings: tuple[int, int] = 0, 0

    def is_declared(self, line: Line) -> bool:
        """Whether a file has this line of the problem, and it does not just hold a copy of a measured value."""
        if line >= len(self.names[0]):
            return False
        return line not in self.problem.constants or not self.names[0][line].startswith("record ")

    @property
    def compares_only_bits(self) -> bool:
        return all(ours.is_bit and theirs.is_bit for ours, theirs in self.outputs)


def comparison(question: Question, *circuits: Circuit) -> str:
    if question.compare == "unitary" and question.inputs:
        raise InputError("--compare unitary takes every line as an input, so --inputs does not apply")
    if question.compare in ("unitary", "ancilla") and question.outputs:
        raise InputError(f"--compare {question.compare} discards nothing; --outputs goes with channel or outputs")
    if question.compare:
        return question.compare
    if question.compiled and not question.outputs and all_measure(*circuits):
        return "outputs"
    if question.outputs or any(circuit.interface.dynamic for circuit in circuits):
        return "channel"
    if all(circuit.format in _REVERSIBLE_FORMATS for circuit in circuits):
        for circuit in circuits:
            if circuit.interface.outputs is not None and len(circuit.interface.outputs) < len(circuit.lines):
                return "outputs"
    return "ancilla"


def pair(first: Circuit, second: Circuit, question: Question) -> Pairing:
    is_mixed = bool(first.radices or second.radices)
    if first.radix != second.radix and not is_mixed:
        raise InputError(f"{first.name} has radix {first.radix}, but {second.name} has radix {second.radix}")
    circuits, compare = (first, second), comparison(question, first, second)
    dynamic = first.interface.dynamic or second.interface.dynamic
    # Between Stim circuits every qubit is an input, also where only the bits are compared.
    are_stim = first.format == second.format == "stim"
    resets_count = compare == "channel" or (compare == "unitary" and dynamic) or (compare == "outputs" and are_stim)
    ours, theirs = (
        roles_of(
            circuit,
            compare,
            resets_count or circuit.interface.compiled,
            *[_choice(lists, side, circuits) for lists in (question.inputs, question.outputs)],
        )
        for side, circuit in enumerate(circuits)
    )
    both, left_out = (ours, theirs), list[str]()
    if question.postselect:
        from qmddcheck.problem import postselection

        chosen = postselection.selections(both, question)
        ours, theirs = (postselection.without_selected(both[side], chosen[side], question) for side in range(2))
        both = ours, theirs
        if are_stim:
            # The measurements that are left keep their order, but not their numbers.
            question = question._replace(match="position")
    if "stim" in (first.format, second.format):
        from qmddcheck.problem.detectors import with_comparable_bits

        both, left_out = with_comparable_bits(both, question)
    wired = wiring(both, question, compare)
    ends = EndPairer(both, wired, question).ends(compare, dynamic)
    if question.postselect and not question.outputs:
        ends = ends._replace(pairs=postselection.remaining_pairs(ends.pairs, both, chosen))
    places = _places(both, wired, ends)
    selected = [
        sorted(places[side][line] for line in chosen[side].lines) if question.postselect else [] for side in (0, 1)
    ]
    width = max(len(wired.wires), *[max(each) + 1 for each in places])
    names = _names(circuits, places, width)

    def output(side: int, end: End) -> Output:
        if isinstance(end, int):
            return Output(end, names[side][end], compare == "outputs")
        classical = compare == "outputs" or (end.classical and not ends.as_states)
        return end._replace(line=None if end.line is None else places[side][end.line], classical=classical)

    outputs = _without_repeats([(output(0, ours), output(1, theirs)) for ours, theirs in paced(ends.pairs)])
    constants = {line: wire.values[0] for line, wire in enumerate(wired.wires) if wire.values}
    constants |= dict.fromkeys(range(len(wired.wires), width), 0)
    radix = max(first.radix, second.radix)
    smaller = _smaller_radices(both, wired, radix) if is_mixed else {}
    openings = [_opening(both, wired, side, radix) for side in range(2)]
    own = [padded(each.gates, each.line_radices, radix) if is_mixed else each.gates for each in circuits]
    gates = [placed(own[side], places[side]) for side in range(2)]
    for side in range(2):
        gates[side][:0] = openings[side]
    phase = second.phase - first.phase
    problem = assembled(
        radix, width, (gates[0], gates[1]), constants, outputs, phase, question, (selected[0], selected[1])
    )
    problem = problem._replace(smaller_radices=smaller)
    notes = [*_notes(both, wired, question, compare), *ends.notes, *_moved_outputs(outputs)]
    warnings = [*left_out, *ends.warnings, *_unasked(first, question, compare)]
    if question.postselect:
        notes += [
            postselection.note(circuit, each) for circuit, each in zip(circuits, chosen, strict=True) if each.names
        ]
        warnings += postselection.doubts(problem, selected, names)
    return Pairing(problem, compare, names, outputs, places, notes, warnings, (len(openings[0]), len(openings[1])))


def _unasked(source: Circuit, question: Question, compare: str) -> list[str]:
    """The default of `--compiled` passes over unmeasured qubits, which can hold the result, as after teleportation."""
    if not question.compiled or question.compare or compare != "outputs" or not source.interface.written:
        return []
    qubits = range(source.qubit_count)
    unmeasured = set(qubits) - source.interface.collapsed - source.interface.measured_at.keys()
    if not unmeasured or not (left := unmeasured.intersection(line for gate in source.gates for line in gate.targets)):
        return []
    named = and_more(source.lines[min(left)], len(left) - 1)
    return [f"only bits are compared, so what is left on {named} is not; see --compare channel"]


def _choice(lists: Sequence[str], side: int, circuits: tuple[Circuit, Circuit]) -> Choice | None:
    """A compiler's names are those of the device, so one list for both goes by the names in the other file."""
    if len(lists) != 1:
        return Choice(lists[side]) if lists else None
    own, other = circuits[side], circuits[1 - side]
    return Choice(lists[0], other if has_layout(own) and not has_layout(other) else own)


def _places(both: Both, wired: Wiring, ends: Ends) -> tuple[list[Line], list[Line]]:
    """Any order would do for the records, but gates can cancel only if those of one bit share a line."""
    places = [0] * len(both[0].circuit.lines), [0] * len(both[1].circuit.lines)
    for line, wire in enumerate(paced(wired.wires)):
        for side, index in enumerate(wire.indices):
            if index is not None:
                places[side][both[side].lines[index].start] = line
    records = [range(len(roles.lines), len(roles.circuit.lines)) for roles in both]
    ending = [(a.line, b.line) for a, b in ends.pairs if not isinstance(a, int) and not isinstance(b, int)]
    # A record can hold several bits, as a detector of one measurement does, but has only one line.
    fixed = one_to_one((a, b) for a, b in ending if None not in (a, b) and a in records[0] and b in records[1])
    for line, pair in enumerate(extended(fixed, zip_longest(records[0], records[1])), len(wired.wires)):
        for side, record in enumerate(pair):
            if record is not None:
                places[side][record] = line
    return places


def _smaller_radices(both: Both, wired: Wiring, radix: int) -> dict[Line, int]:
    """Returns the radix of each free line that has a smaller one. Raises InputError if paired lines differ in it."""
    radices, smaller = [roles.circuit.line_radices for roles in both], {}
    for line, wire in enumerate(paced(wired.wires)):
        starts = {side: both[side].lines[index].start for side, index in enumerate(wire.indices) if index is not None}
        found = [radices[side][start] for side, start in starts.items()]
        if found[0] != found[-1]:
            ours, theirs = (
                f"{both[side].circuit.lines[start]} of {both[side].circuit.name}" for side, start in starts.items()
            )
            raise InputError(f"{ours} has radix {found[0]}, but {theirs} has radix {found[1]}")
        if wire.values is None and found[0] < radix:
            smaller[line] = found[0]
    return smaller


def _opening(both: Both, wired: Wiring, side: int, radix: int) -> list[Gate]:
    """The problem's constants are the first circuit's. The second gets to its own by a gate."""
    gates = []
    for line, (indices, values) in enumerate(wired.wires):
        index = indices[side]
        if values is None and index is not None and both[side].lines[index].erased:
            gates.append(Gate(RESET, (line,)))
        elif values is not None and values[side] != values[0]:
            gates.append(Gate(shift(values[side] - values[0], radix), (line,)))
    return gates


def _without_repeats(outputs: OutputPairs) -> OutputPairs:
    """A qubit that still holds its bit in both circuits says no more than the bit."""
    bits = {(ours.line, theirs.line) for ours, theirs in outputs if ours.is_bit and theirs.is_bit}
    return [(a, b) for a, b in outputs if a.is_bit or b.is_bit or (a.line, b.line) not in bits]


def _names(circuits: Sequence[Circuit], places: Sequence[Sequence[Line]], width: int) -> tuple[list[str], list[str]]:
    """A line that a circuit lacks goes by the other circuit's name for it."""
    ours, theirs = (dict(zip(lines, each.lines, strict=True)) for lines, each in zip(places, circuits, strict=True))

    def completed(own: dict[Line, str], other: dict[Line, str]) -> list[str]:
        taken = set(own.values())
        return [
            own[line] if line in own else other[line] + " (extra)" * (other[line] in taken) for line in range(width)
        ]

    return completed(ours, theirs), completed(theirs, ours)


def layout_notes(*circuits: Circuit) -> list[str]:
    return [LayoutNote(f"the layout of {circuit.name} is applied") for circuit in circuits if has_layout(circuit)]


def _notes(both: Both, wired: Wiring, question: Question, compare: str) -> list[str]:
    notes = layout_notes(both[0].circuit, both[1].circuit)
    if wired.note:
        pairs = [wire.indices for wire in wired.wires if wire.values is None or not wired.by_ports]
        named = [(both[0].lines[a], both[1].lines[b]) for a, b in pairs if a is not None and b is not None and a != b]
        starts = [(both[0].circuit.lines[a.start], both[1].circuit.lines[b.start]) for a, b in named]
        notes.append(wired.note + (f": {shown(starts)}" if any(a != b for a, b in starts) else ""))
    for side, roles in enumerate(both):
        name = roles.circuit.name
        own = [(wire, roles.lines[index]) for wire in paced(wired.wires) if (index := wire.indices[side]) is not None]
        alone = [wire.values is None for wire, line in own if None in wire.indices and line.role is not Start.SPARE]
        for is_input, fate in ((True, "as inputs"), (False, "held constant")):
            if is_input in alone and (is_input or not wired.by_ports):
                notes.append(f"only {name} has {alone.count(is_input)} of the lines, {fate}")
        lent = [line.name for wire, line in own if wire.values and None not in wire.indices and line.value is None]
        if lent:
            named_lines = and_more(lent[0], len(lent) - 1)
            notes.append(f"the constants of {both[1 - side].circuit.name} apply to both: {named_lines}")
    for wire in wired.wires:
        if wire.values and wire.values[0] != wire.values[1] and (index := wire.indices[0]) is not None:
            notes.append(f"{both[0].lines[index].name} starts at {wire.values[0]}, and its partner at {wire.values[1]}")
            break
    if question.inputs and compare != "unitary" and not both[0].inputs:
        notes.append("no line takes an input")
    return notes


def _moved_outputs(outputs: OutputPairs) -> list[str]:
    """Bits that pair by their names need no word, wherever they are held."""
    moved = [(a.name, b.name) for a, b in outputs if (a.name != b.name if a.is_bit and b.is_bit else a.line != b.line)]
    return [MovesNote(f"outputs are paired {shown(moved)}")] if moved else []


def shown(pairs: Sequence[tuple[str, str]]) -> str:
    listed = ", ".join(f"{ours} -> {theirs}" for ours, theirs in pairs[:_PAIRS_SHOWN])
    return and_more(listed, len(pairs) - _PAIRS_SHOWN)
