"""Edits Qiskit's circuits."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any

from qmddcheck.reducing.drafts import Editor, Instruction, number_or_none

_qiskit: Any = import_module("qiskit.circuit")
_STANDARD = import_module("qiskit.circuit.library").get_standard_gate_name_mapping()


class QiskitEditor(Editor):
    def __init__(self, circuit: Any) -> None:
        self._circuit, self._bits = circuit, [*circuit.qubits, *circuit.clbits]
        instructions = self._instructions(circuit, range(len(self._bits)))
        if circuit.global_phase != 0:
            instructions.insert(0, Instruction(circuit.global_phase, is_declaration=True))
        super().__init__(instructions, circuit.num_qubits, circuit.num_clbits)

    def _instructions(self, circuit: Any, wires: Sequence[int]) -> list[Instruction]:
        wire_of = dict(zip([*circuit.qubits, *circuit.clbits], wires, strict=True))
        return [
            Instruction(each.operation, tuple([wire_of[bit] for bit in (*each.qubits, *each.clbits)]))
            for each in circuit.data
        ]

    def original(self) -> Any:
        return self._circuit.copy()

    def assemble(self, instructions: Sequence[Instruction], wires: Sequence[int]) -> Any:
        source, kept = self._circuit, set(wires)
        if any(isinstance(each.operation, _qiskit.ControlFlowOp | _qiskit.Store) for each in instructions):
            # Conditions refer to the source's own bits and registers.
            kept.update(range(source.num_qubits, len(self._bits)))
        new = {self._bits[wire]: self._bits[wire] for wire in sorted(kept)}
        registers = []
        for register in (*source.qregs, *source.cregs):
            left = [bit for bit in register if bit in new]
            if len(left) == len(register):
                registers.append(register)
            elif left:
                registers.append(type(register)(len(left), register.name))
                new.update(zip(left, registers[-1], strict=True))
        circuit = _qiskit.QuantumCircuit(list(new.values()), *registers, name=source.name, metadata=source.metadata)
        for variable in source.iter_input_vars():
            circuit.add_input(variable)
        for variable in source.iter_declared_vars():
            circuit.add_uninitialized_var(variable)
        for operation, own, is_phase in instructions:
            if is_phase:
                circuit.global_phase = operation
            else:
                bits = [new[self._bits[wire]] for wire in own]
                circuit.append(operation, bits[: operation.num_qubits], bits[operation.num_qubits :])
        # The copy has operations of its own, which a compiler is free to change.
        return circuit.copy()

    def expansion(self, instruction: Instruction) -> list[Instruction] | None:
        operation = instruction.operation
        if instruction.is_declaration or _is_standard(operation):
            return None
        inner = _body(operation)
        if isinstance(operation, _qiskit.ForLoopOp) and operation.params[1] in inner.parameters:
            values, variable = operation.params[:2]
            passes = [inner.assign_parameters({variable: value}) for value in values]
            return [part for each in passes for part in self._instructions(each, instruction.wires)]
        return None if inner is None else self._instructions(inner, instruction.wires)

    def angles(self, instruction: Instruction) -> list[float | None]:
        operation = instruction.operation
        if not (isinstance(operation, _qiskit.Gate) and _is_standard(operation)):
            return []
        return [number_or_none(each) for each in operation.params]

    def with_angle(self, instruction: Instruction, index: int, radians: float) -> Instruction:
        old = instruction.operation
        angles = [radians if place == index else each for place, each in enumerate(old.params)]
        return instruction._replace(operation=old.base_class(*angles, label=old.label))

    def body_size(self, instruction: Instruction) -> int:
        operation = instruction.operation
        is_block = isinstance(operation, _qiskit.ControlFlowOp) or type(operation) in (
            _qiskit.Gate,
            _qiskit.Instruction,
        )
        return len(_body(operation) or ()) if is_block else 0

    def with_body(self, instruction: Instruction, kept: Sequence[int]) -> Instruction:
        operation, old = instruction.operation, _body(instruction.operation)
        body = old.copy_empty_like()
        for index in kept:
            body.append(old.data[index])
        if isinstance(operation, _qiskit.ControlFlowOp):
            return instruction._replace(operation=operation.replace_blocks([body, *operation.blocks[1:]]))
        operation = operation.copy()
        operation.definition = body
        return instruction._replace(operation=operation)


def _is_standard(operation: Any) -> bool:
    return (
        operation.name in _STANDARD and getattr(operation, "base_class", None) is _STANDARD[operation.name].base_class
    )


def _body(operation: Any) -> Any:
    """The first block of control flow, or the definition of a gate, if there is one."""
    if isinstance(operation, _qiskit.ControlFlowOp):
        return operation.blocks[0]
    return getattr(operation, "definition", None)
