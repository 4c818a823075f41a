"""Mixed states as QMDDs. A line that is not alive is a level that every edge skips, so it costs nothing."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

from qmddcheck.circuit.angles import PI, ZERO
from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.diagrams.building import Builder
from qmddcheck.diagrams.nodes import Edge, Level
from qmddcheck.diagrams.norms import Norms
from qmddcheck.diagrams.qmdd import Qmdd
from qmddcheck.diagrams.weights import Weights
from qmddcheck.limits.budget import GATE_STEPS, Budget
from qmddcheck.limits.polling import paced
from qmddcheck.problem.lifetimes import Discarded, Finished, Step, lines_of, schedule
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness
from qmddcheck.simulators.arithmetic import new_weights, rounding

# What a level is for: ("output", pair), ("reference", line), or (side, line) for a line that is discarded.
Use = tuple[str | int, int]


class Densities:
    """Both circuits on one input, in one table, with paired outputs on the same levels.

    Without a witness every free line starts entangled with a reference line, which makes the result the Choi matrix.
    """

    def __init__(
        self,
        problem: Problem,
        witness: Witness | None,
        budget: Budget,
        weights: Weights | None = None,
        keep_outputs: bool = True,
    ) -> None:
        self.problem, self.witness, self.budget = problem, witness, budget
        self.steps = [
            schedule(problem, side, witness.preparation if witness else (), keep_outputs) for side in range(2)
        ]
        budget.poll(GATE_STEPS * problem.size)
        self._outputs = [{pair[side]: index for index, pair in enumerate(problem.pairs)} for side in range(2)]
        self.levels = self._levels()
        self.output_levels = [self.levels["output", index] for index in range(len(problem.pairs))]
        self.qmdd = Qmdd(problem.radix, len(self.levels), weights or new_weights(problem, budget.random), budget.poll)
        self.state: Edge = 1
        self.held: list[Edge] = []
        self._alive: set[Line] = set()
        self._builder = Builder(self.qmdd)

    def ends(self, outcome: Sequence[int] | None = None) -> list[Edge]:
        """What each circuit ends in; given a value for every output, only the part in which they have those."""
        for side in range(2):
            for line, pair in self.run(side):
                if outcome is not None:
                    self.state = self.projected(line, outcome[pair])
            self.held.append(self.state)
        return self.held

    def difference(self, first: Edge, second: Edge) -> Edge:
        return self.qmdd.add(first, self.qmdd.scale(second, self.qmdd.weights.of_phase(PI)))

    def run(self, side: int) -> Iterator[Finished]:
        """Stops at each finished output, where the caller may read or replace `state`."""
        qmdd, steps = self.qmdd, self.steps[side]
        levels = [self.levels.get(self._use(side, line), -1) for line in range(self.problem.width)]
        builder = self._builder = Builder(qmdd, levels)
        builder.held = self.held
        self.state, self._alive = self._entangled_start(steps)
        started = set(self._alive)
        for done, step in enumerate(steps):
            if isinstance(step, Discarded):
                if step.line in self._alive:
                    self._alive.remove(step.line)
                    self.state = qmdd.measured(self.state, levels[step.line], True)
                started.add(step.line)
                continue
            for line in lines_of(step):
                if line not in self._alive:
                    start = builder.projector({line: 0}) if line in started else self._start(line)
                    self.state = qmdd.multiply(self.state, start)
                    self._alive.add(line)
            if isinstance(step, Gate):
                self.state = qmdd.multiply(qmdd.multiply(builder.gate(step), self.state), builder.gate(step.inverse()))
            else:
                if self.problem.is_classical(step.pair):
                    self.state = qmdd.measured(self.state, levels[step.line], False)
                yield step
            if qmdd.is_crowded():
                self.state = builder.collect(self.state)
            if not done & 63:
                self.budget.advance(side + done / len(steps), 2, 128 * GATE_STEPS)

    def projected(self, line: Line, value: int) -> Edge:
        """For a line that has been measured."""
        return self.qmdd.multiply(self._builder.projector({line: value}), self.state)

    def marginal(self, line: Line) -> list[Edge]:
        """The entries, row by row, of the state of one line alone."""
        levels, edge = self._builder.levels, self.state
        for level in sorted((levels[other] for other in self._alive - {line}), reverse=True):
            edge = self.qmdd.measured(edge, level, True)
        return [self.qmdd.block(edge, levels[line], branch) for branch in range(self.qmdd.arity)]

    def _use(self, side: int, line: Line) -> Use:
        return ("output", self._outputs[side][line]) if line in self._outputs[side] else (side, line)

    def _spread(self) -> list[Line]:
        """The lines on which the two parts of a witness differ. They cannot come alive one by one."""
        if self.witness is None or self.witness.other is None:
            return []
        return [line for line, value in enumerate(self.witness.basis) if value != self.witness.other[line]]

    def _levels(self) -> dict[Use, Level]:
        """In the order of first use in the wider circuit. The other's own lines go beside those that they meet."""
        used = [dict.fromkeys(line for step in paced(steps) for line in lines_of(step)) for steps in self.steps]
        places: dict[Use, tuple[int, int]] = {}
        for turn, side in enumerate(sorted(range(2), key=lambda side: -len(used[side]))):
            last = 0
            for line in paced(used[side] | dict.fromkeys(self._spread())):
                uses = [self._use(side, line)]
                if self.witness is None and line not in self.problem.constants:
                    uses.insert(0, ("reference", line))
                for use in uses:
                    last = places.setdefault(use, (last if turn else len(places), len(places)))[0]
        return {use: level for level, use in enumerate(sorted(places, key=places.__getitem__))}

    def _entangled_start(self, steps: Sequence[Step]) -> tuple[Edge, set[Line]]:
        qmdd, witness, spread = self.qmdd, self.witness, self._spread()
        if witness is None:
            # The reference of a line that this circuit never uses is the identity, but only on the values that exist.
            radices = self.problem.smaller_radices
            counts = {
                level: radices[k] for (use, k), level in self.levels.items() if use == "reference" and k in radices
            }
            return Builder(qmdd).lowest_values(counts), set()
        if witness.other is None:
            return 1, set()
        terms = (witness.basis, ZERO), (witness.other, witness.turn)
        parts = [({line: basis[line] for line in spread}, turn) for basis, turn in terms]
        total = 0
        for (rows, forth), (columns, back) in product(parts, repeat=2):
            total = qmdd.add(total, qmdd.scale(self._builder.outer(rows, columns), qmdd.weights.of_phase(forth - back)))
        state = qmdd.scale(total, qmdd.weights.divide(1, qmdd.weights.add(1, 1)))
        # No step would discard those that neither a gate nor an output needs.
        needed = {line for step in steps for line in lines_of(step)}
        for line in set(spread) - needed:
            state = qmdd.measured(state, self._builder.levels[line], True)
        return state, set(spread) & needed

    def _start(self, line: Line) -> Edge:
        if self.witness is not None or line in self.problem.constants:
            value = self.witness.basis[line] if self.witness else self.problem.constants[line]
            return self._builder.projector({line: value})
        pair, total = Builder(self.qmdd, [self._builder.levels[line], self.levels["reference", line]]), 0
        for row, column in product(range(self.problem.radix_of(line)), repeat=2):
            total = self.qmdd.add(total, pair.outer({0: row, 1: row}, {0: column, 1: column}))
        return total


