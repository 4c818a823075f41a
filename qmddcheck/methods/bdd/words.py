"""The `bdd` method on a circuit and a specification on words, whose bits are signals like the circuit's."""

from qmddcheck.limits.budget import Budget, TooLarge
from qmddcheck.methods.bdd import check as on_signals
from qmddcheck.methods.findings import Finding, cannot_tell
from qmddcheck.problem.problem import Problem, WordDemands


def check(problem: Problem, _demands: WordDemands, budget: Budget) -> Finding:
    try:
        return on_signals.check(problem, budget)
    except TooLarge as error:
        return cannot_tell(str(error))
