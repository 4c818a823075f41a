"""The `anf` method on two circuits."""

from qmddcheck.limits.budget import Budget
from qmddcheck.methods.anf.forms import Forms
from qmddcheck.methods.anf.lines import compared, final_forms
from qmddcheck.methods.common.trials import NOT_BOOLEAN
from qmddcheck.methods.description import Traits
from qmddcheck.methods.findings import Finding, cannot_tell
from qmddcheck.problem.problem import Problem


def check(problem: Problem, budget: Budget) -> Finding:
    if not Traits(problem).boolean:
        return cannot_tell(NOT_BOOLEAN)
    forms, sides = Forms(problem.width, budget), []
    for gates in problem.sides:
        ends = final_forms(problem, gates, forms, budget)
        if isinstance(ends, Finding):
            return ends
        sides.append(ends)
    return compared(problem, [(sides[0][ours], sides[1][theirs]) for ours, theirs in problem.pairs], forms, budget)
