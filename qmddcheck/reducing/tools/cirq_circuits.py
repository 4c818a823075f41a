"""Edits Cirq's circuits. They have only the qubits that their operations use."""

import math
from collections.abc import Sequence
from importlib import import_module
from itertools import groupby
from typing import Any, NamedTuple

from qmddcheck.reducing.drafts import Editor, Instruction, number_or_none

_cirq: Any = import_module("cirq")


class _Placed(NamedTuple):
    """Transformers work moment by moment, so operations that shared a moment go on doing so."""

    operation: Any
    moment: tuple[int, ...]


class CirqEditor(Editor):
    def __init__(self, circuit: Any) -> None:
        self._circuit = circuit
        self._wire_of = {qubit: wire for wire, qubit in enumerate(sorted(circuit.all_qubits()))}
        super().__init__(self._instructions(circuit, ()), len(self._wire_of))

    def _instructions(self, circuit: Any, outer: tuple[int, ...]) -> list[Instruction]:
        return [
            Instruction(_Placed(operation, (*outer, index)), tuple([self._wire_of[each] for each in operation.qubits]))
            for index, moment in enumerate(circuit)
            for operation in moment
        ]

    def original(self) -> Any:
        return self._circuit.copy() if isinstance(self._circuit, _cirq.Circuit) else self._circuit

    def assemble(self, instructions: Sequence[Instruction], wires: Sequence[int]) -> Any:
        moments = groupby([each.operation for each in instructions], lambda placed: placed.moment)
        return type(self._circuit)([_cirq.Moment([each.operation for each in group]) for _, group in moments])

    def expansion(self, instruction: Instruction) -> list[Instruction] | None:
        operation, moment = instruction.operation
        if isinstance(operation.untagged, _cirq.CircuitOperation):
            inner = operation.untagged.mapped_circuit()
        elif isinstance(operation.untagged, _cirq.ClassicallyControlledOperation):
            inner = _cirq.Circuit(operation.without_classical_controls())
        elif len(operation.qubits) > 3 or not type(operation.gate).__module__.startswith("cirq"):
            inner = _cirq.Circuit(_cirq.decompose_once(operation, ()))
        else:
            return None
        # The parts go into moments of their own, also beside those of another operation from the same moment.
        is_closed = inner.all_qubits() <= set(operation.qubits)
        return self._instructions(inner, (*moment, *instruction.wires[:1])) if is_closed else None

    def angles(self, instruction: Instruction) -> list[float | None]:
        gate = instruction.operation.operation.gate
        if not isinstance(gate, _cirq.EigenGate):
            return []
        exponent = number_or_none(gate.exponent)
        # A gate such as X or CNOT is as simple as it gets.
        return [] if exponent == 1 else [None if exponent is None else exponent * math.pi]

    def with_angle(self, instruction: Instruction, index: int, radians: float) -> Instruction:
        old, moment = instruction.operation
        # Cirq has no public way to set an exponent, but every EigenGate implements this one.
        new = old.gate._with_exponent(radians / math.pi).on(*old.qubits).with_tags(*old.tags)
        return instruction._replace(operation=_Placed(new, moment))
