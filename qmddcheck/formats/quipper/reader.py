"""Puts the wires of a Quipper circuit on lines, and expands its subroutines.

Quipper starts and ends wires as it goes, and reuses their numbers. Each wire that is started gets a line of its own,
which begins at 0. Ending a wire asserts its value and does nothing else, so the line is brought to 0 if the assertion
holds. Where it does not, the line stays dirty and the comparison sees that, which reusing the line could hide.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import groupby
from typing import NamedTuple

from qmddcheck.circuit.angles import ZERO, Angle
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Gate, Line, swaps
from qmddcheck.circuit.limits import MAX_LINES
from qmddcheck.circuit.model import Circuit, Port
from qmddcheck.circuit.operations import RESET, SWAP, X
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.qasm.recorder import Recorder
from qmddcheck.formats.quipper.gates import template
from qmddcheck.formats.quipper.syntax import BoxId, Definition, Row, Wire, definitions, distinct
from qmddcheck.formats.source import Source
from qmddcheck.formats.subcircuits import Body, Call, check_nesting, expanded, formal


class _Measurement(NamedTuple):
    gates_before: int
    line: Line
    position: int


def read_quipper(source: Source) -> Circuit:
    definition, subroutines = definitions(source)
    inputs, outputs = definition.inputs.row, definition.outputs.row
    if inputs.bits:
        raise source.error(definition.inputs.position, "a classical wire as an input of the circuit is not supported")
    starts, ends = sorted(inputs.wires), sorted(outputs.wires)
    is_nested = set(starts) <= set(ends) or set(ends) <= set(starts)
    named = sorted({*starts, *ends}) if is_nested else [*starts, *sorted(set(ends) - set(starts))]
    homes = {wire: line for line, wire in enumerate(named)}
    main = _Routine(_Library(source, subroutines), int, homes)
    main.read(definition)
    if not main.width:
        raise source.error(None, "the circuit has no wires")
    exits = {wire: homes[wire] if is_nested else place for place, wire in enumerate(ends)}
    main.move_to(exits, definition.outputs.position)
    names = [*[f"q[{wire}]" for wire in named], *[f"ancilla[{k}]" for k in range(main.width - len(named))]]
    bits = [exits[wire] for wire in sorted(outputs.bits)]
    circuit = _recorded(main, source, names, bits, definition.outputs.position)
    ports = tuple(Port(homes[wire], names[homes[wire]]) for wire in starts)
    constants = dict.fromkeys(sorted({*range(main.width)} - {port.line for port in ports}), 0)
    interface = circuit.interface._replace(
        inputs=ports, constants=constants, dynamic=circuit.interface.dynamic or main.discards
    )
    return circuit._replace(interface=interface, decimals=source.decimals)


def _recorded(main: "_Routine", source: Source, names: Sequence[str], bits: Sequence[Line], end: int) -> Circuit:
    """Returns the expanded gates with the measurements among them. The lines in `bits` end as classical outputs."""
    gates, positions = expanded(main.body, source)
    recorder, done = Recorder(), 0
    recorder.apply((), main.phase, 0)

    def advance(stop: int) -> None:
        start = done
        for position, run in groupby(positions[start:stop]):
            recorder.apply(gates[start : (start := start + len(list(run)))], ZERO, position)

    for gates_before, line, position in main.measurements:
        advance(gates_before)
        recorder.measure(line, None, position)
        done = gates_before
    advance(len(gates))
    for bit, line in enumerate(bits):
        recorder.measure(line, bit, end)
    return recorder.circuit(source.name, "quipper", names, {f"c[{bit}]": bit for bit in range(len(bits))})


class _Library:
    """Reads each subroutine once for each number of controls that it is called with."""

    def __init__(self, source: Source, subroutines: Mapping[BoxId, Definition]) -> None:
        self.source, self.subroutines = source, subroutines
        self._routines: dict[tuple[BoxId, int], _Routine] = {}
        self._depth = 0

    def routine(self, box: BoxId, controls: int) -> "_Routine":
        if box not in self.subroutines:
            raise InputError(f"the subroutine {quoted(box[0])} is not defined for this shape")
        if controls and self.subroutines[box].controllable == "no":
            raise InputError(f"the subroutine {quoted(box[0])} is not controllable")
        if (box, controls) not in self._routines:
            self._depth += 1
            check_nesting(self._depth)
            routine = _Routine(self, formal, {}, controls)
            routine.read(self.subroutines[box])
            self._routines[box, controls] = routine
            self._depth -= 1
        return self._routines[box, controls]


class _Routine:
    """A circuit on lines of its own, of which the first hold the controls that it is called with."""

    def __init__(
        self, library: _Library, numbered: Callable[[int], Line], homes: Mapping[Wire, Line], controls: int = 0
    ) -> None:
        """`numbered` gives the k-th line. A wire that has a home gets that line when it is first started."""
        self.body, self.width = Body(), len(homes)
        self.phase: Angle = ZERO
        self.measurements: list[_Measurement] = []
        self.discards = False
        # The lines that hold the inputs and the outputs, each with whether it is a bit.
        self.entries: dict[Line, bool] = {}
        self.exits: dict[Line, bool] = {}
        self._library, self._numbered, self._homes = library, numbered, dict(homes)
        self._controls = [self._fresh() for _ in range(controls)]
        self._lines: dict[Wire, Line] = {}
        self._bits: set[Wire] = set()
        self._position = 0

    def read(self, definition: Definition) -> None:
        inputs, outputs = definition.inputs.row, definition.outputs.row
        with self._reporting():
            self._position = definition.inputs.position
            for wire in inputs.wires:
                self._start(wire, self._fresh(wire), wire in inputs.bits)
            self.entries = {self._lines[wire]: wire in self._bits for wire in inputs.wires}
            actions = {"gate": self._gate, "change": self._change, "call": self._call}
            for self._position, row in definition.steps:
                actions[row.kind](row)
            self._position = definition.outputs.position
            self.exits = {
                self._line(wire, wire in outputs.bits): wire in self._bits for wire in distinct(outputs.wires)
            }
            if left := self._lines.keys() - outputs.wires:
                raise InputError(f"wire {min(left)} is neither an output nor ended")

    def move_to(self, exits: Mapping[Wire, Line], position: int) -> None:
        """Adds the swaps that bring these wires to these lines."""
        self._position, moves = position, [(self._lines[wire], wanted) for wire, wanted in exits.items()]
        self._add([Gate(SWAP, lines) for lines in swaps(moves)])

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise error if error.file else self._library.source.error(self._position, error.cause) from None

    def _fresh(self, wire: Wire | None = None) -> Line:
        if wire in self._homes:
            return self._homes.pop(wire)
        if self.width >= MAX_LINES:
            raise InputError(f"a line for each wire that is started would make more than {MAX_LINES:,} lines")
        self.width += 1
        return self._numbered(self.width - 1)

    def _start(self, wire: Wire, line: Line, is_bit: bool) -> None:
        if wire in self._lines:
            raise InputError(f"wire {wire} is already in use")
        self._lines[wire] = line
        if is_bit:
            self._bits.add(wire)

    def _end(self, wire: Wire, is_bit: bool) -> Line:
        line = self._line(wire, is_bit)
        del self._lines[wire]
        self._bits.discard(wire)
        return line

    def _line(self, wire: Wire, is_bit: bool | None = None) -> Line:
        if wire not in self._lines:
            raise InputError(f"wire {wire} does not exist here")
        if is_bit is not None and is_bit != (wire in self._bits):
            raise InputError(f"wire {wire} must hold a {'bit' if is_bit else 'qubit'} here")
        return self._lines[wire]

    def _add(self, gates: Sequence[Gate]) -> None:
        self.body.items += gates
        self.body.positions.extend([self._position] * len(gates))
        self.body.check_size()

    def _gate(self, row: Row) -> None:
        distinct(row.wires + row.controls)
        outer, is_classical = [] if row.nocontrol else self._controls, row.name == "CNot"
        found = template(row.name, row.number, len(row.wires), row.inverted, (1,) * len(outer) + row.values)
        controls = [self._line(wire, is_classical or None) for wire in row.controls]
        self._add(found.placed([*outer, *controls, *[self._line(wire, is_classical) for wire in row.wires]]))
        if found.phase:
            self.phase += found.phase
        if row.number and not (row.name == "R(2pi/%)" and row.number.is_integer()):
            self._library.source.decimals = True

    def _change(self, row: Row) -> None:
        if len(row.wires) != 1 or row.controls:
            raise InputError(f"'{row.name}' takes one wire and no controls")
        (wire,), is_bit = row.wires, row.name.startswith("C")
        if "Init" in row.name:
            self._start(wire, line := self._fresh(wire), is_bit)
        else:
            line = self._end(wire, is_bit)
        if row.name.endswith("1"):
            self._add([Gate(X, (line,))])
        elif row.name == "QMeas":
            self._start(wire, line, True)
            self.measurements.append(_Measurement(self.body.size, line, self._position))
        elif "Discard" in row.name:
            self._add([Gate(RESET, (line,))])
            self.discards = True

    def _call(self, row: Row) -> None:
        distinct(row.wires + row.controls)
        controls = [*([] if row.nocontrol else self._controls), *map(self._line, row.controls)]
        box = row.name, row.shape
        routine = self._library.routine(box, len(controls))
        is_classical = len(controls) == len(row.controls) and self._bits.issuperset(row.controls)
        if not is_classical and self._library.subroutines[box].controllable == "classically":
            raise InputError(f"only bits can control the subroutine {quoted(row.name)}")
        if (routine.measurements or routine.discards) and (row.inverted or controls):
            raise InputError(f"the subroutine {quoted(row.name)} measures or discards, so it has no inverse or control")
        entries, exits = (routine.exits, routine.entries) if row.inverted else (routine.entries, routine.exits)
        if (len(row.wires), len(row.results)) != (len(entries), len(exits)):
            raise InputError(f"the subroutine {quoted(row.name)} takes {len(entries)} wires and gives {len(exits)}")
        if row.times != 1 and list(entries.values()) != list(exits.values()):
            raise InputError(
                f"the subroutine {quoted(row.name)} cannot be repeated, as its outputs are not like its inputs"
            )
        negations = [Gate(X, (self._lines[wire],)) for wire, on in zip(row.controls, row.values, strict=True) if not on]
        lines = [self._end(wire, is_bit) for wire, is_bit in zip(row.wires, entries.values(), strict=True)]
        # Only then does each repetition use the same lines.
        in_place = list(entries) == list(exits) and routine.width == len(controls) + len(entries)
        rounds, times = (1, row.times) if in_place and not routine.measurements else (row.times, 1)
        if rounds * (1 + len(routine.measurements)) + len(self.measurements) > 10 * MAX_LINES:
            raise InputError("a subroutine that moves, starts or measures wires is repeated too often")
        self._add(negations)
        for _ in range(rounds):
            given = dict(zip([*map(formal, range(len(controls))), *entries], [*controls, *lines], strict=True))
            places = {own: given[own] if own in given else self._fresh() for own in map(formal, range(routine.width))}
            self.measurements += [
                _Measurement(self.body.size + each.gates_before, places[each.line], self._position)
                for each in routine.measurements
            ]
            self.body.add_call(self._position, Call(routine.body, tuple(places.values()), (), times, row.inverted))
            lines = [places[own] for own in exits]
        self._add(negations)
        self.phase += routine.phase * (-row.times if row.inverted else row.times)
        self.discards |= routine.discards
        for wire, line, is_bit in zip(row.results, lines, exits.values(), strict=True):
            self._start(wire, line, is_bit)
