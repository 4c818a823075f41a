"""Runs both circuits on one input state, as diagrams."""

from collections.abc import Sequence

from qmddcheck.diagrams.building import Builder
from qmddcheck.diagrams.complex_weights import ComplexWeights
from qmddcheck.diagrams.nodes import Edge
from qmddcheck.diagrams.states import States
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import REFERENCE_BYTES, tracked
from qmddcheck.methods.common.arithmetic import rounding
from qmddcheck.methods.common.diagram_tools import input_state, new_builder
from qmddcheck.methods.common.measurement import Measurement
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness


def output_states(problem: Problem, witness: Witness, builder: Builder, budget: Budget) -> Sequence[Edge]:
    """Both outputs, on the first circuit's lines. In floating point they have length one."""
    qmdd, state = builder.qmdd, input_state(builder, witness)
    if witness.other is not None and isinstance(qmdd.weights, ComplexWeights):
        state = qmdd.scale(state, qmdd.weights.of_number(0.5**0.5))
    budget.poll(0, REFERENCE_BYTES * len(problem.second))
    held = builder.held
    held[:] = [builder.apply(tracked(witness.preparation, budget), state)]
    for gates in (problem.first, [*problem.second, *problem.realignment()]):
        state = builder.apply(tracked(gates, budget), held[0])
        held.append(state)
    if problem.strict_phase or isinstance(qmdd.weights, ComplexWeights):
        held[2] = qmdd.scale(held[2], qmdd.weights.of_phase(problem.phase))
    return held[1:]


def deviation_on(problem: Problem, witness: Witness, budget: Budget) -> float | None:
    """None if the circuits agree on this input. Else, in floating point, at least how far apart they are."""
    if problem.mixed or witness.watched is not None:
        from qmddcheck.methods.common.density_gaps import mixed_deviation_on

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
