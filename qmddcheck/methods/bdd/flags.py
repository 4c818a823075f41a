"""Turns a signal that sums up many columns, and then feeds back into low ones, into a variable above all columns.

Left as it is, such a flag would put all the high columns into the diagram of every low one, at a quadratic cost. Any
choice of flags is sound, since the definition of each joins the set of inputs that count.
"""

from qmddcheck.diagrams.bdd import Bdd
from qmddcheck.diagrams.nodes import Edge, Level
from qmddcheck.methods.bdd.ordering import Order

# Each may double the diagrams. Some are kept for signals that are known to steer.
MOST_FLAGS, _MOST_GUESSED = 12, 6
_NEAR = 12


class Flags:
    def __init__(self, bdd: Bdd, order: Order) -> None:
        self._bdd = bdd
        self._steering, self._columns = order.steering, len(order.columns)
        self.levels: list[Level] = []
        # The inputs that count, each with the values that the flags have there.
        self.care: Edge = 1
        # Bounds on the lowest and the highest column that each node depends on, other than through flags.
        self._extents = {node: (level, level) for level, node in enumerate(order.columns)}

    def among(self, a: int, b: int) -> int | None:
        """The operand, if any, that had better be a flag before these two nodes are joined."""
        low, high = self._extents.get(a), self._extents.get(b)
        if low is None or high is None or abs(low[1] - high[1]) <= 2 * _NEAR:
            return None
        upper, (bottom, top), (start, end) = (b, high, low) if high[1] > low[1] else (a, low, high)
        if top - bottom <= 2 * _NEAR:
            return None
        if upper in self._steering:
            return upper if len(self.levels) < MOST_FLAGS else None
        # Looking ahead joins a signal to those in the middle of its columns, but not to lower ones.
        feeds_back = bottom - _NEAR <= start and end < bottom + 0.4 * (top - bottom)
        return upper if feeds_back and len(self.levels) < _MOST_GUESSED else None

    def note(self, node: int, a: int, b: int, function: Edge) -> None:
        """The node, with these operands, has been made."""
        first, second = self._extents.get(a), self._extents.get(b)
        if function > 1 and (extent := first or second):
            bottom, top = (min(first[0], second[0]), max(first[1], second[1])) if first and second else extent
            # A line that is restored depends on less than the gates suggest.
            top = min(top, self._bdd.level(function))
            self._extents[node] = min(bottom, top), top

    def replacing(self, node: int, function: Edge) -> Edge:
        """A constant or a variable that equals the node's function on all inputs that count."""
        bdd = self._bdd
        del self._extents[node]
        for known in (0, *map(bdd.variable, self.levels)):
            difference = bdd.exclusive(function, known)
            for complement in range(2):
                if not bdd.meets(self.care, difference ^ complement):
                    return known ^ complement
        self.levels.append(self._columns + len(self.levels))
        variable = bdd.variable(self.levels[-1])
        self.care = bdd.both(self.care, bdd.exclusive(function, variable) ^ 1)
        return variable
