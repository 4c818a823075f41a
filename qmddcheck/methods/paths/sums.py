"""The state of a circuit on every basis input x: the sum over y of exp(2 pi i phase(x, y)) |lines(x, y)>.

A variable that no line depends on can be summed out if the phase that it adds, its slope, is a sign (-1)^g, or i times
one. In the first case the paths cancel unless g = 0, which fixes another variable. In the second they leave a phase.
"""

import math
from collections.abc import Iterable, Sequence

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.limits.budget import GATE_STEPS
from qmddcheck.methods.paths.graphs.functions import Function
from qmddcheck.methods.paths.graphs.store import Variable
from qmddcheck.methods.paths.reading import Reader, Sign
from qmddcheck.methods.paths.space import FIRST_PATH, Space, Terms, Unsuitable, add_term
from qmddcheck.methods.paths.spelling import FLIP, HADAMARD, SHIFT, Spelling

_SPARE_VARIABLES = 12


class PathSum:
    def __init__(self, space: Space, reader: Reader, starts: Sequence[Function], slack: float) -> None:
        """A slope may be rounded by `slack` turns."""
        self.space, self.graph, self.reader, self.slack = space, space.graph, reader, slack
        self.starts, self.lines = starts, list(starts)
        self.terms: Terms = {}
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

    def run(self, gates: Iterable[Gate], spelling: Spelling) -> None:
        space, graph, lines = self.space, self.graph, self.lines
        spelling.error = 0.0
        for kind, target, controls, amount in spelling.moves(gates, space.budget):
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
        self.error += spelling.error

    def put(self, line: Line, f: Function) -> None:
        paths = self.space.paths
        before, after = paths(self.lines[line]), paths(f)
        self.lines[line] = f
        if before != after:
            for variable in before:
                self.holders[variable].discard(line)
            for variable in after:
                self.holders[variable].add(line)

    def add(self, f: Function, weight: int) -> None:
        add_term(self.terms, f, weight, self.space.turn)
        f &= ~1
        for variable in self.space.paths(f):
            if f in self.terms:
                self.users[variable].add(f)
            else:
                self.users[variable].discard(f)

    def slope(self, variable: Variable) -> Terms:
        """The phase where the variable is 1, less that where it is 0."""
        slope: Terms = {}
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
        for variable in list(self.users):
            self.impose(self.graph.variable(variable), variable)

    def _hadamard(self, line: Line) -> None:
        f, new = self.lines[line], FIRST_PATH + self.opened
        if len(self.users) > 2 * len(self.lines) + _SPARE_VARIABLES:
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
