"""A circuit as two-qubit blocks: every run of gates on two qubits is multiplied into one matrix.

A block that is a product of one-qubit gates, or that times a swap, dissolves into its neighbours and a renaming, and
what that loses counts as error. So blocks lie on *wires*: a wire is named after the line on which it starts, and
follows its qubit through the swaps. However a compiler has routed and resynthesised a circuit, the same blocks remain.

A phase gate with parameters is a block of its own, which has one wire twice. Its matrix is that of the gates before it.
"""

import math
from array import array
from collections.abc import Callable, Sequence

from qmddcheck.blocks.matrices import Matrices
from qmddcheck.circuit import rounding
from qmddcheck.circuit.formulas import Formula
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import Operation

# What is kept of each block: two wires, the block before it on each, its first and last gate with two qubits, the
# lines of the first, and whether it is just the product of the gates on those lines.
WIRE, BEFORE, FIRST, LAST, LINE, INTACT, FIELDS = 0, 2, 4, 5, 6, 8, 9
# Bounds, in the operator norm, on the rounding of making a gate's matrix and multiplying by it.
ROUNDING_PER_GATE, ROUNDING_PER_BLOCK = rounding.PER_GATE, rounding.PER_BLOCK


class Blocks:
    """The circuit is the blocks in order and then the `tails`, to within `error`. A dissolved block leaves a gap."""

    def __init__(self, width: int, threshold: float) -> None:
        self.width = width
        self.threshold = threshold
        self.count = 0
        self.error = 0.0
        self.matrices = Matrices(16 * 64)
        # By block, the angles of the phase gates with parameters.
        self.formulas: dict[int, Formula] = {}
        self.cells = array("q", [0]) * (FIELDS * 64)
        # By wire: the gates after its last block, that block, its line, and whether a block has dissolved since.
        self.tails = Matrices(4 * width)
        self.tops = array("q", [-1]) * width
        self.lines = array("q", range(width))
        self.disturbed = array("q", [0]) * width
        # By line.
        self.wires = array("q", range(width))
        self.gate = Matrices(20)
        self.parts = Matrices(8)
        for wire in range(width):
            self.tails.set_identity(4 * wire, 1)

    def wire(self, block: int, slot: int) -> int:
        """-1 for a gap."""
        return self.cells[FIELDS * block + WIRE + slot]

    def before(self, block: int, slot: int) -> int:
        return self.cells[FIELDS * block + BEFORE + slot]

    def top(self, wire: int) -> int:
        return self.tops[wire]

    def wire_on(self, line: int) -> int:
        """At the end."""
        return self.wires[line]

    def line_of(self, wire: int) -> int:
        return self.lines[wire]

    def origin(self, block: int) -> tuple[int, int, int, int, bool]:
        """Its first and last gate, the two lines of the first, and whether it is intact."""
        at = FIELDS * block
        cells = self.cells
        return cells[at + FIRST], cells[at + LAST], cells[at + LINE], cells[at + LINE + 1], cells[at + INTACT] != 0

    def tail_distance(self, wire: int) -> float:
        """How far the gates after a wire's last block are from doing nothing, whatever their phase."""
        a, b, d = self.tails.get(4 * wire), self.tails.get(4 * wire + 1), self.tails.get(4 * wire + 3)
        return math.hypot(abs(b), abs(a - d) / 2)

    def on_wires(self, wires: Sequence[int]) -> list[int]:
        """The blocks that act on any of these wires, in order."""
        found = set()
        for wire in wires:
            block = self.tops[wire]
            while block >= 0:
                found.add(block)
                block = self.before(block, 0 if self.wire(block, 0) == wire else 1)
        return sorted(found)

    def part(self, wires: Sequence[int]) -> "Blocks":
        """The circuit on these wires, numbered as they are listed, without the blocks that reach any other wire."""
        part, numbers = Blocks(len(wires), self.threshold), {wire: number for number, wire in enumerate(wires)}
        for old in self.on_wires(wires):
            a, b = numbers.get(self.wire(old, 0), -1), numbers.get(self.wire(old, 1), -1)
            if a >= 0 and b >= 0:
                block = part._open(a, b)
                part.matrices.copy(16 * block, self.matrices, 16 * old, 16)
        for number, wire in enumerate(wires):
            part.tails.copy(4 * number, self.tails, 4 * wire, 4)
        return part

    def add_gates(self, gates: Sequence[Gate], poll: Callable[[int, int], None]) -> None:
        """They have at most one control, and any parameters are isolated."""
        index = 0
        for operation, targets, controls in gates:
            target = targets[0]
            if not self._load(operation):
                self._vary(target, operation.parameters[0])
            elif controls:
                control, value = controls[0]
                self.gate.set_identity(4, 2)
                for part in range(4):
                    self.gate.put(4 + (part >> 1) * 8 + (part & 1) * 2 + 5 * value, self.gate.get(part))
                block = self._join(control, target, self.gate, 4, index, index)
                self._dissolve(block)
            else:
                self.tails.turn(4 * self.wires[target], 2, 1, self.gate, 0, False)
            index += 1
            if not index & 4095:
                poll(4096, 0)
        self.error += ROUNDING_PER_GATE * index + ROUNDING_PER_BLOCK * self.count

    def add_blocks(self, source: "Blocks", uncrossing: bool) -> None:
        """All of another circuit. If `uncrossing`, a block that is nearer to a swap than to none gives its swap up."""
        for old in range(source.count):
            first, second, at = source.wire(old, 0), source.wire(old, 1), FIELDS * old
            if first < 0:
                continue
            if first == second:
                self.tails.turn(4 * self.wires[first], 2, 1, source.matrices, 16 * old, False)
                self._vary(first, source.formulas[old])
                continue
            fresh = self.count
            block = self._join(
                first, second, source.matrices, 16 * old, source.cells[at + FIRST], source.cells[at + LAST]
            )
            self.cells[FIELDS * block + INTACT] &= source.cells[at + INTACT]
            if block == fresh:
                for slot in range(2):
                    self.cells[FIELDS * block + LINE + slot] = source.cells[at + LINE + slot]
            if not self._dissolve(block) and uncrossing:
                self._uncross(block)
        for wire in range(self.width):
            self.tails.turn(4 * self.wires[wire], 2, 1, source.tails, 4 * wire, False)
        for line in range(self.width):
            self.lines[self.wires[source.wires[line]]] = line
        for wire in range(self.width):
            self.wires[self.lines[wire]] = wire
        self.error += source.error + ROUNDING_PER_BLOCK * source.count

    def remove(self, block: int, parts: Matrices, crossed: bool, loss: float) -> None:
        """Puts two one-qubit gates in place of a block that is last on both its wires, and of their tails."""
        for slot in range(2):
            wire = self.wire(block, slot)
            self.tails.copy(4 * wire, parts, 4 * slot, 4)
            self.tops[wire] = self.before(block, slot)
            self.disturbed[wire] = 1
        if crossed:
            self._exchange(block)
        self.cells[FIELDS * block + WIRE] = -1
        self.count -= block == self.count - 1
        self.error += loss + ROUNDING_PER_BLOCK

    def _vary(self, line: int, formula: Formula) -> None:
        wire = self.wires[line]
        block = self._open(wire, wire)
        self.cells[FIELDS * block + BEFORE + 1] = self.before(block, 0)
        self.matrices.copy(16 * block, self.tails, 4 * wire, 4)
        self.tails.set_identity(4 * wire, 1)
        self.formulas[block] = formula

    def _load(self, operation: Operation) -> bool:
        """False if it has parameters. Most angles occur only once, and the gate table is slow for those."""
        name, parameters = operation.name, operation.parameters
        if name == "p" and type(parameters[0]) is Formula:
            return False
        if name == "rz" and isinstance(parameters[0], float):
            self._load_euler(0.0, 0.0, parameters[0], -parameters[0] / 2)
        elif name == "ry" and isinstance(parameters[0], float):
            self._load_euler(parameters[0], 0.0, 0.0, 0.0)
        elif name == "rx" and isinstance(parameters[0], float):
            self._load_euler(parameters[0], -0.5, 0.5, 0.0)
        elif name == "u" and not operation.is_exact:
            self._load_euler(float(parameters[0]), float(parameters[1]), float(parameters[2]), float(parameters[3]))
        else:
            numbers = operation.numbers
            for part in range(4):
                self.gate.put(part, numbers[part])
        return True

    def _load_euler(self, theta: float, phi: float, lam: float, gamma: float) -> None:
        half, phase, after, before = _unit(theta / 2), _unit(gamma), _unit(phi), _unit(lam)
        self.gate.put(0, phase * half.real)
        self.gate.put(1, -phase * before * half.imag)
        self.gate.put(2, phase * after * half.imag)
        self.gate.put(3, phase * after * before * half.real)

    def _join(self, line: int, other: int, gate: Matrices, gate_at: int, first: int, last: int) -> int:
        a, b = self.wires[line], self.wires[other]
        block = self.tops[a]
        if block < 0 or block != self.tops[b]:
            block = self._open(a, b)
            self.cells[FIELDS * block + FIRST] = first
            self.cells[FIELDS * block + LINE] = line
            self.cells[FIELDS * block + LINE + 1] = other
        self.cells[FIELDS * block + LAST] = last
        for slot in range(2):
            wire = self.wire(block, slot)
            self.matrices.turn(16 * block, 4, 2 + slot, self.tails, 4 * wire, False)
            self.tails.set_identity(4 * wire, 1)
            self.cells[FIELDS * block + INTACT] &= 1 - self.disturbed[wire]
            self.disturbed[wire] = 0
        slot = self.wire(block, 0) != a
        self.matrices.turn_two(16 * block, 4, 2 + slot, 3 - slot, gate, gate_at, False)
        return block

    def _open(self, a: int, b: int) -> int:
        block = self.count
        self.count += 1
        if 16 * self.count > self.matrices.size:
            self.matrices.reserve(16 * self.count)
            cells = array("q", [0]) * (FIELDS * self.matrices.size // 16)
            cells[: FIELDS * block] = self.cells[: FIELDS * block]
            self.cells = cells
        self.matrices.set_identity(16 * block, 2)
        self.cells[FIELDS * block + INTACT] = 1
        for slot in range(2):
            wire = b if slot else a
            self.cells[FIELDS * block + WIRE + slot] = wire
            self.cells[FIELDS * block + BEFORE + slot] = self.tops[wire]
            self.tops[wire] = block
        return block

    def _dissolve(self, block: int) -> bool:
        for row in range(2):
            loss = self.matrices.split(16 * block, 2, row, 0, self.threshold, self.parts)
            if loss >= 0:
                self.remove(block, self.parts, row == 1, loss)
                return True
        return False

    def _uncross(self, block: int) -> None:
        if self.matrices.entanglement(16 * block, 1) < self.matrices.entanglement(16 * block, 0) - 1e-6:
            self.gate.copy(0, self.matrices, 16 * block + 4, 4)
            self.matrices.copy(16 * block + 4, self.matrices, 16 * block + 8, 4)
            self.matrices.copy(16 * block + 8, self.gate, 0, 4)
            self.cells[FIELDS * block + INTACT] = 0
            self._exchange(block)

    def _exchange(self, block: int) -> None:
        a, b = self.wire(block, 0), self.wire(block, 1)
        self.lines[a], self.lines[b] = self.lines[b], self.lines[a]
        self.wires[self.lines[a]], self.wires[self.lines[b]] = a, b


def _unit(angle: float) -> complex:
    if angle == 0:
        return 1
    radians = angle * math.pi
    cosine, sine = math.cos(radians), math.sin(radians)
    return cosine + sine * 1j
