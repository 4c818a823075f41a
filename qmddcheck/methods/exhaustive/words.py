"""The `exhaustive` method on a circuit and a specification on words, whose bits are part of the kernel's program."""

import math

from qmddcheck.limits.budget import Budget, TooLarge
from qmddcheck.methods.common import bit_planes
from qmddcheck.methods.exhaustive import TOO_MANY, costs, search
from qmddcheck.methods.findings import Finding, cannot_tell
from qmddcheck.problem.problem import Problem, WordDemands


def check(problem: Problem, _demands: WordDemands, budget: Budget) -> Finding:
    if not bit_planes.applies(problem):
        return cannot_tell(bit_planes.NOT_REVERSIBLE)
    if min(costs(problem)) == math.inf:
        return cannot_tell(TOO_MANY.format(len(problem.free)))
    try:
        return search.check(problem, budget)
    except TooLarge as error:
        return cannot_tell(str(error))
