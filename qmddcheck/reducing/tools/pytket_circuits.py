"""Edits pytket's circuits. The qubits that are kept keep their names."""

import math
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from qmddcheck.reducing.drafts import Editor, Instruction, number_or_none

_tket: Any = import_module("pytket.circuit")


class PytketEditor(Editor):
    def __init__(self, circuit: Any) -> None:
        self._circuit, self._units = circuit, [*circuit.qubits, *circuit.bits]
        instructions = _instructions(circuit, range(len(self._units)))
        if circuit.phase != 0:
            instructions.insert(0, Instruction(circuit.phase, is_declaration=True))
        super().__init__(instructions, circuit.n_qubits, circuit.n_bits)

    def original(self) -> Any:
        return self._circuit.copy()

    def assemble(self, instructions: Sequence[Instruction], wires: Sequence[int]) -> Any:
        source = self._circuit
        circuit = _tket.Circuit() if source.name is None else _tket.Circuit(source.name)
        for wire in wires:
            (circuit.add_qubit if wire < self.qubits else circuit.add_bit)(self._units[wire])
        for operation, own, is_phase in instructions:
            units = [self._units[wire] for wire in own]
            if is_phase:
                circuit.add_phase(operation)
            elif operation.type == _tket.OpType.Barrier:
                circuit.add_barrier(units)
            else:
                circuit.add_gate(operation, units)
        for qubit in set(source.created_qubits).intersection(circuit.qubits):
            circuit.qubit_create(qubit)
        for qubit in set(source.discarded_qubits).intersection(circuit.qubits):
            circuit.qubit_discard(qubit)
        return circuit

    def expansion(self, instruction: Instruction) -> list[Instruction] | None:
        operation = instruction.operation
        if isinstance(operation, _tket.Conditional):
            return [Instruction(operation.op, instruction.wires[operation.width :])]
        inner = operation.get_circuit() if hasattr(operation, "get_circuit") else None
        if inner is None or inner.n_qubits + inner.n_bits != len(instruction.wires):
            return None
        return _instructions(inner, instruction.wires)

    def angles(self, instruction: Instruction) -> list[float | None]:
        if instruction.is_declaration or not instruction.operation.is_gate():
            return []
        return [None if each is None else each * math.pi for each in map(number_or_none, instruction.operation.params)]

    def with_angle(self, instruction: Instruction, index: int, radians: float) -> Instruction:
        old = instruction.operation
        angles = [radians / math.pi if place == index else each for place, each in enumerate(old.params)]
        # An operation on any number of qubits learns that number from a circuit.
        width = len(instruction.wires)
        (command,) = _tket.Circuit(width).add_gate(old.type, angles, list(range(width))).get_commands()
        return instruction._replace(operation=command.op)


def _instructions(circuit: Any, wires: Sequence[int]) -> list[Instruction]:
    circuit = circuit.copy()
    circuit.replace_implicit_wire_swaps()
    wire_of = dict(zip([*circuit.qubits, *circuit.bits], wires, strict=True))
    return [Instruction(each.op, tuple([wire_of[unit] for unit in each.args])) for each in circuit.get_commands()]
