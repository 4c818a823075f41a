"""Edge-valued binary decision diagrams (EVBDDs) with values modulo a whole turn, for phases and Boolean functions.

A node is the function `low` where its variable is 0, and `weight + high` where it is 1 (Lai and Sastry). So every node
is 0 where all variables are, and functions that differ by a constant share one. Node 0 is the function 0. Nodes keep
their numbers for as long as they live, so that callers can use them as keys. A collection frees numbers for reuse.

A Boolean function f is held as the phase f / 2, so exclusive or is addition. It is written `2 * node + its value where
all variables are 0`, which makes 0 false, 1 true and `f ^ 1` the complement. A phase is written `2 * node`, and its
constant is the caller's to keep. Each operation takes at most the product of its operands' sizes.

Variables below `inputs` stand in an order that sifting may change. All others stand above those, the greatest on top.
"""

from array import array
from typing import TypeAlias

from qmddcheck.diagrams.nodes import Poll

Node: TypeAlias = int
Variable: TypeAlias = int
Function: TypeAlias = int
Phase: TypeAlias = int

MIXER = 0x1E3779B97F4A7C15
STEPS_PER_POLL = 4096
# A node takes five cells, a bucket, a mark and four cells of the computed table.
BYTES_PER_NODE = 88
FREE = -2
# The low bits of a key in the computed table. None is 0, which marks an empty entry.
BOTH, XOR, WEIGHTED, FIXED, ROUNDED, CONSTRAINED = range(1, 7)


class Store:
    """The nodes, with their unique table and the computed table of the operations."""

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


