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

    def on_wire(self, block: int, slot: int) -> list[int]:
        """As `on_slot`, but the gates since the block before are those that the qubit met on its way through swaps."""
        first, _, *lines, _ = self.blocks.origin(block)
        way = self._way_to(lines[slot], self._last(self.blocks.before(block, slot)), first - 1)
        return way + self.on_slot(block, slot, leading=False)

    def wire_tail(self, wire: int) -> list[int]:
        """As `tail`, for the qubit and not for the line on which it ends."""
        return self._way_to(self.blocks.line_of(wire), self._last(self.blocks.top(wire)), len(self.lowered.gates))

    def _way_to(self, line: Line, after: int, last: int) -> list[int]:
        """Goes back from a line's gate `last`, and changes lines at each swap. A swap of CNOTs alone is left out."""
        gates, found = self.lowered.gates, list[int]()
        while (index := self._latest(line, last)) > after:
            run = self._run_to(index, after)
            pair = gates[index].lines
            if len(pair) == 2 and self._is_swap(run, pair):
                line = pair[pair[0] == line]
                found += [] if all(gates[each].controls for each in run) else run
            else:
                found += run
            last = run[0] - 1
        return sorted(found)

    def _latest(self, line: Line, last: int) -> int:
        place = bisect_right(self._on_line[line], last)
        return self._on_line[line][place - 1] if place else -1

    def _run_to(self, last: int, after: int) -> list[int]:
        """The gates on just the two lines of this one, back to the earliest that has both. Or else this gate alone."""
        gates, run = self.lowered.gates, [last]
        pair = set(gates[last].lines)
        while len(pair) == 2 and (index := max(self._latest(line, run[-1] - 1) for line in pair)) > after:
            if not pair.issuperset(gates[index].lines):
                break
            run.append(index)
        while len(run) > 1 and not gates[run[-1]].controls:
            run.pop()
        return run[::-1]

    def _is_swap(self, run: Sequence[int], pair: Sequence[Line]) -> bool:
        """Up to gates on one qubit."""
        alone, places = Blocks(2, self.blocks.threshold), {pair[0]: 0, pair[1]: 1}
        alone.add_gates([self.lowered.gates[index].moved(places) for index in run], lambda steps, allocation: None)
        return alone.wire_on(0) == 1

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
