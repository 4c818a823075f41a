"""Puts functions that must be false to the solver: briefly as they are, and then case by case and with sweeping."""

from collections.abc import Callable, Collection
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

from qmddcheck.circuit.angles import ZERO
from qmddcheck.limits.budget import Budget, OutOfSteps, mask_bytes
from qmddcheck.methods.common import bit_planes
from qmddcheck.methods.findings import Finding, Verdict, agreeing, cannot_tell, different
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


Ask = Callable[[Problem, Graph], Question]


def decide(problem: Problem, ask: Ask, budget: Budget) -> Finding:
    if problem.radix != 2 or not bit_planes.applies(problem):
        return cannot_tell(bit_planes.NOT_BOOLEAN)
    if finding := _briefly(problem, ask, budget):
        return finding

    from qmddcheck.methods.sat.selectors import selectors

    # That a line outside the pairs ends in one state on all inputs cannot be shown case by case.
    separable = problem.measured or len(problem.pairs) == problem.width
    if not (lines := separable and selectors(problem, budget)):
        return _with_sweeping(problem, ask, budget)
    findings = []
    for values in product(range(2), repeat=len(lines)):
        case = problem._replace(constants={**problem.constants, **dict(zip(lines, values, strict=True))})
        findings.append(_briefly(case, ask, budget) or _with_sweeping(case, ask, budget))
        if findings[-1].verdict is not Verdict.EQUIVALENT:
            break
    return findings[-1]._replace(statistics={**findings[-1].statistics, "cases": len(findings)})


def _briefly(problem: Problem, ask: Ask, budget: Budget) -> Finding | None:
    budget.poll(0, mask_bytes(len(problem.free)))
    graph = Graph(problem.free)
    question = ask(problem, graph)
    try:
        return _answer(problem, graph, question, budget.limited(_STEPS_BEFORE_SWEEPING))
    except OutOfSteps:
        return None


def _with_sweeping(problem: Problem, ask: Ask, budget: Budget) -> Finding:
    from qmddcheck.methods.sat.sweeping import SweptGraph

    budget.poll(0, mask_bytes(len(problem.free)))
    graph = SweptGraph(problem.free, budget)
    return _answer(problem, graph, ask(problem, graph), budget, graph.prover)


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
