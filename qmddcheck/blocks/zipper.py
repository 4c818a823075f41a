"""Takes the blocks of two circuits two at a time, for as long as they undo each other.

The miter, what has been taken of the first circuit times the inverse of what has been taken of the second, is kept as
one 2 by 2 matrix for each wire of the first, leading to it from its *partner* in the second. Wherever both circuits
have a block waiting on partnered wires, the two are tried together, and kept if the product splits again. Two
phase gates with parameters undo each other for all values if they have one formula, and the matrix between keeps Z.
"""

from array import array
from collections.abc import Callable, Sequence

from qmddcheck.blocks.circuits import Blocks
from qmddcheck.blocks.matrices import Matrices
from qmddcheck.circuit import rounding
from qmddcheck.circuit.angles import Angle

ROUNDING_PER_MATCH = rounding.PER_MATCH
STEPS_PER_MATCH = 6


class Side:
    """What is left of one circuit. Going backwards, that is its inverse without the tails."""

    def __init__(self, blocks: Blocks, backwards: bool, left_out: Sequence[int]) -> None:
        """`left_out` has a flag for each block. Whatever waits for such a block is left out too."""
        self.blocks = blocks
        self.backwards = backwards
        self.matrices = Matrices(16 * blocks.count + 1) if backwards else blocks.matrices
        self.fronts = array("q", [-1]) * blocks.width
        self.partners = array("q", [-1]) * blocks.width
        self.following = array("q", [-1]) * (2 * blocks.count + 1)
        self.taken = bytearray(blocks.count)
        self.waiting = 0
        self._link(left_out)

    def _link(self, left_out: Sequence[int]) -> None:
        blocks = self.blocks
        # By wire, twice its latest block plus the slot; -1 before the first, and -2 after one that is left out.
        lasts = array("q", [-1]) * blocks.width
        for turn in range(blocks.count):
            block = blocks.count - 1 - turn if self.backwards else turn
            a, b = blocks.wire(block, 0), blocks.wire(block, 1)
            if a < 0:
                continue
            if left_out[block] or lasts[a] == -2 or lasts[b] == -2:
                lasts[a] = lasts[b] = -2
                continue
            self.waiting += 1
            if self.backwards:
                self.matrices.set_adjoint(16 * block, blocks.matrices, 16 * block, 2)
            for slot in range(2):
                wire = b if slot else a
                if lasts[wire] < 0:
                    self.fronts[wire] = block
                else:
                    self.following[lasts[wire]] = block
                lasts[wire] = 2 * block + slot

    def front(self, wire: int) -> int:
        """The next block on a wire, or -1."""
        return self.fronts[wire]

    def partner(self, wire: int) -> int:
        """-1 while the wire is lent out."""
        return self.partners[wire]

    def is_ready(self, block: int) -> bool:
        return self.fronts[self.blocks.wire(block, 0)] == block and self.fronts[self.blocks.wire(block, 1)] == block

    def take(self, block: int) -> None:
        for slot in range(2):
            self.fronts[self.blocks.wire(block, slot)] = self.following[2 * block + slot]
        self.taken[block] = 1
        self.waiting -= 1


class Zipper:
    """Every wire starts out lent. `error` bounds, in the operator norm, what splitting has lost."""

    def __init__(self, first: Side, second: Side, threshold: float) -> None:
        self.first = first
        self.second = second
        self.threshold = threshold
        self.error = 0.0
        self.factors = Matrices(4 * first.blocks.width)
        self.trial = Matrices(16)
        self.parts = Matrices(8)
        self.changed: list[int] = []
        # The miter also has the sum of these as its phase.
        self.drifts: list[Angle] = []

    def set_factor(self, row: int, column: int, source: Matrices, at: int) -> None:
        self.factors.copy(4 * row, source, at, 4)
        self.first.partners[row] = column
        self.second.partners[column] = row
        self.changed.append(row)

    def lend(self, row: int) -> None:
        self.second.partners[self.first.partners[row]] = -1
        self.first.partners[row] = -1

    def match(self, poll: Callable[[int, int], None]) -> None:
        tried = 0
        while self.changed:
            row = self.changed.pop()
            block = self.first.fronts[row]
            if block >= 0 and self.first.is_ready(block):
                self._try(block)
                tried += 1
                if not tried & 1023:
                    poll(1024 * STEPS_PER_MATCH, 0)

    def _try(self, block: int) -> bool:
        first, second = self.first, self.second
        a, b = first.blocks.wire(block, 0), first.blocks.wire(block, 1)
        if first.partners[a] < 0 or first.partners[b] < 0:
            return False
        x, y = first.partners[a], first.partners[b]
        other = second.fronts[x]
        if other < 0 or other != second.fronts[y]:
            return False
        if a == b:
            return second.blocks.wire(other, 0) == second.blocks.wire(other, 1) and self._try_varying(block, other)
        slot = second.blocks.wire(other, 0) != x
        self.trial.set_product(self.factors, 4 * a, 1, self.factors, 4 * b, 1)
        self.trial.turn_two(0, 4, 2, 3, first.matrices, 16 * block, False)
        self.trial.turn_two(0, 4, slot, 1 - slot, second.matrices, 16 * other, True)
        for column in range(2):
            loss = self.trial.split(0, 2, 0, column, self.threshold, self.parts)
            if loss >= 0:
                self.error += loss + ROUNDING_PER_MATCH
                first.take(block)
                second.take(other)
                self.set_factor(a, y if column else x, self.parts, 0)
                self.set_factor(b, x if column else y, self.parts, 4)
                return True
        return False

    def _try_varying(self, block: int, other: int) -> bool:
        first, second, trial = self.first, self.second, self.trial
        row = first.blocks.wire(block, 0)
        trial.copy(0, self.factors, 4 * row, 4)
        trial.turn(0, 2, 1, first.matrices, 16 * block, False)
        trial.turn(0, 2, 0, second.matrices, 16 * other, True)
        kept, flipped = abs(trial.get(0)), abs(trial.get(1))
        ours, theirs = first.blocks.formulas[block], second.blocks.formulas[other]
        stray = min(kept, flipped)
        if stray > self.threshold or ours.terms != (theirs if kept > flipped else -theirs).terms:
            return False
        if flipped > kept:
            self.drifts.append(ours)
        trial.put(0 if flipped > kept else 1, 0)
        trial.put(3 if flipped > kept else 2, 0)
        trial.make_unitary(0)
        self.error += 2 * stray + ROUNDING_PER_MATCH
        first.take(block)
        second.take(other)
        self.set_factor(row, first.partners[row], trial, 0)
        return True
