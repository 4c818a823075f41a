"""The verdict on two finished QMDDs, and the statistics of the table that holds them."""

import math
from collections.abc import Sequence

from qmddcheck.circuit.angles import HALF_PI, PI, ZERO, Angle, unit, varying_part
from qmddcheck.circuit.formulas import Formula, total
from qmddcheck.circuit.gates import Gate
from qmddcheck.diagrams.building import LABEL, Builder
from qmddcheck.diagrams.differences import Place, telling_places
from qmddcheck.diagrams.inspection import vertices
from qmddcheck.diagrams.nodes import Edge, NodeTable
from qmddcheck.diagrams.qmdd import OPERATION_NAMES
from qmddcheck.diagrams.weights import Weight, Weights
from qmddcheck.methods.findings import Finding, agreeing, cannot_tell, different, phase_gap
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness
from qmddcheck.simulators.arithmetic import rounding
from qmddcheck.simulators.diagram_state import by_line, input_state


def table_statistics(table: NodeTable, operations: Sequence[str]) -> dict[str, object]:
    lookups = {name: {"lookups": table.lookups[k], "hits": table.hits[k]} for k, name in enumerate(operations)}
    return {"peak_nodes": max(table.peak, table.count), "computed_table": lookups}


def judge(problem: Problem, builder: Builder, first: Edge, second: Edge) -> Finding:
    """The verdict on two matrices that stand for the circuits on the inputs allowed."""
    qmdd = builder.qmdd
    if first >> 32 == second >> 32:
        ratio = qmdd.weights.divide(second & LABEL, first & LABEL)
        phase = _varying_phase(problem, qmdd.weights, ratio) if problem.parametric else qmdd.weights.angle(ratio)
        return agreeing(problem, phase, rounding(problem))
    if problem.order is None:
        return _judge_within_tolerance(problem, builder, first, second)
    for witness in _suspects(builder, telling_places(qmdd, first, second)):
        state = input_state(builder, witness)
        if qmdd.multiply(first, state) >> 32 != qmdd.multiply(second, state) >> 32:
            return different(witness)
    raise AssertionError("unequal roots, but no input tells them apart")


def _varying_phase(problem: Problem, weights: Weights, ratio: Weight) -> Angle | None:
    """The field has no quick logarithm, so this tries what the parameters are likely to add to the phase."""
    for drift in (-problem.drift, ZERO, _mean_phase(problem.second) - _mean_phase(problem.first)):
        if isinstance(drift, Formula) and (problem.order or 0) % (2 * drift.denominator or math.inf):
            continue
        if (rest := weights.angle(weights.divide(ratio, weights.of_phase(drift)))) is not None:
            return rest + drift
    return None


def _mean_phase(gates: Sequence[Gate]) -> Angle:
    """What the parameters add to the mean of the eigenphases. Without constants, that gives the global phase."""
    shares = []
    for operation, _, controls in gates:
        if operation.is_symbolic and len(operation.matrix.entries) == 4:
            phase, turns = operation.turns
            shares.append(total([phase, *[angle / 2 for _, angle in turns]]) / 2 ** len(controls))
    return varying_part(total(shares))


def _suspects(builder: Builder, places: Sequence[Place]) -> list[Witness]:
    """Single inputs first. Where those agree, their phases do not, which their sum shows."""
    columns = list(dict.fromkeys(by_line(builder, place.column) for place in places))
    return [Witness(column) for column in columns] + [Witness(columns[0], other) for other in columns[1:]]


def suspects_of_entry(row: tuple[int, ...], column: tuple[int, ...]) -> list[Witness]:
    """Inputs of which one has an expectation other than 0 for any Hermitian operator in which this entry is not 0."""
    others = [Witness(row), Witness(column, row, ZERO), Witness(column, row, HALF_PI)] if row != column else []
    return [Witness(column), *others]


def _judge_within_tolerance(problem: Problem, builder: Builder, first: Edge, second: Edge) -> Finding:
    import cmath

    from qmddcheck.diagrams.norms import Norms
    from qmddcheck.diagrams.states import States

    qmdd, noise = builder.qmdd, rounding(problem)
    norms, states = Norms(qmdd), States(qmdd)
    factor, bound = norms.gap(second, first)
    bound += abs(abs(factor) - 1) + noise
    phase = cmath.phase(factor) / cmath.pi
    if bound <= problem.tolerance:
        return agreeing(problem, phase, bound)
    bound += phase_gap(problem, phase)
    suspects = _suspects(builder, norms.telling_places(second, first))
    # The walk compares ratios of blocks, which says little where an entry is zero in only one matrix.
    suspects += _suspects(builder, telling_places(qmdd, first, second))
    anchor = problem.basis_input({})
    suspects += [Witness(anchor, each.basis) for each in suspects if each.other is None and each.basis != anchor]
    # A rotation about X moves basis states; one about Z, by the same angle, their sums; a mixed one, their differences.
    suspects += [each._replace(turn=turn) for each in suspects if each.other for turn in (PI / 2, PI)]
    for witness in suspects:
        length = 1 if witness.other is None else 2**0.5
        state = qmdd.scale(input_state(builder, witness), states.weights.of_number(1 / length))
        theirs = qmdd.scale(qmdd.multiply(second, state), states.weights.of_number(unit(problem.phase)))
        distance, _ = states.distance(qmdd.multiply(first, state), theirs, problem.strict_phase)
        if distance - noise > problem.tolerance:
            return different(witness, deviation=distance - noise)
    return cannot_tell(
        f"the deviation is at most {bound:.2g}, and no input tried shows one above the tolerance"
    )._replace(at_most=bound)


def root_statistics(builder: Builder) -> dict[str, object]:
    return {
        "root_edges": [{"node": root >> 32, "weight": root & LABEL} for root in builder.held],
        "vertices": [vertices(builder.qmdd, root) for root in builder.held],
        **table_statistics(builder.qmdd, OPERATION_NAMES),
    }
