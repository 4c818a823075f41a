"""Complex vectors with their real and imaginary parts apart, which lets the C compiler use its vector registers."""

from array import array
from collections.abc import Iterable, Sequence
from random import Random
from typing import Any

AMPLITUDE_BYTES = 16


class Vectors:
    """So many vectors of one length, all zero at first. Entry i of vector k lies at the place i * count + k.

    Sums and inner products treat all of them together as one long vector.
    """

    def __init__(self, length: int, count: int = 1) -> None:
        self.length = length
        self.count = count
        self.size = length * count
        # Both parts start on a cache line, and not a power of two apart, where they would evict each other.
        apart = (self.size + 7) // 8 * 8 + 40
        memory = array("d", [0.0]) * (2 * apart + 8)
        start = -memory.buffer_info()[0] % 64 // 8
        view: Any = memoryview(memory)
        self.real: memoryview[float] = view[start : start + self.size]
        self.imag: memoryview[float] = view[start + apart : start + apart + self.size]

    def get(self, place: int) -> complex:
        return self.real[place] + self.imag[place] * 1j

    def put(self, place: int, number: complex) -> None:
        self.real[place] = number.real
        self.imag[place] = number.imag

    def numbers(self) -> list[complex]:
        return [self.get(place) for place in range(self.size)]

    def copy(self) -> "Vectors":
        other = Vectors(self.length, self.count)
        other.add(self, 1)
        return other

    def randomise(self, random: Random) -> None:
        """Draws every real and imaginary part from the standard normal distribution."""
        gauss = random.gauss
        for place in range(self.size):
            self.real[place] = gauss()
            self.imag[place] = gauss()

    def scale(self, factor: complex) -> None:
        for place in range(self.size):
            self.put(place, self.get(place) * factor)

    def add(self, other: "Vectors", factor: complex) -> None:
        """Adds a multiple of other vectors of the same size."""
        for place in range(self.size):
            self.put(place, self.get(place) + other.get(place) * factor)

    def inner(self, other: "Vectors") -> complex:
        """The inner product, in which these vectors are the conjugated ones."""
        total = 0j
        for place in range(self.size):
            total += self.get(place).conjugate() * other.get(place)
        return total

    def norm(self) -> float:
        root: float = self.inner(self).real ** 0.5
        return root

    def gathered(self, entries: Sequence[int]) -> "Vectors":
        """Shorter vectors with only these entries."""
        part = Vectors(len(entries), self.count)
        for index in range(part.length):
            for vector in range(self.count):
                part.put(index * self.count + vector, self.get(entries[index] * self.count + vector))
        return part

    def scattered(self, entries: Sequence[int], length: int) -> "Vectors":
        """Longer vectors that have the values of these at the given entries, and zeros elsewhere."""
        whole = Vectors(length, self.count)
        for index in range(self.length):
            for vector in range(self.count):
                whole.put(entries[index] * self.count + vector, self.get(index * self.count + vector))
        return whole


def vector_of(numbers: Iterable[complex]) -> Vectors:
    listed = list(numbers)
    vector = Vectors(len(listed))
    for place in range(vector.size):
        vector.put(place, listed[place])
    return vector


def product_state(qubits: Sequence[tuple[complex, complex]]) -> Vectors:
    """The state vector of qubits that each have these two amplitudes."""
    state = Vectors(1 << len(qubits))
    state.put(0, 1)
    for qubit in range(len(qubits)):
        zero, one = qubits[qubit]
        for place in range(1 << qubit):
            state.put(place + (1 << qubit), state.get(place) * one)
            state.put(place, state.get(place) * zero)
    return state


def bloch_vector(state: Vectors, qubit: int) -> tuple[float, float, float]:
    """The expectations of X, Y and Z on one qubit of a state vector, which together are its reduced state."""
    coherence, height, stride = 0j, 0.0, 1 << qubit
    for group in range(state.length >> 1):
        place = (group >> qubit << qubit + 1) + (group & stride - 1)
        zero, one = state.get(place), state.get(place + stride)
        coherence += zero.conjugate() * one
        height += zero.real * zero.real + zero.imag * zero.imag - one.real * one.real - one.imag * one.imag
    return 2 * coherence.real, 2 * coherence.imag, height
