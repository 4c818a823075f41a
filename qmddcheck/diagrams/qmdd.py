"""QMDDs for any radix (Miller and Thornton, "QMDD: A Decision Diagram Structure for Reversible and Quantum Circuits").

A node splits a matrix into radix^2 blocks, row by row, and an edge's label is a weight. A level that an edge skips is
an identity factor, so a gate takes as many nodes as it has lines, the edge 1 is the identity on any number of lines,
and a product with the identity ends at once. `inspection` turns this form into the papers' vertex counts.
"""

from array import array

from qmddcheck.diagrams.nodes import Edge, Level, Node, NodeTable, Poll, never_stop
from qmddcheck.diagrams.weights import Weight, Weights

LABEL = (1 << 32) - 1
MULTIPLY, ADD, KRONECKER, MEASURE = 0, 1, 2, 3
OPERATION_NAMES = ("multiply", "add", "kronecker")


class Qmdd(NodeTable):
    def __init__(self, radix: int, height: int, weights: Weights, poll: Poll = never_stop) -> None:
        NodeTable.__init__(self, radix * radix, height, poll)
        self.radix = radix
        self.weights = weights
        self.weights_kept = 0
        # Recursion only ever descends, so each level needs one row of scratch for sums and one for all else.
        poll(0, 16 * self.arity * height)
        self.scratch = array("q", [0]) * (2 * self.arity * (height + 1))

    def node(self, level: Level, blocks: list[Edge]) -> Edge:
        """The matrix made of these blocks, which lie wholly below `level`."""
        for branch in range(self.arity):
            self.scratch[branch] = blocks[branch]
        return self._make(level, 0)

    def scale(self, edge: Edge, weight: Weight) -> Edge:
        if weight == 1:
            return edge
        if edge == 0 or weight == 0:
            return 0
        return edge & ~LABEL | self.weights.multiply(edge & LABEL, weight)

    def block(self, edge: Edge, level: Level, branch: int) -> Edge:
        """One block of the matrix, split at a level that is not below its node."""
        at = (edge >> 32) * self.stride
        if self.cells[at] == level:
            return self.scale(self.cells[at + 1 + branch], edge & LABEL)
        return edge if branch % (self.radix + 1) == 0 else 0

    def add(self, a: Edge, b: Edge) -> Edge:
        if a == 0 or b == 0:
            return a + b
        if a >> 32 == b >> 32:
            return self.scale(a & ~LABEL | 1, self.weights.add(a & LABEL, b & LABEL))
        if a < b:
            a, b = b, a
        factor = a & LABEL
        a = a & ~LABEL | 1
        b = b & ~LABEL | self.weights.divide(b & LABEL, factor)
        result = self._recall(ADD, a >> 32, b)
        if result < 0:
            level = max(self.level(a), self.level(b))
            row = (2 * level + 1) * self.arity
            for branch in range(self.arity):
                part = self.add(self.block(a, level, branch), self.block(b, level, branch))
                self.scratch[row + branch] = part
            result = self._make(level, row)
            self._remember(ADD, a >> 32, b, result)
        return self.scale(result, factor)

    def multiply(self, a: Edge, b: Edge) -> Edge:
        """The matrix product: `b` acts first."""
        if a == 0 or b == 0:
            return 0
        if a >> 32 == 0:
            return self.scale(b, a)
        if b >> 32 == 0:
            return self.scale(a, b)
        result = self._recall(MULTIPLY, a >> 32, b >> 32)
        if result < 0:
            result = self._product(a >> 32, b >> 32)
            self._remember(MULTIPLY, a >> 32, b >> 32, result)
        return self.scale(self.scale(result, a & LABEL), b & LABEL)

    def _product(self, a: Node, b: Node) -> Edge:
        left, right = a * self.stride + 1, b * self.stride + 1
        left_level, right_level = self.cells[left - 1], self.cells[right - 1]
        level = max(left_level, right_level)
        row = 2 * level * self.arity
        if left_level != right_level:
            for branch in range(self.arity):
                part = self.cells[(left if left_level == level else right) + branch]
                if part:
                    part = self.multiply(part, b << 32 | 1) if left_level == level else self.multiply(a << 32 | 1, part)
                self.scratch[row + branch] = part
            return self._make(level, row)
        radix = self.radix
        for i in range(radix):
            for j in range(radix):
                total = 0
                for k in range(radix):
                    first, second = self.cells[left + i * radix + k], self.cells[right + k * radix + j]
                    if first and second:
                        part = self.multiply(first, second)
                        total = self.add(total, part) if total else part
                self.scratch[row + i * radix + j] = total
        return self._make(level, row)

    def kronecker(self, upper: Edge, lower: Edge, lower_height: int) -> Edge:
        """The Kronecker product. Both factors start at level 0; `upper` is lifted above the levels of `lower`."""
        if upper >> 32 == 0:
            return self.scale(lower, upper)
        key = upper & ~LABEL | lower_height
        result = self._recall(KRONECKER, key, lower)
        if result < 0:
            level = self.level(upper) + lower_height
            row = 2 * level * self.arity
            for branch in range(self.arity):
                part = self.kronecker(self.cells[(upper >> 32) * self.stride + 1 + branch], lower, lower_height)
                self.scratch[row + branch] = part
            result = self._make(level, row)
            self._remember(KRONECKER, key, lower, result)
        return self.scale(result, upper & LABEL)

    def measured(self, edge: Edge, level: Level, discarded: bool) -> Edge:
        """A density matrix with one level's coherences gone; if `discarded`, its partial trace times the identity."""
        top = self.level(edge)
        if top < level:
            total = edge
            for _ in range(self.radix - 1 if discarded else 0):
                total = self.add(total, edge)
            return total
        key = 2 * level + discarded
        result = self._recall(MEASURE, edge >> 32, key)
        if result < 0:
            row, total = 2 * top * self.arity, 0
            for branch in range(self.arity):
                part = self.cells[(edge >> 32) * self.stride + 1 + branch]
                if top > level:
                    part = self.measured(part, level, discarded)
                elif branch % (self.radix + 1):
                    part = 0
                elif discarded:
                    total = self.add(total, part)
                self.scratch[row + branch] = part
            result = total if discarded and top == level else self._make(top, row)
            self._remember(MEASURE, edge >> 32, key, result)
        return self.scale(result, edge & LABEL)

    def gate(self, matrix: list[Weight], target: Level, controls: list[tuple[Level, int]]) -> Edge:
        """A controlled gate, in one pass from the terminal up. Controls come in rising order of level."""
        blocks = self.arity
        for branch in range(self.arity):
            self.scratch[blocks + branch] = matrix[branch]
        done = 0
        for level, value in controls:
            if level > target:
                break
            for branch in range(self.arity):
                idle = 1 if branch % (self.radix + 1) == 0 else 0
                edge = self._control(level, value, self.scratch[blocks + branch], idle)
                self.scratch[blocks + branch] = edge
            done += 1
        edge = self._make(target, blocks)
        for level, value in controls[done:]:
            edge = self._control(level, value, edge, 1)
        return edge

    def _control(self, level: Level, value: int, active: Edge, idle: Edge) -> Edge:
        for branch in range(self.arity):
            self.scratch[branch] = 0
        for other in range(self.radix):
            self.scratch[other * (self.radix + 1)] = active if other == value else idle
        return self._make(level, 0)

    def _make(self, level: Level, row: int) -> Edge:
        """Reduce, normalise and look up the node whose blocks are in this row of the scratch."""
        first = self.scratch[row]
        divisor, diagonal, is_identity = 0, 0, True
        for branch in range(self.arity):
            edge = self.scratch[row + branch]
            if branch == diagonal:
                is_identity = is_identity and edge == first
                diagonal += self.radix + 1
            elif edge:
                is_identity = False
            weight = edge & LABEL
            if weight and weight != divisor and (divisor == 0 or self.weights.outranks(weight, divisor)):
                divisor = weight
        if is_identity:
            return first
        draft = self.count * self.stride
        self.cells[draft] = level
        for branch in range(self.arity):
            edge = self.scratch[row + branch]
            if edge and divisor != 1:
                edge = edge & ~LABEL | self.weights.divide(edge & LABEL, divisor)
            self.cells[draft + 1 + branch] = edge
        return self._unique() << 32 | divisor

    def is_crowded(self) -> bool:
        return self.count > 3 * self.survivors + 20000 or self.weights.count > 3 * self.weights_kept + 200000

    def _relabel(self, roots: list[Edge]) -> list[Edge]:
        renamed = array("i", [0]) * self.weights.count
        for root in roots:
            renamed[root & LABEL] = 1
        for node in range(1, self.count):
            for at in range(node * self.stride + 1, (node + 1) * self.stride):
                renamed[self.cells[at] & LABEL] = 1
        self.weights.compact(renamed)
        self.weights_kept = self.weights.count
        for node in range(1, self.count):
            for at in range(node * self.stride + 1, (node + 1) * self.stride):
                self.cells[at] = self.cells[at] & ~LABEL | renamed[self.cells[at] & LABEL]
        return [root & ~LABEL | renamed[root & LABEL] for root in roots]
