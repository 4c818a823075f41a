"""Gate fusion: every run of gates on the same two qubits is multiplied into one matrix, which costs one pass."""

import math
from collections.abc import Iterable

from qmddcheck.circuit.gates import Control, Gate, Line
from qmddcheck.circuit.operations import Operation, X
from qmddcheck.simulators.kernel import Runs, mix
from qmddcheck.simulators.vectors import Vectors, vector_of


class Fused:
    """A matrix, row by row, on one line or on two qubits, of which the first is the low bit of its indices.

    A NOT gate with several controls has no matrix, as it only exchanges amplitudes.
    """

    def __init__(self, matrix: Vectors | None, targets: tuple[Line, ...], controls: tuple[Control, ...]) -> None:
        self.matrix = matrix
        self.targets = targets
        self.controls = controls


def fused(gates: Iterable[Gate], width: int, radix: int) -> list[Fused]:
    """The same action in fewer steps. The gates have one target each, and neither parameters nor resets."""
    steps: list[Fused] = []
    # By line: the last step on it if that takes more gates, and otherwise the product of the gates that wait for one.
    blocks: list[Fused | None] = [None] * width
    waiting: list[Vectors | None] = [None] * width
    # A matrix is its columns as interleaved vectors, so the simulator's own loops multiply it by a gate.
    on_one, on_two = Runs(radix, 1, radix), Runs(2, 2, 4)
    on_one.select(1, 0)
    for operation, (target,), controls in gates:
        matrix, block = _matrix(operation), blocks[target]
        if not controls and block is not None:
            _multiply(block, on_two, matrix, target, -1, 0)
        elif not controls:
            if (product := waiting[target]) is None:
                waiting[target] = matrix
            else:
                mix(product, on_one, matrix, radix, radix, 0)
        elif radix == 2 and len(controls) == 1:
            control, value = controls[0]
            if block is None or block is not blocks[control]:
                block = blocks[target] = blocks[control] = Fused(Vectors(4, 4), (target, control), ())
                steps.append(block)
                _start(block, on_two, waiting)
            _multiply(block, on_two, matrix, target, control, value)
        else:
            for line in (target, *[control for control, _ in controls]):
                if waiting[line] is not None:
                    steps.append(Fused(waiting[line], (line,), ()))
                blocks[line] = waiting[line] = None
            steps.append(Fused(None if operation is X else matrix, (target,), controls))
    return steps + [Fused(waiting[line], (line,), ()) for line in range(width) if waiting[line] is not None]


def _start(block: Fused, runs: Runs, waiting: list[Vectors | None]) -> None:
    """Makes a new block the product of the gates that wait on its lines."""
    assert block.matrix is not None
    for row in range(4):
        block.matrix.put(5 * row, 1)
    for line in block.targets:
        if (product := waiting[line]) is not None:
            _multiply(block, runs, product, line, -1, 0)
            waiting[line] = None


def _multiply(block: Fused, runs: Runs, matrix: Vectors, target: Line, control: Line, value: int) -> None:
    """Applies a gate after a block on two qubits. The control is -1 if it has none."""
    assert block.matrix is not None
    slot = 0 if block.targets[0] == target else 1
    runs.select(1 << slot if control < 0 else 3, value * runs.strides[1 - slot])
    mix(block.matrix, runs, matrix, 2, runs.strides[slot], 0)


def _matrix(operation: Operation) -> Vectors:
    """A compiled circuit has other Euler angles in nearly every gate, and the gate table is slow for those."""
    if operation.name != "u" or float not in map(type, operation.parameters):
        return vector_of(operation.numbers)
    theta, phi, lam, gamma = map(float, operation.parameters)
    half, phase, after, before = _unit(theta / 2), _unit(gamma), _unit(phi), _unit(lam)
    return vector_of(
        (phase * half.real, -phase * before * half.imag, phase * after * half.imag, phase * after * before * half.real)
    )


def _unit(angle: float) -> complex:
    radians = math.fmod(angle, 2) * math.pi
    return complex(math.cos(radians), math.sin(radians))
