"""Decomposes gates into moves: Hadamard gates, and NOT gates and phases under any controls.

Angles become whole numbers, of which `turn` make a full circle. A floating angle is rounded to that unit, or to a
simple angle close by. Each gate so moved adds the distance, in the operator norm, to the error.

A compiler merges simple rotations into three Euler angles, none of which is simple: X(pi/4) Z(pi/2) X(pi/4) in a
Toffoli gate comes out as Z(2.53) Y(pi/3) Z(-2.53). Paths through that never close, so in floating point the simple
rotations are first looked up again.
"""

import cmath
import itertools
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cache
from itertools import cycle
from typing import NamedTuple

from qmddcheck.circuit import rounding
from qmddcheck.circuit.angles import HALF_PI, QUARTER_PI, Angle
from qmddcheck.circuit.fusion import Matrix, product_of
from qmddcheck.circuit.gates import Control, Gate, Line
from qmddcheck.circuit.operations import H, Operation, operation
from qmddcheck.limits.budget import GATE_STEPS, Budget
from qmddcheck.problem.problem import Problem

# Under the gate's controls: a NOT, a phase where the target is 1, a phase. Whatever the controls: a Hadamard gate, and
# a phase where the target is 1.
FLIP, TURN, SHIFT, HADAMARD, FRAME = range(5)
# Its kind and amount.
Move = tuple[int, int]
# A move's kind, target, controls and amount.
Placed = tuple[int, Line, tuple[Control, ...], int]

# Coarse enough to take the rounding off a float, so that angles which should cancel do.
_FLOATING_TURN = 1 << 47
# An angle within the noise, in turns, of a multiple of this unit is taken for that multiple.
_SIMPLE_TURN = 1 << 8
_MOST_NOISE = 1e-8
_GATES_PER_POLL = 64
# The rotations inside are multiples of pi over the first, and those outside of pi over the second.
_INNER, _OUTER = 8, 64
_DIGITS = 7
_CLOSE = 1e-11
_LONGEST_RUN = 8


class Decomposed(NamedTuple):
    moves: list[Move]
    error: float


class Decomposer:
    """Decomposes the gates of one problem, and adds up in `error` how far that has moved them."""

    def __init__(self, problem: Problem) -> None:
        self.turn = problem.order or _FLOATING_TURN
        # In turns. All gates together stay well within the tolerance.
        self._noise = 0.0 if problem.order else min(_MOST_NOISE, problem.tolerance / (100 * problem.size + 100))
        self._euler_runs = None if problem.order else _EulerRuns()
        # For gates without controls, and with.
        self._known: tuple[dict[Operation, Decomposed], dict[Operation, Decomposed]] = {}, {}
        # Of the gates whose moves have been given out.
        self.error = self._error = 0.0

    def moves(self, gates: Iterable[Gate], budget: Budget) -> Iterator[Placed]:
        """The moves of these gates, in order. A Hadamard gate waits until its line is used, as many cancel."""
        waiting: dict[Line, None] = {}
        euler_runs = self._euler_runs
        for count, (applied, (target,), controls) in enumerate(euler_runs.gates(gates) if euler_runs else gates):
            if not count % _GATES_PER_POLL:
                budget.poll(GATE_STEPS * _GATES_PER_POLL)
            moves, error = self.decomposed(applied, bool(controls))
            self.error += error
            for line, _ in controls:
                if line in waiting:
                    del waiting[line]
                    yield HADAMARD, line, (), 0
            for kind, amount in moves:
                if kind == HADAMARD:
                    if waiting.pop(target, True):
                        waiting[target] = None
                    continue
                if target in waiting and kind != SHIFT:
                    del waiting[target]
                    yield HADAMARD, target, (), 0
                yield kind, target, () if kind == FRAME else controls, amount
        for line in waiting:
            yield HADAMARD, line, (), 0
        if euler_runs:
            self.error, euler_runs.error = self.error + euler_runs.error, 0.0

    def decomposed(self, operation: Operation, controlled: bool) -> Decomposed:
        return self._known[controlled].get(operation) or self._decompose(operation, controlled)

    def _decompose(self, operation: Operation, controlled: bool) -> Decomposed:
        self._error = 0.0
        moves = [(HADAMARD, 0)]
        if controlled or operation is not H:
            phase, turns = operation.turns
            moves = [move for axis, angle in turns for move in self._about(axis, self._amount(angle), controlled)]
            moves += [(SHIFT, self._amount(phase))] if phase else []
        decomposed = self._known[controlled][operation] = Decomposed(moves, self._error)
        return decomposed

    def _about(self, axis: str, amount: int, controlled: bool) -> list[Move]:
        if not amount:
            return []
        if axis == "Z":
            return [(TURN, amount)]
        quarter = self._amount(HALF_PI)
        if axis == "Y":
            return [(FRAME, 3 * quarter), *self._about("X", amount, controlled), (FRAME, quarter)]
        if amount == 2 * quarter:
            return [(FLIP, 0)]
        if controlled or amount % quarter:
            return [(HADAMARD, 0), (TURN, amount), (HADAMARD, 0)]
        # A root of NOT needs only one variable.
        side = TURN, self.turn - amount
        return [side, (HADAMARD, 0), side, (SHIFT, self._amount(QUARTER_PI if amount == quarter else -QUARTER_PI))]

    def _amount(self, angle: Angle) -> int:
        turns = Fraction(angle if isinstance(angle, Fraction) else float(angle)) / 2
        rounded = Fraction(round(turns * _SIMPLE_TURN), _SIMPLE_TURN)
        if abs(rounded - turns) > self._noise:
            rounded = Fraction(round(turns * self.turn), self.turn)
        self._error += math.tau * abs(rounded - turns)
        return int(rounded * self.turn) % self.turn


