"""An input that shows a fault: a state that shows it at the cut, carried back through the first circuit."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from qmddcheck.blocks.circuits import Blocks
from qmddcheck.blocks.clusters import Cluster
from qmddcheck.blocks.faults import Cut, Factor
from qmddcheck.blocks.matrices import Matrices
from qmddcheck.blocks.origins import Origins
from qmddcheck.blocks.sides import End, Fate
from qmddcheck.circuit.angles import HALF_PI, ZERO, Angle, unit
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import operation
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness

# A fault is followed to the outputs that can be simulated on so many qubits, and on more if those show too little.
_SIMULATED_WIDTHS = 10, 16, 20, 24
_ENTRIES_PER_STEP = 60
_STATES_SIMULATED = 3
# It takes 0 away from all three axes. Behind Clifford gates, a fault can be invisible while its neighbours are on one.
_TILT = operation("u", Fraction(1, 3), Fraction(1, 4), ZERO, ZERO)


class _State(NamedTuple):
    """On the factor's rows: one basis state, or two in equal parts."""

    first: int
    second: int | None = None
    turn: Angle = ZERO

    def amplitudes(self) -> dict[int, complex]:
        if self.second is None:
            return {self.first: 1}
        return {self.first: 0.5**0.5, self.second: 0.5**0.5 * unit(self.turn)}


class Showing(NamedTuple):
    deviation: float
    state: _State
    # The blocks of the first circuit that lead up to the state.
    past: Sequence[int]
    # The wires beside the fault that hold `_TILT` applied to 0 there, and not 0 itself.
    tilted: Sequence[int] = ()

    def witness(self, problem: Problem, factor: Factor, origins: Origins) -> Witness:
        def basis(index: int) -> tuple[int, ...]:
            return problem.basis_input({wire: index >> bit & 1 for bit, wire in enumerate(factor.cluster.rows)})

        first, second, turn = self.state
        preparation = [*[Gate(_TILT, (wire,)) for wire in self.tilted], *origins.undoing(self.past)]
        return Witness(basis(first), None if second is None else basis(second), turn, preparation)


