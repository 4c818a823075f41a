"""Replays narrow circuits gate by gate on whole state vectors. It shares no simulator with the methods."""

import math
from collections.abc import Callable, Mapping, Sequence
from heapq import nlargest
from itertools import chain
from typing import TYPE_CHECKING, Any

from qmddcheck.checking.evidence.amplitudes import Amplitudes
from qmddcheck.checking.evidence.outcomes import ROWS_KEPT, Replay, most_telling
from qmddcheck.checking.evidence.sparse import Digits
from qmddcheck.circuit.angles import unit
from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.limits.budget import Budget, TooLarge, make_room_for_numpy
from qmddcheck.passes.purification import purified
from qmddcheck.problem.narrowing import active_lines
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness

if TYPE_CHECKING:
    from numpy.typing import NDArray

# From the number of a row to the value of each of the problem's pairs.
_DigitsOf = Callable[[int], Digits]

_MOST_AMPLITUDES = 1 << 22
_BYTES_PER_AMPLITUDE = 250
_AMPLITUDES_PER_STEP, _STEPS_PER_GATE = 300, 10


def on_state_vectors(problem: Problem, witness: Witness, budget: Budget, steps: float) -> Replay:
    """Raises TooLarge if the states are too long, or would take more than so many steps."""
    pure, inputs = purified(problem), witness.terms()
    varied = witness.state.lines if witness.state else _differing(witness.basis, witness.other or witness.basis)
    lines = active_lines(pure, _MOST_AMPLITUDES, chain(varied, *[gate.lines for gate in witness.preparation]))
    if (
        lines is None
        or (pure.size + len(witness.preparation)) * pure.radix ** len(lines) > steps * _AMPLITUDES_PER_STEP
    ):
        raise TooLarge("the state is too large for this replay")
    run = _Run(pure, lines, witness, budget)
    return _compared(problem, witness, run.outputs(0, inputs), run.outputs(1, inputs), run)


def from_final_states(
    problem: Problem, witness: Witness, lines: Sequence[Line], states: Sequence[Sequence[complex]], budget: Budget
) -> Replay:
    """The replay for two states on these lines, to which the caller has taken the witness. There are no resets."""
    run = _Run(problem, lines, witness, budget)
    return _compared(
        problem, witness, run.in_rows(0, states[0].__getitem__), run.in_rows(1, states[1].__getitem__), run
    )


