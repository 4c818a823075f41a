"""The `rotations` method on two circuits."""

import math
from contextlib import suppress
from fractions import Fraction
from itertools import chain

from qmddcheck.circuit import rounding
from qmddcheck.circuit.angles import ZERO, constant_part, varying_part
from qmddcheck.circuit.gates import inverted
from qmddcheck.circuit.steps import HADAMARD, MOST_CONTROLS, as_gates, inverse_steps
from qmddcheck.limits.budget import Budget, OutOfSteps
from qmddcheck.limits.polling import polled
from qmddcheck.methods.findings import (
    Dialogue,
    Effort,
    Finding,
    Verdict,
    agreeing,
    cannot_tell,
    different,
    implied,
    in_dialogue,
)
from qmddcheck.passes.parameter_isolation import isolated
from qmddcheck.passes.reduction import Reduction
from qmddcheck.passes.rotation_merging.merging import applies, cancelled, cycle, merge_again
from qmddcheck.passes.rotation_merging.pauli_form import commutations_of, odd_eighths, turns_of
from qmddcheck.passes.rotation_merging.remainder import Remainder
from qmddcheck.passes.table import Stage, after_passes
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness
from qmddcheck.simulators.tableau import telling_inputs

# A Clifford circuit that moves a stabilizer state leaves an overlap of at most 1/sqrt(2), so moves it this far.
_CLIFFORD_DISTANCE = 0.76
# Commuting rotations by pi/4 that make no stabilizer state leave an overlap of at most cos(pi/8) with any. For then
# some stabilizer of that state has an expectation of at most 1/sqrt(2), as the size of a quadratic Gauss sum.
_MAGIC_DISTANCE = 0.39
_MOST_HANDED_BACK = 200
# A refutation in the midst of cycling may take about as long as folding the layers once.
_EARLY_STEPS_PER_ROTATION = 100
# For the global phase, each Hadamard gate goes through all qubits. On more qubits than the first number, a phase that
# nobody has asked for is left out if that makes more visits than the second, which take a few seconds.
_ALWAYS_PHASED, _MOST_FOR_A_PHASE = 4096, 200_000_000
# In quarter turns. Rounding this coarsely overspends the tolerance, but a fault is far larger still, and the rounding
# that a tool such as PyZX did to the angles then no longer hides it. Without a fault, it gives a bound.
_ROUGH_SNAPS = (1e-7, 2e-5, 1e-3)


def check(problem: Problem, budget: Budget) -> Finding:
    if not applies(problem):
        return cannot_tell(f"the circuits are not on qubits, or a gate has more than {MOST_CONTROLS} controls")
    return in_dialogue((_compared if problem.whole else _compared_in_part)(problem, budget), Effort.GLANCE)


def _compared_in_part(problem: Problem, budget: Budget) -> Dialogue:
    """For outputs that are measured or discarded. If the frames do not settle it, equal whole states still would."""
    from qmddcheck.methods.rotations.channels import compared_by_frames

    given = isolated(problem)
    if problem.measured and not problem.resets and (finding := _on_outcomes(given, budget)):
        return finding
    if finding := compared_by_frames(given, budget):
        return finding
    unitary = after_passes(Stage.UNITARY, Reduction(problem, problem), budget)
    if problem.measured and problem.resets and (finding := _on_outcomes(isolated(unitary.problem), budget)):
        return finding
    finding = implied((yield from _compared(unitary.problem.as_states(), budget)))
    return finding._replace(witnesses=[unitary.lifted(each) for each in finding.witnesses])


def _compared(problem: Problem, budget: Budget) -> Dialogue:
    problem = isolated(problem)
    remainder = cancelled(problem, budget)
    if remainder.count and problem.order is None:
        fused = cancelled(problem, budget, fusing=True)
        remainder = min(remainder, fused, key=lambda each: each.count)
    finding = yield from _judged(problem, remainder, budget)
    for snap in _ROUGH_SNAPS if problem.order is None else ():
        remainder.rough_snap = snap
        if finding.verdict is Verdict.UNDECIDED and not finding.witnesses and remainder.finest() <= snap:
            before = math.inf
            while remainder.count < before and remainder.finest() <= snap:
                before = remainder.count
                remainder.coarsen(0)
                remainder.merge(problem.constants)
            merge_again(remainder, problem, problem.constants)
            finding = yield from _judged(problem, remainder, budget)
    return finding


