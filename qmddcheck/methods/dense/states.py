"""The deviation between whole output states, in floating point.

Let M be the miter: the second circuit and then the first one's inverse. The deviation is the least, over global phases
c, of the norm of M - c on the inputs that the constants allow. Without constants that is 2 sin(a / 4), where a is the
spread of M's eigenphases. With them M - c is no longer normal, so the least is found by cutting planes, which serves
both cases. Every input that has been tried bounds the norm from below, for all c at once. At the c where those bounds
are lowest, Lanczos' method either bounds the norm from above, or finds an input that raises the lower bound there.
"""

import math
from collections.abc import Iterator
from itertools import chain, combinations
from typing import NamedTuple

from qmddcheck.circuit.angles import unit
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.dense.enclosure import Enclosure, Goal
from qmddcheck.methods.dense.lanczos import Lanczos, random_vector
from qmddcheck.methods.dense.space import Space
from qmddcheck.problem.problem import Problem
from qmddcheck.simulators.state_vector import STEPS_TO_FUSE, Simulator
from qmddcheck.simulators.vectors import Vectors

_MOST_ROUNDS = 100
# A cut is deep enough once further steps add less than this share to it.
_STAGNANT = 0.05
# Beyond this deviation the eigenphases span more than half the circle. If they fill it, these many powers and
# directions bring the lower bound within 1% of 2.
_FAR, _ROUNDS_BEFORE_SWEEP, _POWERS, _DIRECTIONS = 1.42, 3, 24, 20


class _Sample(NamedTuple):
    """An input of length one, as a state. Phases are factors against the reference phase, and so is the miter."""

    state: Vectors
    # The miter's image less the state.
    residual: Vectors
    # The state's inner product with the residual, which is small where the deviation is, and so keeps its digits.
    offset: complex

    def distance(self, phase: complex) -> float:
        """Between the two outputs, if the first is turned by this phase."""
        return math.sqrt(max(abs(1 - phase) ** 2 - 2 * (self.offset / phase).real, 0.0))

    def best_phase(self) -> complex:
        return _direction(1 + self.offset)


