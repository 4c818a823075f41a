"""Runs narrow circuits to their end, with each loop as a matrix that is raised to its power by repeated squaring.

A fault in a loop can cancel over the passes, and two numbers of passes can differ by the order of the body. So only
this, and no check of a single pass, can refute. The loops of the two circuits need not be alike.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qmddcheck.checking.evidence.confirmation import Evidence
from qmddcheck.checking.evidence.dense_replay import from_final_states
from qmddcheck.checking.loops.induction import LoopedProblem
from qmddcheck.checking.plan import Decision
from qmddcheck.circuit import rounding
from qmddcheck.circuit.angles import from_radians, unit
from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.loops import Loop, Part
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.findings import Finding, Verdict, cannot_tell, implied
from qmddcheck.problem.narrowing import narrowed
from qmddcheck.problem.posing import misread
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.random_inputs import random_inputs
from qmddcheck.problem.witness import Superposition, Witness
from qmddcheck.simulators.state_vector import Simulator

Matrix = NDArray[np.complex128]

_RANDOM_INPUTS = 8
# Up to so many inputs of the basis are all run, which gives the deviation from above too.
_MOST_COLUMNS = 256
# Multiplying a few vectors by a matrix waits for memory, and takes as long as so many columns would.
_FEWEST_COLUMNS = 24
_MATRICES_HELD = 5
_NOT_SHOWN = cannot_tell("no input that was run through all passes shows a difference")


class _Run(NamedTuple):
    """Columns after some gates, and a bound on the operator norm of the error in what has been applied to them."""

    columns: Matrix
    error: float


class Squared(NamedTuple):
    decision: Decision
    # A lower bound on the deviation on the input of all zeros. For whole states it holds in any order of the qubits.
    on_zeros: float = 0.0


def by_squaring(looped: LoopedProblem, lines: Sequence[Line], budget: Budget) -> Squared:
    """The lines are the problem's active ones, and it has no parameters. The input of all zeros is preferred."""
    problem, small = looped.listing, narrowed(looped.listing, lines)
    witnesses, length = _witnesses(problem, lines, budget), 1 << len(lines)
    budget.poll(0, _MATRICES_HELD * 16 * length**2)
    allowed = [index for index in range(length) if all(index >> at & 1 == bit for at, bit in small.constants.items())]
    inputs = np.zeros((length, len(witnesses)), complex)
    for column, witness in enumerate(witnesses):
        for digits, amplitude in witness.terms().items():
            inputs[sum(digits[line] << place for place, line in enumerate(lines)), column] += amplitude
    if len(allowed) <= _MOST_COLUMNS:
        inputs = np.hstack([inputs, np.eye(length)[:, allowed]])
    first, second = (
        _Runner(small, gates, budget).run(parts, inputs) for gates, parts in zip(small.sides, looped.parts, strict=True)
    )
    noise = first.error + second.error
    finding = _NOT_SHOWN
    if noise > 1:
        return Squared(Decision(cannot_tell("there are too many passes to run them in floating point")))
    if len(allowed) <= _MOST_COLUMNS:
        finding = _from_above(small, first.columns[:, len(witnesses) :], second.columns[:, len(witnesses) :], noise)
    replays = [
        from_final_states(problem, witness, lines, [run.columns[:, column].tolist() for run in (first, second)], budget)
        for column, witness in enumerate(witnesses)
    ]
    at_least = max(0.0, max(replay.deviation for replay in replays) - noise)
    finding = finding._replace(arithmetic="floating", method="dense", at_least=at_least)
    # Renaming qubits only permutes the amplitudes, and two lists of sizes are nearest when both are sorted.
    ours, theirs = (np.sort(np.abs(run.columns[:, 0])) for run in (first, second))
    on_zeros = (float(np.linalg.norm(ours - theirs)) if problem.whole else replays[0].deviation) - noise
    if shown := next((replay for replay in replays if replay.deviation - noise > problem.tolerance), None):
        finding = finding._replace(verdict=Verdict.NOT_EQUIVALENT, deviation=shown.deviation - noise, reason="")
        return Squared(Decision(finding, Evidence(shown, "whole")), on_zeros)
    return Squared(Decision(finding))


def _witnesses(problem: Problem, lines: Sequence[Line], budget: Budget) -> list[Witness]:
    """The plainest come first. The last is a random state, on which a fault in a single amplitude shows too."""
    zeros = problem.basis_input({})
    active = problem._replace(idle=frozenset(range(problem.width)).difference(lines))
    free, gauss = active.free, budget.random.gauss
    vector = [complex(gauss(), gauss()) for _ in range(1 << len(free))]
    spread = Witness(zeros, state=Superposition.on_qubits(free, vector))
    return [Witness(zeros), *random_inputs(active, budget.random, _RANDOM_INPUTS), spread]


def _from_above(problem: Problem, first: Matrix, second: Matrix, noise: float) -> Finding:
    """The finding from the outputs for all inputs of the basis. Garbage must agree too, which is more than is asked."""
    states = problem if problem.whole else problem.as_states()
    rows = np.arange(len(first))
    ours, theirs = (
        matrix[sum((rows >> place & 1) << pair[side] for place, pair in enumerate(states.pairs))]
        for side, matrix in enumerate((first, second * unit(problem.phase)))
    )
    radians = 0.0 if problem.strict_phase else float(np.angle(np.vdot(ours, theirs)))
    deviation = float(np.linalg.norm(ours * np.exp(1j * radians) - theirs, 2)) * (1 + rounding.OF_SUMS) + noise
    if not problem.tolerant or deviation > problem.tolerance:
        return _NOT_SHOWN._replace(at_most=deviation)
    finding = Finding(Verdict.EQUIVALENT, phase=from_radians(radians), deviation=deviation, at_most=deviation)
    return finding if problem.whole else implied(finding)


class _Runner:
    def __init__(self, problem: Problem, gates: Sequence[Gate], budget: Budget) -> None:
        self._problem, self._gates, self._budget = problem, gates, budget
        self._length = 1 << problem.width

    def run(self, parts: Sequence[Part], columns: NDArray[Any]) -> _Run:
        error = 0.0
        for part in parts:
            columns, more = self._loop(part, columns) if isinstance(part, Loop) else self._plain(part, columns)
            error += more
        return _Run(columns, error)

    def _plain(self, span: range, columns: Matrix) -> _Run:
        gates = self._gates[span.start : span.stop]
        in_reading = misread(self._problem._replace(first=gates, second=()))
        # The allowance holds for each column, and their errors may all point the same way.
        error = rounding.of_simulation(len(gates)) * math.sqrt(self._length) + in_reading
        return _Run(Simulator(gates, self._problem.width).apply(columns, self._budget), error)

    def _loop(self, loop: Loop, columns: Matrix) -> _Run:
        power, error = self.run(loop.body, np.eye(self._length))
        # Squaring doubles the error so far, so that of the first product counts nearly as often as there are passes.
        error = loop.passes * (error + 2 * rounding.of_matrix_product(self._length))
        if error > 1:
            return _Run(columns, math.inf)
        left, cost = loop.passes, max(columns.shape[1], _FEWEST_COLUMNS)
        while left:
            self._budget.poll()
            # A square halves the passes that are left, and pays if those would cost more than it does.
            if left % 2 == 0 and left // 2 * cost >= self._length:
                power, left = power @ power, left // 2
            else:
                columns, left = power @ columns, left - 1
        return _Run(columns, math.expm1(error))
