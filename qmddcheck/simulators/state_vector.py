"""A dense state vector simulator. Digit k of an amplitude's index, from the least significant, is the value of line k.

    Simulator(gates, width).apply(vectors, budget)

The gates are fused once, and can then be applied any number of times, forwards or inverted. `apply` takes numpy arrays.
`run` takes `Vectors`, which spares a small check the import of numpy.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import paced
from qmddcheck.simulators.fusion import Fused, fused
from qmddcheck.simulators.kernel import Runs, exchange, mix
from qmddcheck.simulators.vectors import AMPLITUDE_BYTES, Vectors, vector_of

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

# A pass over so many amplitudes takes about one step of a budget, and starting a pass takes a few.
AMPLITUDES_PER_STEP = 200
STEPS_PER_PASS = 3
# What a caller should count for each gate that a simulator is built from.
STEPS_TO_FUSE = 25
# Gates on the lowest qubits act on runs too short for vector registers. From this width on, it pays to keep those
# qubits there that are not needed for longest.
_SHORT_RUN_QUBITS = 3
_RELOCATING_WIDTH = 10
_STEPS_PER_POLL = 3000


class _Pass(NamedTuple):
    """One pass over the amplitudes. Offsets are those in a single vector."""

    # A bit for each line that is a target or a control, and the offset that the controls' values give.
    lines: int
    first: int
    # With a matrix, the strides of its targets, the second being 0 if it has one. Without, two offsets to exchange.
    matrix: Vectors | None
    low: int
    high: int


class Simulator:
    """Applies a list of gates, which have one target each and neither parameters nor resets."""

    def __init__(self, gates: Iterable[Gate], width: int, radix: int = 2) -> None:
        self.width = width
        self.radix = radix
        self.length: int = radix**width
        self._passes = _scheduled(fused(paced(gates), width, radix), width, radix)

    @classmethod
    def of_fused(cls, steps: Sequence[Fused], width: int) -> "Simulator":
        """A simulator for gates on qubits that the caller has already multiplied out."""
        simulator = cls((), width)
        simulator._passes = _scheduled(steps, width, 2)
        return simulator

    def apply(self, vectors: "ArrayLike", budget: Budget, inverse: bool = False) -> "NDArray[np.complex128]":
        """The image of one vector, or of each column of a matrix, as a new array."""
        import numpy as np

        given = np.asarray(vectors)
        budget.poll(0, 2 * AMPLITUDE_BYTES * given.size)
        states = as_vectors(given)
        self.run(states, budget, inverse)
        return as_array(states).reshape(given.shape)

    def run(self, states: Vectors, budget: Budget, inverse: bool = False) -> None:
        """Replaces the vectors by their images."""
        if states.length != self.length:
            raise ValueError(f"a state on these lines has {self.length} amplitudes, not {states.length}")
        count, runs, steps = states.count, Runs(self.radix, self.width, states.count), 0
        for lines, first, matrix, low, high in self._inverted if inverse else self._passes:
            runs.select(lines, first * count)
            if matrix is None:
                exchange(states, runs, low * count, high * count)
            else:
                mix(states, runs, matrix, self.radix, low * count, high * count)
            steps += STEPS_PER_PASS + states.size // AMPLITUDES_PER_STEP
            if steps > _STEPS_PER_POLL:
                budget.poll(steps)
                steps = 0
        budget.poll(steps)

    @cached_property
    def _inverted(self) -> list[_Pass]:
        return [
            each if each.matrix is None else each._replace(matrix=_adjoint(each.matrix))
            for each in paced(reversed(self._passes))
        ]


def as_vectors(array: "NDArray[Any]") -> Vectors:
    """A copy of one numpy vector, or of the columns of a matrix."""
    import numpy as np

    vectors = Vectors(len(array), array.size // len(array))
    np.asarray(vectors.real)[:], np.asarray(vectors.imag)[:] = array.real.ravel(), array.imag.ravel()
    return vectors


def as_array(vectors: Vectors) -> "NDArray[np.complex128]":
    """A copy of all entries, in one flat numpy array."""
    import numpy as np

    array = np.asarray(vectors.real).astype(np.complex128)
    array.imag = np.asarray(vectors.imag)
    return array


def _adjoint(matrix: Vectors) -> Vectors:
    numbers, size = matrix.numbers(), round(matrix.size**0.5)
    return vector_of([number.conjugate() for row in range(size) for number in numbers[row::size]])


def _scheduled(steps: Sequence[Fused], width: int, radix: int) -> list[_Pass]:
    """The passes for the steps, with swaps that keep busy qubits off the lowest places, by Belady's rule."""
    passes: list[_Pass] = []
    places = list(range(width))
    lines_of = [(*step.targets, *[line for line, _ in step.controls]) for step in steps]
    # For each line, the steps that still need it, with the next one last.
    uses = [[len(steps)] for _ in range(width)]
    for index in reversed(range(len(steps))):
        for line in lines_of[index]:
            uses[line].append(index)

    def swap(line: Line, other: Line) -> None:
        low, high = 1 << places[line], 1 << places[other]
        passes.append(_Pass(low | high, 0, None, low, high))
        places[line], places[other] = places[other], places[line]

    relocating = radix == 2 and width >= _RELOCATING_WIDTH
    for step, lines in paced(zip(steps, lines_of, strict=True)):
        for line in lines:
            if relocating and places[line] < _SHORT_RUN_QUBITS and not step.controls:
                higher = [other for other in range(width) if places[other] >= _SHORT_RUN_QUBITS]
                swap(line, max(higher, key=lambda other: uses[other][-1]))
        for line in lines:
            uses[line].pop()
        strides = [radix ** places[line] for line in step.targets]
        first = sum([value * radix ** places[line] for line, value in step.controls])
        mask = sum([1 << places[line] for line in lines])
        passes.append(_Pass(mask, first, step.matrix, strides[0], sum(strides[1:])))
    for line in range(width):
        if places[line] != line:
            swap(line, places.index(line))
    return passes
