"""Simulates circuits on a state vector that is held as a QMDD."""

from collections.abc import Sequence

from qmddcheck.circuit.angles import ZERO
from qmddcheck.diagrams.building import Builder
from qmddcheck.diagrams.nodes import Edge
from qmddcheck.diagrams.qmdd import Qmdd
from qmddcheck.diagrams.weights import Weights
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import REFERENCE_BYTES, tracked
from qmddcheck.problem.line_order import good_levels
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness
from qmddcheck.simulators.arithmetic import new_weights


def new_builder(problem: Problem, budget: Budget, weights: Weights | None = None) -> Builder:
    qmdd = Qmdd(problem.radix, problem.width, weights or new_weights(problem, budget.random), budget.poll)
    return Builder(qmdd, good_levels(problem))


def allowed_inputs(problem: Problem, builder: Builder) -> Edge:
    """The projector on the inputs in which constant lines have their values, and no line a value past its radix."""
    return builder.qmdd.multiply(builder.projector(problem.constants), builder.lowest_values(problem.smaller_radices))


def input_state(builder: Builder, witness: Witness, as_row: bool = False) -> Edge:
    """A witness before its preparing gates, as a column or a row. A sum of two basis states has length sqrt(2)."""
    qmdd, total = builder.qmdd, 0
    for basis, turn in ((witness.basis, ZERO), (witness.other, witness.turn)):
        if basis is not None:
            values, zeros = dict(enumerate(basis)), dict.fromkeys(range(len(basis)), 0)
            term = builder.outer(zeros, values) if as_row else builder.outer(values, zeros)
            total = qmdd.add(total, qmdd.scale(term, qmdd.weights.of_phase(-turn if as_row else turn)))
    return total


def by_line(builder: Builder, digits: Sequence[int]) -> tuple[int, ...]:
    return tuple(digits[level] for level in builder.levels)


def output_states(problem: Problem, witness: Witness, builder: Builder, budget: Budget) -> Sequence[Edge]:
    """Both outputs, on the first circuit's lines. In floating point they have length one."""
    from qmddcheck.diagrams.complex_weights import ComplexWeights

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
