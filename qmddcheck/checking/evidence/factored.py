"""A simulator that keeps a state as a product of small dense ones. It shares nothing with the methods that it checks.

A compiled circuit holds its qubits in odd bases and moves them over a wide device, so that its states have countless
terms although few qubits are entangled. Here a qubit leaves its group again as soon as it is not.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from qmddcheck.checking.evidence.amplitudes import Amplitudes
from qmddcheck.checking.evidence.outcomes import ROWS_KEPT, Replay, most_telling
from qmddcheck.checking.evidence.sparse import Digits
from qmddcheck.circuit.angles import unit
from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.operations import H, X, operation
from qmddcheck.limits.budget import Budget, TooLarge
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness

_MOST_QUBITS = 18
_AMPLITUDES_PER_STEP, _STEPS_PER_GATE = 40, 6
# Compilers leave errors of up to about this size. What is lost is taken off the deviation.
_NOISE, _ROUNDING = 1e-7, 1e-13
_IDENTITY = (1 + 0j, 0j, 0j, 1 + 0j)

# The amplitudes or probabilities on some of the problem's pairs, which are the keys' bits.
Table = dict[int, complex]


class _Group(NamedTuple):
    lines: tuple[Line, ...]
    state: Amplitudes


class _Run:
    """Raises TooLarge."""

    def __init__(self, problem: Problem, gates: Iterable[Gate], budget: Budget) -> None:
        self.groups = [_Group((line,), Amplitudes(1)) for line in range(problem.width)]
        for group in self.groups:
            group.state.put(0, 1)
        self.lost = 0.0
        self._budget = budget
        self._noise = min(max(problem.tolerance / 100, _ROUNDING), _NOISE)
        # Gates on one qubit wait for the next on several.
        self._waiting: dict[Line, Sequence[complex]] = {}
        for gate in gates:
            self._apply(gate)
        for line in list(self._waiting):
            self._catch_up(line)

    def _apply(self, gate: Gate) -> None:
        (target,), (p, q, r, s) = gate.targets, gate.operation.numbers
        if not gate.controls:
            a, b, c, d = self._waiting.get(target, _IDENTITY)
            self._waiting[target] = p * a + q * c, p * b + q * d, r * a + s * c, r * b + s * d
            return
        for line in gate.lines:
            self._catch_up(line)
        (lines, state), *others = {id(each.state): each for each in map(self.groups.__getitem__, gate.lines)}.values()
        for other in others:
            if len(lines) + len(other.lines) > _MOST_QUBITS:
                raise TooLarge("the state is too large for this replay")
            lines, state = lines + other.lines, state.joined(other.state)
        self._budget.poll(_STEPS_PER_GATE * len(gate.lines) + (1 << len(lines)) // _AMPLITUDES_PER_STEP)
        bits = [(1 << lines.index(line), value) for line, value in gate.controls]
        state.apply(p, q, r, s, lines.index(target), sum(bit for bit, _ in bits), sum(bit * on for bit, on in bits))
        for line in gate.lines:
            if len(lines) > 1 and (parts := state.split(lines.index(line), self._noise)):
                self.groups[line], state = _Group((line,), parts[0]), parts[1]
                lines = tuple([each for each in lines if each != line])
                self.lost += parts[2]
        group = _Group(lines, state)
        for line in lines:
            self.groups[line] = group

    def _catch_up(self, line: Line) -> None:
        if matrix := self._waiting.pop(line, None):
            lines, state = self.groups[line]
            state.apply(matrix[0], matrix[1], matrix[2], matrix[3], lines.index(line), 0, 0)

    def table(self, ends: Sequence[Line], measured: bool) -> Table:
        """Bit k of a key is on the k-th of these lines. Other lines of their groups are summed over."""
        bits, table = {line: 1 << place for place, line in enumerate(ends)}, {0: 1 + 0j}
        for lines, state in {id(each.state): each for each in map(self.groups.__getitem__, ends)}.values():
            keys = [0]
            for line in lines:
                keys += [key | bits.get(line, 0) for key in keys]
            own: Table = {}
            for index, key in enumerate(keys):
                if abs(number := state.get(index)) > 1e-14:
                    own[key] = own.get(key, 0) + (abs(number) ** 2 if measured else number)
            if len(table) * len(own) > 1 << _MOST_QUBITS:
                raise TooLarge("the state is too large for this replay")
            self._budget.poll(len(keys) + len(table) * len(own))
            table = {key | other: number * more for key, number in table.items() for other, more in own.items()}
        return table


class _Part(NamedTuple):
    """Some pairs that are independent of all others, in both circuits."""

    pairs: Sequence[int]
    first: Table
    second: Table
    # The phase that takes the first nearest to the second, and what then remains between them.
    alignment: complex
    gaps: dict[int, float]

    def likeliest(self) -> int:
        """In both circuits, if there is such a key."""
        sizes = {key: (abs(self.first.get(key, 0)), abs(self.second.get(key, 0))) for key in self.gaps}
        return max(sizes, key=lambda key: (min(sizes[key]), max(sizes[key])))


def in_factors(problem: Problem, witness: Witness, budget: Budget) -> Replay:
    """For qubits, with whole or measured outputs. Raises TooLarge."""
    opening = [*_preparing(witness), *witness.preparation]
    runs = [_Run(problem, chain(opening, gates), budget) for gates in problem.sides]
    parts = [_compared(problem, runs, pairs) for pairs in _independent_pairs(problem, runs)]
    phase = 1 if problem.measured else unit(problem.phase)
    alignment = math.prod([part.alignment for part in parts], start=phase + 0j)
    if problem.measured:
        sizes = [sum(part.gaps.values()) / 2 for part in parts]
        deviation = max(sizes)
    else:
        sizes = [math.hypot(*part.gaps.values()) for part in parts]
        # One less the size of the overlap, without the rounding that the overlap itself would bring.
        apart = -math.expm1(sum(math.log1p(-min(size**2 / 2, 1 - 1e-16)) for size in sizes))
        deviation = math.sqrt(2 * apart + (1 - apart) * abs(alignment - 1) ** 2 * problem.strict_phase)
    first, second = _rows(parts, sizes.index(max(sizes)), phase)
    doubt = 2 * (runs[0].lost + runs[1].lost)
    if abs(deviation - problem.tolerance) < doubt:
        raise TooLarge("the state is too large for this replay")
    deviation = max(deviation - doubt, 0.0)
    alignment = 1 if problem.strict_phase else alignment
    return Replay(witness.terms(), witness.preparation, first, second, deviation, alignment=alignment)


def _compared(problem: Problem, runs: Sequence[_Run], pairs: Sequence[int]) -> _Part:
    first, second = (runs[side].table([problem.pairs[k][side] for k in pairs], problem.measured) for side in range(2))
    overlap = sum(first[key].conjugate() * second[key] for key in first.keys() & second.keys())
    turn = overlap / abs(overlap) if abs(overlap) > 1e-9 else 1
    return _Part(
        pairs, first, second, turn, {k: abs(first.get(k, 0) * turn - second.get(k, 0)) for k in first | second}
    )


def _rows(parts: Sequence[_Part], worst: int, phase: complex) -> tuple[dict[Digits, complex], dict[Digits, complex]]:
    """They differ in the worst part, and are the likeliest in all others."""
    keys = [part.likeliest() for part in parts]
    first: dict[Digits, complex] = {}
    second: dict[Digits, complex] = {}
    for telling, _ in Counter(parts[worst].gaps).most_common(ROWS_KEPT):
        keys[worst] = telling
        chosen = list(zip(parts, keys, strict=True))
        digits = {pair: key >> place & 1 for part, key in chosen for place, pair in enumerate(part.pairs)}
        row = tuple([digits[pair] for pair in range(len(digits))])
        first[row] = math.prod([part.first.get(key, 0) for part, key in chosen], start=1 + 0j)
        second[row] = math.prod([part.second.get(key, 0) for part, key in chosen], start=phase)
    return most_telling(first, second, dict.fromkeys(first, 1.0))


def _preparing(witness: Witness) -> Iterator[Gate]:
    """From all zeros to the witness's basis state, or to the sum of its two."""
    differing = [line for line, value in enumerate(witness.other or ()) if value != witness.basis[line]]
    if differing:
        yield from (Gate(H, (differing[0],)), Gate(operation("p", witness.turn), (differing[0],)))
        yield from (Gate(X, (line,), ((differing[0], 1),)) for line in differing[1:])
    yield from (Gate(X, (line,)) for line, value in enumerate(witness.basis) if value)


def _independent_pairs(problem: Problem, runs: Sequence[_Run]) -> Iterator[list[int]]:
    """The problem's pairs, in parts that no group of either circuit connects."""
    pair_on = [{lines[side]: pair for pair, lines in enumerate(problem.pairs)} for side in range(2)]
    left = dict.fromkeys(range(len(problem.pairs)))
    while left:
        part = [left.popitem()[0]]
        for pair in part:
            lines = [(side, run.groups[problem.pairs[pair][side]].lines) for side, run in enumerate(runs)]
            for other in [pair_on[side].get(line, -1) for side, own in lines for line in own]:
                if other in left:
                    del left[other]
                    part.append(other)
        yield part
