"""Edits qmddcheck's own circuits."""

import math
from collections.abc import Sequence

from qmddcheck.circuit.angles import from_radians
from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.model import Circuit, Interface, Origin, Port
from qmddcheck.circuit.operations import operation
from qmddcheck.reducing.drafts import Editor, Instruction, number_or_none

# The kinds of gate whose parameters are all angles.
_ROTATIONS = ("p", "rx", "ry", "rz", "u", "diagonal")
# The fields of an interface that lines can be taken out of. A circuit that uses any other keeps all its lines.
_NARROWED = ("inputs", "constants", "outputs", "zeroed", "zeroed_late", "bits", "collapsed", "measured_at")
_WITHOUT_LINES = ("labelled", "ordered", "measures_early", "compiled", "sparse", "physical")


class CircuitEditor(Editor):
    def __init__(self, circuit: Circuit) -> None:
        self._circuit, plain = circuit, Interface()
        instructions = [Instruction(gate, gate.lines) for gate in circuit.gates]
        others = set(Interface._fields).difference(_NARROWED, _WITHOUT_LINES)
        if any(getattr(circuit.interface, name) != getattr(plain, name) for name in others):
            instructions.append(Instruction(None, tuple(range(len(circuit.lines))), is_declaration=True))
        super().__init__(instructions, len(circuit.lines))

    def original(self) -> Circuit:
        return self._circuit

    def is_needed(self, declaration: Instruction, instructions: Sequence[Instruction]) -> bool:
        return True

    def assemble(self, instructions: Sequence[Instruction], wires: Sequence[int]) -> Circuit:
        source, places = self._circuit, {line: place for place, line in enumerate(wires)}
        circuit = source._replace(
            lines=tuple([source.lines[line] for line in wires]),
            gates=[each.operation.moved(places) for each in instructions if not each.is_declaration],
            interface=_narrowed(source.interface, places),
            positions=(),
            origin=Origin(),
        )
        return circuit.with_radices([source.line_radices[line] for line in wires])

    def angles(self, instruction: Instruction) -> list[float | None]:
        if instruction.is_declaration or instruction.operation.operation.name not in _ROTATIONS:
            return []
        values = map(number_or_none, instruction.operation.operation.parameters)
        return [None if value is None else value * math.pi for value in values]

    def with_angle(self, instruction: Instruction, index: int, radians: float) -> Instruction:
        gate = instruction.operation
        angles = list(gate.operation.parameters)
        angles[index] = from_radians(radians)
        return instruction._replace(operation=gate._replace(operation=operation(gate.operation.name, *angles)))


def _narrowed(interface: Interface, places: dict[Line, Line]) -> Interface:
    def ports(given: tuple[Port, ...] | None) -> tuple[Port, ...] | None:
        return given and tuple([Port(places[line], name) for line, name in given if line in places])

    def lines(given: frozenset[Line]) -> frozenset[Line]:
        return frozenset(places[line] for line in given if line in places)

    bits = [bit for bit in interface.bits if bit.line is None or bit.line in places]
    return interface._replace(
        inputs=ports(interface.inputs),
        constants={places[line]: value for line, value in interface.constants.items() if line in places},
        outputs=ports(interface.outputs),
        zeroed=lines(interface.zeroed),
        zeroed_late=lines(interface.zeroed_late),
        bits=tuple([bit if bit.line is None else bit._replace(line=places[bit.line]) for bit in bits]),
        collapsed=lines(interface.collapsed),
        measured_at={},
    )
