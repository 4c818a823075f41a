"""One whole check: pair, decide, explain."""

import time
from collections.abc import Callable

from qmddcheck.checking.options import Options
from qmddcheck.checking.plan import Decision, Plan
from qmddcheck.checking.result import Result, Side, result_of, side_of
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.specification import Specification
from qmddcheck.limits.alarm import enforced
from qmddcheck.limits.budget import Budget, OutOfBudget, limit_reached
from qmddcheck.methods.findings import Verdict, cannot_tell
from qmddcheck.problem.pairing.pair import pair


def check(first: Circuit | Specification, second: Circuit | Specification, options: Options, budget: Budget) -> Result:
    """Raises InputError if the two cannot be compared. Running out of time or memory is a result, not an error."""
    if isinstance(first, Circuit) and isinstance(second, Circuit):
        result = _check_circuits(first, second, options, budget)
    else:
        from qmddcheck.checking.specifications import check_specification

        result = check_specification(first, second, options, budget)
    result.warnings = list(dict.fromkeys([*first.warnings, *second.warnings]))
    result.seconds = time.monotonic() - budget.started
    return result


def read_and_check(
    names: tuple[str, str], read: Callable[[int], Circuit | Specification], options: Options, budget: Budget
) -> Result:
    """As `check`, with `read(0)` and `read(1)` inside the limits. For the main thread of a process."""
    try:
        with enforced(budget):
            return check(read(0), read(1), options, budget)
    except (OutOfBudget, MemoryError) as limit:
        reason, seconds = limit_reached(limit), time.monotonic() - budget.started
        return Result(Verdict.UNDECIDED, Side(names[0]), Side(names[1]), reason=reason, seconds=seconds)


def _check_circuits(first: Circuit, second: Circuit, options: Options, budget: Budget) -> Result:
    pairing = pair(first, second, options.question)
    plan = Plan(pairing.problem._replace(reorder=options.reorder), budget)
    try:
        decision = plan.decide(options)
    except (OutOfBudget, MemoryError) as limit:
        decision = Decision(cannot_tell(limit_reached(limit)))
    result = result_of(decision.finding, side_of(first), side_of(second), options.tolerance)
    result.compare, result.pairing, result.attempts = pairing.compare, pairing.notes, plan.attempts
    if decision.evidence is not None:
        from qmddcheck.checking.evidence.counterexamples import counterexample

        result.counterexample = counterexample(pairing, decision.evidence)
        if options.diagnose:
            from qmddcheck.checking.diagnosis.hints import diagnose

            result.diagnosis = diagnose(first, second, options, pairing, decision.evidence, budget)
    return result