def _compared(problem: Problem, witness: Witness, first: list[complex], second: list[complex], run: "_Run") -> Replay:
    if problem.whole:
        found = _between_states(problem, first, second, run.digits)
    elif problem.measured:
        found = _between_distributions(_chances(first, run.rows), _chances(second, run.rows), run.digits)
    else:
        make_room_for_numpy()
        import numpy as np

        ours, theirs = (np.reshape(side, (run.outcomes, run.rows // run.outcomes, -1)) for side in (first, second))
        found = between_mixed_states(ours, theirs, run.digits)
    return found._replace(inputs=witness.terms(), preparation=witness.preparation)


def _differing(one: Digits, other: Digits) -> list[Line]:
    return [line for line, value in enumerate(one) if value != other[line]]


class _Run:
    """Only the given lines are simulated. Every other one holds one value throughout, and pairs with itself."""

    def __init__(self, problem: Problem, lines: Sequence[Line], witness: Witness, budget: Budget) -> None:
        self._problem, self._witness, self._budget = problem, witness, budget
        self._strides = {line: problem.radix**place for place, line in enumerate(lines)}
        self._length: int = problem.radix ** len(lines)
        budget.poll(self._length, _BYTES_PER_AMPLITUDE * self._length)
        inside = [index for index, (line, _) in enumerate(problem.pairs) if line in self._strides]
        # The pairs that are the digits of a row's number, the least significant first: quantum ones, then classical.
        self._pairs = sorted(inside, key=problem.is_classical)
        self.rows: int = problem.radix ** len(inside)
        self.outcomes: int = problem.radix ** sum(map(problem.is_classical, inside))

    def outputs(self, side: int, inputs: Mapping[Digits, complex]) -> list[complex]:
        strides, constants = self._strides, self._problem.constants
        state = Amplitudes((self._length - 1).bit_length())
        # A line that a reset has brought starts at 0, and so may one that it has freed.
        start = sum(constants[line] * stride for line, stride in strides.items() if line in constants)
        free = [(line, stride) for line, stride in strides.items() if line not in constants]
        for digits, amplitude in inputs.items():
            state.put(start + sum([digits[line] * stride for line, stride in free]), amplitude)
        for gate in chain(self._witness.preparation, self._problem.sides[side]):
            self._apply(state, gate)
        return self.in_rows(side, state.get)

    def in_rows(self, side: int, amplitude_at: Callable[[int], complex]) -> list[complex]:
        """The amplitudes row by row, where a row has one for each value of the discarded lines."""
        radix, strides = self._problem.radix, self._strides
        ends = [self._problem.pairs[pair][side] for pair in self._pairs]
        places = [0]
        for line in [*[line for line in strides if line not in ends], *ends]:
            places = [place + value * strides[line] for value in range(radix) for place in places]
        return [amplitude_at(place) for place in places]

    def digits(self, row: int) -> Digits:
        """The value of each of the problem's pairs."""
        radix, start = self._problem.radix, self._problem.basis_input(dict(enumerate(self._witness.basis)))
        values = {pair: row // radix**place % radix for place, pair in enumerate(self._pairs)}
        return tuple([values.get(pair, start[line]) for pair, (line, _) in enumerate(self._problem.pairs)])

    def _apply(self, state: Amplitudes, gate: Gate) -> None:
        self._budget.poll(_STEPS_PER_GATE + self._length // _AMPLITUDES_PER_STEP)
        matrix, stride = gate.operation.numbers, self._strides[gate.targets[0]]
        controls = [(self._strides[line], value) for line, value in gate.controls]
        if self._problem.radix == 2:
            mask, wanted = sum([bit for bit, _ in controls]), sum([bit * value for bit, value in controls])
            state.apply(matrix[0], matrix[1], matrix[2], matrix[3], stride.bit_length() - 1, mask, wanted)
        else:
            state.apply_to_qudit(matrix, self._problem.radix, self._length, stride, controls)


def _between_states(problem: Problem, first: list[complex], second: list[complex], digits_of: _DigitsOf) -> Replay:
    turn = unit(problem.phase)
    second = [amplitude * turn for amplitude in second]
    overlap = sum(a.conjugate() * b for a, b in zip(first, second, strict=True))
    phase = 1 if problem.strict_phase or abs(overlap) < 1e-9 else overlap / abs(overlap)
    gaps = [abs(a * phase - b) for a, b in zip(first, second, strict=True)]
    return _listed(first, second, gaps, math.hypot(*gaps), digits_of)._replace(alignment=phase)


def _chances(amplitudes: list[complex], rows: int) -> list[float]:
    """The probability of each row, whatever the discarded lines hold."""
    size = len(amplitudes) // rows
    return [sum([abs(each) ** 2 for each in amplitudes[at : at + size]]) for at in range(0, len(amplitudes), size)]


def _between_distributions(first: list[float], second: list[float], digits_of: _DigitsOf) -> Replay:
    gaps = [abs(a - b) for a, b in zip(first, second, strict=True)]
    return _listed(first, second, gaps, math.fsum(gaps) / 2, digits_of)


def between_mixed_states(ours: "NDArray[Any]", theirs: "NDArray[Any]", digits_of: _DigitsOf) -> Replay:
    """By the outputs' values if they show enough, and else by the state of the outputs whose chance differs most.

    For each measured outcome, an array has a matrix M, and the density matrix is M times its adjoint. M has a row for
    each value of the outputs, and a column for what is known outside. The rows are numbered through all outcomes.
    """
    import numpy as np

    # For each outcome, both density matrices live in the span of these columns.
    span, small = np.linalg.qr(np.concatenate([ours, theirs], axis=2))
    signs = np.repeat([1, -1], [ours.shape[2], theirs.shape[2]])
    values, vectors = np.linalg.eigh((small * signs) @ small.conj().swapaxes(1, 2))
    first, second = ((abs(side) ** 2).sum(axis=2).ravel().tolist() for side in (ours, theirs))
    deviation, by_values = float(np.abs(values).sum() / 2), _between_distributions(first, second, digits_of)
    if by_values.deviation >= np.abs(values).max() / 2:
        return by_values._replace(deviation=deviation)
    outcome, column = divmod(int(np.abs(values).argmax()), values.shape[1])
    probe = span[outcome] @ vectors[outcome, :, column]
    chances = [float(np.linalg.norm(probe.conj() @ side[outcome]) ** 2) for side in (ours, theirs)]
    rows = [int(row) for row in np.argsort(-np.abs(probe)) if abs(probe[row]) > 1e-12]
    turn = abs(probe[rows[0]]) / probe[rows[0]]
    terms = {digits_of(outcome * len(probe) + row): complex(probe[row] * turn) for row in rows}
    return Replay({}, (), {(): chances[0]}, {(): chances[1]}, deviation, terms)


def _listed(
    first: Sequence[complex], second: Sequence[complex], gaps: list[float], deviation: float, digits_of: _DigitsOf
) -> Replay:
    rows = {digits_of(row): row for row in nlargest(ROWS_KEPT, range(len(gaps)), key=gaps.__getitem__)}
    ours, theirs = (
        {digits: side[row] for digits, row in rows.items() if abs(side[row]) > 1e-15} for side in (first, second)
    )
    return Replay({}, (), *most_telling(ours, theirs, {digits: gaps[row] for digits, row in rows.items()}), deviation)
