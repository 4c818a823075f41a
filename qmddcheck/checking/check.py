"""One whole check: pair, decide, explain."""

import time
from collections.abc import Callable

from qmddcheck.checking.explaining import add_counterexample, add_diagnosis, add_placement
from qmddcheck.checking.options import Options
from qmddcheck.checking.placement.choice import Placed, place
from qmddcheck.checking.plan import Decision, Plan
from qmddcheck.checking.result import Result, Side, result_of, side_of
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.parameters import Bindings, has_rounded_coefficients
from qmddcheck.circuit.specification import Specification, WordSpecification
from qmddcheck.limits.alarm import enforced
from qmddcheck.limits.budget import Budget, OutOfBudget, limit_reached
from qmddcheck.limits.polling import in_force
from qmddcheck.methods.findings import Verdict, cannot_tell
from qmddcheck.problem.pairing import Pairing
from qmddcheck.problem.posing import posed


def check(first: Circuit | Specification, second: Circuit | Specification, options: Options, budget: Budget) -> Result:
    """Raises InputError if the two cannot be compared. Running out of time or memory is a result, not an error."""
    # A specification always takes the second place, and the result is turned round afterwards.
    turned = not isinstance(first, Circuit)
    circuit, other = (second, first) if turned else (first, second)
    if not isinstance(circuit, Circuit):
        raise InputError(f"{first.name} and {second.name} are both specifications; one side must be a circuit")
    has_parameters = circuit.parameters or (isinstance(other, Circuit) and other.parameters)
    result = (_check_with_parameters if has_parameters or options.bind else _check)(circuit, other, options, budget)
    if turned:
        example = result.counterexample
        result.first, result.second = result.second, result.first
        result.global_phase = result.global_phase and -result.global_phase
        result.counterexample = example and example._replace(
            first=example.second, second=example.first, phase=-example.phase + 0.0
        )
    result.warnings = list(dict.fromkeys([*first.warnings, *second.warnings, *result.warnings]))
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


def _decided(placed: Placed, options: Options, budget: Budget) -> tuple[Pairing, Plan, Decision]:
    pairing = posed(placed.first, placed.second, options.question)
    plan = Plan(problem := pairing.problem._replace(reorder=options.reorder), budget)
    try:
        if problem.varies:
            from qmddcheck.checking.parameters.plan import ParametricPlan

            plan = ParametricPlan(problem, options, budget)
        elif isinstance(placed.second, WordSpecification):
            from qmddcheck.checking.admission import admitted

            plan = Plan(admitted(problem, placed.second, budget), budget)
        return pairing, plan, plan.decide(options)
    except (OutOfBudget, MemoryError) as limit:
        return pairing, plan, Decision(cannot_tell(limit_reached(limit)))


def _settled(placed: Placed, options: Options, budget: Budget) -> tuple[Placed, Pairing, Plan, Decision]:
    """A difference under a placement that was found stands only if no other placement does better."""
    pairing, plan, decision = _decided(placed, options, budget)
    if placed.second_thought and decision.finding.verdict is Verdict.NOT_EQUIVALENT:
        try:
            if better := placed.second_thought():
                pairing, plan, decision = _decided(better, options, budget)
                placed = better
        except (OutOfBudget, MemoryError) as limit:
            placed = placed._replace(doubt=limit_reached(limit))
    if placed.doubt:
        plan.bounds.withdraw_difference()
        if decision.finding.verdict is Verdict.NOT_EQUIVALENT:
            decision = Decision(cannot_tell(placed.doubt))
    return placed, pairing, plan, decision


def _check_with_parameters(first: Circuit, second: Circuit | Specification, options: Options, budget: Budget) -> Result:
    from qmddcheck.problem.parameters import parametrised

    given = [first, second] if isinstance(second, Circuit) else [first]
    circuits, free, notes = parametrised(given, Bindings(options.bind), options.compiled)
    result = _check(circuits[0], circuits[1] if circuits[1:] else second, options, budget)
    result.parameters, result.pairing = free, [*result.pairing, *notes]
    if result and result.arithmetic == "floating" and any(map(has_rounded_coefficients, circuits)):
        result.pairing = [*result.pairing, "coefficients in floating point count as equal if they agree to 13 digits"]
    if example := result.counterexample:
        result.counterexample = example._replace(parameters=dict.fromkeys(free, 0.0) | dict(example.parameters))
    return result


def _check(first: Circuit, second: Circuit | Specification, options: Options, budget: Budget) -> Result:
    question = options.question
    try:
        with in_force(budget):
            placed, pairing, plan, decision = _settled(place(first, second, question, budget), options, budget)
    except (OutOfBudget, MemoryError) as limit:
        return Result(Verdict.UNDECIDED, side_of(first), side_of(second), reason=limit_reached(limit))
    result = result_of(decision.finding, side_of(first), side_of(second), pairing.problem.tolerance)
    result.compare, result.pairing, result.attempts = pairing.compare, pairing.notes, plan.attempts
    result.deviation_at_least, result.deviation_at_most = plan.bounds.at_least, plan.bounds.at_most
    result.warnings = [*placed.warnings, *pairing.warnings]
    add_placement(result, placed, pairing, question)
    add_counterexample(result, pairing, decision)
    if options.diagnose and not result:
        add_diagnosis(result, placed, pairing, question, decision, plan.bounds, budget)
    return result
