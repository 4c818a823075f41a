"""One whole check: pair, decide, explain."""

import math
import time
from collections.abc import Callable
from functools import partial

from qmddcheck.checking.explaining import add_counterexample, add_diagnosis, add_placement
from qmddcheck.checking.options import Options
from qmddcheck.checking.placement.choice import placed_check
from qmddcheck.checking.placement.placed import Outcome, Placed
from qmddcheck.checking.plan import Decision, Plan
from qmddcheck.checking.result import Result, Side, result_of, side_of
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.loops import Looped
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.parameters import Bindings, has_rounded_coefficients
from qmddcheck.circuit.specification import Specification, WordSpecification
from qmddcheck.limits.alarm import enforced
from qmddcheck.limits.budget import Budget, OutOfBudget, OutOfSteps, limit_reached
from qmddcheck.limits.polling import in_force
from qmddcheck.methods.findings import Verdict, cannot_tell
from qmddcheck.problem.posing import posed

Operand = Circuit | Looped | Specification
_Check = Callable[[Circuit, Circuit | Specification, Options, Budget], Result]


def check(one: Operand, another: Operand, options: Options, budget: Budget) -> Result:
    """Raises InputError if the two cannot be compared. Running out of time or memory is a result, not an error."""
    first, second = (each.listing if isinstance(each, Looped) else each for each in (one, another))
    # A specification always takes the second place, and the result is turned round afterwards.
    turned = not isinstance(first, Circuit)
    circuit, other = (second, first) if turned else (first, second)
    if not isinstance(circuit, Circuit):
        raise InputError(f"{first.name} and {second.name} are both specifications; one side must be a circuit")
    has_parameters = circuit.parameters or (isinstance(other, Circuit) and other.parameters)
    run: _Check = _check_on_lines
    if isinstance(one, Looped) or isinstance(another, Looped):
        from qmddcheck.checking.loops.check import LoopCheck

        parts = [each.parts if isinstance(each, Looped) else None for each in (one, another)]
        run = LoopCheck((parts[turned], parts[not turned]), _check_on_lines, _decided).run
    run = partial(_check, run)
    run = partial(_check_with_parameters, run) if has_parameters or options.bind else run
    result = run(circuit, other, options, budget)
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


def read_and_check(names: tuple[str, str], read: Callable[[int], Operand], options: Options, budget: Budget) -> Result:
    """As `check`, with `read(0)` and `read(1)` inside the limits. For the main thread of a process."""
    try:
        with enforced(budget):
            return check(read(0), read(1), options, budget)
    except (OutOfBudget, MemoryError) as limit:
        reason, seconds = limit_reached(limit), time.monotonic() - budget.started
        return Result(Verdict.UNDECIDED, Side(names[0]), Side(names[1]), reason=reason, seconds=seconds)


def _decided(placed: Placed, steps: float = math.inf, *, options: Options, budget: Budget) -> Outcome:
    if steps < math.inf:
        # The steps of worker processes are not counted.
        options, budget = options._replace(workers=1), budget.limited(steps)
    pairing = posed(placed.first, placed.second, placed.question)
    plan = Plan(problem := pairing.problem._replace(reorder=options.reorder), budget)
    try:
        if problem.postselected:
            from qmddcheck.checking.postselection import PostselectedPlan

            plan = PostselectedPlan(problem, (placed.first.name, placed.second.name), budget)
        elif problem.varies:
            from qmddcheck.checking.parameters.plan import ParametricPlan

            plan = ParametricPlan(problem, options, budget)
        elif isinstance(placed.second, WordSpecification):
            from qmddcheck.checking.admission import admitted

            plan = Plan(admitted(problem, placed.second, budget), budget)
        if isinstance(placed.second, WordSpecification) and placed.second.contracts:
            from qmddcheck.checking.contracts.check import decided_by_contracts

            decision = decided_by_contracts(plan, placed.first, placed.second, options)
        else:
            decision = plan.decide(options)
    except (OutOfBudget, MemoryError) as limit:
        decision = Decision(cannot_tell(limit_reached(limit)))
    except OutOfSteps:
        decision = Decision(cannot_tell("the work allowed for one placement was used up"))
    return Outcome(placed, pairing, decision, plan.bounds, plan.attempts)


def _check_with_parameters(
    run: _Check, first: Circuit, second: Circuit | Specification, options: Options, budget: Budget
) -> Result:
    from qmddcheck.problem.parameters import parametrised

    given = [first, second] if isinstance(second, Circuit) else [first]
    # A name that the specification has taken is a parameter too only if the circuit has it.
    constants = second.bound if isinstance(second, WordSpecification) else {}
    bind = tuple([(name, value) for name, value in options.bind if name not in constants or name in first.parameters])
    circuits, free, notes = parametrised(given, Bindings(bind), options.compiled)
    result = run(circuits[0], circuits[1] if circuits[1:] else second, options, budget)
    result.parameters, result.pairing = free, [*result.pairing, *notes]
    if result and result.arithmetic == "floating" and any(map(has_rounded_coefficients, circuits)):
        result.pairing = [*result.pairing, "coefficients in floating point count as equal if they agree to 13 digits"]
    if example := result.counterexample:
        result.counterexample = example._replace(parameters=dict.fromkeys(free, 0.0) | dict(example.parameters))
    return result


def _check(
    on_lines: _Check, first: Circuit, second: Circuit | Specification, options: Options, budget: Budget
) -> Result:
    if isinstance(second, Circuit) and (first.interface.sparse or second.interface.sparse):
        from qmddcheck.problem.labels import aligned

        both = aligned(first, second, options.question)
        result = on_lines(both.first, both.second, options, budget)
        if both.doubt and result.verdict is Verdict.NOT_EQUIVALENT:
            hints = [hint for hint in result.diagnosis if hint.kind == "renumbered"]
            sides = result.first, result.second
            result = Result(
                Verdict.UNDECIDED, *sides, result.compare, result.pairing, diagnosis=hints, reason=both.doubt
            )
        result.pairing, result.warnings = [*both.notes, *result.pairing], [*both.warnings, *result.warnings]
        return result
    return on_lines(first, second, options, budget)


def _check_on_lines(first: Circuit, second: Circuit | Specification, options: Options, budget: Budget) -> Result:
    try:
        with in_force(budget):
            decide = partial(_decided, options=options, budget=budget)
            outcome = placed_check(first, second, options.question, decide, budget)
    except (OutOfBudget, MemoryError) as limit:
        return Result(Verdict.UNDECIDED, side_of(first), side_of(second), reason=limit_reached(limit))
    pairing, bounds = outcome.pairing, outcome.bounds
    result = result_of(outcome.decision.finding, side_of(first), side_of(second), pairing.problem.tolerance)
    result.compare, result.pairing, result.attempts = pairing.compare, pairing.notes, outcome.attempts
    result.deviation_at_least, result.deviation_at_most = bounds.at_least, bounds.at_most
    result.warnings = [*outcome.placed.warnings, *pairing.warnings]
    result.contracts = outcome.decision.contracts
    add_placement(result, outcome)
    add_counterexample(result, outcome)
    if options.postselect:
        ours, theirs = (None if each is None else float(each) for each in outcome.decision.finding.success)
        result.success = ours, theirs
    elif options.diagnose and not result:
        add_diagnosis(result, outcome, budget)
        result.diagnosis = [*outcome.decision.hints, *result.diagnosis]
    return result
