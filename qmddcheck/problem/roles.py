"""How each line of one circuit starts and ends, from its file and the flags. Nothing here looks at pairing."""

import enum
from collections.abc import Sequence
from typing import NamedTuple

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.model import Circuit, Port
from qmddcheck.limits.polling import paced
from qmddcheck.problem.lists import Names, Place, listed


class Start(enum.Enum):
    INPUT = enum.auto()
    CONSTANT = enum.auto()
    # The file does not say. It starts as its partner does, and at 0 if it has none.
    OPEN = enum.auto()
    # Not reset where other qubits are: an input, if it has a partner.
    UNRESET = enum.auto()
    # Outside the layout: a constant 0 that is no logical line.
    SPARE = enum.auto()


class Logical(NamedTuple):
    """A line as the program means it. A layout can put it on one line at the start and on another at the end."""

    name: str
    start: Line
    end: Line
    role: Start
    # What it starts at if it takes no input; None where the file has no view.
    value: int | None
    # A leading reset wipes out any input that it takes.
    erased: bool


class Output(NamedTuple):
    # None for a bit that is never written.
    line: Line | None
    name: str
    # It is a bit, or a qubit that has been measured.
    classical: bool
    is_bit: bool = False
    # The bit is the opposite of what its line holds.
    negated: bool = False


class Roles(NamedTuple):
    circuit: Circuit
    lines: Sequence[Logical]
    # Declared or listed, in order. Here a port's line is an index into `lines`. None if nothing says.
    inputs: Sequence[Port] | None
    # Listed, measured or declared, in order. None if nothing says.
    outputs: Sequence[Output] | None
    bits: Sequence[Output]

    @property
    def measures(self) -> bool:
        return any(bit.line is not None for bit in self.bits)

    def qubit(self, line: Line) -> Output:
        return Output(line, self.circuit.lines[line], line in self.circuit.interface.collapsed)

    def declared_ends(self) -> list[Line]:
        """Where each line ends, by the permutation that a list of all lines as outputs declares."""
        interface, names = self.circuit.interface, self.circuit.lines
        inputs, outputs = interface.inputs or (), interface.outputs or ()
        if len(outputs) != len(names) or not interface.ordered:
            return [line.end for line in self.lines]
        in_line_order = [Port(*line) for line in enumerate(names)]
        for entries in (inputs, in_line_order) if interface.labelled else ():
            if same_names(entries, outputs):
                ends = {name: line for line, name in outputs}
                return [ends[name] for _, name in sorted(entries)]
        entries = inputs if len(inputs) == len(outputs) else in_line_order
        return [end.line for _, end in sorted(zip(entries, outputs, strict=True))]


class Choice(NamedTuple):
    """One of the two lists, as it applies to one circuit."""

    text: str
    # Given for both circuits, it speaks of logical lines, under the names that this circuit has for them.
    namer: Circuit | None = None


def roles_of(
    circuit: Circuit, compare: str, resets_count: bool, inputs: Choice | None, outputs: Choice | None
) -> Roles:
    """`resets_count` says that a leading reset acts on the input, and does not just declare a constant."""
    interface = circuit.interface
    starts = completed(interface.starts or (), range(circuit.qubit_count))
    ends = completed(interface.ends or (), starts)
    index_of = {line: index for index, line in enumerate(starts)}
    logical = logical_count(circuit)
    declared = interface.inputs and [Port(index_of[line], name) for line, name in interface.inputs]
    if inputs is not None:
        chosen = _selected("--inputs", circuit, inputs, starts)
        indices = chosen if inputs.namer else [index_of[line] for line in chosen]
        declared = [Port(index, circuit.lines[starts[index]]) for index in indices]
    taking = {port.line for port in declared or ()}
    values = circuit.start_values

    def role(index: int, line: Line) -> Start:
        if compare == "unitary" or index in taking:
            return Start.INPUT
        if index >= logical:
            return Start.SPARE
        if declared is not None or line in interface.constants or (line in interface.zeroed and not resets_count):
            return Start.CONSTANT
        return Start.UNRESET if interface.zeroed and not resets_count else Start.OPEN

    lines = []
    for index, (start, end) in enumerate(paced(zip(starts, ends, strict=True))):
        starting = role(index, start)
        value = values.get(start, 0 if starting in (Start.CONSTANT, Start.SPARE) else None)
        erased = start in interface.zeroed and (resets_count or inputs is not None)
        lines.append(Logical(circuit.lines[index], start, end, starting, value, erased))
    bits = [Output(line, name, True, True) for line, name in interface.bits]
    roles = Roles(circuit, lines, None if compare == "unitary" else declared, None, bits)
    return roles._replace(outputs=_outputs(roles, outputs))


