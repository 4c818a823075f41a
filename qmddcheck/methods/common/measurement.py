"""Compares the distributions of measured outputs, on all input states at once.

Run a circuit, copy its outputs to fresh lines, and run it backwards. The block of the result in which the copies read
m, and the constant lines their constants, is the operator whose expectation is the probability of m. Two circuits give
the same distributions exactly if these operators are equal. Garbage and phases drop out by themselves.
"""

from collections.abc import Sequence

from qmddcheck.circuit.angles import PI
from qmddcheck.circuit.gates import addition, inverted
from qmddcheck.diagrams.building import Builder
from qmddcheck.diagrams.differences import place_under
from qmddcheck.diagrams.nodes import Edge
from qmddcheck.diagrams.qmdd import Qmdd
from qmddcheck.diagrams.weights import Weights
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import tracked
from qmddcheck.methods.common.arithmetic import qualified
from qmddcheck.methods.common.diagram_tools import root_statistics, suspects_of_entry
from qmddcheck.methods.findings import Finding, agreeing, cannot_tell, different
from qmddcheck.problem.line_order import good_levels
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness
from qmddcheck.simulators.arithmetic import new_weights, rounding
from qmddcheck.simulators.diagram_state import allowed_inputs, by_line, input_state


def compare_distributions(problem: Problem, budget: Budget) -> Finding:
    """Decides a measured problem, with the statistics of its diagrams."""
    measurement = Measurement(problem, budget)
    return qualified(measurement.judge(), problem, passes=2)._replace(statistics=root_statistics(measurement.builder))


class Measurement:
    """Diagrams over the problem's lines, followed by one line for the copy of each output."""

    def __init__(self, problem: Problem, budget: Budget, weights: Weights | None = None) -> None:
        self.problem = problem
        self.budget = budget
        self.copies = range(problem.width, problem.width + len(problem.pairs))
        # Each copy sits next to the line it copies.
        levels = good_levels(problem)
        homes = [*levels, *[levels[line] + 0.5 for line, _ in problem.pairs]]
        rank = {line: level for level, line in enumerate(sorted(range(len(homes)), key=homes.__getitem__))}
        self.qmdd = Qmdd(problem.radix, len(homes), weights or new_weights(problem, budget.random), budget.poll)
        self.builder = Builder(self.qmdd, [rank[line] for line in range(len(homes))])
        self.copy_levels = [rank[line] for line in self.copies]

    def effects(self, witness: Witness | None = None) -> Sequence[Edge]:
        """For each circuit, its operators; or, given an input, their expectations on it (times its squared length)."""
        problem, builder = self.problem, self.builder
        builder.held.clear()
        for side, gates in enumerate((problem.first, problem.second)):
            gates = [*(witness.preparation if witness else ()), *gates]
            copying = [
                gate
                for pair, copy in zip(problem.pairs, self.copies, strict=True)
                for gate in addition(pair[side], copy, problem.radix)
            ]
            start = self.qmdd.multiply(builder.projector(dict.fromkeys(self.copies, 0)), self._inputs(witness, False))
            edge = builder.apply(tracked([*gates, *copying, *inverted(gates)], self.budget), start)
            builder.held.append(self.qmdd.multiply(self._inputs(witness, True), edge))
        return builder.held

    def _inputs(self, witness: Witness | None, as_row: bool) -> Edge:
        if witness is None:
            return allowed_inputs(self.problem, self.builder)
        return input_state(self.builder, witness, as_row)

    def difference(self, first: Edge, second: Edge) -> Edge:
        return self.qmdd.add(first, self.qmdd.scale(second, self.qmdd.weights.of_phase(PI)))

    def total_variation(self, difference: Edge) -> float:
        """In floating point, a bound on how far the distributions are apart; their distance, for one input."""
        from qmddcheck.diagrams.norms import Norms

        return Norms(self.qmdd, set(self.copy_levels)).norm(difference) / 2

    def judge(self) -> Finding:
        problem, qmdd = self.problem, self.qmdd
        difference = self.difference(*self.effects())
        if not difference:
            return agreeing(problem, None, rounding(problem))
        if (
            problem.order is None
            and (bound := self.total_variation(difference) + rounding(problem)) <= problem.tolerance
        ):
            return agreeing(problem, None, bound)
        row, column = (by_line(self.builder, digits)[: problem.width] for digits in place_under(qmdd, {}, difference))
        for witness in suspects_of_entry(row, column):
            moved = qmdd.multiply(difference, self._inputs(witness, False))
            gap = qmdd.multiply(self._inputs(witness, True), moved)
            if gap and problem.order is not None:
                return different(witness)
            if gap:
                distance = self.total_variation(gap) / (1 if witness.other is None else 2) - rounding(problem)
                if distance > problem.tolerance:
                    return different(witness, deviation=distance)
        return cannot_tell("the distributions differ, but on no input tried by more than the tolerance")
