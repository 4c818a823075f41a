"""The nodes of edge-valued binary decision diagrams (Lai and Sastry), with values modulo a whole turn.

A node is the function `low` where its variable is 0, and `weight + high` where it is 1. So every node is 0 where all
variables are, and functions that differ by a constant share one. Node 0 is the function 0. Nodes keep their numbers
for as long as they live, so that callers can use them as keys.

Variables below `inputs` stand in an order that sifting may change. All others stand above those, the greatest on top.
"""

from array import array
from typing import TypeAlias

from qmddcheck.diagrams.nodes import Poll

Node: TypeAlias = int
Variable: TypeAlias = int

MIXER = 0x1E3779B97F4A7C15
STEPS_PER_POLL = 4096
# A node takes five cells, a bucket, a mark and four cells of the computed table.
BYTES_PER_NODE = 88
FREE = -2


class Store:
    def __init__(self, inputs: int, turn: int, poll: Poll) -> None:
        self.inputs = inputs
        self.turn = turn
        self.poll = poll
        self.ranks = array("q", range(inputs + 1))
        self.count = self.used = self.peak = 1
        self.vacant = self.steps = self.stamp = self.capacity = 0
        self.variables = array("q", [-1])
        self.lows = array("q", [0])
        self.highs = array("q", [0])
        self.weights = array("q", [0])
        # The next node in the same bucket, or the next vacant one.
        self.links = array("q", [0])
        self.marks = array("q", [0])
        self._grow(256)

    def rank(self, node: Node) -> int:
        """How high the node's variable stands."""
        variable = self.variables[node]
        return self.ranks[variable] if 0 <= variable < self.inputs else variable

    def make(self, variable: Variable, low: Node, high: Node, weight: int) -> Node:
        if low == high and weight == 0:
            return low
        node = self.buckets[self._bucket(variable, low, high, weight)]
        while node:
            same = self.lows[node] == low and self.highs[node] == high
            if same and self.variables[node] == variable and self.weights[node] == weight:
                return node
            node = self.links[node]
        if self.vacant:
            node = self.vacant
            self.vacant = self.links[node]
        else:
            if self.used == self.capacity:
                self._grow(2 * self.capacity)
            node = self.used
            self.used += 1
        self.count += 1
        self.peak = max(self.peak, self.count)
        self.marks[node] = 0
        self._enter(node, variable, low, high, weight)
        return node

    def collect(self, roots: list[Node]) -> None:
        """Drop every node that is not under one of these."""
        self.stamp += 1
        for root in roots:
            self._mark(root)
        for node in range(1, self.used):
            if self.marks[node] != self.stamp and self.variables[node] != FREE:
                self._vacate(node)
        self._rehash()
        self.poll(self.used >> 3, 0)

    def _mark(self, node: Node) -> None:
        if node and self.marks[node] != self.stamp:
            self.marks[node] = self.stamp
            self._mark(self.lows[node])
            self._mark(self.highs[node])

    def _enter(self, node: Node, variable: Variable, low: Node, high: Node, weight: int) -> None:
        self.variables[node] = variable
        self.lows[node] = low
        self.highs[node] = high
        self.weights[node] = weight
        bucket = self._bucket(variable, low, high, weight)
        self.links[node] = self.buckets[bucket]
        self.buckets[bucket] = node

    def _withdraw(self, node: Node) -> None:
        bucket = self._bucket(self.variables[node], self.lows[node], self.highs[node], self.weights[node])
        earlier = self.buckets[bucket]
        if earlier == node:
            self.buckets[bucket] = self.links[node]
            return
        while self.links[earlier] != node:
            earlier = self.links[earlier]
        self.links[earlier] = self.links[node]

    def _vacate(self, node: Node) -> None:
        self.variables[node] = FREE
        self.links[node] = self.vacant
        self.vacant = node
        self.count -= 1

    def _bucket(self, first: int, second: int, third: int, weight: int) -> int:
        # Weights are mostly high powers of two, which a product would push out of the word.
        mixed = (((first * MIXER + second) * MIXER + third) * MIXER + weight + (weight >> 29)) * MIXER
        return (mixed >> 32) & (self.capacity - 1)

    def _recall(self, key: int, other: int, weight: int) -> int:
        """From the computed table, or -1."""
        at = 4 * self._bucket(key, other, 0, weight)
        if self.cache[at] == key and self.cache[at + 1] == other and self.cache[at + 2] == weight:
            return self.cache[at + 3]
        return -1

    def _remember(self, key: int, other: int, weight: int, result: int) -> int:
        at = 4 * self._bucket(key, other, 0, weight)
        self.cache[at] = key
        self.cache[at + 1] = other
        self.cache[at + 2] = weight
        self.cache[at + 3] = result
        self.steps += 1
        if self.steps >= STEPS_PER_POLL:
            self.steps = 0
            self.poll(STEPS_PER_POLL, 0)
        return result

    def _grow(self, capacity: int) -> None:
        self.poll(0, BYTES_PER_NODE * capacity)
        self.variables = _widened(self.variables, capacity)
        self.lows = _widened(self.lows, capacity)
        self.highs = _widened(self.highs, capacity)
        self.weights = _widened(self.weights, capacity)
        self.links = _widened(self.links, capacity)
        self.marks = _widened(self.marks, capacity)
        self.capacity = capacity
        self._rehash()

    def _rehash(self) -> None:
        self.buckets = array("q", [0]) * self.capacity
        self.cache = array("q", [0]) * (4 * self.capacity)
        for node in range(1, self.used):
            if self.variables[node] != FREE:
                self._enter(node, self.variables[node], self.lows[node], self.highs[node], self.weights[node])


def _widened(cells: "array[int]", size: int) -> "array[int]":
    wider = array("q", [0]) * size
    memoryview(wider)[: len(cells)] = cells
    return wider
