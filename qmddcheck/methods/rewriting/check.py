"""The `rewriting` method on two circuits. Each gives its own polynomials, for words that are guessed from the first."""

from qmddcheck.limits.budget import Budget
from qmddcheck.methods.common.trials import NOT_BOOLEAN, first_difference, random_inputs
from qmddcheck.methods.description import Traits
from qmddcheck.methods.findings import Finding, cannot_tell
from qmddcheck.methods.rewriting.grouping import grouped
from qmddcheck.methods.rewriting.outcome import compared, polynomials_of
from qmddcheck.problem.problem import Problem

_DEGREES = 2, 3


def check(problem: Problem, budget: Budget) -> Finding:
    if not Traits(problem).boolean:
        return cannot_tell(NOT_BOOLEAN)
    if finding := first_difference(problem, random_inputs(problem, budget), budget):
        return finding
    for degree in _DEGREES:
        if (groups := grouped(problem, degree, budget)) is not None:
            break
    else:
        return cannot_tell("the outputs make no words that are polynomials of a low degree")
    sides = []
    for side, gates in enumerate(problem.sides):
        words = [[problem.pairs[pair][side] for pair in group] for group in groups]
        found = polynomials_of(problem, gates, words, degree, budget)
        if isinstance(found, Finding):
            return found
        sides.append(found)
    return compared(problem, groups, sides[0], sides[1], budget)
