"""Builds the circuit's QMDD, which exists for any gates, and the specification's by recursive partitioning.

For whole states the two roots are compared, as the 2006 paper does. For measured outputs, the circuit's matrix is cut
down to the columns on which an output has a demand and the rows that break it; nothing may be left.
"""

from collections.abc import Iterator, Sequence
from functools import cache

from qmddcheck.circuit.specification import Permutation, Tabulated
from qmddcheck.diagrams.building import Builder
from qmddcheck.diagrams.differences import place_under
from qmddcheck.diagrams.nodes import Edge, Level
from qmddcheck.diagrams.qmdd import OPERATION_NAMES, Qmdd
from qmddcheck.limits.budget import GATE_STEPS, Budget
from qmddcheck.limits.polling import tracked
from qmddcheck.methods.common.arithmetic import qualified
from qmddcheck.methods.common.demands import as_diagrams, new_functions
from qmddcheck.methods.common.diagram_tools import judge, table_statistics
from qmddcheck.methods.findings import Finding, agreeing, cannot_tell, different
from qmddcheck.problem.problem import Demands, Problem
from qmddcheck.problem.witness import Witness
from qmddcheck.simulators.arithmetic import rounding
from qmddcheck.simulators.diagram_state import by_line, input_state, new_builder


def check(problem: Problem, demands: Demands, budget: Budget) -> Finding:
    specification = demands.specification
    builder = new_builder(problem, budget)
    qmdd, levels = builder.qmdd, [builder.levels[line] for line in demands.inputs]
    builder.held.append(builder.apply(tracked(problem.first, budget), builder.projector(problem.constants)))
    if problem.measured:
        finding = _judge_breaches(problem, builder, _breaches(problem, specification, builder, levels, budget))
    else:
        assert isinstance(specification, Permutation)
        wanted = qmdd.multiply(_permutation(qmdd, specification.images, levels), builder.projector(problem.constants))
        wanted = builder.apply(problem.realignment(), wanted)
        finding = judge(problem, builder, builder.held[0], wanted)
    return qualified(finding, problem)._replace(statistics=table_statistics(qmdd, OPERATION_NAMES))


def _permutation(qmdd: Qmdd, images: Sequence[int], levels: Sequence[Level]) -> Edge:
    order = sorted(range(len(levels)), key=levels.__getitem__, reverse=True)

    def block(columns: Sequence[int], depth: int) -> Edge:
        if not columns or depth == len(order):
            return int(bool(columns))
        qmdd.poll(GATE_STEPS + len(columns), 0)
        place = order[depth]
        parts: tuple[list[int], ...] = [], [], [], []
        for column in columns:
            parts[2 * (images[column] >> place & 1) + (column >> place & 1)].append(column)
        return qmdd.node(levels[place], [block(part, depth + 1) for part in parts])

    return block(range(len(images)), 0)


def _breaches(
    problem: Problem, specification: Tabulated, builder: Builder, levels: Sequence[Level], budget: Budget
) -> Iterator[Edge]:
    """For each output, the part of the circuit's matrix in which it has a forbidden value."""
    qmdd, ddmf = builder.qmdd, new_functions(problem, budget).ddmf

    @cache
    def projector(inputs: Edge) -> Edge:
        if (level := ddmf.level(inputs)) < 0:
            return inputs
        qmdd.poll(GATE_STEPS, 0)
        low, high = [projector(ddmf.branch(inputs, level, value)) for value in range(2)]
        return qmdd.node(level, [low, 0, 0, high])

    for (line, _), demand in zip(problem.pairs, as_diagrams(specification, ddmf, levels), strict=True):
        parts = [
            qmdd.multiply(builder.projector({line: 1 - value}), qmdd.multiply(builder.held[0], projector(inputs)))
            for value, inputs in enumerate(demand)
        ]
        yield qmdd.add(*parts)


def _judge_breaches(problem: Problem, builder: Builder, breaches: Iterator[Edge]) -> Finding:
    """In floating point, the deviation is the probability of a forbidden output on one basis input."""
    qmdd, noise, bound = builder.qmdd, rounding(problem), 0.0
    suspects = []
    for breach in filter(None, breaches):
        witness = Witness(by_line(builder, place_under(qmdd, {}, breach).column))
        if problem.order is not None:
            return different(witness)

        from qmddcheck.diagrams.norms import Norms
        from qmddcheck.diagrams.states import States

        state = qmdd.multiply(breach, input_state(builder, witness))
        if (probability := States(qmdd).overlap(state, state).real - noise) > problem.tolerance:
            return different(witness, deviation=probability)
        norm = Norms(qmdd).norm(breach)
        bound += norm * norm
        suspects.append(witness)
    if problem.order is None and bound + noise > problem.tolerance:
        return cannot_tell(f"the deviation is at most {bound + noise:.2g}, which is above the tolerance", suspects)
    return agreeing(problem, None, bound + noise)