class Evbdd(Store):
    """The operations on Boolean functions and on phases."""

    def variable(self, variable: Variable) -> Function:
        return self._choice(variable, 0, 1)

    def top(self, f: Function) -> Variable:
        """The variable at the root, or -1 for a constant."""
        return self.variables[f >> 1]

    def height(self, f: Function) -> int:
        return self.rank(f >> 1)

    def parts(self, phase: Phase) -> tuple[Phase, Phase, int]:
        """The branch where the top variable is 0, the branch where it is 1, and the weight of the latter."""
        node = phase >> 1
        return self.lows[node] << 1, self.highs[node] << 1, self.weights[node]

    def xor(self, f: Function, g: Function) -> Function:
        return self._xor(f >> 1, g >> 1) << 1 | ((f ^ g) & 1)

    def both(self, f: Function, g: Function) -> Function:
        if f > g:
            f, g = g, f
        if f <= 1 or f >> 1 == g >> 1:
            return g if f in (1, g) else 0
        result = self._recall(f << 3 | BOTH, g, 0)
        if result >= 0:
            return result
        variable = self._higher(f >> 1, g >> 1)
        low = self.both(self._branch(f, variable, 0), self._branch(g, variable, 0))
        high = self.both(self._branch(f, variable, 1), self._branch(g, variable, 1))
        return self._remember(f << 3 | BOTH, g, 0, self._choice(variable, low, high))

    def weighted(self, phase: Phase, f: Function, weight: int) -> Phase:
        """The phase plus weight times f, but for the constant that this has where all variables are 0."""
        if f <= 1 or weight == 0:
            return phase
        if f & 1:
            f, weight = f ^ 1, self.turn - weight
        result = self._recall(f << 3 | WEIGHTED, phase, weight)
        if result >= 0:
            return result
        node = phase >> 1
        variable = self._higher(node, f >> 1)
        low, high, step = node, node, 0
        if self.variables[node] == variable:
            low, high, step = self.lows[node], self.highs[node], self.weights[node]
        upper = self._branch(f, variable, 1)
        low = self.weighted(low << 1, self._branch(f, variable, 0), weight) >> 1
        high = self.weighted(high << 1, upper, weight) >> 1
        result = self.make(variable, low, high, (step + weight * (upper & 1)) % self.turn) << 1
        return self._remember(f << 3 | WEIGHTED, phase, weight, result)

    def fixed(self, f: Function, variable: Variable, value: int) -> Function:
        """The cofactor, for a variable that is no input."""
        top = self.variables[f >> 1]
        if top <= variable:
            return self._branch(f, variable, value)
        result = self._recall(f << 3 | FIXED, variable, value)
        if result >= 0:
            return result
        low = self.fixed(self._branch(f, top, 0), variable, value)
        high = self.fixed(self._branch(f, top, 1), variable, value)
        return self._remember(f << 3 | FIXED, variable, value, self._choice(top, low, high))

    def constrained(self, f: Function, care: Function) -> Function:
        """f at the nearest point at which `care` holds (the generalised cofactor of Coudert and Madre)."""
        if f <= 1 or care <= 1:
            return f
        result = self._recall(f << 3 | CONSTRAINED, care, 0)
        if result >= 0:
            return result
        variable = self._higher(f >> 1, care >> 1)
        first = 0 if self._branch(care, variable, 0) else 1
        last = 1 if self._branch(care, variable, 1) else 0
        low = self.constrained(self._branch(f, variable, first), self._branch(care, variable, first))
        high = self.constrained(self._branch(f, variable, last), self._branch(care, variable, last))
        return self._remember(f << 3 | CONSTRAINED, care, 0, self._choice(variable, low, high))

    def rounded(self, phase: Phase) -> Function:
        """The Boolean function that the phase becomes if each weight is rounded to a multiple of half a turn."""
        if phase == 0:
            return 0
        result = self._recall(phase << 3 | ROUNDED, 0, 0)
        if result >= 0:
            return result
        node = phase >> 1
        odd = 1 if self.turn < 4 * self.weights[node] < 3 * self.turn else 0
        low = self.rounded(self.lows[node] << 1)
        high = self.rounded(self.highs[node] << 1)
        return self._remember(phase << 3 | ROUNDED, 0, 0, self._choice(self.variables[node], low, high ^ odd))

    def sample(self, f: Function, salt: int) -> int:
        """The value at a pseudo-random point, which the salt chooses."""
        while f > 1:
            variable = self.variables[f >> 1]
            f = self._branch(f, variable, self._bucket(variable * variable, salt, variable, salt) >> 5 & 1)
        return f

    def support(self, f: Function, least: Variable) -> list[Variable]:
        """The variables from `least` up that it depends on, the greatest first. `least` is no input."""
        found: set[Variable] = set()
        self.stamp += 1
        self._gather(f >> 1, least, found)
        return sorted(found, reverse=True)

    def _gather(self, node: Node, least: Variable, found: set[Variable]) -> None:
        if self.variables[node] >= least and self.marks[node] != self.stamp:
            self.marks[node] = self.stamp
            found.add(self.variables[node])
            self._gather(self.lows[node], least, found)
            self._gather(self.highs[node], least, found)

    def _xor(self, a: Node, b: Node) -> Node:
        if a == 0 or b == 0 or a == b:
            return a ^ b
        if self.rank(a) < self.rank(b) or (self.variables[a] == self.variables[b] and a < b):
            a, b = b, a
        result = self._recall(a << 3 | XOR, b, 0)
        if result >= 0:
            return result
        low, high, weight = b, b, 0
        if self.variables[a] == self.variables[b]:
            low, high, weight = self.lows[b], self.highs[b], self.weights[b]
        low = self._xor(self.lows[a], low)
        high = self._xor(self.highs[a], high)
        result = self.make(self.variables[a], low, high, self.weights[a] ^ weight)
        return self._remember(a << 3 | XOR, b, 0, result)

    def _higher(self, a: Node, b: Node) -> Variable:
        return self.variables[a if self.rank(a) > self.rank(b) else b]

    def _branch(self, f: Function, variable: Variable, value: int) -> Function:
        node = f >> 1
        if self.variables[node] != variable:
            return f
        if value:
            return self.highs[node] << 1 | ((f & 1) ^ (1 if self.weights[node] else 0))
        return self.lows[node] << 1 | (f & 1)

    def _choice(self, variable: Variable, low: Function, high: Function) -> Function:
        return self.make(variable, low >> 1, high >> 1, (self.turn >> 1) * ((low ^ high) & 1)) << 1 | (low & 1)


