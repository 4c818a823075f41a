"""The `miter` method on two circuits."""

from collections.abc import Sequence

from qmddcheck.circuit.gates import Gate, inverted
from qmddcheck.diagrams.building import Builder
from qmddcheck.diagrams.nodes import Edge
from qmddcheck.diagrams.qmdd import OPERATION_NAMES
from qmddcheck.limits.budget import GATE_STEPS, Budget, OutOfSteps
from qmddcheck.limits.polling import REFERENCE_BYTES
from qmddcheck.methods.common.arithmetic import qualified
from qmddcheck.methods.common.diagram_tools import judge, table_statistics
from qmddcheck.methods.findings import Finding, agreeing
from qmddcheck.methods.miter.interleaving import interleaved
from qmddcheck.problem.problem import Problem
from qmddcheck.simulators.arithmetic import rounding
from qmddcheck.simulators.diagram_state import allowed_inputs, new_builder

_FIRST_ALLOWANCE = 200_000


def check(problem: Problem, budget: Budget) -> Finding:
    budget.poll(0, REFERENCE_BYTES * len(problem.second))
    second = [*problem.second, *problem.realignment()]
    if problem.measured:
        return _outwards(problem, second, budget)
    if not problem.constants and not problem.smaller_radices:
        return _inwards(problem, second, budget)
    # Either direction can blow up where the other stays small, so they take turns.
    allowance = _FIRST_ALLOWANCE + 500 * problem.size
    while True:
        for direction in (_outwards, _inwards):
            try:
                return direction(problem, second, budget.limited(allowance))
            except OutOfSteps:
                budget.poll()
        allowance *= 4


def _inwards(problem: Problem, second: Sequence[Gate], budget: Budget) -> Finding:
    builder = new_builder(problem, budget)
    product = _sandwich(builder, inverted(second), inverted(problem.first), 1, budget)
    return _conclude(problem, builder, product, passes=1)


def _outwards(problem: Problem, second: Sequence[Gate], budget: Budget) -> Finding:
    builder = new_builder(problem, budget)
    product = _sandwich(builder, problem.first, second, allowed_inputs(problem, builder), budget)
    if problem.measured:
        if _keeps_outputs(problem, builder, product):
            return _labelled(agreeing(problem, None, rounding(problem)), problem, builder, passes=1)
        from qmddcheck.methods.common.measurement import compare_distributions

        return compare_distributions(problem, budget)
    if product >> 32 != allowed_inputs(problem, builder) >> 32:
        backwards = inverted(second)
        product = _sandwich(builder, backwards, backwards, product, budget)
    return _conclude(problem, builder, product, passes=3)


def _conclude(problem: Problem, builder: Builder, product: Edge, passes: int) -> Finding:
    """B^-1 A P against P. Multiplying both by B changes no distance, so this is A P against B P."""
    projector = allowed_inputs(problem, builder)
    finding = judge(problem, builder, builder.qmdd.multiply(product, projector), projector)
    return _labelled(finding, problem, builder, passes)


def _labelled(finding: Finding, problem: Problem, builder: Builder, passes: int) -> Finding:
    return qualified(finding, problem, passes)._replace(statistics=table_statistics(builder.qmdd, OPERATION_NAMES))


def _keeps_outputs(problem: Problem, builder: Builder, product: Edge) -> bool:
    """Whether the map from B's output state to A's leaves every measured line's value alone."""
    qmdd = builder.qmdd
    measured = {builder.levels[line] for line, _ in problem.pairs}
    return not any(
        child and branch % (qmdd.radix + 1)
        for node in qmdd.nodes([product])
        if qmdd.level(node) in measured
        for branch, child in enumerate(qmdd.children(node))
    )


def _sandwich(builder: Builder, left: Sequence[Gate], right: Sequence[Gate], middle: Edge, budget: Budget) -> Edge:
    """left * middle * right^-1, for two circuits."""
    qmdd = builder.qmdd
    total = len(left) + len(right)
    for done, (is_left, gate) in enumerate(interleaved(left, right)):
        if is_left:
            middle = qmdd.multiply(builder.gate(gate), middle)
        else:
            middle = qmdd.multiply(middle, builder.gate(gate.inverse()))
        if qmdd.is_crowded():
            middle = builder.collect(middle)
        if not done & 127:
            budget.advance(done, total, 128 * GATE_STEPS)
    return middle
