"""The deviation between outputs that are measured or discarded, in floating point.

That is the largest trace distance over all inputs: a maximum over inputs and observables at once, for which no
efficient method is known. Alternating between the best observable for an input and the best input for an observable
bounds it from below. Several arguments bound it from above, each close in other cases, and the least one counts.

A circuit's outputs are held as *blocks*: an array with axes for the measured values, the values of the other outputs,
and the values of the discarded lines.
"""

import math
from collections.abc import Callable
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from qmddcheck.limits.budget import Budget
from qmddcheck.methods.dense.enclosure import CHANCE_PER_START, Enclosure, Goal
from qmddcheck.methods.dense.lanczos import Lanczos, random_vector
from qmddcheck.methods.dense.space import Space
from qmddcheck.methods.dense.states import StateDistance
from qmddcheck.simulators.state_vector import STEPS_TO_FUSE, Simulator, as_array, as_vectors
from qmddcheck.simulators.vectors import AMPLITUDE_BYTES, Vectors

Array = NDArray[np.complex128]
Linear = Callable[[Array], Array]

_MOST_ALTERNATIONS, _STEPS_PER_ALTERNATION, _LEAST_GAIN = 40, 8, 1.0005
_MOST_OUTCOMES_IN_SUBSETS, _MOST_OUTCOMES_LISTED = 4, 16
_MOST_DISCARDED_VALUES = 32
_MOST_RANDOM_OBSERVABLES = 12
_MOST_ENTRIES = 1 << 20
# How closely to work out a bound that has missed its aim: one that is the deviation itself, and any other.
_EXACTLY, _ROUGHLY = 1.003, 1.1


