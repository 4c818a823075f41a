"""Compares both circuits on one input state, with diagrams."""

from qmddcheck.diagrams.states import States
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.common.measurement import Measurement
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness
from qmddcheck.simulators.arithmetic import rounding
from qmddcheck.simulators.diagram_state import new_builder, output_states


def deviation_on(problem: Problem, witness: Witness, budget: Budget) -> float | None:
    """None if the circuits agree on this input. Else, in floating point, at least how far apart they are."""
    if problem.mixed or witness.watched is not None:
        from qmddcheck.simulators.density import mixed_deviation_on

        return mixed_deviation_on(problem, witness, budget)
    if problem.measured:
        measurement = Measurement(problem, budget)
        gap = measurement.difference(*measurement.effects(witness))
        if problem.order is not None:
            return 0.0 if gap else None
        distance = measurement.total_variation(gap) / (1 if witness.other is None else 2)
    else:
        builder = new_builder(problem, budget)
        first, second = output_states(problem, witness, builder, budget)
        if problem.order is not None:
            return None if first == second or (first >> 32 == second >> 32 and not problem.strict_phase) else 0.0
        distance, _ = States(builder.qmdd).distance(first, second, problem.strict_phase)
    distance -= rounding(problem)
    return distance if distance > problem.tolerance else None
