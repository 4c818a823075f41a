"""Replays a branch of a circuit that measures: one input or two, for one choice of all its outcomes.

A mixed state grows with every outcome that is still needed, but a branch stays pure. This simulator multiplies by the
gates' matrices and projects, and shares nothing with the pass whose finding it checks.
"""

import cmath
import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from qmddcheck.checking.evidence.outcomes import Discard, Replay, Trajectory
from qmddcheck.checking.evidence.sparse import Digits
from qmddcheck.circuit.dependencies import Dependencies
from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.operations import RESET, X
from qmddcheck.limits.budget import GATE_STEPS, Budget, TooLarge
from qmddcheck.limits.polling import polled
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Branch

_MOST_TERMS = 1 << 10
_GATES_PER_POLL = 64
_NOISE = 1e-9


class _End(NamedTuple):
    """The values of the outputs after a branch, and its phase as a factor."""

    row: Digits
    phase: complex


def replay_branch(problem: Problem, branch: Branch, budget: Budget) -> tuple[Replay, Trajectory] | None:
    """What the two sides give on the branch, if that differs. The other side has all outcomes 0. Raises TooLarge."""
    witness, own = branch.witness, branch.side
    inputs = [witness.basis] if witness.other is None else [witness.basis, witness.other]
    runs = [_Run(problem, side, branch.ones if side == own else frozenset(), budget) for side in range(2)]
    ends = [[run.end(basis) for basis in inputs] for run in runs]
    ours, theirs = ([end for end in ends[side] if end is not None] for side in (own, 1 - own))
    if len(theirs) < len(inputs):
        return None
    trajectory = Trajectory(own, sorted(runs[own].ones), runs[own].telling, None)
    probe: Mapping[Digits, complex] = {}
    if len(inputs) == 1:
        if ours[0].row == theirs[0].row:
            return None
        outputs: list[dict[Digits, complex]] = [{ours[0].row: 1}, {theirs[0].row: 1}]
    else:
        if any(a.row != b.row for a, b in zip(ours, theirs, strict=False)):
            return None
        wanted, chance = theirs[1].phase / theirs[0].phase, 0.5
        if len(ours) == 2:
            if abs(angle := cmath.phase(ours[1].phase / ours[0].phase / wanted)) < math.sqrt(_NOISE):
                return None
            # Rounding must not turn a phase of pi into one of -pi.
            angle = math.pi if angle < _NOISE - math.pi else angle
            trajectory, chance = trajectory._replace(phase=angle), round(math.cos(angle / 2) ** 2, 15)
        probe = {theirs[0].row: complex(0.5**0.5), theirs[1].row: wanted * 0.5**0.5}
        outputs = [{(): chance}, {(): 1}]
    return Replay(witness.terms(), (), outputs[own], outputs[1 - own], branch.deviation, probe), trajectory


def output_of_branch(problem: Problem, branch: Branch, budget: Budget) -> tuple[Digits, Trajectory]:
    """What the branch's own side gives on its first input. Raises TooLarge."""
    run = _Run(problem, branch.side, branch.ones, budget)
    end = run.end(branch.witness.basis)
    assert end is not None, "the first run chooses outcomes that occur"
    return end.row, Trajectory(branch.side, sorted(run.ones), None, None)


