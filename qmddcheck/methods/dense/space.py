"""The states of a problem as vectors: which lines they are on, which of their entries are inputs, and the way back."""

from array import array
from collections.abc import Callable, Iterator, Mapping, Sequence
from heapq import nlargest

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import GATE_STEPS, Budget
from qmddcheck.problem.narrowing import narrowed
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Superposition, Witness
from qmddcheck.simulators.vectors import AMPLITUDE_BYTES, Vectors

# The vectors that are alive at once, besides those of Lanczos' method, which asks for its own.
_VECTORS = 8
_TERMS_TRIED = (2, 8, 256)


class Space:
    """An *input vector* has an entry for each value of the free lines, and a state one for each value of all lines."""

    def __init__(self, given: Problem, lines: Sequence[Line], budget: Budget) -> None:
        self.length: int = given.radix ** len(lines)
        budget.poll(GATE_STEPS * given.size + self.length, _VECTORS * AMPLITUDE_BYTES * self.length)
        self.given = given
        self.problem = problem = narrowed(given, lines)
        self._free = [lines[line] for line in problem.free]
        entries = [sum(value * problem.radix**line for line, value in problem.constants.items())]
        self._radices = [problem.radix_of(line) for line in problem.free]
        for stride, radix in zip([problem.radix**line for line in problem.free], self._radices, strict=True):
            entries = [entry + value * stride for value in range(radix) for entry in entries]
        # For each entry of an input vector, its place in a state.
        self.entries = array("q", entries)
        self.inputs = len(entries)

    def basis(self, index: int) -> tuple[int, ...]:
        """The values on all lines of the given problem, for an entry of an input vector."""
        return self.given.basis_input(dict(zip(self._free, self._digits(index), strict=True)))

    def plainest_witness(
        self, vector: Vectors, suspect: int, shown: float, shows: Callable[[Vectors], float], needed: float
    ) -> tuple[Witness, float]:
        """An input with few terms on which `shows` exceeds what is needed, or else the vector, and what it shows.

        The suspect is an entry at which the vector's two images differ much.
        """
        numbers = vector.numbers()
        for terms in _shortened(numbers, suspect):
            short = Vectors(self.inputs)
            for index, number in terms.items():
                short.put(index, number)
            if (found := shows(short)) > needed:
                return self._witness(terms), found
        return self._witness({index: number for index, number in enumerate(numbers) if number}), shown

    def _witness(self, terms: Mapping[int, complex]) -> Witness:
        # The largest term comes first and is real, as the input's own global phase means nothing.
        order = sorted(terms, key=lambda index: -abs(terms[index]))
        turn = abs(terms[order[0]]) / terms[order[0]]
        state = Superposition(self._free, {self._digits(index): terms[index] * turn for index in order})
        return Witness(self.basis(order[0]), state=state)

    def _digits(self, index: int) -> tuple[int, ...]:
        digits = []
        for radix in self._radices:
            index, digit = divmod(index, radix)
            digits.append(digit)
        return tuple(digits)


def _shortened(numbers: Sequence[complex], suspect: int) -> Iterator[dict[int, complex]]:
    """Inputs of length one: the suspect alone, with the largest entry, and ever more of the largest entries."""
    largest = nlargest(_TERMS_TRIED[-1], range(len(numbers)), key=lambda index: abs(numbers[index]))
    yield {suspect: 1 + 0j}
    if others := [index for index in largest[:2] if index != suspect]:
        yield dict.fromkeys([suspect, others[0]], complex(0.5**0.5))
    for count in _TERMS_TRIED:
        if count < len(numbers):
            length = sum(abs(numbers[index]) ** 2 for index in largest[:count]) ** 0.5
            yield {index: numbers[index] / length for index in largest[:count] if numbers[index]}
