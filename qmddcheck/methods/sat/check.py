"""Puts the Boolean miter to the solver: briefly as it is, and then cofactor by cofactor and with SAT sweeping."""

from functools import partial
from typing import TYPE_CHECKING

from qmddcheck.circuit.angles import ZERO
from qmddcheck.limits.budget import Budget, OutOfSteps
from qmddcheck.logic.algebra import OnEdges
from qmddcheck.logic.sat import tuning
from qmddcheck.logic.sat.linear_xag import LinearRun, LinearXag
from qmddcheck.logic.xag import FALSE
from qmddcheck.methods.common.boolean_miter import BooleanMiter
from qmddcheck.methods.common.trials import NOT_CLASSICAL, NOT_ONLY_NOT_AND_V
from qmddcheck.methods.description import Traits
from qmddcheck.methods.findings import Finding, Verdict, agreeing, cannot_tell, different
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness

if TYPE_CHECKING:
    from qmddcheck.logic.sat.solver import Prover


def check(problem: Problem, budget: Budget) -> Finding:
    if problem.radix != 2 or not Traits(problem).reversible:
        return cannot_tell(NOT_ONLY_NOT_AND_V)
    if finding := _briefly(problem, budget):
        return finding

    from qmddcheck.passes.cofactoring import cofactors

    if not (cases := cofactors(problem, budget)):
        return _with_sweeping(problem, budget)
    findings = []
    for case in cases:
        findings.append(_briefly(case, budget) or _with_sweeping(case, budget))
        if findings[-1].verdict is not Verdict.EQUIVALENT:
            break
    return findings[-1]._replace(statistics={**findings[-1].statistics, "cases": len(findings)})


def _briefly(problem: Problem, budget: Budget) -> Finding | None:
    graph = LinearXag(problem.free, budget)
    miter = _miter(problem, graph)
    try:
        return _solved(miter, graph, budget.limited(tuning.STEPS_BEFORE_SWEEPING))
    except OutOfSteps:
        return None


def _with_sweeping(problem: Problem, budget: Budget) -> Finding:
    from qmddcheck.logic.sat.solver import SweptXag

    graph = SweptXag(problem.free, budget)
    return _solved(_miter(problem, graph), graph, budget, graph.prover)


def _miter(problem: Problem, graph: LinearXag) -> BooleanMiter:
    # In a specification, each sum gives way to an equal function that was made before.
    merging = OnEdges(lambda a, b: graph.representative(graph.xor(a, b)), graph.both)
    return BooleanMiter(problem, graph, graph.inputs, graph.budget, partial(LinearRun, graph), merging)


def _solved(miter: BooleanMiter, graph: LinearXag, budget: Budget, prover: "Prover | None" = None) -> Finding:
    # Functions made earlier have smaller cones, and what is proved of them helps with the later ones.
    doubts, differences = (sorted({*each} - {FALSE}) for each in (miter.doubts, miter.differences))
    problem = miter.problem
    statistics = {"and_nodes": len(graph.products), "outputs_left_to_solver": len(differences)}
    finding = agreeing(problem, ZERO)
    if doubts or differences:
        from qmddcheck.logic.sat.solver import Prover

        prover = prover or Prover(graph, budget)
        prover.assume(miter.assumed, budget)
        if any(prover.input_where(doubt, budget) is not None for doubt in doubts):
            return cannot_tell(NOT_CLASSICAL)._replace(statistics=statistics)
        for done, difference in enumerate(differences):
            budget.advance(done, len(differences))
            if (values := prover.input_where(difference, budget)) is not None:
                finding = different(Witness(problem.basis_input(values)))
                break
    return finding._replace(statistics=statistics)
