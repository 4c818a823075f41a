"""The `dense` method on two circuits, and the measuring of a difference that any method has found."""

import cmath
import math

from qmddcheck.limits.budget import Budget, make_room_for_numpy
from qmddcheck.methods.dense import MOST_AMPLITUDES
from qmddcheck.methods.dense.enclosure import CHANCE_OF_ERROR, Enclosure, Goal
from qmddcheck.methods.dense.space import Space
from qmddcheck.methods.dense.states import StateDistance
from qmddcheck.methods.findings import Finding, Verdict, agreeing, cannot_tell, different
from qmddcheck.problem.narrowing import active_lines
from qmddcheck.problem.problem import Problem


def check(problem: Problem, budget: Budget) -> Finding:
    if problem.postselected:
        from qmddcheck.methods.dense import postselected

        return postselected.check(problem, budget)
    if (space := _space(problem, budget)) is None:
        return cannot_tell(f"a state would have more than {MOST_AMPLITUDES:,} amplitudes")
    if problem.order is not None:
        from qmddcheck.methods.dense.freivalds import compare_exactly

        return compare_exactly(space, problem.order, budget)
    goal = Goal(space.problem, problem.tolerance)
    found = _enclosed(space, goal, budget)
    at_least, at_most = goal.widened(found)
    if found.witness is not None:
        finding = different(found.witness, deviation=found.shown - goal.rounding)
    elif at_most <= problem.tolerance:
        phase = -problem.phase if problem.strict_phase else cmath.phase(found.phase) / math.pi
        finding = agreeing(problem, phase, at_most)
    else:
        finding = cannot_tell(f"the deviation lies between {at_least:.6g} and {at_most:.6g}, and so does the tolerance")
    chance = CHANCE_OF_ERROR if finding.verdict is Verdict.EQUIVALENT else 0.0
    return finding._replace(at_least=at_least, at_most=at_most, error_bound=chance)


def measure(problem: Problem, budget: Budget) -> Finding:
    """Bounds on the deviation that agree to 1%, as far as that can be had, in a finding without a verdict."""
    finding = cannot_tell("only measured")
    if (space := _space(problem, budget)) is None:
        return finding
    goal = Goal(space.problem, None)
    at_least, at_most = goal.widened(_enclosed(space, goal, budget))
    return finding._replace(at_least=at_least, at_most=at_most)


def _space(problem: Problem, budget: Budget) -> Space | None:
    lines = active_lines(problem, MOST_AMPLITUDES)
    return None if lines is None else Space(problem, lines, budget)


def _enclosed(space: Space, goal: Goal, budget: Budget) -> Enclosure:
    if space.problem.whole:
        distance = StateDistance(space, space.problem, goal, budget)
        distance.enclose()
        return distance.with_witness()

    make_room_for_numpy()
    from qmddcheck.methods.dense.outputs import OutputDistance

    return OutputDistance(space, goal, budget).enclosed()