class OutputDistance:
    def __init__(self, space: Space, goal: Goal, budget: Budget) -> None:
        self._space, self._goal, self._budget = space, goal, budget
        self._problem = problem = space.problem
        budget.poll(STEPS_TO_FUSE * problem.size)
        self._circuits = [Simulator(gates, problem.width, problem.radix) for gates in problem.sides]
        self._seed = budget.random.getrandbits(64)
        self._entries = np.asarray(space.entries)
        pairs, count = problem.as_states().pairs, len(problem.pairs)
        measured = [pair for index, pair in enumerate(problem.pairs) if problem.is_classical(index)]
        groups = measured, [pair for pair in problem.pairs if pair not in measured], pairs[count:]
        self._shape = self._outcomes, self._kept, self._discarded = [problem.radix ** len(each) for each in groups]
        places = np.arange(space.length).reshape([problem.radix] * problem.width)
        # For each circuit, the place in a state of each entry of its blocks.
        self._places = [
            places.transpose([problem.width - 1 - pair[side] for each in groups for pair in each]).reshape(self._shape)
            for side in range(2)
        ]
        # Outputs that no gate touches are left out of the space, but an input can be entangled with them.
        quantum = sum(not space.given.is_classical(index) for index in range(len(space.given.pairs)))
        self._has_reference = quantum > count - len(measured)
        self._lower, self._upper = 0.0, 1.0
        self._worst = random_vector(space.inputs, budget)

    def enclosed(self) -> Enclosure:
        self._try(self._worst)
        if self._space.inputs == 1:
            self._upper = self._lower
        quick = self._by_states, self._by_alignment, self._by_random_observables
        thorough = self._alternate, self._by_subsets, self._by_effects
        for narrow in (*thorough, *quick[:2]) if self._goal.measuring else (*quick, *thorough):
            if not self._is_met():
                narrow()
        found = Enclosure(self._lower, self._upper)
        if self._lower <= self._goal.refuting:
            return found
        gaps = np.abs(self._difference(self._compared(self._worst)[1])(as_array(self._worst)))
        witness, shown = self._space.plainest_witness(
            self._worst, int(gaps.argmax()), self._lower, lambda vector: self._compared(vector)[0], self._goal.refuting
        )
        return found._replace(lower=max(self._lower, shown), witness=witness, shown=shown)

    def _alternate(self, start: Vectors | None = None) -> None:
        """Raises the lower bound, from the worst input so far or from this one."""
        vector, before = start or self._worst, 0.0
        for _ in range(_MOST_ALTERNATIONS):
            distance, observable = self._try(vector)
            if self._is_met() or distance <= _LEAST_GAIN * before:
                return
            lanczos = self._lanczos(self._difference(observable), vector)
            for _ in range(_STEPS_PER_ALTERNATION):
                lanczos.advance()
            vector, before = lanczos.vector(), distance

    def _by_states(self) -> None:
        """Measuring and discarding bring no two states further apart."""
        states = StateDistance(self._space, self._problem.as_states(), self._goal, self._budget)
        states.enclose()
        self._bound_by_distance(states.upper)

    def _by_alignment(self) -> None:
        """The same, after a unitary on the discarded lines for each outcome, fitted to random inputs (Procrustes)."""
        if self._discarded > max(4 * self._kept, _MOST_DISCARDED_VALUES):
            return
        overlaps = np.zeros((self._outcomes, self._discarded, self._discarded), np.complex128)
        for _ in range(2 + 2 * min(math.ceil(self._discarded / self._kept), self._space.inputs)):
            vector = self._gaussian(self._space.inputs)
            overlaps += _adjoint(self._blocks(0, vector)) @ self._blocks(1, vector)
        left, _, right = np.linalg.svd(overlaps)
        turns = left @ right

        def squared(vector: Array) -> Array:
            gap = self._blocks(0, vector) @ turns - self._blocks(1, vector)
            return self._back(0, gap @ _adjoint(turns)) - self._back(1, gap)

        self._bound_by_distance(self._largest(squared, _ROUGHLY, root=True)[0])

    def _by_random_observables(self) -> None:
        """A loose bound for any outputs, which proves circuits that differ by little more than rounding.

        On the worst input, a Gaussian observable has an expectation that is normally distributed, with the Frobenius
        distance of the outputs as its standard deviation. It is below a share s of that with a chance under 0.8 s.
        """
        dimension = self._outcomes * self._kept
        if dimension * self._kept > _MOST_ENTRIES:
            return
        # A reference can raise a trace distance by at most twice the dimension of the outputs.
        scale = math.sqrt(dimension) / 2 * (2 * dimension if self._has_reference else 1)

        def factor(trials: int) -> float:
            return scale * 0.8 / math.pow(CHANCE_PER_START, 1 / trials)

        worst, aim = 0.0, self._goal.aim(self._lower)
        for trials in range(1, _MOST_RANDOM_OBSERVABLES + 1):
            noise = self._gaussian(self._outcomes, self._kept, self._kept)
            lanczos = self._lanczos(self._difference(((noise + _adjoint(noise)) / 2).__matmul__))
            lower, upper = 0.0, math.inf
            while upper > max(2 * lower, aim / factor(max(trials, 3))) and lanczos.advance():
                lower, upper = lanczos.norm_bounds()
                if lower * factor(_MOST_RANDOM_OBSERVABLES) > aim:
                    return
            worst = max(worst, upper)
            self._upper = min(self._upper, worst * factor(trials))
            if self._is_met():
                return

    def _by_subsets(self) -> None:
        """The deviation itself, for few outcomes: the most by which the chance of some set of them can differ."""
        if not self._is_classical() or self._outcomes > _MOST_OUTCOMES_IN_SUBSETS:
            return
        bound = 0.0
        for subset in list(product((0.0, 1.0), repeat=self._outcomes))[1:-1]:
            upper, vector = self._largest(self._difference(np.reshape(subset, (-1, 1, 1)).__mul__), _EXACTLY)
            bound = max(bound, upper)
            self._try(vector)
            if self._is_met():
                return
        self._upper = min(self._upper, bound)

    def _by_effects(self) -> None:
        """Half the norm of the sum of |E - F|, where E and F give the chance of one outcome in the two circuits.

        That is the deviation itself if those differences commute. It takes the circuits' whole matrices, and where
        those are small, it tries all sets of outcomes instead.
        """
        entries = self._space.length * self._space.inputs
        if not self._is_classical() or entries > _MOST_ENTRIES:
            return
        self._budget.poll(entries, 12 * AMPLITUDE_BYTES * entries)
        inputs = np.eye(self._space.inputs, dtype=np.complex128)
        values, vectors = _eigenpairs(*[_adjoint(self._blocks(side, inputs)[:, 0]) for side in range(2)])
        if self._outcomes <= _MOST_OUTCOMES_LISTED and 2**self._outcomes * len(inputs) ** 2 <= _MOST_ENTRIES:
            subsets = np.arange(2**self._outcomes)[:, None] >> np.arange(self._outcomes) & 1
            sums = np.tensordot(subsets, vectors * values[:, None] @ _adjoint(vectors), 1)
            values, vectors = np.linalg.eigh(sums[np.linalg.eigvalsh(sums)[:, -1].argmax()])
            self._upper = min(self._upper, float(values[-1]))
            self._try(as_vectors(vectors[:, -1]))
            return
        factors = np.concatenate(list(vectors * np.sqrt(np.abs(values) / 2)[:, None]), axis=1)
        total = factors @ _adjoint(factors)
        upper, vector = self._largest(total.__matmul__, _EXACTLY)
        self._upper = min(self._upper, upper)
        self._alternate(vector)

    def _is_classical(self) -> bool:
        return self._kept == 1 and not self._has_reference

    def _is_met(self) -> bool:
        return self._goal.is_met(self._lower, self._upper)

    def _bound_by_distance(self, distance: float) -> None:
        """Pure states at a distance of 2 sin(a / 2) have a trace distance of at most sin(a)."""
        if distance < math.sqrt(2):
            self._upper = min(self._upper, distance * math.sqrt(1 - distance**2 / 4))

    def _largest(self, operator: Linear, closely: float, root: bool = False) -> tuple[float, Vectors]:
        """An upper bound on the largest eigenvalue, or on its root, and an input that comes near it."""
        lanczos, aim, upper = self._lanczos(operator), self._goal.aim(self._lower), math.inf
        while lanczos.advance():
            lower, upper = (max(bound, 0.0) ** (0.5 if root else 1) for bound in (lanczos.lower, lanczos.upper))
            if upper <= aim or lower > self._upper or (lower > aim and upper <= closely * lower):
                break
        return upper, lanczos.vector()

    def _lanczos(self, operator: Linear, start: Vectors | None = None) -> Lanczos:
        start = start or random_vector(self._space.inputs, self._budget)
        return Lanczos(lambda vector: as_vectors(operator(as_array(vector))), start, self._budget)

    def _try(self, vector: Vectors) -> tuple[float, Linear]:
        """As `_compared`, and keeps the input if it is the worst so far."""
        distance, observable = self._compared(vector)
        if distance > self._lower:
            self._lower, self._worst = distance, vector
        return distance, observable

    def _compared(self, vector: Vectors) -> tuple[float, Linear]:
        """The trace distance on one input, and the observable on blocks whose expectations differ by that much."""
        values, vectors = _eigenpairs(*[self._blocks(side, as_array(vector)) for side in range(2)])
        signed, adjoint = vectors * np.sign(values)[:, None] / 2, _adjoint(vectors)
        return float(np.abs(values).sum() / 2), lambda blocks: signed @ (adjoint @ blocks)

    def _difference(self, observable: Linear) -> Linear:
        """The operator on inputs whose expectation is the observable's in the first circuit less that in the second."""

        def pulled_back(side: int, vector: Array) -> Array:
            return self._back(side, observable(self._blocks(side, vector)))

        return lambda vector: pulled_back(0, vector) - pulled_back(1, vector)

    def _blocks(self, side: int, inputs: Array) -> Array:
        """For several inputs, as columns, the blocks have a fourth axis."""
        states = np.zeros((self._space.length, *inputs.shape[1:]), np.complex128)
        states[self._entries] = inputs
        self._budget.poll(100 + states.size // 10)
        blocks: Array = self._circuits[side].apply(states, self._budget)[self._places[side]]
        return blocks

    def _back(self, side: int, blocks: Array) -> Array:
        """The adjoint of `_blocks`."""
        state = np.empty(self._space.length, np.complex128)
        state[self._places[side]] = blocks
        vector: Array = self._circuits[side].apply(state, self._budget, inverse=True)[self._entries]
        return vector

    @cached_property
    def _random(self) -> "np.random.Generator":
        """It is made on first use, as numpy imports its generators only then, and many measurements need none."""
        return np.random.default_rng(self._seed)

    def _gaussian(self, *shape: int) -> Array:
        return np.asarray(self._random.normal(size=shape) + 1j * self._random.normal(size=shape), np.complex128)


def _adjoint(matrices: Array) -> Array:
    adjoint: Array = matrices.conj().swapaxes(-1, -2)
    return adjoint


def _eigenpairs(ours: Array, theirs: Array) -> tuple[NDArray[np.float64], Array]:
    """Those of X X* - Y Y*, for each pair of matrices in two stacks, but for some whose value is 0."""
    columns = ours.shape[-1]
    if ours.shape[-2] <= 2 * columns:
        values, vectors = np.linalg.eigh(ours @ _adjoint(ours) - theirs @ _adjoint(theirs))
        return np.asarray(values, np.float64), vectors
    basis, both = np.linalg.qr(np.concatenate([ours, theirs], axis=-1))
    small, vectors = _eigenpairs(both[..., :columns], both[..., columns:])
    return small, basis @ vectors