def _on_outcomes(problem: Problem, budget: Budget) -> Finding | None:
    """A proof if the first circuit's inverse and then the second leave every measured Z as it is.

    Cancelling then starts at the inputs, so that the phases which a compiler drops before a measurement are in nobody's
    way. They are what is left.
    """
    first, second = map(inverted, problem.sides)
    pairs = [(line, line) for line in range(problem.width)]
    inverses = problem._replace(first=first, second=second, pairs=pairs, constants={})
    for fusing in (False, True) if problem.order is None else (False,):
        remainder = cancelled(inverses, budget, fusing)
        tableau, measured = remainder.merger.tableau, sum(1 << ours for ours, _ in problem.pairs)
        rows = [(2 * theirs + 1, 1 << ours) for ours, theirs in problem.pairs]
        if all((tableau.xs[row], tableau.zs[row], tableau.powers[row]) == (0, z, 0) for row, z in rows):
            is_unseen = not any(each.x & measured for each in remainder.merger.standing())
            if is_unseen and (problem.order is not None or remainder.error <= problem.tolerance):
                return agreeing(problem, None, remainder.error)._replace(statistics={"rotations_left": remainder.count})
    return None


def _judged(problem: Problem, remainder: Remainder, budget: Budget) -> Dialogue:
    early: Finding | None = None

    def is_refuted() -> bool:
        nonlocal early
        with suppress(OutOfSteps):
            early = _refutation(problem, remainder, budget.limited(_EARLY_STEPS_PER_ROTATION * remainder.count))
        return early is not None

    if remainder.count and not problem.constants:
        cycle(remainder, problem, is_refuted)
    statistics = {"rotations_left": remainder.count}
    if remainder.count:
        finding = (
            early
            or _refutation(problem, remainder, budget)
            or _by_cubic_form(problem, remainder, budget)
            or (yield from _hand_back(problem, remainder))
        )
    else:
        finding = _judge_clifford(problem, remainder)
    if remainder.cycled and finding.witnesses:
        preparation = as_gates(inverse_steps(remainder.cycled), remainder.units)
        finding = finding._replace(
            witnesses=[each._replace(preparation=[*each.preparation, *preparation]) for each in finding.witnesses]
        )
    return finding._replace(statistics={**statistics, **finding.statistics})


def _judge_clifford(problem: Problem, remainder: Remainder) -> Finding:
    telling = telling_inputs(remainder.merger.tableau, problem.constants)
    if telling is None:
        hadamards = sum(step[0] == HADAMARD for step in remainder.steps) if problem.width > _ALWAYS_PHASED else 0
        if hadamards * problem.width > _MOST_FOR_A_PHASE and not problem.strict_phase:
            return agreeing(problem, None, remainder.error)._replace(statistics={"global_phase": "not computed"})
        amount = remainder.phase + remainder.clifford_phase(remainder.steps, problem.constants)
        phase = remainder.units.angle(amount) + remainder.drift
        return agreeing(problem, phase if remainder.inverted else -phase, remainder.error)
    ones, spread = telling
    witness = Witness(problem.basis_input(ones), None if spread is None else problem.basis_input({**ones, spread: 1}))
    if problem.order is not None:
        return different(witness)
    if _CLIFFORD_DISTANCE - remainder.error > problem.tolerance:
        return different(witness, deviation=_CLIFFORD_DISTANCE - remainder.error)
    return cannot_tell("the difference found may be within the tolerance", [witness])


