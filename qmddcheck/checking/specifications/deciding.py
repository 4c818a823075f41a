"""Which methods run on a circuit and its specification, and the replay of what they find."""

import math
import time
from importlib import import_module

from qmddcheck.checking.result import Attempt, Counterexample
from qmddcheck.checking.specifications.binding import Binding
from qmddcheck.limits.budget import Budget, OutOfSteps
from qmddcheck.methods.findings import Finding, Verdict, cannot_tell
from qmddcheck.methods.running import prove
from qmddcheck.problem.simplifying.light_cone import prune

METHODS = {"exhaustive": "by_planes", "ddmf": "by_ddmf", "qmdd": "by_qmdd"}

# Up to this many inputs, trying them all is quick whatever the function.
_FEW_INPUTS = 20
_DDMF_STEPS = 5_000_000


def decide(
    binding: Binding, method: str, budget: Budget, attempts: list[Attempt], replaying: bool = True
) -> tuple[Finding, Counterexample | None]:
    """Adds to `attempts` as it goes, so that they outlast a limit that strikes."""
    schedule = [(name, math.inf) for name in METHODS if method in (name, "auto")]
    if method == "auto" and len(binding.problem.free) > _FEW_INPUTS:
        schedule.insert(0, ("ddmf", _DDMF_STEPS))
    reasons = {}
    for name, steps in schedule:
        started, outcome = time.monotonic(), "stopped"
        try:
            finding, example = _run(name, binding, budget.limited(steps, name)), None
            if replaying and finding.witnesses:
                finding, example = _replayed(finding, binding, budget, time.monotonic() - started)
            outcome = finding.reason or finding.verdict.value
        except OutOfSteps:
            outcome = "set aside"
            budget.poll()
            continue
        finally:
            attempts.append(Attempt(name, outcome, time.monotonic() - started))
        if finding.verdict is not Verdict.UNDECIDED:
            return finding, example
        reasons[name] = finding.reason
    return cannot_tell("; ".join(f"{name}: {reason}" for name, reason in reasons.items())), None


def _run(name: str, binding: Binding, budget: Budget) -> Finding:
    check, problem = import_module(f"{__package__}.{METHODS[name]}").check, binding.problem
    if problem.measured:
        problem = problem._replace(first=prune(problem.first, binding.outputs, problem.width))
    return prove(name, lambda *_: check(binding._replace(problem=problem), budget), problem, budget)


def _replayed(
    finding: Finding, binding: Binding, budget: Budget, seconds: float
) -> tuple[Finding, Counterexample | None]:
    from qmddcheck.checking.evidence.confirmation import confirm
    from qmddcheck.checking.evidence.counterexamples import counterexample
    from qmddcheck.checking.specifications.stand_in import stand_in
    from qmddcheck.problem.simplifying.reduction import Reduction

    for witness in finding.witnesses:
        pairing = stand_in(binding, witness)
        unreduced = Reduction(pairing.problem, pairing.problem)
        confirmed, evidence = confirm(finding._replace(witnesses=[witness]), unreduced, budget, seconds)
        if evidence is not None:
            return confirmed, counterexample(pairing, evidence)
    return confirmed._replace(method=finding.method), None
