"""Decides a problem that erases by measurement through its reversible form, and replays a difference as given."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from qmddcheck.limits.budget import Budget, OutOfSteps, TooLarge
from qmddcheck.methods.findings import Finding, Verdict
from qmddcheck.passes.erasure.erased import Erased
from qmddcheck.passes.errors import Unsuitable
from qmddcheck.problem.problem import Problem

if TYPE_CHECKING:
    from qmddcheck.checking.evidence.confirmation import Evidence

# The steps that the pass may take. It needs far fewer unless conditions multiply out to long polynomials.
_STEPS, _STEPS_PER_GATE = 300_000, 300


def decided_by_erasure(
    problem: Problem, decide: Callable[[Erased], Finding | None], budget: Budget, replaying: bool
) -> "tuple[Finding, Evidence | None] | None":
    """The verdict, with the evidence for a difference. None if the methods must decide the problem as it is."""
    # Where the whole check has few steps, as a claim of the diagnosis does, most are kept for the methods.
    steps = min(_STEPS + _STEPS_PER_GATE * problem.size, budget.steps_left / 3)
    try:
        erased = Erased(problem, budget.limited(steps, "erasing"))
    except (Unsuitable, OutOfSteps, TooLarge):
        budget.poll()
        return None
    if (finding := decide(erased)) is None or finding.verdict is Verdict.UNDECIDED:
        return None
    statistics = {**erased.statistics, **finding.statistics}
    finding = finding._replace(statistics=statistics, parting=erased.in_original(finding.parting))
    if finding.verdict is Verdict.EQUIVALENT:
        return finding, None

    from qmddcheck.checking.evidence.erased_replay import replayed_difference

    return replayed_difference(problem, erased, finding, budget, replaying)
