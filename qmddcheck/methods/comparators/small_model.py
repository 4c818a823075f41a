"""A network of comparisons and selections on words of a few bits, as a question to the SAT solver.

Give each input word its rank among the others as its value, and below that its bit in one column. All comparisons then
come out as before, and so does every function of the flags and that column. For signed comparisons the sign stays on
top, and the rank is that of the other bits. So if no narrow input makes such a function true, no wide input does.

Minima and maxima also commute with the map that is 1 above a threshold. So where two of them differ, or one is less
than another, they also do on an input of zeros and ones. An assumption that no word is less than another survives.
"""

from collections.abc import Iterable, Sequence
from functools import cache

from qmddcheck.circuit.words import Applied
from qmddcheck.diagrams.nodes import Edge, Level
from qmddcheck.limits.budget import Budget
from qmddcheck.logic.bit_blasting import bit_blast
from qmddcheck.logic.sat.linear_xag import Function, LinearXag
from qmddcheck.logic.sat.solver import Prover
from qmddcheck.methods.comparators.network import Network, Word


class SmallModel:
    """The inputs are the network's first words, and the flags at the levels in `switches`."""

    def __init__(
        self, network: Network, switches: Sequence[Level], assumed: Edge, failures: Sequence[Edge], budget: Budget
    ) -> None:
        """The assumption is a function of flags, and each failure is one of flags and column 0."""
        self._network, self._budget = network, budget
        self._count = len(network.widths) - len(network.selections)
        words, flags = self._read_by([assumed, *failures])
        signs = {network.comparisons[level].signed for level in flags if level in network.comparisons}
        is_lattice = len(signs) < 2 and all(word in network.extrema for word in words if word >= self._count)
        is_lattice = is_lattice and self._is_any_less(assumed ^ 1)
        is_lattice = is_lattice and all(self._is_any_less(each) or self._is_difference(each) for each in failures)
        self._has_signs = True in signs and not is_lattice
        self.bits = 1 if is_lattice else (self._count - 1).bit_length() + 1 + self._has_signs
        self._graph = LinearXag(range(self._count * self.bits + len(switches)), budget)
        self._switches = {level: self._count * self.bits + index for index, level in enumerate(switches)}
        self._value = cache(self._new_value)
        self._flag = cache(self._new_flag)
        self._prover = Prover(self._graph, budget)
        self._prover.assume(self._value(assumed, 0), budget)

    def input_where(self, failure: Edge, column: int) -> tuple[list[int], list[int]] | None:
        """Wide values of the words and values of the switches that are likely to make the failure true in this column.

        None if no input makes it true in any column.
        """
        if (model := self._prover.input_where(self._value(failure, 0), self._budget)) is None:
            return None
        values = []
        for word, width in enumerate(self._network.widths[: self._count]):
            bits = [model[word * self.bits + place] for place in range(self.bits)]
            sign = bits.pop() << width - 1 if self._has_signs else 0
            values.append(sign | sum(bit << place for place, bit in enumerate(bits, column)))
        return values, [model[line] for line in self._switches.values()]

    def _new_value(self, f: Edge, place: int) -> Function:
        """A function of flags and column 0, with this bit of the narrow words for that column."""
        if f < 2:
            return f
        network, graph, level = self._network, self._graph, self._network.bdd.level(f)
        self._budget.poll(10)
        top = self._flag(level) if network.is_flag(level) else self._bit(level, place)
        low, high = (self._value(each, place) for each in network.branches(f))
        return graph.xor(low, graph.both(top, graph.xor(high, low)))

    def _bit(self, word: Word, place: int) -> Function:
        if word < self._count:
            return self._graph.inputs[word * self.bits + place]
        return self._value(self._network.selections[word], place)

    def _new_flag(self, level: Level) -> Function:
        if level in self._switches:
            return self._graph.inputs[self._switches[level]]
        left, right, signed = self._network.comparisons[level]
        words = {
            name: [self._bit(word, place) for place in range(self.bits)] for name, word in (("x", left), ("y", right))
        }
        for bits in words.values():
            bits[-1] ^= signed and self._has_signs
        return bit_blast(self._graph, words, Applied("<", ("x", "y")), [], self._budget)[0]

    def _read_by(self, functions: Iterable[Edge]) -> tuple[set[Word], set[Level]]:
        """The words and the flags that these functions depend on, also by way of others."""
        network, waiting = self._network, list(functions)
        levels, seen = set[Level](), set[Edge]()
        while waiting:
            if (f := waiting.pop() & ~1) and f not in seen:
                self._budget.poll(5)
                seen.add(f)
                levels.add(level := network.bdd.level(f))
                waiting += *network.branches(f), network.selections.get(level, 0)
                if comparison := network.comparisons.get(level):
                    waiting += network.bit(comparison.left, 0), network.bit(comparison.right, 0)
        flags = set(filter(network.is_flag, levels))
        return levels - flags, flags

    def _is_any_less(self, f: Edge) -> bool:
        """Whether the function is a disjunction of comparisons, none of them negated."""
        while f > 1 and self._network.bdd.level(f) in self._network.comparisons:
            f, high = self._network.branches(f)
            if high != 1:
                return False
        return f < 2

    def _is_difference(self, f: Edge) -> bool:
        """Whether the function says that the bits of two words differ."""
        network = self._network
        if network.is_flag(network.bdd.level(f)):
            return False
        low, high = network.branches(f)
        return low > 1 and high == low ^ 1 and network.branches(low) == (0, 1)
