"""A short run of `blocks`, for where two circuits stop matching and which parameters stand there."""

from qmddcheck.limits.budget import Budget, OutOfSteps
from qmddcheck.methods.findings import Finding, Interrupted, cannot_tell
from qmddcheck.methods.running import run
from qmddcheck.problem.problem import Problem

_STEPS_PER_GATE = 20


def briefly_matched(problem: Problem, budget: Budget, steps: int) -> Finding:
    """What the method finds in so many steps, and a few more for each gate. Its verdict has not been replayed."""
    if problem.resets:
        return cannot_tell("blocks cannot hold a reset")
    try:
        return run("blocks", problem, budget.limited(steps + _STEPS_PER_GATE * problem.size, "diagnosing"))
    except OutOfSteps as stop:
        return stop.so_far if isinstance(stop, Interrupted) else cannot_tell("the turn ended")