class StateDistance:
    """The problem is the space's own, or that with its garbage paired up."""

    def __init__(self, space: Space, problem: Problem, goal: Goal, budget: Budget) -> None:
        self._space, self._goal, self._budget = space, goal, budget
        self._strict = problem.strict_phase
        budget.poll(STEPS_TO_FUSE * problem.size)
        sides = problem.first, chain(problem.second, problem.realignment())
        self._first, self._second = (Simulator(gates, problem.width, problem.radix) for gates in sides)
        self._samples: list[_Sample] = []
        # The phases at which the lower bound can be least, each with the greatest distance of a sample there.
        self._corners: dict[complex, float] = {1: 0.0}
        self.lower, self.upper, self._phase = 0.0, 2.0, 1 + 0j
        state = self._state(random_vector(space.inputs, budget))
        image = self._image(state)
        self._reference = unit(-problem.phase) if self._strict else _direction(state.inner(image))
        self._add(self._sample(state, image))

    def enclose(self) -> None:
        """Narrows the bounds until the goal is met."""
        for count in range(_MOST_ROUNDS):
            if count == _ROUNDS_BEFORE_SWEEP and self.lower > _FAR and not self._goal.is_met(self.lower, self.upper):
                self._sweep()
            if self._goal.is_met(self.lower, self.upper):
                return
            vector = self._worst_input(min(self._corners, key=self._corners.__getitem__))
            if vector is None:
                return
            self._add(self._tried(vector))

    def with_witness(self) -> Enclosure:
        """The bounds, and an input that refutes if the lower one does."""
        found = Enclosure(self.lower, self.upper, self._phase * self._reference)
        needed, entries = self._goal.refuting, self._space.entries
        if self.lower <= needed:
            return found
        sample = max(self._samples, key=self._shown)
        if self._shown(sample) <= needed and (combined := self._combined()) is not None:
            sample = self._tried(combined)
        if self._shown(sample) <= needed:
            return found
        gaps = [abs(gap) for gap in sample.residual.gathered(entries).numbers()]
        witness, shown = self._space.plainest_witness(
            sample.state.gathered(entries),
            gaps.index(max(gaps)),
            self._shown(sample),
            lambda vector: self._shown(self._tried(vector)),
            needed,
        )
        return found._replace(lower=max(self.lower, shown), witness=witness, shown=shown)

    def _worst_input(self, phase: complex) -> Vectors | None:
        """One that keeps this phase from meeting the goal. None if it meets the goal, or if that cannot be told."""
        factor, aim = phase * self._reference, self._goal.aim(self.lower)

        def squared(vector: Vectors) -> Vectors:
            state = self._state(vector)
            gap = self._image(state)
            gap.add(state, -factor)
            back = self._image(gap, inverse=True)
            back.add(gap, -factor.conjugate())
            return back.gathered(self._space.entries)

        lanczos, before = Lanczos(squared, random_vector(self._space.inputs, self._budget), self._budget), 0.0
        while lanczos.advance():
            lower, upper = (math.sqrt(max(bound, 0.0)) for bound in (lanczos.lower, lanczos.upper))
            if upper < self.upper:
                self.upper, self._phase = upper, phase
            if upper <= aim:
                return None
            if lower > aim and min(lower - before, upper - lower) < _STAGNANT * (lower - self.lower):
                break
            before = lower
        return lanczos.vector() if lanczos.lower > aim**2 else None

    def _sweep(self) -> None:
        """Adds inputs near eigenvectors all around the circle, as unrelated circuits would need a round for each.

        Each is a windowed Fourier sum over the same powers of the miter, so it takes no further run of the circuits.
        """
        if self._strict or self._space.inputs < self._space.length:
            return
        powers = [self._samples[0].state]
        for _ in range(_POWERS):
            powers.append(self._image(powers[-1]))
        for direction in range(_DIRECTIONS):
            state, image = Vectors(self._space.length), Vectors(self._space.length)
            for power in range(_POWERS):
                weight = math.sin(math.pi * (power + 1) / (_POWERS + 1)) * unit(2 * direction * power / _DIRECTIONS)
                state.add(powers[power], weight)
                image.add(powers[power + 1], weight)
            # What is left of a sum that nearly cancels is mostly rounding.
            if (length := state.norm()) > 0.1:
                state.scale(1 / length)
                image.scale(1 / length)
                self._add(self._sample(state, image))

    def _add(self, new: _Sample) -> None:
        self._corners = {phase: max(distance, new.distance(phase)) for phase, distance in self._corners.items()}
        phases = [new.best_phase(), *[phase for old in self._samples for phase in _crossings(old, new)]]
        self._samples.append(new)
        for phase in () if self._strict else phases:
            self._corners[phase] = max([sample.distance(phase) for sample in self._samples])
        self._budget.poll(10 * len(self._corners))
        self.lower = min(self._corners.values())

    def _combined(self) -> Vectors | None:
        """A sum of two samples that no phase serves, where each alone has a phase that does.

        At a phase where both are equally far off, and pull in opposite directions, some sum of them is as far off and
        pulls in neither (Toeplitz and Hausdorff). So that phase is the best one for the sum.
        """
        choices = [
            (a.distance(phase), phase, a, b)
            for a, b in combinations(self._samples, 2)
            for phase in _crossings(a, b)
            if ((1 + a.offset) / phase).real >= 0 >= _pull(a, phase) * _pull(b, phase)
        ]
        if not choices:
            return None
        distance, phase, a, b = max(choices, key=lambda choice: choice[0])
        gaps = [sample.residual.copy() for sample in (a, b)]
        for gap, sample in zip(gaps, (a, b), strict=True):
            gap.add(sample.state, 1 - phase)
        turn = 1j / _direction(gaps[0].inner(gaps[1]) - distance**2 * a.state.inner(b.state))
        # The pull of a + t * turn * b is quadratic in t, and has opposite signs at 0 and at infinity.
        mixed = ((turn * a.state.inner(gaps[1]) + b.state.inner(gaps[0]) / turn) / phase).imag
        root = math.sqrt(mixed**2 - 4 * _pull(a, phase) * _pull(b, phase))
        total = a.state.copy()
        total.scale(2 * _pull(b, phase))
        total.add(b.state, -turn * (mixed + math.copysign(root, mixed)))
        if not (length := total.norm()):
            return None
        total.scale(1 / length)
        return total.gathered(self._space.entries)

    def _shown(self, sample: _Sample) -> float:
        """The deviation on this input alone, as a replay finds it."""
        return sample.distance(1 if self._strict else sample.best_phase())

    def _tried(self, vector: Vectors) -> _Sample:
        state = self._state(vector)
        return self._sample(state, self._image(state))

    def _sample(self, state: Vectors, image: Vectors) -> _Sample:
        image.scale(1 / self._reference)
        image.add(state, -1)
        # For a unitary miter the real part follows from the residual's length, which has all its digits.
        return _Sample(state, image, complex(-(image.norm() ** 2) / 2, state.inner(image).imag))

    def _state(self, vector: Vectors) -> Vectors:
        return vector.scattered(self._space.entries, self._space.length)

    def _image(self, state: Vectors, inverse: bool = False) -> Vectors:
        image, (forth, back) = state.copy(), (self._first, self._second) if inverse else (self._second, self._first)
        forth.run(image, self._budget)
        back.run(image, self._budget, inverse=True)
        return image


def _crossings(a: _Sample, b: _Sample) -> Iterator[complex]:
    """The phases at which two samples are equally far off."""
    if a.offset != b.offset:
        yield from (side * _direction(a.offset - b.offset) for side in (1j, -1j))


def _pull(sample: _Sample, phase: complex) -> float:
    """Positive if turning this phase further would serve the sample better, and negative if turning it back would."""
    return ((1 + sample.offset) / phase).imag


def _direction(number: complex) -> complex:
    return number / abs(number) if abs(number) > 1e-300 else 1
