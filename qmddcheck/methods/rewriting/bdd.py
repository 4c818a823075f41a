"""Plain binary decision diagrams, for one stretch of a circuit. They live too briefly to need garbage collection.

Nodes 0 and 1 are the constants. The variable of the highest level is on top.
"""

from qmddcheck.limits.budget import Budget
from qmddcheck.methods.rewriting.polynomials import TooLarge

Node = int
_WORK_PER_POLL = 2048
# More than there can be nodes, so that two make one key; and odd, so that the keys spread over a table.
_SPREAD = 0x9E3779B1


class Diagrams:
    def __init__(self, budget: Budget, allowance: int) -> None:
        self.levels = [-1, -1]
        self.lows = [0, 1]
        self.highs = [0, 1]
        # How many more results may be computed.
        self.allowance = allowance
        self._budget = budget
        self._work = 0
        self._unique: dict[tuple[int, Node, Node], Node] = {}
        self._sums: dict[int, Node] = {}
        self._products: dict[int, Node] = {}

    def node(self, level: int, low: Node, high: Node) -> Node:
        self._work += 1
        if self._work == _WORK_PER_POLL:
            self._work = 0
            self.allowance -= _WORK_PER_POLL
            if self.allowance < 0:
                raise TooLarge("the diagrams of a stretch grew too large")
            self._budget.poll(2 * _WORK_PER_POLL)
        if low == high:
            return low
        key = level, low, high
        found = self._unique.get(key)
        if found is None:
            found = self._unique[key] = len(self.levels)
            self.levels.append(level)
            self.lows.append(low)
            self.highs.append(high)
        return found

    def xor(self, a: Node, b: Node) -> Node:
        if a > b:
            a, b = b, a
        if a == 0:
            return b
        if a == b:
            return 0
        key = a * _SPREAD + b
        found = self._sums.get(key)
        if found is None:
            if self.levels[a] > self.levels[b]:
                a, b = b, a
            level = self.levels[b]
            low, high = (self.lows[a], self.highs[a]) if self.levels[a] == level else (a, a)
            found = self._sums[key] = self.node(level, self.xor(low, self.lows[b]), self.xor(high, self.highs[b]))
        return found

    def both(self, a: Node, b: Node) -> Node:
        if a > b:
            a, b = b, a
        if a == 0:
            return 0
        if a == 1 or a == b:
            return b
        key = a * _SPREAD + b
        found = self._products.get(key)
        if found is None:
            if self.levels[a] > self.levels[b]:
                a, b = b, a
            level = self.levels[b]
            low, high = (self.lows[a], self.highs[a]) if self.levels[a] == level else (a, a)
            found = self.node(level, self.both(low, self.lows[b]), self.both(high, self.highs[b]))
            self._products[key] = found
        return found

    def difference(self, first: list[Node], second: list[Node]) -> list[Node]:
        """Of two words of one width, least significant bit first."""
        bits = []
        borrow = 0
        for place in range(len(first)):
            a = first[place]
            b = second[place]
            if a == b:
                bits.append(borrow)
            else:
                unlike = self.xor(a, b)
                bits.append(self.xor(unlike, borrow))
                borrow = self.xor(borrow, self.both(unlike, self.xor(b, borrow)))
        return bits

    def fixed(self, function: Node, values: dict[int, int], known: dict[Node, Node]) -> Node:
        """With the variables of some levels set. `known` keeps the results for these values."""
        if function <= 1:
            return function
        found = known.get(function)
        if found is None:
            level = self.levels[function]
            if level in values:
                found = self.fixed(self.highs[function] if values[level] else self.lows[function], values, known)
            else:
                low = self.fixed(self.lows[function], values, known)
                found = self.node(level, low, self.fixed(self.highs[function], values, known))
            known[function] = found
        return found

    def shortest_path(self, function: Node) -> dict[int, int]:
        """Values for as few levels as make the function true. It must not be 0."""
        paths: dict[Node, dict[int, int]] = {function: {}}
        waiting = [function]
        for node in waiting:
            if node == 1:
                break
            for value, child in enumerate((self.lows[node], self.highs[node])):
                if child and child not in paths:
                    paths[child] = {**paths[node], self.levels[node]: value}
                    waiting.append(child)
        return paths[1]
