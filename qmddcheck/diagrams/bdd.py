"""Reduced ordered binary decision diagrams with complemented edges (Bryant, "Graph-Based Algorithms for Boolean
Function Manipulation").

An edge's label is 1 for a complement, and no 0-edge has one. Edge 0 is false and edge 1 is true. It is a DDMF whose
only matrices are the identity and NOT, without the cost of allowing others.
"""

from qmddcheck.diagrams.nodes import Edge, Level, NodeTable, Poll, never_stop

XOR, AND, MEETS = 0, 1, 2
OPERATION_NAMES = ("xor", "and", "meets")


class Bdd(NodeTable):
    def __init__(self, height: int, poll: Poll = never_stop) -> None:
        NodeTable.__init__(self, 2, height, poll)

    def variable(self, level: Level) -> Edge:
        return self._make(level, 0, 1)

    def exclusive(self, f: Edge, g: Edge) -> Edge:
        complement = (f ^ g) & 1
        f, g = min(f, g) & ~1, max(f, g) & ~1
        if f == 0 or f == g:
            return f ^ g ^ complement
        result = self._recall(XOR, f, g)
        if result < 0:
            level = self._top(f, g)
            low = self.exclusive(self._branch(f, level, 0), self._branch(g, level, 0))
            result = self._make(level, low, self.exclusive(self._branch(f, level, 1), self._branch(g, level, 1)))
            self._remember(XOR, f, g, result)
        return result ^ complement

    def both(self, f: Edge, g: Edge) -> Edge:
        f, g = min(f, g), max(f, g)
        if f == 0 or f == g ^ 1:
            return 0
        if f == 1 or f == g:
            return g
        result = self._recall(AND, f, g)
        if result < 0:
            level = self._top(f, g)
            low = self.both(self._branch(f, level, 0), self._branch(g, level, 0))
            result = self._make(level, low, self.both(self._branch(f, level, 1), self._branch(g, level, 1)))
            self._remember(AND, f, g, result)
        return result

    def meets(self, f: Edge, g: Edge) -> int:
        """1 if both are true on some input, and else 0. It makes no nodes."""
        f, g = min(f, g), max(f, g)
        if f == 0 or f == g ^ 1:
            return 0
        if f == 1 or f == g:
            return 1
        result = self._recall(MEETS, f, g)
        if result < 0:
            level = self._top(f, g)
            result = self.meets(self._branch(f, level, 0), self._branch(g, level, 0))
            result = result or self.meets(self._branch(f, level, 1), self._branch(g, level, 1))
            self._remember(MEETS, f, g, result)
        return result

    def ones_where(self, f: Edge) -> list[Level]:
        """The variables that are 1 in the lowest input on which f, which is not false, is true."""
        ones = []
        while f > 1:
            level = self.level(f)
            value = int(self._branch(f, level, 0) == 0)
            if value:
                ones.append(level)
            f = self._branch(f, level, value)
        return ones

    def _top(self, f: Edge, g: Edge) -> Level:
        return max(self.cells[(f >> 32) * 3], self.cells[(g >> 32) * 3])

    def _branch(self, edge: Edge, level: Level, value: int) -> Edge:
        at = (edge >> 32) * 3
        return self.cells[at + 1 + value] ^ edge & 1 if self.cells[at] == level else edge

    def _make(self, level: Level, low: Edge, high: Edge) -> Edge:
        if low == high:
            return low
        draft = self.count * 3
        self.cells[draft] = level
        self.cells[draft + 1] = low & ~1
        self.cells[draft + 2] = high ^ low & 1
        return self._unique() << 32 | low & 1
