"""Moves each input to the level at which the diagrams are smallest (Rudell), by exchanging neighbours in place.

Nodes keep their numbers and their functions. While this runs, a node's mark counts the references to it.
"""

from array import array

from qmddcheck.methods.paths.graphs.store import Node, Store, Variable


class Sifter:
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
