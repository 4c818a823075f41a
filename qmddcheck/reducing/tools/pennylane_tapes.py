"""Edits PennyLane's tapes. The wires that are kept keep their labels."""

import copy
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from qmddcheck.reducing.drafts import Editor, Instruction, number_or_none

_qml: Any = import_module("pennylane")


class PennyLaneEditor(Editor):
    def __init__(self, tape: Any) -> None:
        self._tape = tape
        self._wire_of = {label: wire for wire, label in enumerate(tape.wires)}
        super().__init__(self._instructions(tape.operations), len(self._wire_of))

    def _instructions(self, operations: Sequence[Any]) -> list[Instruction]:
        return [Instruction(each, tuple([self._wire_of[label] for label in each.wires])) for each in operations]

    def original(self) -> Any:
        return self._tape.copy(copy_operations=True)

    def assemble(self, instructions: Sequence[Instruction], wires: Sequence[int]) -> Any:
        kept, measurements = {self._tape.wires[wire] for wire in wires}, []
        with _qml.QueuingManager.stop_recording():
            for measurement in self._tape.measurements:
                left = [label for label in measurement.wires if label in kept]
                if len(left) == len(measurement.wires) or measurement.obs is not None or measurement.mv is not None:
                    measurements.append(copy.copy(measurement))
                elif left:
                    measurements.append(type(measurement)(wires=_qml.wires.Wires(left)))
            operations = [copy.copy(each.operation) for each in instructions]
            return type(self._tape)(operations, measurements, shots=self._tape.shots)

    def expansion(self, instruction: Instruction) -> list[Instruction] | None:
        operation = instruction.operation
        if type(operation).__name__ == "Conditional":
            return self._instructions([operation.base])
        is_composite = type(operation).__name__ == "Prod" or not type(operation).__module__.startswith("pennylane.ops")
        if not (is_composite and operation.has_decomposition):
            return None
        with _qml.QueuingManager.stop_recording():
            parts = operation.decomposition()
        return self._instructions(parts) if all(set(part.wires) <= set(operation.wires) for part in parts) else None

    def angles(self, instruction: Instruction) -> list[float | None]:
        values = instruction.operation.data
        return [] if any(map(_qml.math.ndim, values)) else [number_or_none(each) for each in values]

    def with_angle(self, instruction: Instruction, index: int, radians: float) -> Instruction:
        old = instruction.operation
        with _qml.QueuingManager.stop_recording():
            angles = [radians if place == index else each for place, each in enumerate(old.data)]
            return instruction._replace(operation=_qml.ops.functions.bind_new_parameters(old, angles))
