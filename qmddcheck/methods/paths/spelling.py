"""Gates as the moves of a path sum, with angles as whole numbers of a small unit.

Floating angles are rounded to that unit, or to a simple angle close by. Each gate so moved adds the distance, in the
operator norm, to the error of the run.
"""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from qmddcheck.circuit.angles import HALF_PI, QUARTER_PI, Angle
from qmddcheck.circuit.gates import Control, Gate, Line
from qmddcheck.circuit.operations import H, Operation
from qmddcheck.limits.budget import GATE_STEPS, Budget
from qmddcheck.methods.paths.euler import Respelling
from qmddcheck.problem.problem import Problem

# Under the gate's controls: a NOT, a phase where the target is 1, a phase. Whatever the controls: a Hadamard gate, and
# a phase where the target is 1.
FLIP, TURN, SHIFT, HADAMARD, FRAME = range(5)
Move = tuple[int, int]
# Its kind, target, controls and amount.
Placed = tuple[int, Line, tuple[Control, ...], int]

# Coarse enough to take the rounding off a float, so that angles which should cancel do.
_FLOATING_TURN = 1 << 47
_SIMPLE_TURN = 1 << 8
_MOST_NOISE = 1e-8
_GATES_PER_POLL = 64


class Spelled(NamedTuple):
    moves: list[Move]
    error: float


class Spelling:
    def __init__(self, problem: Problem) -> None:
        self.turn = problem.order or _FLOATING_TURN
        # In turns. All gates together stay well within the tolerance.
        self._noise = 0.0 if problem.order else min(_MOST_NOISE, problem.tolerance / (100 * problem.size + 100))
        self._respelling = None if problem.order else Respelling()
        # For gates without controls, and with.
        self._known: tuple[dict[Operation, Spelled], dict[Operation, Spelled]] = {}, {}
        # Of the gates whose moves have been given out.
        self.error = self._error = 0.0

    def moves(self, gates: Iterable[Gate], budget: Budget) -> Iterator[Placed]:
        """A Hadamard gate waits until its line is used, as many cancel."""
        waiting: dict[Line, None] = {}
        respelling = self._respelling
        for count, (operation, (target,), controls) in enumerate(respelling.gates(gates) if respelling else gates):
            if not count % _GATES_PER_POLL:
                budget.poll(GATE_STEPS * _GATES_PER_POLL)
            moves, error = self.spelled(operation, bool(controls))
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
        if respelling:
            self.error, respelling.error = self.error + respelling.error, 0.0

    def spelled(self, operation: Operation, controlled: bool) -> Spelled:
        return self._known[controlled].get(operation) or self._spell(operation, controlled)

    def _spell(self, operation: Operation, controlled: bool) -> Spelled:
        self._error = 0.0
        moves = [(HADAMARD, 0)]
        if controlled or operation is not H:
            phase, turns = operation.turns
            moves = [move for axis, angle in turns for move in self._about(axis, self._amount(angle), controlled)]
            moves += [(SHIFT, self._amount(phase))] if phase else []
        spelled = self._known[controlled][operation] = Spelled(moves, self._error)
        return spelled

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
