"""Runs blocks on a basis input: on few wires as one dense state, and on many for as long as they stay unentangled.

That shows differences which are spread over the whole circuit, and so have no one place to be cut out.
"""

import math
from collections.abc import Sequence

from qmddcheck.blocks.circuits import Blocks
from qmddcheck.blocks.matrices import Matrices
from qmddcheck.blocks.sides import End, Fate
from qmddcheck.circuit import rounding
from qmddcheck.limits.budget import Budget

State = tuple[complex, complex]

_STEPS_PER_BLOCK = 15
_MOST_DENSE, _AMPLITUDES_PER_STEP = 16, 60


def deviation_on(circuits: Sequence[Blocks], ends: Sequence[End], basis: Sequence[int], budget: Budget) -> float | None:
    """A lower bound; None if many qubits become entangled."""
    busy = [end for end in ends if circuits[0].top(end.first) >= 0 or circuits[1].top(end.second) >= 0]
    apart = _in_products(circuits, ends, basis, budget)
    return _densely(circuits, busy, basis, budget) if apart is None and len(busy) <= _MOST_DENSE else apart


def _densely(circuits: Sequence[Blocks], ends: Sequence[End], basis: Sequence[int], budget: Budget) -> float:
    states, qubits, error = [], len(ends), 0.0
    for side, blocks in enumerate(circuits):
        bits = {(end.first, end.second)[side]: bit for bit, end in enumerate(ends)}
        state = Matrices(1 << qubits)
        state.put(sum(basis[wire] << bit for wire, bit in bits.items()), 1)
        for block in range(blocks.count):
            if (low := blocks.wire(block, 0)) >= 0:
                state.turn_two(0, qubits, bits[low], bits[blocks.wire(block, 1)], blocks.matrices, 16 * block, False)
                budget.poll(_STEPS_PER_BLOCK + (1 << qubits) // _AMPLITUDES_PER_STEP)
        for wire, bit in bits.items():
            state.turn(0, qubits, bit, blocks.tails, 4 * wire, False)
        states.append(state)
        error += blocks.error + rounding.PER_BLOCK * (blocks.count + qubits)
    if any(end.fate is not Fate.QUANTUM for end in ends):
        seen = sum(1 << bit for bit, end in enumerate(ends) if end.fate is not Fate.DISCARDED)
        return states[0].distance_of_outcomes(states[1], qubits, seen) - error
    entries = [(states[0].get(index), states[1].get(index)) for index in range(1 << qubits)]
    overlap = sum(a.conjugate() * b for a, b in entries)
    return math.hypot(*[abs(b - overlap * a) for a, b in entries]) - error


def _in_products(circuits: Sequence[Blocks], ends: Sequence[End], basis: Sequence[int], budget: Budget) -> float | None:
    runs = []
    for blocks in circuits:
        if (run := _run(blocks, basis, budget)) is None:
            return None
        runs.append(run)
    (ours, our_error), (theirs, their_error) = runs
    alike = apart = 0.0
    for first, second, fate in ends:
        (a, b), (c, d) = ours[first], theirs[second]
        if fate is Fate.QUANTUM:
            alike += math.log1p(-min(abs(a * d - b * c) ** 2, 1 - 1e-16))
        elif fate is Fate.CLASSICAL:
            apart = max(apart, abs(abs(a) ** 2 - abs(c) ** 2))
    return max(apart, math.sqrt(-math.expm1(alike))) - our_error - their_error


def _run(blocks: Blocks, basis: Sequence[int], budget: Budget) -> tuple[list[State], float] | None:
    states: list[State] = [(0, 1) if value else (1, 0) for value in basis]
    error, get = blocks.error, blocks.matrices.get
    for block in range(blocks.count):
        if (low := blocks.wire(block, 0)) < 0:
            continue
        (a, b), (c, d) = states[low], states[high := blocks.wire(block, 1)]
        before, at = (a * c, b * c, a * d, b * d), 16 * block
        w, x, y, z = [
            get(row) * before[0] + get(row + 1) * before[1] + get(row + 2) * before[2] + get(row + 3) * before[3]
            for row in range(at, at + 16, 4)
        ]
        a, b = states[low] = _unit((w, x) if abs(w) + abs(x) > abs(y) + abs(z) else (y, z))
        c, d = states[high] = _unit((a.conjugate() * w + b.conjugate() * x, a.conjugate() * y + b.conjugate() * z))
        lost = math.hypot(abs(w - a * c), abs(x - b * c), abs(y - a * d), abs(z - b * d))
        if lost > 1e-4:
            return None
        error += lost + rounding.PER_BLOCK
        budget.poll(_STEPS_PER_BLOCK)
    for wire, (a, b) in enumerate(states):
        p, q, r, s = map(blocks.tails.get, range(4 * wire, 4 * wire + 4))
        states[wire] = p * a + q * b, r * a + s * b
    return states, error


def _unit(state: State) -> State:
    length = math.hypot(abs(state[0]), abs(state[1]))
    return state[0] / length, state[1] / length
