"""Says where two Pauli frames that differ have their fault."""

from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.operations import RESET, X
from qmddcheck.circuit.steps import Units
from qmddcheck.limits.budget import Budget
from qmddcheck.logic.gf2 import Echelon, places
from qmddcheck.passes.pauli_frames.frames import Columns, Lifetime, Side
from qmddcheck.passes.pauli_frames.shared_ends import Rest
from qmddcheck.passes.rotation_merging.remainder import FIRST_SNAP
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Parting

_MOST_BLAMED, _MOST_RESULTS = 8, 40


def parting_of(
    problem: Problem, whole: Rest, rest: Rest, constants: int, first_output: int | None, budget: Budget
) -> Parting | None:
    """`rest` is what is left of `whole` without the rotations that both frames share."""
    if problem.parametric:
        # Its gates have been rewritten, so their indices mean nothing outside.
        return None
    if first_output is not None:
        return Parting(((), ()), (), 1.0, enclosed=False, first_output=first_output)
    random = [any(each.x & constants for each in frame.outputs) for frame in (whole.first, whole.second)]
    if random[0] != random[1] and (parting := _uncorrected(problem, random.index(True), budget)):
        return parting
    origins = sorted({turn.origin for turn in (*rest.first.turns, *rest.second.turns)})
    if not 0 < len(origins) <= _MOST_BLAMED or origins[0] < 0:
        return None
    first, second = ([origin // 2 for origin in origins if origin % 2 == side] for side in range(2))
    lines = {
        line
        for gates, own in zip(problem.sides, (first, second), strict=True)
        for k in own
        for line in gates[k].targets
    }
    return Parting((first, second), sorted(lines), 1.0, enclosed=True)


def _uncorrected(problem: Problem, side: int, budget: Budget) -> Parting | None:
    """The last of the measurements whose results make up the first random sign in this circuit's outputs."""
    columns, units = Columns(problem), Units(problem.order)
    read = Side(problem, side, units, columns, budget, discarded=True)
    frame, count = read.frame(columns.constants, 0.0 if units.exact else FIRST_SNAP), len(read.discarded)
    outputs, results = frame.outputs[: len(frame.outputs) - count], frame.outputs[len(frame.outputs) - count :]
    flips = (each.x & columns.constants for each in outputs)
    budget.poll(10 * count, count * (count + len(columns)) // 7)
    span = Echelon([(each.x & columns.constants) << count | 1 << index for index, each in enumerate(results)], count)
    used = span.reduced(next(filter(None, flips), 0) << count)
    if used >> count or not 0 < used.bit_count() <= _MOST_RESULTS:
        return None
    found = [
        each for index in places(used) if (each := _last_change(problem, side, read.lifetimes[read.discarded[index]]))
    ]
    if not found:
        return None
    # Earlier results can be in the sum only because the last one depends on them too.
    gate, line = max(found)
    return Parting(((), [gate]) if side else ([gate], ()), [line], 1.0, enclosed=False, uncorrected=True)


def _last_change(problem: Problem, side: int, lifetime: Lifetime) -> tuple[int, Line] | None:
    """The last gate that changes the value of a discarded line, and the qubit that the value is of."""
    gates = problem.sides[side]
    changes = []
    for index in reversed(range(lifetime.end)):
        if gates[index].targets[0] == lifetime.line:
            if gates[index].operation is RESET:
                break
            changes += [index] * (not gates[index].operation.is_diagonal)
    if not changes:
        return None
    last = gates[changes[0]]
    is_record = len(changes) == 1 and lifetime.value == 0 and last.operation is X and len(last.controls) == 1
    return changes[0], last.controls[0][0] if is_record else lifetime.line
