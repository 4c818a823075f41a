"""The state of a circuit on every basis input x: the sum over y of exp(2 pi i phase(x, y)) |lines(x, y)>.

A variable that no line depends on can be summed out if the phase that it adds, its slope, is a sign (-1)^g, or i times
one. In the first case the paths cancel unless g = 0, which fixes another variable. In the second they leave a phase.
The phase is a sum of terms and has no normal form, so a `Reader` has to tell whether a slope is a sign.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from functools import cache
from typing import NamedTuple, Protocol

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.diagrams.evbdd import Evbdd, Function, Sifter, Variable
from qmddcheck.limits.budget import GATE_STEPS, Budget
from qmddcheck.logic.algebra import OnEdges
from qmddcheck.logic.phase_polynomials import PhaseTerms, add_term
from qmddcheck.methods.paths import tuning
from qmddcheck.passes.decomposition import FLIP, HADAMARD, SHIFT, Decomposer
from qmddcheck.passes.errors import Unsuitable

# The variables that are 1.
Point = Collection[Variable]
# Variables from here up are summed over. Those between the inputs and this stand for functions of the inputs.
FIRST_PATH = 1 << 30


class Space:
    """The functions of one run: its variables, what must outlive a collection, and when the order is improved."""

    def __init__(self, inputs: Sequence[Line], turn: int, budget: Budget) -> None:
        """`inputs` has the line of each input variable, from the bottom of the diagrams up."""
        self.inputs = inputs
        self.turn = turn
        self.budget = budget
        self.graph = Evbdd(len(inputs), turn, budget.poll)
        self.algebra = OnEdges(self.graph.xor, self.graph.both)
        # A collection reuses the numbers of all other functions, so whatever keeps a number must be listed here.
        self.held: list[Iterable[Function]] = []
        self.crowd = tuning.FEW_NODES
        self._large = tuning.FEW_NODES // 4 + 20 * len(inputs)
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
        """Collects and perhaps sifts, when there are more nodes than `crowd`. Only `held` and these functions stay."""
        graph = self.graph
        roots = [f >> 1 for functions in (*self.held, *more) for f in functions]
        self._paths.clear()
        graph.collect(roots)
        if (before := graph.count) > self._large:
            Sifter(graph, roots).sift(tuning.SIFTING_STEPS_PER_NODE * before)
            self._large = max(self._large, graph.count * (2 if 4 * graph.count < 3 * before else 6))
        self.crowd = max(tuning.FEW_NODES, 3 * graph.count, self.crowd + self.crowd // 16)


class Sign(NamedTuple):
    """A phase of half a turn where the function holds, and none elsewhere; perhaps with a quarter turn on top."""

    function: Function
    quarter: bool
    # In turns. What was rounded off is nowhere greater, and depends on the inputs alone.
    error: float = 0.0
    # Where it may be greatest.
    worst: Sequence[Point] = ()


class Spread(NamedTuple):
    """A phase is nowhere further from the constant than the bound, in turns. The points are where it may vary most."""

    constant: int
    bound: float
    points: Sequence[Point]


class Reader(Protocol):
    """A normal form for phases."""

    def tidy(self, lines: Sequence[Function]) -> None:
        """Called between gates when the space is crowded."""

    def sign(self, terms: PhaseTerms, slack: float) -> Sign | None:
        """None unless the phase is seen to be within `slack` turns of a sign."""

    def spread(self, terms: PhaseTerms) -> Spread:
        """How far the phase may be from a constant."""


class PathSum:
    """A sum over paths. It raises Unsuitable when too many path variables stay open."""

    def __init__(self, space: Space, reader: Reader, starts: Sequence[Function], slack: float) -> None:
        """A slope may be rounded by `slack` turns."""
        self.space, self.graph, self.reader, self.slack = space, space.graph, reader, slack
        self.starts, self.lines = starts, list(starts)
        self.terms: PhaseTerms = {}
        space.held += [self.starts, self.lines, self.terms]
        # For each path variable, the terms and the lines that depend on it.
        self.users: dict[Variable, set[Function]] = {}
        self.holders: dict[Variable, set[Line]] = {}
        # The sum is multiplied by the square root of 2 to this power.
        self.scale = 0
        # A bound on the distance from the true circuit, in the operator norm, and the rounding that added most to it.
        self.error = 0.0
        self.roughest = Sign(0, False)
        self.opened = 0
        # Variables that may have become ready to be summed out.
        self._stirred: set[Variable] = set()

    def run(self, gates: Iterable[Gate], decomposer: Decomposer) -> None:
        space, graph, lines = self.space, self.graph, self.lines
        decomposer.error = 0.0
        for kind, target, controls, amount in decomposer.moves(gates, space.budget):
            if graph.count > space.crowd:
                self.reader.tidy(lines)
            active = 1
            for line, value in controls:
                active = graph.both(active, lines[line] ^ value ^ 1)
            if kind == FLIP:
                self.put(target, graph.xor(lines[target], active))
            elif kind == HADAMARD:
                self._hadamard(target)
            else:
                self.add(active if kind == SHIFT else graph.both(active, lines[target]), amount)
        self.error += decomposer.error

    def put(self, line: Line, f: Function) -> None:
        """Gives the line this function."""
        paths = self.space.paths
        before, after = paths(self.lines[line]), paths(f)
        self.lines[line] = f
        if before != after:
            for variable in before:
                self.holders[variable].discard(line)
            for variable in after:
                self.holders[variable].add(line)

    def add(self, f: Function, weight: int) -> None:
        """Adds the weight to the phase wherever the function is true."""
        add_term(self.terms, f, weight, self.space.turn)
        f &= ~1
        for variable in self.space.paths(f):
            if f in self.terms:
                self.users[variable].add(f)
            else:
                self.users[variable].discard(f)

    def slope(self, variable: Variable) -> PhaseTerms:
        """The phase where the variable is 1, less that where it is 0."""
        slope: PhaseTerms = {}
        fixed, turn = self.graph.fixed, self.space.turn
        for f in self.users[variable]:
            add_term(slope, fixed(f, variable, 1), self.terms[f], turn)
            add_term(slope, fixed(f, variable, 0), -self.terms[f], turn)
        self.space.budget.poll(GATE_STEPS * len(self.users[variable]))
        return slope

    def pivot(self, f: Function, taken: Sequence[Variable] = ()) -> Variable | None:
        """The newest path variable that the equation f = 0 can be solved for."""
        return next((each for each in self.space.paths(f) if each not in taken and self.space.is_linear(f, each)), None)

    def impose(self, f: Function, pivot: Variable) -> None:
        """Keep only the paths on which f is 0."""
        self.substitute(pivot, self.graph.fixed(f, pivot, 0))
        del self.users[pivot], self.holders[pivot]

    def substitute(self, variable: Variable, value: Function) -> None:
        graph, paths = self.graph, self.space.paths

        def replaced(f: Function) -> Function:
            self._stirred.update(paths(f))
            low = graph.fixed(f, variable, 0)
            return graph.xor(low, graph.both(value, graph.xor(low, graph.fixed(f, variable, 1)))) if value else low

        old = [(f, self.terms[f]) for f in self.users[variable]]
        self.space.budget.poll(GATE_STEPS * (len(old) + len(self.holders[variable])))
        for f, weight in old:
            self.add(f, -weight)
        for f, weight in old:
            self.add(replaced(f), weight)
        for line in list(self.holders[variable]):
            self.put(line, replaced(self.lines[line]))

    def simplify(self, variables: Iterable[Variable] = ()) -> None:
        """Sum out what can be, of these variables and of those that changes have touched."""
        self._stirred.update(variables)
        while self._stirred:
            variable = self._stirred.pop()
            if variable in self.holders and self._hide(variable):
                self._sum_out(variable, 0.0)

    def is_classical(self, lines: set[Line]) -> bool:
        return not any(holders & lines for holders in self.holders.values())

    def take_first_path(self) -> None:
        """Keeps only the path on which every open variable is 0."""
        for variable in list(self.users):
            self.impose(self.graph.variable(variable), variable)

    def _hadamard(self, line: Line) -> None:
        f, new = self.lines[line], FIRST_PATH + self.opened
        if len(self.users) > 2 * len(self.lines) + tuning.SPARE_VARIABLES:
            raise Unsuitable("the circuits do not come back from their superpositions")
        self.opened += 1
        self.scale -= 1
        self.users[new], self.holders[new] = set(), set()
        self.put(line, self.graph.variable(new))
        self.add(self.graph.both(f, self.lines[line]), self.space.turn // 2)
        paths = self.space.paths(f)
        if len(paths) == 1 and not self.holders[paths[0]] and self.space.is_linear(f, paths[0]):
            # The line showed the variable. So to round its slope by a function of the inputs is to put a projector
            # behind the circuit so far and a diagonal gate before it, which costs no more than that function's size.
            self._sum_out(paths[0], self.slack)
            paths = []
        self.simplify(paths)

    def _hide(self, variable: Variable) -> bool:
        """Try to change variables so that no line depends on this one."""
        holders, taken = self.holders[variable], [variable]
        if any(len(self.space.paths(self.lines[line])) == 1 for line in holders):
            return False
        stirred = self._stirred.copy()
        while holders:
            f = self.lines[min(holders)]
            if (pivot := self.pivot(f, taken)) is None:
                break
            taken.append(pivot)
            part = self.graph.xor(f, self.graph.fixed(f, variable, 0))
            self.substitute(pivot, self.graph.xor(self.graph.variable(pivot), part))
        # Or two variables could take turns at hiding for ever.
        self._stirred = stirred
        return not holders

    def _sum_out(self, variable: Variable, slack: float) -> None:
        sign = self.reader.sign(self.slope(variable), slack)
        if sign is None:
            return
        pivot = None if sign.quarter else self.pivot(sign.function)
        if pivot is None and sign.function and not sign.quarter:
            return
        self.error += math.tau * sign.error * (1 + self.error)
        if sign.error > self.roughest.error:
            self.roughest = sign
        self.impose(self.graph.variable(variable), variable)
        self.scale += 1 if sign.quarter else 2
        if sign.quarter:
            self.add(1, self.space.turn // 8)
            self.add(sign.function, -(self.space.turn // 4))
        elif pivot is not None:
            self.impose(sign.function, pivot)
