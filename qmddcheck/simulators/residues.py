"""A dense state vector simulator over a prime field, whose indices are those of `state_vector`."""

from array import array
from collections.abc import Callable, Iterable, Sequence

from qmddcheck.circuit.gates import Control, Gate, Line
from qmddcheck.circuit.operations import Operation
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import paced
from qmddcheck.simulators.kernel import Runs, mix_residues

RESIDUES_PER_STEP = 200
STEPS_PER_GATE = 4
_STEPS_PER_POLL = 3000


class ResidueSimulator:
    """The prime is below 2^60, and `matrix_of` gives an operation's matrix modulo it, row by row."""

    def __init__(self, width: int, radix: int, prime: int, matrix_of: Callable[[Operation], Sequence[int]]) -> None:
        self._runs = Runs(radix, width, 1)
        self._strides = [radix**line for line in range(width)]
        self._radix, self._prime = radix, prime
        self._matrix_of = matrix_of
        self._matrices: dict[Operation, array[int]] = {}

    def run(self, gates: Iterable[Gate], state: "array[int]", budget: Budget) -> None:
        """Replaces a state, an array of type "Q", by its image under gates of one target each."""
        steps = 0
        for operation, (target,), controls in paced(gates):
            if (matrix := self._matrices.get(operation)) is None:
                matrix = self._matrices[operation] = self._with_quotients(self._matrix_of(operation))
            self._mix(state, matrix, target, controls)
            steps += STEPS_PER_GATE + len(state) // RESIDUES_PER_STEP
            if steps > _STEPS_PER_POLL:
                budget.poll(steps)
                steps = 0
        budget.poll(steps)

    def multiply(self, matrix: Sequence[int], line: Line, state: "array[int]") -> None:
        """Applies any matrix, which need not be unitary, to one line."""
        self._mix(state, self._with_quotients(matrix), line, ())

    def weighted(self, weights: Sequence[int], lines: Sequence[Line], state: "array[int]") -> "array[int]":
        """The state times a diagonal matrix on these lines, of which the first is the lowest digit of its index."""
        radix, prime, indices = self._radix, self._prime, [0]
        strides = {line: radix**place for place, line in enumerate(lines)}
        for stride in [strides.get(line, 0) for line in range(len(self._strides))]:
            indices = [index + value * stride for value in range(radix) for index in indices]
        return array("Q", [value * weights[index] % prime for value, index in zip(state, indices, strict=True)])

    def _with_quotients(self, matrix: Sequence[int]) -> "array[int]":
        return array("Q", [number for entry in matrix for number in (entry, (entry << 64) // self._prime)])

    def _mix(self, state: "array[int]", matrix: "array[int]", target: Line, controls: Sequence[Control]) -> None:
        lines, first = 1 << target, 0
        for line, value in controls:
            lines, first = lines | 1 << line, first + value * self._strides[line]
        self._runs.select(lines, first)
        mix_residues(state, self._runs, matrix, self._strides[target], self._prime)
