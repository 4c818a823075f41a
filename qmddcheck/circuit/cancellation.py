"""One pass over a gate list that cancels inverse neighbours and turns swaps into a renaming of the lines.

CNOT(a, b) then CNOT(b, a) is CNOT(b, a) then a swap. The swap becomes a renaming, after which a third CNOT cancels.
So one rule removes whole swaps, and also those that a compiler has merged with a CNOT beside them.
"""

from collections.abc import Iterable

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.operations import X


def cancel(gates: Iterable[Gate], width: int, rename: bool) -> tuple[list[Gate], list[Line]]:
    """The gates that remain, and for each line, the line on which its final value is now found."""
    kept: list[Gate | None] = []
    stacks: list[list[int]] = [[-1] for _ in range(width)]
    homes = list(range(width))
    owners = list(range(width))
    renamed = False
    for gate in gates:
        operation, targets, controls = gate
        if renamed:
            targets = (homes[targets[0]],)
            if controls:
                moved = [(homes[line], value) for line, value in controls]
                moved.sort()
                controls = tuple(moved)
            gate = tuple.__new__(Gate, (operation, targets, controls))
        stack = stacks[targets[0]]
        index = stack[len(stack) - 1]
        before = kept[index] if index >= 0 else None
        if before is not None and _all_end_at(stacks, controls, index):
            if before[1] == targets and before[2] == controls and before[0] is operation.inverse:
                kept[index] = None
                stack.pop()
                for line, _ in controls:
                    stacks[line].pop()
                continue
            if rename and operation is X and len(controls) == 1 and _is_opposite_cnot(before, targets[0], controls[0]):
                kept[index] = gate
                first, second = targets[0], controls[0][0]
                owners[first], owners[second] = owners[second], owners[first]
                homes[owners[first]], homes[owners[second]] = first, second
                renamed = True
                continue
        index = len(kept)
        kept.append(gate)
        stack.append(index)
        for line, _ in controls:
            stacks[line].append(index)
    return [each for each in kept if each is not None], homes


def _all_end_at(stacks: list[list[int]], controls: tuple[tuple[Line, int], ...], index: int) -> bool:
    for line, _ in controls:
        stack = stacks[line]
        if stack[len(stack) - 1] != index:
            return False
    return True


def _is_opposite_cnot(gate: Gate, target: Line, control: tuple[Line, int]) -> bool:
    return control[1] == 1 and gate == (X, (control[0],), ((target, 1),))
