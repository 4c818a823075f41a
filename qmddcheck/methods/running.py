"""Runs one method, which is imported only then, and repeats a modular proof until it is safe."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from types import ModuleType

from qmddcheck.diagrams.stack import with_room
from qmddcheck.limits.budget import Budget, TooLarge
from qmddcheck.methods.findings import Finding, Subproblem, Verdict, cannot_tell, implied
from qmddcheck.methods.table import described
from qmddcheck.problem.problem import Problem

# A modular proof is repeated with fresh primes until it is at least this unlikely to be wrong.
_ACCEPTED_ERROR = 1e-9
_MOST_PRIMES = 8


Scheduler = Callable[[Subproblem], Finding]


def run(name: str, problem: Problem, budget: Budget, scheduler: Scheduler | None = None) -> Finding:
    """The method's finding. Only a method for channels may be given resets.

    The scheduler decides any problem that the method hands back. Without one, such a problem stays undecided.
    """
    method = described(name)
    check = _code_of(name).check
    if (problem.postselected or problem.words) and (objection := method.objection(problem)):
        return cannot_tell(objection.value)._replace(method=name)
    if problem.specified or problem.postselected or method.channels or method.discards or not problem.mixed:
        return _prove(name, check, problem, budget, scheduler)
    return implied(_prove(name, check, problem.as_states(), budget, scheduler))


def measure(name: str, problem: Problem, budget: Budget) -> Finding:
    """Bounds on the deviation from a method that `measures`, in a finding without a verdict."""
    finding: Finding = _code_of(name).measure(problem, budget)
    return finding


def _code_of(name: str) -> ModuleType:
    return import_module(f"qmddcheck.methods.{name}.check")


def _prove(
    name: str,
    check: Callable[[Problem, Budget], Finding],
    problem: Problem,
    budget: Budget,
    scheduler: Scheduler | None,
) -> Finding:
    def attempt() -> Finding:
        try:
            finding: Finding = with_room(3 * problem.width, lambda: check(problem, budget))
            while (smaller := finding.subproblem) is not None:
                answer = scheduler(smaller) if scheduler else cannot_tell("no other method was asked")
                finding = with_room(3 * problem.width, partial(smaller.carry_back, answer))
        except TooLarge as error:
            finding = cannot_tell(str(error))
        return finding._replace(method=name)

    finding = attempt()
    for _ in range(_MOST_PRIMES - 1):
        if finding.verdict is not Verdict.EQUIVALENT or finding.error_bound <= _ACCEPTED_ERROR:
            break
        again = attempt()
        finding = again._replace(error_bound=again.error_bound * finding.error_bound)
    if finding.error_bound > _ACCEPTED_ERROR:
        reason = "the angles are too fine for a modular proof of this many gates"
        return Finding(Verdict.UNDECIDED, reason=reason, method=name)
    if problem.order is None:
        return finding._replace(arithmetic="floating")
    return finding