def logical_count(circuit: Circuit) -> int:
    interface = circuit.interface
    if interface.starts:
        return max(len(interface.starts), len(interface.ends or ()))
    return circuit.qubit_count


def _selected(flag: str, circuit: Circuit, choice: Choice, holders: Sequence[Line]) -> list[Place]:
    """`holders` are the qubits that hold the logical lines, and after them those outside the layout."""
    places = Names(flag, circuit, choice.namer).selected(choice.text)
    logical = logical_count(circuit)
    for place in places if choice.namer is circuit else ():
        # No logical line has this name, and the qubit that has it would not be the one taken.
        if place >= logical and holders[place] != place:
            cause = f"{flag} given once names logical lines, but {circuit.lines[place]} is beyond the {logical}"
            raise unpairable(f"{cause} of the layout; list those by number, or give each circuit its list", circuit)
    return places


def _outputs(roles: Roles, choice: Choice | None) -> list[Output] | None:
    if choice is not None:
        places = _selected("--outputs", roles.circuit, choice, [line.end for line in roles.lines])
        return [
            roles.bits[~place] if place < 0 else roles.qubit(roles.lines[place].end if choice.namer else place)
            for place in places
        ]
    if roles.measures:
        return [bit for bit in roles.bits if bit.line is not None]
    interface = roles.circuit.interface
    if interface.outputs is None:
        return None
    ports = interface.outputs
    if not interface.ordered:
        ports = interface.inputs if interface.inputs and set(interface.inputs) == set(ports) else tuple(sorted(ports))
    return [Output(line, name, False) for line, name in ports]


def completed(layout: Sequence[Line], preferred: Sequence[Line]) -> list[Line]:
    """A layout for all lines: those it leaves out go where `preferred` has them if that is free, else in order."""
    taken = set(layout)
    staying = {line for line in preferred[len(layout) :] if line not in taken}
    spare = iter([line for line in preferred if line not in taken and line not in staying])
    return [*layout, *[line if line in staying else next(spare) for line in preferred[len(layout) :]]]


def all_measure(*circuits: Circuit) -> bool:
    """Whether the circuits answer in classical bits. A compiler's output counts as measuring if its source does.

    Measurements that a compiler has lost are thus a difference, and no reason to compare something else.
    """
    interfaces = [circuit.interface for circuit in circuits]
    return any(each.written for each in interfaces) and all(each.written or each.compiled for each in interfaces)


def has_layout(circuit: Circuit) -> bool:
    return circuit.interface.starts is not None or circuit.interface.ends is not None


def is_physical(circuit: Circuit) -> bool:
    """Whether the lines are the qubits of a device, which says nothing of the logical lines that they hold."""
    return circuit.interface.physical or (circuit.format == "qasm" and circuit.lines[0].startswith("$"))


def same_names(first: Sequence[Port | Output], second: Sequence[Port | Output]) -> bool:
    """Whether the ports have the same set of names, none of them twice."""
    names = {port.name for port in first}
    return len(names) == len(first) == len(second) and names == {port.name for port in second}


def unpairable(cause: str, *circuits: Circuit) -> InputError:
    return InputError("\n".join([cause, *[f"    {circuit.name}: {_described(circuit)}" for circuit in circuits]]))


def _described(circuit: Circuit) -> str:
    interface, lines = circuit.interface, circuit.lines[: circuit.qubit_count]
    parts = {
        "lines": lines,
        "inputs": interface.inputs and [port.name for port in interface.inputs],
        "constants": [f"{lines[line]}={value}" for line, value in circuit.start_values.items() if line < len(lines)],
        "outputs": interface.outputs and [port.name for port in interface.outputs],
        "bits": [bit.name for bit in interface.bits],
    }
    return "; ".join(listed(title, names) for title, names in parts.items() if names)
