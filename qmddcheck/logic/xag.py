"""The netlist: an XOR-AND graph (XAG) with structural hashing.

It is a list of two-input AND and XOR nodes, each after its operands, in which equal nodes are shared. It takes constant
room for a node and does next to no algebra. It is a program to be run: on bit planes, on diagrams or on polynomials.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import Budget
from qmddcheck.logic.algebra import Algebra

# Twice the number of a node, plus one for its complement. Node 0 is false, and the inputs come next.
Signal = int
FALSE, TRUE = 0, 1
# Whether it is an AND, and its operands. Those of an XOR are never complemented.
Node = tuple[bool, Signal, Signal]


class Xag(Algebra[Signal]):
    """`inputs` has the signal of each input line, and `nodes` the definition of each node from `first_inner` on."""

    false, true = FALSE, TRUE

    def __init__(self, inputs: Iterable[Line], budget: Budget) -> None:
        self.budget = budget
        self.inputs = {line: 2 * node for node, line in enumerate(inputs, 1)}
        self.first_inner = len(self.inputs) + 1
        self.nodes: list[Node] = [(True, FALSE, FALSE)] * self.first_inner
        self._signals: dict[Node, Signal] = {}

    def xor(self, a: Signal, b: Signal) -> Signal:
        complement = (a ^ b) & 1
        a, b = (a & ~1, b & ~1) if a < b else (b & ~1, a & ~1)
        if a in (FALSE, b):
            return a ^ b ^ complement
        # Uncomputing a line gives back the signal that it had.
        is_and, left, right = self.nodes[b >> 1]
        if not is_and and a in (left, right):
            return left ^ right ^ a ^ complement
        return self._signal((False, a, b)) ^ complement

    def both(self, a: Signal, b: Signal) -> Signal:
        if a > b:
            a, b = b, a
        if a in (TRUE, b):
            return b
        return FALSE if a in (FALSE, b ^ 1) else self._signal((True, a, b))

    def opposite(self, a: Signal) -> Signal:
        return a ^ 1

    def all_of(self, factors: Sequence[Signal]) -> Signal:
        if len(factors) > 3:
            self.budget.poll(2 * len(factors))
        return reduce(self.both, factors) if factors else TRUE

    def _signal(self, node: Node) -> Signal:
        fresh = 2 * len(self.nodes)
        signal = self._signals.setdefault(node, fresh)
        if signal == fresh:
            self.nodes.append(node)
        return signal

    def cut_point(self) -> Signal:
        """A further variable. It is an inner node without operands, so only its maker can run the netlist."""
        self.nodes.append((True, FALSE, FALSE))
        return 2 * len(self.nodes) - 2

    def cone(self, roots: Iterable[Signal]) -> list[int]:
        """The inner nodes that these signals depend on, each after its operands."""
        nodes, needed, found = self.nodes, bytearray(len(self.nodes)), []
        for root in roots:
            needed[root >> 1] = True
        for node in range(len(nodes) - 1, self.first_inner - 1, -1):
            if needed[node]:
                _, a, b = nodes[node]
                needed[a >> 1] = needed[b >> 1] = True
                found.append(node)
        return found[::-1]

    def reassociated(self, root: Signal) -> Signal:
        """An equal signal in which each tree of AND nodes is a chain of its sorted factors.

        Conjunctions that differ only in their order and their brackets become one signal.
        """
        cone, operands, needed = self.cone([root]), dict[int, list[Signal]](), {root >> 1}
        for node in reversed(cone):
            if node in needed:
                is_and, a, b = self.nodes[node]
                operands[node] = self._leaves(node) if is_and else [a, b]
                needed.update(each >> 1 for each in operands[node])
                self.budget.poll(4 * len(operands[node]))
        rebuilt: dict[int, Signal] = {}
        for node in reversed(operands):
            parts = [rebuilt.get(each >> 1, each & ~1) ^ each & 1 for each in operands[node]]
            rebuilt[node] = self.all_of(sorted({*parts})) if self.nodes[node][0] else self.xor(*parts)
        return rebuilt.get(root >> 1, root & ~1) ^ root & 1

    def _leaves(self, node: int) -> list[Signal]:
        """The leaves of the tree of AND nodes under this one."""
        waiting, seen, factors = [2 * node], set[Signal](), []
        for signal in waiting:
            is_and, a, b = self.nodes[signal >> 1]
            if is_and and not signal & 1 and signal >> 1 >= self.first_inner:
                waiting += (fresh := {a, b} - seen)
                seen |= fresh
            else:
                factors.append(signal)
        return factors

    def is_true(self, signal: Signal, values: Mapping[Line, int]) -> bool:
        """The signal's value on one input, in which the lines that are not given are 0."""
        return bool(self.plane(signal, [0, *[values.get(line, 0) for line in self.inputs]], 1))

    def plane(self, signal: Signal, planes: list[int], lanes: int) -> int:
        """The signal's value on so many inputs, as the bits of one number.

        `planes` has the same for the first nodes, with all inputs among them. It is extended as far as is needed.
        """
        every = (1 << lanes) - 1
        for is_and, a, b in self.nodes[len(planes) : (signal >> 1) + 1]:
            x, y = planes[a >> 1] ^ every * (a & 1), planes[b >> 1] ^ every * (b & 1)
            planes.append(x & y if is_and else x ^ y)
        return planes[signal >> 1] ^ every * (signal & 1)