def _refutation(problem: Problem, remainder: Remainder, budget: Budget) -> Finding | None:
    from qmddcheck.diagrams.complex_weights import ComplexWeights
    from qmddcheck.diagrams.fields import MAX_ORDER
    from qmddcheck.methods.rotations.expectations import MOST_FOLLOWED, gaps
    from qmddcheck.simulators.arithmetic import weights_for

    if remainder.count > MOST_FOLLOWED or remainder.formulas():
        return None
    order = None
    if problem.order is not None:
        angles = [remainder.units.angle(each.amount) for each in remainder.merger.standing()]
        order = math.lcm(4, *[2 * angle.denominator for angle in angles if isinstance(angle, Fraction)])
        if order > MAX_ORDER:
            return None
    weights = weights_for(order, budget.random)
    inputs = [problem.basis_input({line: budget.random.getrandbits(1) for line in problem.free}) for _ in range(4)]
    for witness, gap in gaps(remainder, inputs, problem.free, weights, budget):
        if not isinstance(weights, ComplexWeights):
            return different(witness)
        # Half the gap is the probability of having left the input's eigenspace.
        deviation = math.sqrt(max(abs(weights.number(gap)) / 2 - rounding.MARGIN_IN_FOLLOWING, 0)) - remainder.error
        if deviation > problem.tolerance:
            return different(witness, deviation=deviation)
    return None


def _by_cubic_form(problem: Problem, remainder: Remainder, budget: Budget) -> Finding | None:
    """Refutes a single layer of rotations by pi/4 that is no Clifford gate, however many qubits it spreads over."""
    from qmddcheck.methods.rotations.product_states import made_magic

    turns, quarter = turns_of(remainder.merger.standing())[0], remainder.units.quarter
    counts = [odd_eighths(turn.amount, quarter, remainder.snap) for turn in turns]
    commutations = commutations_of(turns)
    if None in counts or any(commutations.anticommuting(turn.x, turn.z) for turn in polled(turns, budget)):
        return None
    if (state := made_magic(turns, sum(1 << line for line in problem.free), budget)) is None:
        return None
    witness = Witness(problem.basis_input({}), preparation=state.preparation(range(problem.width)))
    if problem.order is not None:
        return different(witness)
    deviation = _MAGIC_DISTANCE - remainder.error - len(turns) * remainder.snap * math.pi / 2
    return different(witness, deviation=deviation) if deviation > problem.tolerance else None


def _hand_back(problem: Problem, remainder: Remainder) -> Dialogue:
    """Has the scheduler compare the first half of the rotations that are left with the inverse of the second half."""
    formulas = remainder.formulas()
    left = cannot_tell(f"{remainder.count} rotations did not cancel")
    if remainder.count > _MOST_HANDED_BACK or (formulas and problem.order is None):
        return left

    from qmddcheck.diagrams.fields import root_order

    units = remainder.units
    pieces, phase = remainder.pauli_form()
    middle = remainder.count // 2
    sides = [as_gates(chain(*pieces[:middle]), units), inverted(as_gates(chain(*pieces[middle:]), units))]
    if remainder.inverted:
        sides.reverse()
        phase = -phase
    # With the tolerance overspent, only a difference beyond both can still settle it.
    overspent = remainder.error > problem.tolerance
    rest = problem._replace(
        first=sides[0],
        second=sides[1],
        pairs=[(line, line) for line in range(problem.width)],
        phase=problem.phase - constant_part(phase),
        drift=problem.drift - varying_part(phase),
        parametric=bool(formulas),
    ).with_tolerance(problem.tolerance + (remainder.error if overspent else -remainder.error))
    if problem.order is not None:
        order = root_order(rest.operations(), rest.phase if problem.strict_phase else ZERO, 2)
        if order is None:
            return left
        rest = rest.with_order(order)
    # The statistics of another method are about the remainder, and not about the circuits.
    finding = (yield rest)._replace(statistics={})
    if finding.verdict is Verdict.UNDECIDED and finding.at_most == math.inf:
        return left
    finding = finding._replace(at_most=finding.at_most + remainder.error)
    if overspent and finding.verdict is Verdict.EQUIVALENT:
        return left._replace(at_most=(finding.deviation or 0) + remainder.error)
    if finding.deviation is None:
        return finding
    if finding.verdict is Verdict.EQUIVALENT:
        return finding._replace(deviation=finding.deviation + remainder.error)
    if finding.deviation - remainder.error > problem.tolerance:
        return finding._replace(deviation=finding.deviation - remainder.error)
    return cannot_tell("the difference found may be within the tolerance", finding.witnesses)
