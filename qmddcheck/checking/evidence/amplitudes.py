"""A dense state vector on a few qubits, of which bit k of an index is the k-th."""

from array import array
from collections.abc import Sequence


class Amplitudes:
    """Starts as zeros."""

    def __init__(self, qubits: int) -> None:
        self.qubits = qubits
        self.values = array("d", [0.0]) * (2 << qubits)

    def get(self, index: int) -> complex:
        return self.values[2 * index] + self.values[2 * index + 1] * 1j

    def put(self, index: int, number: complex) -> None:
        self.values[2 * index] = number.real
        self.values[2 * index + 1] = number.imag

    def joined(self, upper: "Amplitudes") -> "Amplitudes":
        both = Amplitudes(self.qubits + upper.qubits)
        for index in range(1 << both.qubits):
            both.put(index, self.get(index & (1 << self.qubits) - 1) * upper.get(index >> self.qubits))
        return both

    def apply(self, a: complex, b: complex, c: complex, d: complex, target: int, mask: int, wanted: int) -> None:
        """A matrix, row by row, where the bits under the mask are as wanted."""
        for rest in range(1 << self.qubits - 1):
            low = _with_zero(rest, target)
            if low & mask == wanted:
                x, y = self.get(low), self.get(low + (1 << target))
                self.put(low, a * x + b * y)
                self.put(low + (1 << target), c * x + d * y)

    def apply_to_qudit(
        self, matrix: Sequence[complex], radix: int, length: int, stride: int, controls: Sequence[tuple[int, int]]
    ) -> None:
        """As `apply`, if the first `length` amplitudes are a state of qudits. A line is given by its digit's stride."""
        entries, old = Amplitudes(2 * len(f"{radix:b}")), Amplitudes(len(f"{radix:b}"))
        for index in range(radix * radix):
            entries.put(index, matrix[index])
        chosen = array("b", [1]) * length
        for step, wanted in [*controls, (stride, 0)]:
            for start in range(0, length, step * radix):
                for value in range(radix):
                    if value != wanted:
                        for index in range(start + value * step, start + (value + 1) * step):
                            chosen[index] = 0
        for index in range(length):
            if chosen[index]:
                for row in range(radix):
                    old.put(row, self.get(index + row * stride))
                for row in range(radix):
                    total = 0j
                    for column in range(radix):
                        total += entries.get(row * radix + column) * old.get(column)
                    self.put(index + row * stride, total)

    def split(self, qubit: int, allowed: float) -> "tuple[Amplitudes, Amplitudes, float] | None":
        """One qubit's state, the others', and how far their product is from this; None if that is not allowed."""
        a = b = 0j
        heaviest = 0.0
        for rest in range(1 << self.qubits - 1):
            low = _with_zero(rest, qubit)
            weight = _square(self.get(low)) + _square(self.get(low + (1 << qubit)))
            if weight > heaviest:
                a, b, heaviest = self.get(low), self.get(low + (1 << qubit)), weight
        scale = heaviest**-0.5
        a, b = a * scale, b * scale
        lost = 0.0
        for rest in range(1 << self.qubits - 1):
            low = _with_zero(rest, qubit)
            lost += _square(a * self.get(low + (1 << qubit)) - b * self.get(low))
            if lost > allowed * allowed:
                return None
        single, others = Amplitudes(1), Amplitudes(self.qubits - 1)
        single.put(0, a)
        single.put(1, b)
        for rest in range(1 << self.qubits - 1):
            low = _with_zero(rest, qubit)
            others.put(rest, a.conjugate() * self.get(low) + b.conjugate() * self.get(low + (1 << qubit)))
        return single, others, lost**0.5


def _square(number: complex) -> float:
    return number.real * number.real + number.imag * number.imag


def _with_zero(index: int, place: int) -> int:
    return (index >> place << place + 1) | index & (1 << place) - 1
