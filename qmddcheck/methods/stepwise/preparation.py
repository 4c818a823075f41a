"""Exact rewrites that leave only the arithmetic of a circuit: no uncomputation, no constant controls and no swaps."""

from array import array
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from qmddcheck.circuit.gates import Control, Gate, Line
from qmddcheck.circuit.operations import X
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import polled
from qmddcheck.problem.problem import Distribution, Problem, WordDemands


def without_uncomputation(problem: Problem, demands: WordDemands, budget: Budget) -> Problem:
    """Drops the last part of a circuit that computes, copies the result out, and runs the first part backwards.

    The middle changes no line of the first part, so all those lines are restored, and the rest of the circuit may leave
    them as garbage. Every line must count, or the problem must be `measured`.
    """
    gates = problem.first
    mirrored = next((k for k in polled(range(len(gates) // 2), budget) if gates[k] != gates[~k]), len(gates) // 2)
    changed = {gate.targets[0] for gate in polled(gates[mirrored : len(gates) - mirrored], budget)}
    length = next((k for k in polled(range(mirrored), budget) if not changed.isdisjoint(gates[k].lines)), mirrored)
    restored = {gate.targets[0] for gate in polled(gates[:length], budget)}
    moved = {end for end, start in demands.kept if end != start}
    assigned = {line for each in demands.assignments for line in each.lines}
    # The gates between the first part and the middle must not change the lines of the first part either.
    between = {gate.targets[0] for gate in polled(gates[length:mirrored], budget)}
    used = {line for gate in set(gates[:length]) for line in gate.lines}
    if not length or restored & (moved | assigned) or between & used:
        return problem
    return problem._replace(
        first=gates[: len(gates) - length],
        pairs=[pair for pair in problem.pairs if pair[0] not in restored],
        observed=Distribution(),
        target=demands._replace(kept=[pair for pair in demands.kept if pair[0] not in restored]),
    )


class Prepared(NamedTuple):
    """Gates that do what the given ones do, if some lines start as constants, but leave the lines in another order."""

    gates: Sequence[Gate]
    # For each gate, the index of the given gate that it stands for.
    origins: Sequence[int]
    # For each line, where these gates leave what the given ones leave on it.
    ends: Sequence[Line]


def prepared(given: Sequence[Gate], width: int, constants: Mapping[Line, int], budget: Budget) -> Prepared:
    """Propagates the constants through NOT gates, and turns each swap by three CNOT gates into a renaming."""
    gates: list[Gate] = []
    origins, places = array("q"), list(range(width))
    # A line whose value is known gets no gates, so it holds its first value until `release` brings it up to date.
    known = dict(constants)
    shared: dict[tuple[object, ...], Gate] = {}
    # Each gate that has occurred since the last swap, as it is renamed, and with its lines.
    renamed: dict[Gate, tuple[Gate, tuple[Line, ...]]] = {}

    def release(line: Line, origin: int) -> None:
        if known.pop(line) != constants[line]:
            gates.append(Gate(X, (line,)))
            origins.append(origin)

    budget.poll(3 * len(given), 16 * len(given))
    resume, last, unknown = 0, len(given) - 2, known.keys().isdisjoint
    for index, gate in enumerate(polled(given, budget)):
        if index < resume:
            continue
        if index < last and gate == given[index + 2] and _swaps(gate, given[index + 1], places, known):
            a, b = gate.lines
            places[a], places[b], resume = places[b], places[a], index + 3
            renamed.clear()
            continue
        if (entry := renamed.get(gate)) is None:
            moved = gate.moved(places)
            entry = renamed[gate] = shared.setdefault(moved, moved), moved.lines
        gate, lines = entry
        if not unknown(lines):
            if (controls := _open_controls(gate, known)) is None:
                continue
            if (target := lines[-1]) in known:
                if not controls:
                    known[target] ^= 1
                    continue
                release(target, index)
            # A plain tuple is equal to the gate, and is much quicker to make.
            fields = X, gate.targets, controls
            gate = shared.get(fields) or shared.setdefault(fields, Gate(*fields))
        gates.append(gate)
        origins.append(index)
    for line in list(known):
        release(line, len(given) - 1)
    return Prepared(gates, origins, places)


def _open_controls(gate: Gate, known: Mapping[Line, int]) -> tuple[Control, ...] | None:
    """The gate's controls on lines that are not known. None if one of the others does not hold."""
    controls = []
    for control in gate.controls:
        if (value := known.get(control[0])) is None:
            controls.append(control)
        elif value != control[1]:
            return None
    return tuple(controls)


def _swaps(outer: Gate, middle: Gate, places: Sequence[Line], known: Mapping[Line, int]) -> bool:
    """Whether a CNOT gate on both sides of the middle gate makes a swap, since any further control is known to hold."""
    if len(outer.controls) != 1:
        return False
    ((source, value),), back = outer.controls, (outer.targets[0], 1)
    if value != 1 or middle.targets[0] != source or back not in middle.controls:
        return False
    return all(known.get(places[line]) == value for line, value in middle.controls if line != back[0])