class _EulerRuns:
    """Replaces each short run of gates on one qubit by simple rotations, where some have the same product."""

    def __init__(self) -> None:
        # In the operator norm, for the gates given out.
        self.error = 0.0
        self._known: dict[tuple[Operation, ...], tuple[list[Operation], float] | None] = {}

    def gates(self, gates: Iterable[Gate]) -> Iterator[Gate]:
        runs: dict[Line, list[Gate]] = {}
        for gate in gates:
            _, (target,), controls = gate
            if not controls:
                runs.setdefault(target, []).append(gate)
                continue
            for line, _ in (*controls, (target, 1)):
                if line in runs:
                    yield from self._simplified(runs.pop(line))
            yield gate
        for run in runs.values():
            yield from self._simplified(run)

    def _simplified(self, run: list[Gate]) -> list[Gate]:
        if len(run) > _LONGEST_RUN:
            return run
        operations = tuple([gate.operation for gate in run])
        if operations not in self._known:
            self._known[operations] = _simpler(operations)
        if (found := self._known[operations]) is None:
            return run
        self.error += found[1]
        return [Gate(each, run[0].targets) for each in found[0]]


def _simpler(operations: tuple[Operation, ...]) -> tuple[list[Operation], float] | None:
    """Simple rotations with the same product as these, and the distance between the two products."""
    if all(each.is_exact for each in operations) or all(each.images for each in operations):
        return None
    wanted = _product(operations)
    for inner, middle in _simple_products().get(round(abs(wanted[0]), _DIGITS), ()):
        phase, early, late = (cmath.phase(wanted[entry] / middle[entry]) / math.pi for entry in range(3))
        sides = [operation("p", Fraction(round((angle - phase) * _OUTER), _OUTER)) for angle in (early, late)]
        found = [sides[0], *inner, sides[1], operation("diagonal", phase, phase)]
        error = math.hypot(*[abs(ours - theirs) for ours, theirs in zip(_product(found), wanted, strict=True)])
        if error < _CLOSE:
            return found, error + rounding.PER_GATE
    return None


@cache
def _simple_products() -> dict[float, list[tuple[list[Operation], Matrix]]]:
    """Products of simple rotations by the size of their first entry, but for those that one rotation equals."""
    products: dict[float, list[tuple[list[Operation], Matrix]]] = {}
    about_x = [Fraction(step, _INNER) for step in range(1, _INNER // 2 + 1)]
    about_z = [Fraction(step, _INNER) for step in range(1, 2 * _INNER) if step != _INNER]
    plain = {round(math.cos(math.pi * step / _INNER / 2), _DIGITS) for step in range(_INNER + 1)}
    t_about_x, t_about_z = ([each for each in angles if each.denominator <= 4] for angles in (about_x, about_z))
    candidates = [
        *itertools.product(about_x, about_z, about_x),
        *itertools.product(*[t_about_x, t_about_z] * 2, t_about_x),
    ]
    for angles in sorted(candidates, key=lambda each: sum(angle.denominator - 1 for angle in each)):
        for flip in ([], [operation("x")]):
            inner = [*map(operation, cycle(("rx", "p")), angles), *flip]
            if (size := round(abs((matrix := _product(inner))[0]), _DIGITS)) not in plain:
                products.setdefault(size, []).append((inner, matrix))
    return products


def _product(operations: Iterable[Operation]) -> Matrix:
    return product_of([each.numbers for each in operations])