def showing(problem: Problem, cut: Cut, factor: Factor, ends: Sequence[End]) -> Showing | None:
    """With a proved lower bound on the deviation. None if constants are in the way, or too much would be simulated."""
    blocks, later, rows = cut.circuits[0], cut.after.sides[0].taken, factor.cluster.rows
    fates = {end.first: end.fate for end in ends}
    at_fault = {wire: _last_before(blocks, wire, later) for wire in rows}
    entries = dict(at_fault)
    cone = [] if problem.whole else _future(blocks, later, entries)
    columns = _inverse_columns(factor.cluster)
    states = _telling_states(
        columns, {bit: problem.constants[wire] for bit, wire in enumerate(rows) if wire in problem.constants}
    )
    if all(fates[wire] is Fate.QUANTUM for wire in entries):
        past = _preparable_past(problem, blocks, at_fault.values())
        return (
            None if past is None else Showing(_sine(columns, states[0]) * (1 - cut.error) - cut.error, states[0], past)
        )
    # The other factors reach the same outputs, and could make up for this one.
    error = cut.error + sum(each.distance for each in cut.factors if each is not factor)
    if error >= factor.distance:
        return None
    best = None
    for outputs in _output_sets(blocks, cone, rows, [wire for wire in entries if fates[wire] is not Fate.DISCARDED]):
        needed, entries = set(_past(blocks, map(blocks.top, outputs))), dict(at_fault)
        cone = _future(blocks, [taken and block in needed for block, taken in enumerate(later)], entries)
        if (past := _preparable_past(problem, blocks, entries.values())) is None:
            break
        wires = list(entries)
        seen = sum(1 << bit for bit, wire in enumerate(wires) if wire in outputs)
        rest = sum(problem.constants.get(wire, 0) << bit for bit, wire in enumerate(wires) if wire not in rows)
        beside = [wire for wire in wires if wire not in rows and wire not in problem.constants]
        for tilted, state in product([[], beside] if beside else [[]], states[:_STATES_SIMULATED]):
            cut.before.budget.poll((2 * len(cone) + len(wires) << len(wires)) // _ENTRIES_PER_STEP, 48 << len(wires))
            ours, theirs = (
                _simulated(blocks, cone, wires, {index | rest: amplitude for index, amplitude in start}, tilted)
                for start in (state.amplitudes().items(), enumerate(_applied(columns, state)))
            )
            found = Showing(
                ours.distance_of_outcomes(theirs, len(wires), seen) - error * (1 + error), state, past, tilted
            )
            best = found if best is None or found.deviation > best.deviation else best
            if found.deviation > problem.tolerance:
                return best
    return best


def _preparable_past(problem: Problem, blocks: Blocks, lasts: Iterable[int]) -> list[int] | None:
    """The blocks that lead up to these. None if one acts on a constant, whose input cannot be chosen."""
    past = _past(blocks, lasts)
    return None if any(blocks.wire(block, slot) in problem.constants for block in past for slot in range(2)) else past


def _output_sets(blocks: Blocks, cone: Sequence[int], rows: Sequence[int], outputs: Sequence[int]) -> list[set[int]]:
    """Ever larger sets of the outputs, each of which the fault reaches through few enough wires to simulate."""
    at_fault = sum(1 << wire for wire in rows)
    through: dict[int, int] = {}
    for block in cone:
        a, b = blocks.wire(block, 0), blocks.wire(block, 1)
        through[a] = through[b] = through.get(a, 1 << a) | through.get(b, 1 << b)
    sets: list[set[int]] = [set()]
    for width in _SIMULATED_WIDTHS:
        chosen, wires = set(), at_fault
        for wire in sorted(outputs, key=lambda wire: through.get(wire, 0).bit_count()):
            if (wires | through.get(wire, 0)).bit_count() <= width:
                chosen.add(wire)
                wires |= through.get(wire, 0)
        sets += [chosen] * (len(chosen) > len(sets[-1]))
    return sets[1:]


def _last_before(blocks: Blocks, wire: int, later: Sequence[int]) -> int:
    block = blocks.top(wire)
    while block >= 0 and later[block]:
        block = blocks.before(block, int(blocks.wire(block, 0) != wire))
    return block


def _future(blocks: Blocks, later: Sequence[int], entries: dict[int, int]) -> list[int]:
    """The blocks that the fault reaches. Each wire that joins goes into `entries`, with its block before that."""
    cone = []
    for block in range(blocks.count):
        wires = blocks.wire(block, 0), blocks.wire(block, 1)
        if later[block] and (wires[0] in entries or wires[1] in entries):
            cone.append(block)
            for slot, wire in enumerate(wires):
                entries.setdefault(wire, blocks.before(block, slot))
    return cone


def _past(blocks: Blocks, lasts: Iterable[int]) -> list[int]:
    found, waiting = {-1}, list(lasts)
    while waiting:
        if (block := waiting.pop()) not in found:
            found.add(block)
            waiting += blocks.before(block, 0), blocks.before(block, 1)
    return sorted(found)[1:]


def _inverse_columns(cluster: Cluster) -> list[list[complex]]:
    """What the second circuit holds where the first holds each basis state."""
    size, places = 1 << cluster.size, [cluster.columns.index(wire) for wire in cluster.rows]
    order = [sum((index >> bit & 1) << place for bit, place in enumerate(places)) for index in range(size)]
    return [[cluster.matrix.get(row * size + column).conjugate() for column in order] for row in range(size)]


def _telling_states(columns: list[list[complex]], constants: Mapping[int, int]) -> list[_State]:
    """The most telling first. A basis state is preferred to a sum that shows little more."""
    allowed = [k for k in range(len(columns)) if all(k >> bit & 1 == value for bit, value in constants.items())]
    moved = max(allowed, key=lambda index: _sine(columns, _State(index)))
    far = max(allowed, key=lambda index: abs(columns[index][index] - columns[moved][moved]))
    farther = max(allowed, key=lambda index: abs(columns[index][index] - columns[far][far]))
    met = max(allowed, key=lambda index: abs(columns[moved][index]) * (index != moved))
    sums = [_State(a, b, turn) for a, b in ((far, farther), (moved, met)) if a != b for turn in (ZERO, HALF_PI)]
    return sorted(
        [_State(moved), *sums], key=lambda state: -_sine(columns, state) * (1.01 if state.second is None else 1)
    )


def _applied(columns: list[list[complex]], state: _State) -> list[complex]:
    amplitudes = state.amplitudes().items()
    return [sum(columns[index][row] * amplitude for index, amplitude in amplitudes) for row in range(len(columns))]


def _sine(columns: list[list[complex]], state: _State) -> float:
    """The length of the part of the state's image that is orthogonal to it."""
    image, amplitudes = _applied(columns, state), state.amplitudes()
    overlap = sum(amplitude.conjugate() * image[index] for index, amplitude in amplitudes.items())
    return math.hypot(*[abs(entry - overlap * amplitudes.get(index, 0)) for index, entry in enumerate(image)])


def _simulated(
    blocks: Blocks, cone: Sequence[int], wires: Sequence[int], start: Mapping[int, complex], tilted: Sequence[int]
) -> Matrices:
    """A wire that has not joined yet holds a basis state, so most of the vector is zero at first."""
    state, bit_of = Matrices(1 << len(wires)), {wire: bit for bit, wire in enumerate(wires)}
    for index, amplitude in start.items():
        state.put(index, amplitude)
    used, waiting, tilt = max(max(start).bit_length(), 2), {bit_of[wire] for wire in tilted}, Matrices(4)
    for part, number in enumerate(_TILT.numbers):
        tilt.put(part, number)
    for block in cone:
        low, high = bit_of[blocks.wire(block, 0)], bit_of[blocks.wire(block, 1)]
        used = max(used, low + 1, high + 1)
        for bit in waiting & {low, high}:
            state.turn(0, used, bit, tilt, 0, False)
            waiting.remove(bit)
        state.turn_two(0, used, low, high, blocks.matrices, 16 * block, False)
    for wire, bit in bit_of.items():
        state.turn(0, len(wires), bit, blocks.tails, 4 * wire, False)
    return state
