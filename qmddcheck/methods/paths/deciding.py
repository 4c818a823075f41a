"""The attempts in order: on words, briefly on diagrams, by the methods for reversible circuits, and on diagrams."""

import math

from qmddcheck.limits.budget import Budget, OutOfSteps
from qmddcheck.methods.findings import Finding, Verdict, cannot_tell
from qmddcheck.methods.paths.claims import Claim
from qmddcheck.methods.paths.lifting.handing import lifted
from qmddcheck.methods.paths.proving import agreement, attempt
from qmddcheck.methods.paths.refuting import Refuter
from qmddcheck.methods.paths.space import Unsuitable

_BRIEF, _BRIEF_PER_GATE = 300_000, 60
_PATIENCE_ON_WORDS = 4


def decide(claim: Claim, budget: Budget) -> Finding:
    problem = claim.problem
    if problem.radix != 2 or problem.resets:
        return cannot_tell("the circuits are not on qubits, or have resets")
    refuter = Refuter(claim, budget)

    def summed(on_words: bool, steps: float) -> Finding | None:
        """None if the steps run out."""
        try:
            return attempt(claim, refuter, on_words, budget.limited(steps))
        except Unsuitable as reason:
            return cannot_tell(str(reason))
        except OutOfSteps:
            budget.poll()
            return None

    steps = _BRIEF + _BRIEF_PER_GATE * problem.size
    # Where it suits, the work on words is linear in the gates.
    first = summed(True, _PATIENCE_ON_WORDS * steps)
    if first and first.verdict is not Verdict.UNDECIDED:
        return first
    finding = summed(False, steps)
    if finding is None or finding.verdict is Verdict.UNDECIDED:
        finding = _handed_over(claim, refuter, steps, budget) or finding or summed(False, math.inf)
    assert finding is not None
    bare = finding.verdict is Verdict.UNDECIDED and not finding.witnesses
    return finding._replace(witnesses=first.witnesses) if first and bare else finding


def _handed_over(claim: Claim, refuter: Refuter, steps: float, budget: Budget) -> Finding | None:
    """A verdict, if the circuits are NOT gates in rotations and the methods for those find one."""
    try:
        reversible = lifted(claim.problem, budget)
    except Unsuitable:
        return None
    if_equal = agreement(claim.problem, reversible.phase, reversible.error)
    # With phases that do not cancel there is no proof to be had here, but perhaps a quick difference.
    for finding in reversible.findings(steps, if_equal.verdict is Verdict.EQUIVALENT, budget):
        if finding.verdict is Verdict.EQUIVALENT:
            arithmetic = "floating" if if_equal.arithmetic == "floating" else finding.arithmetic
            meant = if_equal._replace(arithmetic=arithmetic, error_bound=finding.error_bound)
        else:
            suspects = [each.basis for each in finding.witnesses if claim.admits(each.basis)]
            meant = refuter.refute(suspects, cannot_tell(finding.reason))
        if meant.verdict is not Verdict.UNDECIDED:
            return meant._replace(statistics={f"gates_handed_to_{finding.method}": reversible.problem.size})
        if finding.verdict is not Verdict.UNDECIDED:
            break
    return None
