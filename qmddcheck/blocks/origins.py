"""From blocks back to gates: those of the file that a block came from, and those that undo it."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

from qmddcheck.blocks.circuits import Blocks
from qmddcheck.blocks.lowering import Lowered
from qmddcheck.circuit.fusion import of_matrix
from qmddcheck.circuit.gates import Gate, Line, inverted

# Neighbours here differ in one bit, so a rotation between them is a gate with one control.
_GRAY = (0, 1, 3, 2)


class Origins:
    def __init__(self, blocks: Blocks, lowered: Lowered) -> None:
        self.blocks, self.lowered = blocks, lowered

    @cached_property
    def _on_line(self) -> dict[Line, list[int]]:
        found: defaultdict[Line, list[int]] = defaultdict(list)
        for index, (_, (target,), controls) in enumerate(self.lowered.gates):
            found[target].append(index)
            if controls:
                found[controls[0][0]].append(index)
        return found

    def on_slot(self, block: int, slot: int, leading: bool = True) -> list[int]:
        """The gates on one line of a block; if `leading`, with those since the block before."""
        first, last, *lines, _ = self.blocks.origin(block)
        return self._between(lines[slot], self._last(self.blocks.before(block, slot)) if leading else first - 1, last)

    def tail(self, wire: int) -> list[int]:
        return self._between(self.blocks.line_of(wire), self._last(self.blocks.top(wire)), len(self.lowered.gates))

    def in_problem(self, indices: Iterable[int]) -> list[int]:
        return sorted({self.lowered.origins[index] for index in indices})

    def undoing(self, blocks: Sequence[int]) -> list[Gate]:
        """Gates on wires, for the inverse of these blocks, which are in order."""
        gates = []
        for block in reversed(blocks):
            *_, first, second, intact = self.blocks.origin(block)
            wires = self.blocks.wire(block, 0), self.blocks.wire(block, 1)
            if not intact:
                gates += [gate.moved(wires) for gate in self._by_rotations(block)]
                continue
            own = [self.lowered.gates[index] for index in sorted({*self.on_slot(block, 0), *self.on_slot(block, 1)})]
            places = {first: wires[0], second: wires[1]}
            gates += inverted(own if (first, second) == wires else [gate.moved(places) for gate in own])
        return gates

    def _last(self, block: int) -> int:
        return self.blocks.origin(block)[1] if block >= 0 else -1

    def _between(self, line: Line, after: int, last: int) -> list[int]:
        indices = self._on_line[line]
        return indices[bisect_right(indices, after) : bisect_right(indices, last)]

    def _by_rotations(self, block: int) -> list[Gate]:
        """Givens rotations make the matrix diagonal, and two more gates undo that."""
        rows = [[self.blocks.matrices.get(16 * block + 4 * row + column) for column in range(4)] for row in range(4)]
        gates = []
        for done, column in enumerate(_GRAY):
            for upper, lower in reversed(list(zip(_GRAY[done:], _GRAY[done + 1 :], strict=False))):
                x, y = rows[upper][column], rows[lower][column]
                if abs(y) > 1e-15:
                    length = abs(complex(abs(x), abs(y)))
                    a, b, c, d = x.conjugate() / length, y.conjugate() / length, -y / length, x / length
                    pairs = list(zip(rows[upper], rows[lower], strict=True))
                    rows[upper], rows[lower] = [a * p + b * q for p, q in pairs], [c * p + d * q for p, q in pairs]
                    target = (upper ^ lower) >> 1
                    action = of_matrix(a, b, c, d) if upper < lower else of_matrix(d, c, b, a)
                    gates.append(Gate(action, (target,), ((1 - target, upper >> 1 - target & 1),)))
        for value in range(2):
            low, high = (rows[index][index].conjugate() for index in (2 * value, 2 * value + 1))
            gates.append(Gate(of_matrix(low, 0, 0, high), (0,), ((1, value),)))
        return gates