class _Frobenius(Norms):
    """The blocks of each classical outcome, by their Frobenius norms, added up. That is at most the trace norm."""

    def __init__(self, densities: Densities) -> None:
        levels, problem = densities.output_levels, densities.problem
        classical = {level for pair, level in enumerate(levels) if problem.is_classical(pair)}
        super().__init__(densities.qmdd, classical)

    def _combined(self, level: Level, sizes: list[float]) -> float:
        return sum(sizes) if level in self.summed else math.hypot(*sizes)


def distance_at_least(densities: Densities, difference: int) -> float:
    """In floating point, a lower bound on the trace distance. For outputs that are all classical it is exact."""
    return _Frobenius(densities).norm(difference) / 2


def mixed_deviation_on(problem: Problem, witness: Witness, budget: Budget) -> float | None:
    """None if the circuits agree on this input. Else, in floating point, at least how far apart they are."""
    densities = Densities(problem.watching(witness.watched), witness, budget)
    difference = densities.difference(*densities.ends(witness.outcome))
    if problem.order is not None:
        return 0.0 if difference else None
    # What one outcome gains, the others lose.
    distance = distance_at_least(densities, difference) * (1 if witness.outcome is None else 2) - 2 * rounding(problem)
    return distance if distance > problem.tolerance else None