class Sifter:
    """Moves each input to the level at which the diagrams are smallest (Rudell), by exchanging neighbours in place.

    Nodes keep their numbers and their functions. While this runs, a node's mark counts the references to it.
    """

    def __init__(self, store: Store, roots: list[Node]) -> None:
        store.collect(roots)
        self.store = store
        self.order = array("q", [0]) * (store.inputs + 1)
        self.levels: list[list[Node]] = [[] for _ in range(store.inputs)]
        self._count_references(roots)

    def _count_references(self, roots: list[Node]) -> None:
        store = self.store
        for variable in range(store.inputs):
            self.order[store.ranks[variable]] = variable
        for node in range(store.used):
            store.marks[node] = 0
        for node in range(1, store.used):
            variable = store.variables[node]
            if variable >= 0:
                store.marks[store.lows[node]] += 1
                store.marks[store.highs[node]] += 1
                if variable < store.inputs:
                    self.levels[variable].append(node)
        for node in roots:
            store.marks[node] += 1

    def sift(self, most_steps: int) -> None:
        """The widest levels first, until so many nodes have been visited."""
        store = self.store
        self.steps = 0
        for width, variable in sorted([(len(nodes), each) for each, nodes in enumerate(self.levels)], reverse=True):
            if width <= 2 or self.steps > most_steps:
                break
            self._settle(variable)
        for node in range(store.used):
            store.marks[node] = 0
        store._rehash()

    def _settle(self, variable: Variable) -> None:
        store = self.store
        least, best = store.count, store.ranks[variable]
        for end in (0, store.inputs - 1):
            self._move(variable, best)
            while store.ranks[variable] != end and 4 * store.count <= 5 * least:
                self._step(variable, end)
                if store.count < least:
                    least, best = store.count, store.ranks[variable]
        self._move(variable, best)

    def _move(self, variable: Variable, goal: int) -> None:
        while self.store.ranks[variable] != goal:
            self._step(variable, goal)

    def _step(self, variable: Variable, goal: int) -> None:
        store = self.store
        rank = store.ranks[variable] - (1 if goal < store.ranks[variable] else 0)
        lower, upper = self.order[rank], self.order[rank + 1]
        uppers, lowers = self.levels[upper], self.levels[lower]
        staying: list[Node] = []
        rising: list[Node] = []
        self.levels[upper], self.levels[lower] = staying, rising
        for node in uppers:
            if store.variables[store.lows[node]] == lower or store.variables[store.highs[node]] == lower:
                self._rewrite(node, upper, lower)
                rising.append(node)
            else:
                staying.append(node)
        for node in lowers:
            if store.marks[node]:
                rising.append(node)
            else:
                # Its children have passed to the new nodes, so nothing further dies.
                store.marks[store.lows[node]] -= 1
                store.marks[store.highs[node]] -= 1
                store._withdraw(node)
                store._vacate(node)
        self.order[rank], self.order[rank + 1] = upper, lower
        store.ranks[upper], store.ranks[lower] = rank, rank + 1
        steps = 1 + (len(uppers) + len(lowers)) // 4
        self.steps += steps
        store.poll(steps, 0)

    def _rewrite(self, node: Node, upper: Variable, lower: Variable) -> None:
        store = self.store
        low, high, weight = store.lows[node], store.highs[node], store.weights[node]
        low_0, low_1, low_step = low, low, 0
        if store.variables[low] == lower:
            low_0, low_1, low_step = store.lows[low], store.highs[low], store.weights[low]
        high_0, high_1, high_step = high, high, 0
        if store.variables[high] == lower:
            high_0, high_1, high_step = store.lows[high], store.highs[high], store.weights[high]
        left = self._held(upper, low_0, high_0, weight)
        right = self._held(upper, low_1, high_1, (weight + high_step + store.turn - low_step) % store.turn)
        store.marks[low] -= 1
        store.marks[high] -= 1
        store._withdraw(node)
        store._enter(node, lower, left, right, low_step)

    def _held(self, variable: Variable, low: Node, high: Node, weight: int) -> Node:
        store = self.store
        count = store.count
        node = store.make(variable, low, high, weight)
        if store.count > count:
            store.marks[low] += 1
            store.marks[high] += 1
            self.levels[variable].append(node)
        store.marks[node] += 1
        return node
