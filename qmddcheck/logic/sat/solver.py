"""Questions about a graph, put to CaDiCaL, and SAT sweeping on top of those.

A function becomes clauses, by Tseitin's encoding, only when a question needs it. In sweeping, every function is
simulated on random inputs as it is made. One that behaves like an earlier one is put to the solver, briefly, and if
they are equal the earlier one takes its place, so that all that is built on it is shared again.
"""

import time
from collections.abc import Sequence

import pysolvers
from pysat.solvers import Cadical195

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import Budget, OutOfSteps
from qmddcheck.limits.polling import polled
from qmddcheck.logic.patterns import in_quarters
from qmddcheck.logic.sat import tuning
from qmddcheck.logic.sat.linear_xag import Function, LinearXag
from qmddcheck.logic.xag import FALSE, TRUE


class Solver:
    """CaDiCaL, run in slices short enough for the limits and Ctrl-C to be heard between them."""

    def __init__(self) -> None:
        self._cadical = Cadical195()
        self.add_clause = self._cadical.add_clause

    def model_with(self, literal: int, budget: Budget) -> set[int] | None:
        """The literals of a model in which this one is true, if there is one."""
        conflicts = tuning.FIRST_SLICE
        while True:
            conflicts, before = max(1, int(min(conflicts, self._affordable(budget)))), self._propagations()
            if answer := self._slice(literal, conflicts):
                break
            budget.poll(tuning.STEPS_PER_CONFLICT * conflicts)
            fitting = conflicts * tuning.PROPAGATIONS_PER_SLICE // (self._propagations() - before + 1)
            conflicts = min(2 * conflicts, tuning.LARGEST_SLICE, max(fitting, tuning.FIRST_SLICE))
        budget.poll(tuning.STEPS_PER_CONFLICT * 2 * (answer < 0))
        return set(pysolvers.cadical195_model(self._cadical.cadical) or ()) if answer > 0 else None

    def _slice(self, literal: int, conflicts: int) -> int:
        """1 if satisfiable, -1 if not, and 0 if the conflicts ran out.

        On the main thread, `solve_limited` sets a handler for SIGINT that leaves the solver by `longjmp`. The signal
        then stays blocked, and the handler stays set with a dead frame to jump to. The last argument turns this off.
        """
        self._cadical.conf_budget(conflicts)
        answer: int = pysolvers.cadical195_solve_lim(self._cadical.cadical, [literal], 0)
        return answer

    def _affordable(self, budget: Budget) -> float:
        """The conflicts that end near the deadline even if each propagates every variable."""
        seconds = max(budget.deadline - time.monotonic(), 0) + tuning.SECONDS_OF_GRACE
        variables: int = self._cadical.nof_vars()
        return seconds * tuning.PROPAGATIONS_PER_SECOND / max(variables, 1)

    def _propagations(self) -> int:
        count: int = self._cadical.accum_stats()["propagations"]
        return count


class Prover:
    """Finds inputs on which functions of one graph are true."""

    def __init__(self, graph: LinearXag, budget: Budget) -> None:
        self.graph = graph
        self.solver = Solver()
        self.variables = {atom: index for index, atom in enumerate(polled([FALSE, *graph.inputs.values()], budget), 1)}
        self.solver.add_clause([-1])

    def assume(self, function: Function, budget: Budget) -> None:
        """Lets only the inputs on which the function is true count in later questions."""
        self._encode(function, budget)
        self.solver.add_clause([self._literal(function)])

    def input_where(self, function: Function, budget: Budget) -> dict[Line, int] | None:
        """An input on which the function is true. If there is none, later questions may use that."""
        self._encode(function, budget)
        if (true := self.solver.model_with(self._literal(function), budget)) is None:
            self.solver.add_clause([-self._literal(function)])
            return None
        return {line: int(self.variables[atom] in true) for line, atom in polled(self.graph.inputs.items(), budget)}

    def _literal(self, function: Function) -> int:
        variable = self.variables[function & ~TRUE]
        return -variable if function & TRUE else variable

    def _encode(self, function: Function, budget: Budget) -> None:
        """Tseitin's encoding, without recursion."""
        graph, variables, add = self.graph, self.variables, self.solver.add_clause
        waiting = [function & ~TRUE]
        while waiting:
            node = waiting[-1]
            if node in variables:
                waiting.pop()
                continue
            parts = graph.products.get(node) or graph.sums[node]
            if missing := [part & ~TRUE for part in parts if part & ~TRUE not in variables]:
                waiting += missing
                continue
            literals = [self._literal(part) for part in parts]
            output = variables[node] = len(variables) + 1
            if node in graph.products:
                add([output, *[-literal for literal in literals]])
                for literal in literals:
                    add([-output, literal])
            else:
                a, b = literals
                for clause in ([-output, a, b], [-output, -a, -b], [output, -a, b], [output, a, -b]):
                    add(clause)
            budget.poll(tuning.STEPS_PER_NODE)


class SweptXag(LinearXag):
    """A graph that also merges functions which are equal but built differently."""

    def __init__(self, inputs: Sequence[Line], budget: Budget) -> None:
        super().__init__(inputs, budget)
        bias = in_quarters(tuning.SWEEPING_LANES)
        self._every = (1 << bias.lanes) - 1
        self.prover = Prover(self, budget)
        self._behaviours = {FALSE: 0} | {
            atom: bias.plane(budget.random) for atom in polled(self.inputs.values(), budget)
        }
        self._simulated = 0
        # A behaviour and its complement are filed together, under the one that is false on the first input.
        self._first_with = dict(map(self._filed, polled(self._behaviours, budget)))
        self._misses = self._to_skip = 0
        self._verdicts: dict[Function, Function] = {}

    def _behaviour(self, function: Function) -> int:
        values = self._behaviours[function & ~TRUE]
        return values ^ self._every if function & TRUE else values

    def _filed(self, function: Function) -> tuple[int, Function]:
        values = self._behaviour(function)
        return (values ^ self._every, function ^ TRUE) if values & 1 else (values, function)

    def representative(self, function: Function) -> Function:
        for made in self.history[self._simulated :]:
            if made in self.sums:
                values = self._behaviour(self.sums[made][0]) ^ self._behaviour(self.sums[made][1])
            else:
                values = self._every
                for factor in self.products[made]:
                    values &= self._behaviour(factor)
            self._behaviours[made] = values
        self._simulated = len(self.history)
        behaviour, upright = self._filed(function)
        earlier = self._first_with.setdefault(behaviour, upright)
        if upright not in self._verdicts:
            self._verdicts[upright] = earlier if self._are_equal(upright, earlier) else upright
        return self._verdicts[upright] ^ function ^ upright

    def begin_circuit(self) -> None:
        self._misses = self._to_skip = 0

    def _are_equal(self, a: Function, b: Function) -> bool:
        if a == b:
            return False
        self._to_skip -= 1
        if self._to_skip >= 0:
            return False
        try:
            if self.prover.input_where(self.xor(a, b), self.budget.limited(tuning.STEPS_PER_PROOF)) is None:
                self._misses = 0
                return True
        except OutOfSteps:
            self.budget.poll()
        self._misses += 1
        self._to_skip = (1 << self._misses) >> tuning.FREE_MISSES
        return False