class _Run:
    """Runs one circuit on basis states. The first run chooses the outcomes, and any later one must have the same."""

    def __init__(self, problem: Problem, side: int, wanted: frozenset[int], budget: Budget) -> None:
        self._gates, self._wanted, self._budget = problem.sides[side], wanted, budget
        self._outputs = [pair[side] for pair in problem.pairs]
        quantum = {line for index, line in enumerate(self._outputs) if not problem.is_classical(index)}
        self._final = {line: Discard(line, None) for line in range(problem.width) if line not in quantum}
        # A line that will be discarded may be measured as soon as its value is final, which is after these gates.
        self._settling: dict[int, Discard] = {}
        coming = dict(self._final)
        for index in polled(reversed(range(len(self._gates))), budget):
            operation, (target,), _ = self._gates[index]
            if operation is RESET:
                coming[target] = Discard(target, index)
            elif target in coming and not operation.is_diagonal:
                self._settling[index] = coming.pop(target)
        self._order = Dependencies(polled(self._gates, budget))
        self._steps: list[int] = []
        self._results: dict[Discard, int] = {}
        # The gates whose measurements gave 1, and the discarded line that told a later input from the first.
        self.ones: set[int] = set()
        self.telling: Discard | None = None
        # Amplitudes by the values of the lines, with bit k for line k.
        self._state: dict[int, complex] = {}
        # For each line, the gate that put it in a superposition.
        self._sources: dict[Line, int] = {}

    def end(self, basis: Digits) -> _End | None:
        """None if the outcomes cannot occur on this input."""
        self._state = {int("".join(map(str, reversed(basis))), 2): 1}
        for count, index in enumerate(list(self._steps) or self._schedule()):
            if not count % _GATES_PER_POLL:
                self._budget.poll(GATE_STEPS * _GATES_PER_POLL)
            self._apply(index)
        for discard in self._final.values():
            self._measure(discard)
        if len(self._state) > 1:
            raise TooLarge("the branch does not end in a basis state")
        ends = [_End(tuple([bits >> line & 1 for line in self._outputs]), at) for bits, at in self._state.items()]
        return ends[0] if ends else None

    def _schedule(self) -> Iterator[int]:
        """An order of the gates in which a superposition begins only just before it ends. It follows the state."""
        for index, (operation, (target,), _) in enumerate(self._gates):
            if index in self._settling or operation.images is None:
                for step in self._order.needed_for(index):
                    if step != index or index in self._settling or self._varies(target):
                        self._order.take([step])
                        self._steps.append(step)
                        yield step
        self._steps += (left := self._order.left())
        yield from left

    def _varies(self, line: Line) -> bool:
        return len(self._state) > 1 and len({bits >> line & 1 for bits in self._state}) > 1

    def _apply(self, index: int) -> None:
        operation, (target,), controls = self._gates[index]
        bit = 1 << target
        if operation is RESET:
            self._measure(Discard(target, index))
            self._state = {bits & ~bit: amplitude for bits, amplitude in self._state.items()}
            return
        mask = wanted = 0
        for line, value in controls:
            mask, wanted = mask | 1 << line, wanted | value << line
        state: dict[int, complex] = {}
        for bits, amplitude in self._state.items():
            if bits & mask != wanted:
                state[bits] = amplitude
            elif operation is X:
                state[bits ^ bit] = amplitude
            else:
                column = bits >> target & 1
                for key, entry in zip((bits & ~bit, bits | bit), operation.numbers[column::2], strict=True):
                    state[key] = state.get(key, 0) + entry * amplitude
        self._state = state if operation is X else {bits: at for bits, at in state.items() if abs(at) > _NOISE}
        if len(self._state) > _MOST_TERMS:
            raise TooLarge("the state is too large for this replay")
        if len(self._state) > 1 and self._varies(target):
            sources = [self._sources[line] for line, _ in controls if self._varies(line)]
            if operation.images is None or sources:
                self._sources[target] = index if operation.images is None else sources[0]
            if index in self._settling:
                self._measure(self._settling[index])

    def _measure(self, discard: Discard) -> None:
        if not self._state:
            return
        line = discard.line
        if discard not in self._results:
            is_random = self._varies(line)
            result = int(self._sources[line] in self._wanted) if is_random else next(iter(self._state)) >> line & 1
            self._results[discard] = result
            if is_random and result:
                self.ones.add(self._sources[line])
        kept = {bits: at for bits, at in self._state.items() if bits >> line & 1 == self._results[discard]}
        norm = math.hypot(*map(abs, kept.values()))
        self._state = {bits: amplitude / norm for bits, amplitude in kept.items()}
        if not kept:
            self.telling = discard
