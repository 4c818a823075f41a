"""The `sat` method on two circuits."""

from typing import TYPE_CHECKING

from qmddcheck.circuit.angles import ZERO
from qmddcheck.limits.budget import Budget, OutOfSteps
from qmddcheck.limits.polling import polled
from qmddcheck.methods.common import bit_planes
from qmddcheck.methods.common.diagram_tools import tracked
from qmddcheck.methods.findings import Finding, agreeing, cannot_tell, different
from qmddcheck.methods.sat.and_xor import FALSE, Graph, Run
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness

if TYPE_CHECKING:
    from qmddcheck.methods.sat.clauses import Prover

_STEPS_BEFORE_SWEEPING = 1_500_000


def check(problem: Problem, budget: Budget) -> Finding:
    if problem.radix != 2 or not bit_planes.applies(problem):
        return cannot_tell("the circuits have gates other than NOT and V")
    # Each input is a mask, on average half as long as there are inputs.
    mask_bytes = len(problem.free) ** 2 // 15
    budget.poll(0, mask_bytes)
    question = _Question(problem, Graph(problem.free), budget)
    try:
        return question.answer(budget.limited(_STEPS_BEFORE_SWEEPING))
    except OutOfSteps:
        del question
    budget.poll(0, mask_bytes)

    from qmddcheck.methods.sat.sweeping import SweptGraph

    graph = SweptGraph(problem.free, budget)
    return _Question(problem, graph, budget).answer(budget, graph.prover)


class _Question:
    def __init__(self, problem: Problem, graph: Graph, budget: Budget) -> None:
        self.problem = problem
        self.graph = graph
        first, second = (Run(graph, problem.width, problem.constants) for _ in range(2))
        first.apply(tracked(problem.first, budget))
        second.apply(tracked(problem.second, budget))
        doubts, differences = first.doubts | second.doubts, set()
        for ours, theirs in polled(problem.pairs, budget):
            lows = first.settle(ours), second.settle(theirs)
            if problem.measured:
                doubts.update(lows)
            else:
                differences.add(graph.xor(*lows))
            differences.add(graph.xor(first.high[ours], second.high[theirs]))
        # Functions made earlier have smaller cones, and what is proved of them helps with the later ones.
        self.doubts, self.differences = sorted(doubts - {FALSE}), sorted(differences - {FALSE})

    def answer(self, budget: Budget, prover: "Prover | None" = None) -> Finding:
        finding = agreeing(self.problem, ZERO)
        if self.doubts or self.differences:
            from qmddcheck.methods.sat.clauses import Prover

            finding = self._solve(prover or Prover(self.graph, budget), budget) or finding
        statistics = {"and_nodes": len(self.graph.products), "outputs_left_to_solver": len(self.differences)}
        return finding._replace(statistics=statistics)

    def _solve(self, prover: "Prover", budget: Budget) -> Finding | None:
        if any(prover.input_where(doubt, budget) is not None for doubt in self.doubts):
            return cannot_tell(bit_planes.NOT_CLASSICAL)
        for done, difference in enumerate(self.differences):
            budget.advance(done, len(self.differences))
            if (values := prover.input_where(difference, budget)) is not None:
                return different(Witness(self.problem.basis_input(values)))
        return None
