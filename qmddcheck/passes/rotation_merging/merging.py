"""The pass that turns a pair into the rotations that are left of the first circuit and the second's inverse."""

from collections.abc import Callable, Mapping
from itertools import chain

from qmddcheck.circuit import rounding
from qmddcheck.circuit.steps import MOST_CONTROLS, Lowering, Units, inverse_steps
from qmddcheck.limits.budget import GATE_STEPS, Budget
from qmddcheck.limits.polling import polled
from qmddcheck.passes.rotation_merging.pauli_form import FEWEST_IN_A_RELATION, odd_eighths
from qmddcheck.passes.rotation_merging.remainder import Remainder
from qmddcheck.problem.problem import Problem

# Half of all steps are turns, which need a new tuple and a new amount.
_BYTES_PER_INVERTED_STEP = 72


def applies(problem: Problem) -> bool:
    return problem.radix == 2 and problem.most_controls() <= MOST_CONTROLS


def cancelled(problem: Problem, budget: Budget, fusing: bool = False) -> Remainder:
    """The second circuit's inverse after the first, merged as far as it goes.

    If `fusing`, which needs floating point, the gates that meet on one qubit are also multiplied out.
    """
    units, rounded = Units(problem.order), problem.size + 1
    if fusing:
        from qmddcheck.circuit.fusion import fuse

        problem = problem._replace(first=fuse(problem.first), second=fuse(problem.second))
        rounded += problem.size
    lowering = Lowering(units)
    ours, our_phase = lowering.steps(polled(problem.first, budget))
    theirs, their_phase = lowering.steps(polled(chain(problem.second, problem.realignment()), budget))
    budget.poll(
        GATE_STEPS * (problem.size + 4 * len(lowering.known)), 16 * len(ours) + _BYTES_PER_INVERTED_STEP * len(theirs)
    )
    steps = ours + inverse_steps(theirs)
    remainder = Remainder(steps, our_phase - their_phase, problem.width, units, budget, fusing, joint=len(ours))
    remainder.error += rounding.PER_GATE * rounded * (problem.order is None)
    merge_again(remainder, problem, {})
    fold_layers(remainder, problem)
    if problem.constants:
        stalled = 0
        while remainder.count and stalled < 2:
            before = remainder.count
            remainder.invert()
            merge_again(remainder, problem, problem.constants)
            fold_layers(remainder, problem)
            stalled = 0 if _gained(before, remainder) else stalled + 1
    return remainder


def merge_again(remainder: Remainder, problem: Problem, constants: Mapping[int, int]) -> None:
    """Merging can unblock pairs that the pass has already gone by, so it is repeated while it gains."""
    while before := remainder.count:
        if problem.order is None:
            remainder.coarsen(problem.tolerance)
        remainder.merge(constants)
        if not _gained(before, remainder):
            break


def _may_fold(remainder: Remainder) -> bool:
    """Whether enough rotations by pi/4 are left for their layers to cancel."""
    if remainder.count < FEWEST_IN_A_RELATION:
        return False
    quarter, snap = remainder.units.quarter, remainder.snap
    eighths = sum(odd_eighths(each.amount, quarter, snap) is not None for each in remainder.merger.standing())
    return eighths >= FEWEST_IN_A_RELATION


def fold_layers(remainder: Remainder, problem: Problem) -> None:
    """Takes out what an optimiser of the T count has replaced, which no merging of equal axes can cancel."""
    if _may_fold(remainder) and remainder.fold_layers():
        merge_again(remainder, problem, {})


def _gained(before: int, remainder: Remainder) -> bool:
    """A pass that removes only a few of many rotations would be followed by many more like it."""
    return remainder.count < 0.98 * before


def cycle(remainder: Remainder, problem: Problem, is_refuted: Callable[[], bool]) -> None:
    """Moves the front of the remainder to its back and merges, for as long as that gains.

    Layers that have not folded before speak for a fault, so `is_refuted` is asked once before they are tried again.
    """
    at_joint = has_asked = remainder.has_folded_layers
    while (before := remainder.count) > 1:
        remainder.cycle(at_joint)
        merge_again(remainder, problem, {})
        if not has_asked and _may_fold(remainder) and is_refuted():
            break
        fold_layers(remainder, problem)
        at_joint, has_asked = False, True
        if not _gained(before, remainder):
            break
