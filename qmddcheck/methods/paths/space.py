"""The functions of one run: its variables, what must outlive a collection, and when the order is improved."""

from collections.abc import Collection, Iterable, Sequence
from functools import cache

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.paths.graphs.functions import Function, Functions
from qmddcheck.methods.paths.graphs.sifting import Sifter
from qmddcheck.methods.paths.graphs.store import Variable

# A phase, as the weight of each of some functions. The constant is the weight of the function 1.
Terms = dict[Function, int]
# The variables that are 1.
Point = Collection[Variable]

# Variables from here up are summed over. Those between the inputs and this stand for functions of the inputs.
FIRST_PATH = 1 << 30
_FEW_NODES = 20_000
_SIFTING_STEPS_PER_NODE = 100


class Unsuitable(Exception):
    """The run is given up, for this reason."""


class Space:
    def __init__(self, inputs: Sequence[Line], turn: int, budget: Budget) -> None:
        """`inputs` has the line of each input variable, from the bottom of the diagrams up."""
        self.inputs = inputs
        self.turn = turn
        self.budget = budget
        self.graph = Functions(len(inputs), turn, budget.poll)
        self.held: list[Iterable[Function]] = []
        self.crowd = _FEW_NODES
        self._large = _FEW_NODES // 4 + 20 * len(inputs)
        self._paths: dict[Function, list[Variable]] = {}

    def paths(self, f: Function) -> list[Variable]:
        """The path variables that it depends on, the newest first."""
        found = self._paths.get(f)
        if found is None:
            found = self._paths[f] = self.graph.support(f, FIRST_PATH)
        return found

    def is_linear(self, f: Function, variable: Variable) -> bool:
        """Whether it is the variable plus a function of the others."""
        return self.graph.fixed(f, variable, 0) ^ self.graph.fixed(f, variable, 1) == 1

    def value(self, f: Function, point: Point) -> int:
        graph, value = self.graph, f & 1
        while f > 1:
            low, high, weight = graph.parts(f)
            if graph.top(f) in point:
                f, value = high, value ^ bool(weight)
            else:
                f = low
        return value

    def rarest(self, f: Function) -> list[Point]:
        """The two ends of the diagram's longest path, which leads through any product of many factors."""
        graph = self.graph

        @cache
        def depth(node: Function) -> int:
            self.budget.poll(1)
            return node and 1 + max(map(depth, graph.parts(node)[:2]))

        point, node = set(), f & ~1
        while depth(node) > 1:
            low, high, _ = graph.parts(node)
            if depth(high) > depth(low):
                point.add(graph.top(node))
            node = max(low, high, key=depth)
        return [point, point | {graph.top(node)}] if node else []

    def tidy(self, *more: Iterable[Function]) -> None:
        """For when there are more nodes than `crowd`. Only the functions in `held` and these stay."""
        graph = self.graph
        roots = [f >> 1 for functions in (*self.held, *more) for f in functions]
        self._paths.clear()
        graph.collect(roots)
        if (before := graph.count) > self._large:
            Sifter(graph, roots).sift(_SIFTING_STEPS_PER_NODE * before)
            self._large = max(self._large, graph.count * (2 if 4 * graph.count < 3 * before else 6))
        self.crowd = max(_FEW_NODES, 3 * graph.count, self.crowd + self.crowd // 16)


def add_term(terms: Terms, f: Function, weight: int, turn: int) -> None:
    """Of a function and its complement, only the even one is ever a key, but for the constant."""
    if f & 1:
        terms[1] = (terms.get(1, 0) + weight) % turn
        f, weight = f ^ 1, -weight
    if f and (total := (terms.pop(f, 0) + weight) % turn):
        terms[f] = total


def signed(weight: int, turn: int) -> int:
    """For a weight from 0 to a turn, the same direction within half a turn of 0."""
    return weight - turn if 2 * weight > turn else weight
