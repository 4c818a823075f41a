"""A short run of `blocks`, for where two circuits stop matching and which parameters stand there."""

from qmddcheck.limits.budget import Budget, OutOfSteps
from qmddcheck.methods.findings import Finding, Interrupted, cannot_tell
from qmddcheck.methods.running import run
from qmddcheck.problem.problem import Problem

_STEPS, _STEPS_PER_GATE = 100_000, 20


def briefly_matched(problem: Problem, budget: Budget) -> Finding:
    """What the method has found when its turn ends. The verdict is not replayed, so it must not be reported."""
    if problem.resets:
        return cannot_tell("blocks cannot hold a reset")
    try:
        return run("blocks", problem, budget.limited(_STEPS + _STEPS_PER_GATE * problem.size, "diagnosing"))
    except OutOfSteps as stop:
        return stop.so_far if isinstance(stop, Interrupted) else cannot_tell("the turn ended")
