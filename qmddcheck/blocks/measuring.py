"""Removes the last blocks of a circuit where they cannot change what is measured, as compilers do."""

from collections.abc import Mapping

from qmddcheck.blocks.circuits import Blocks
from qmddcheck.blocks.clusters import copied
from qmddcheck.blocks.matrices import Matrices
from qmddcheck.blocks.sides import Fate


def strip(blocks: Blocks, fates: Mapping[int, Fate]) -> None:
    """`fates` is by line; a line without one is discarded."""
    for block in reversed(range(blocks.count)):
        wires = blocks.wire(block, 0), blocks.wire(block, 1)
        if wires[0] >= 0 and all(blocks.top(wire) == block for wire in wires):
            ending = [fates.get(blocks.line_of(wire), Fate.DISCARDED) for wire in wires]
            if Fate.QUANTUM in ending:
                continue
            if block in blocks.formulas:
                _remove_phase_if_unseen(blocks, block, ending[0] is Fate.CLASSICAL)
            else:
                _remove_if_unseen(blocks, block, [slot for slot in range(2) if ending[slot] is Fate.CLASSICAL])


def _remove_phase_if_unseen(blocks: Blocks, block: int, measured: bool) -> None:
    """A phase gate with parameters is unseen if the gates after it keep or flip the value."""
    tail = 4 * blocks.wire(block, 0)
    stray = measured * min(abs(blocks.tails.get(tail)), abs(blocks.tails.get(tail + 1)))
    if stray <= blocks.threshold:
        parts = Matrices(8)
        for at in (0, 4):
            parts.copy(at, blocks.matrices, 16 * block, 4)
            parts.turn(at, 2, 1, blocks.tails, tail, False)
        blocks.remove(block, parts, False, 4 * stray)


def _remove_if_unseen(blocks: Blocks, block: int, measured: list[int]) -> None:
    """It is unseen if it is one-qubit gates, and then something that keeps the values of the measured slots."""
    for crossed in range(2):
        matrix, parts = copied(blocks.matrices, 16 * block, 2), Matrices(8)
        for slot in range(2):
            matrix.turn(0, 4, 2 + slot, blocks.tails, 4 * blocks.wire(block, slot), False)
            parts.set_identity(4 * slot, 1)
        for row in measured:
            column = row ^ crossed
            # Every entry with a 0 in this row asks the same of this column, so the largest two tell what.
            pairs = [
                (matrix.get(at), matrix.get(at | 1 << column)) for at in range(16) if not at & (4 << row | 1 << column)
            ]
            a, b = max(pairs, key=lambda pair: abs(pair[0]) + abs(pair[1]))
            for part, number in enumerate((a, b, -b.conjugate(), a.conjugate())):
                parts.put(4 * column + part, number)
            parts.make_unitary(4 * column)
            matrix.turn(0, 4, column, parts, 4 * column, True)
        leak = sum(matrix.leak(2, row, row ^ crossed) for row in measured)
        if leak <= 4 * blocks.threshold:
            # The part that keeps the values is within `leak` of the whole, and so of a unitary too.
            blocks.remove(block, parts, bool(crossed), 2 * leak)
            return
