"""Puts functions that must be false to the solver: briefly as they are, and then built again with sweeping."""

from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, NamedTuple

from qmddcheck.circuit.angles import ZERO
from qmddcheck.limits.budget import Budget, OutOfSteps
from qmddcheck.methods.common import bit_planes
from qmddcheck.methods.findings import Finding, agreeing, cannot_tell, different
from qmddcheck.methods.sat.and_xor import FALSE, TRUE, Function, Graph
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness

if TYPE_CHECKING:
    from qmddcheck.methods.sat.clauses import Prover

_STEPS_BEFORE_SWEEPING = 1_500_000


class Question(NamedTuple):
    # True where a line that must be classical is not.
    doubts: Collection[Function]
    differences: Collection[Function]
    assumed: Function = TRUE


def mask_bytes(inputs: int) -> int:
    """Each input is a mask, on average half as long as there are inputs."""
    return inputs**2 // 15


def decide(problem: Problem, ask: Callable[[Graph], Question], budget: Budget) -> Finding:
    if problem.radix != 2 or not bit_planes.applies(problem):
        return cannot_tell(bit_planes.NOT_BOOLEAN)
    budget.poll(0, mask_bytes(len(problem.free)))
    graph = Graph(problem.free)
    question = ask(graph)
    try:
        return _answer(problem, graph, question, budget.limited(_STEPS_BEFORE_SWEEPING))
    except OutOfSteps:
        del graph, question
    budget.poll(0, mask_bytes(len(problem.free)))

    from qmddcheck.methods.sat.sweeping import SweptGraph

    swept = SweptGraph(problem.free, budget)
    return _answer(problem, swept, ask(swept), budget, swept.prover)


def _answer(
    problem: Problem, graph: Graph, question: Question, budget: Budget, prover: "Prover | None" = None
) -> Finding:
    # Functions made earlier have smaller cones, and what is proved of them helps with the later ones.
    doubts, differences = (sorted({*each} - {FALSE}) for each in question[:2])
    statistics = {"and_nodes": len(graph.products), "outputs_left_to_solver": len(differences)}
    finding = agreeing(problem, ZERO)
    if doubts or differences:
        from qmddcheck.methods.sat.clauses import Prover

        prover = prover or Prover(graph, budget)
        prover.assume(question.assumed, budget)
        if any(prover.input_where(doubt, budget) is not None for doubt in doubts):
            return cannot_tell(bit_planes.NOT_CLASSICAL)._replace(statistics=statistics)
        for done, difference in enumerate(differences):
            budget.advance(done, len(differences))
            if (values := prover.input_where(difference, budget)) is not None:
                finding = different(Witness(problem.basis_input(values)))
                break
    return finding._replace(statistics=statistics)
