"""Small dense matrices on qubits, many to a buffer.

A matrix on n qubits starts at some place `at`, and its entry (row, column) lies at `at + (row << n | column)`. So bit k
of an index is the column of qubit k, and bit n + k its row. A state vector is the same with no columns.
"""

from array import array

# Below this a loss is rounding noise, and not worth a tighter bound than its Frobenius norm.
NOISE = 1e-11
MOST_BOUNDED_TIGHTLY = 5


class Matrices:
    """Starts as zeros."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.values = array("d", [0.0]) * (2 * size)

    def get(self, at: int) -> complex:
        return self.values[2 * at] + self.values[2 * at + 1] * 1j

    def put(self, at: int, number: complex) -> None:
        self.values[2 * at] = number.real
        self.values[2 * at + 1] = number.imag

    def reserve(self, size: int) -> None:
        if size > self.size:
            values = array("d", [0.0]) * (4 * size)
            values[: 2 * self.size] = self.values
            self.values, self.size = values, 2 * size

    def copy(self, at: int, source: "Matrices", start: int, count: int) -> None:
        for index in range(2 * count):
            self.values[2 * at + index] = source.values[2 * start + index]

    def add(self, source: "Matrices", bits: int, mask: int, value: int) -> None:
        """At place 0, those entries of the source whose index has this value under the mask."""
        for index in range(1 << bits):
            if index & mask == value:
                self.put(index, self.get(index) + source.get(index))

    def norm(self, bits: int) -> float:
        """The Frobenius norm, at place 0."""
        total = 0.0
        for index in range(1 << bits):
            total += _square(self.get(index))
        return _root(total)

    def set_identity(self, at: int, qubits: int) -> None:
        for index in range(1 << 2 * qubits):
            self.put(at + index, 1 if index >> qubits == index & (1 << qubits) - 1 else 0)

    def set_product(self, low: "Matrices", low_at: int, few: int, high: "Matrices", high_at: int, more: int) -> None:
        """At place 0, the tensor product of a matrix on `few` qubits and one on `more` qubits above those."""
        for upper in range(1 << 2 * more):
            factor = high.get(high_at + upper)
            corner = ((upper >> more << few + more) | upper & (1 << more) - 1) << few
            for lower in range(1 << 2 * few):
                place = corner | (lower >> few << few + more) | lower & (1 << few) - 1
                self.put(place, factor * low.get(low_at + lower))

    def turn(self, at: int, bits: int, bit: int, gate: "Matrices", gate_at: int, conjugated: bool) -> None:
        """Applies a 2 by 2 matrix to one bit of the index. Conjugated on a column, that is its inverse on the right."""
        a, b, c, d = gate.get(gate_at), gate.get(gate_at + 1), gate.get(gate_at + 2), gate.get(gate_at + 3)
        if conjugated:
            a, b, c, d = a.conjugate(), b.conjugate(), c.conjugate(), d.conjugate()
        for group in range(1 << bits - 1):
            low = at + _with_bit(group, bit, 0)
            x, y = self.get(low), self.get(low + (1 << bit))
            self.put(low, a * x + b * y)
            self.put(low + (1 << bit), c * x + d * y)

    def turn_two(
        self, at: int, bits: int, bit: int, other: int, gate: "Matrices", gate_at: int, conjugated: bool
    ) -> None:
        """As `turn`, for a 4 by 4 matrix whose qubits 0 and 1 are `bit` and `other`."""
        for group in range(1 << bits - 2):
            base = at + _with_bit(_with_bit(group, min(bit, other), 0), max(bit, other), 0)
            w, x = self.get(base), self.get(base + (1 << bit))
            y, z = self.get(base + (1 << other)), self.get(base + (1 << bit) + (1 << other))
            if conjugated:
                w, x, y, z = w.conjugate(), x.conjugate(), y.conjugate(), z.conjugate()
            for row in range(4):
                entry = gate_at + 4 * row
                total = (
                    gate.get(entry) * w + gate.get(entry + 1) * x + gate.get(entry + 2) * y + gate.get(entry + 3) * z
                )
                self.put(base + ((row & 1) << bit) + (row >> 1 << other), total.conjugate() if conjugated else total)

    def set_adjoint(self, at: int, source: "Matrices", start: int, qubits: int) -> None:
        for index in range(1 << 2 * qubits):
            mirrored = (index & (1 << qubits) - 1) << qubits | index >> qubits
            self.put(at + mirrored, source.get(start + index).conjugate())

    def split(self, at: int, qubits: int, row: int, column: int, threshold: float, parts: "Matrices") -> float:
        """Writes a unitary from one qubit's column to another's row at place 0 of `parts`, and the rest at place 4.

        Returns a bound on the operator norm of what that loses; or -1 if the typical loss is above the threshold. The
        rest's norm is no larger than this matrix's, and it is unitary if it is on one qubit.
        """
        groups, allowed = 1 << 2 * qubits - 2, threshold * threshold * (1 << qubits)
        heaviest = 0.0
        for group in range(1 << qubits - 1):
            weight = self._weight(at, qubits, row, column, group)
            if weight > heaviest:
                heaviest = weight
                for part in range(4):
                    parts.put(part, self.get(at + _place(qubits, row, column, group, part)) * (2 / weight) ** 0.5)
        # One group's noise is magnified, so this first fit only rejects what is far off.
        if self._fit(at, qubits, row, column, parts, allowed * (4 << qubits)) < 0:
            return -1.0
        for part in range(4):
            total = 0j
            for group in range(groups):
                total += parts.get(4 + group).conjugate() * self.get(at + _place(qubits, row, column, group, part))
            parts.put(part, total)
        parts.make_unitary(0)
        if self._fit(at, qubits, row, column, parts, allowed) < 0:
            return -1.0
        if qubits == 2:
            parts.make_unitary(4)
        return self._loss(at, qubits, row, column, parts)

    def peel(self, qubits: int, row: int, column: int, threshold: float, parts: "Matrices") -> float:
        """As `split` at place 0, for the factor that `parts` already has."""
        if self._fit(0, qubits, row, column, parts, threshold * threshold * (1 << qubits)) < 0:
            return -1.0
        return self._loss(0, qubits, row, column, parts)

    def make_unitary(self, at: int) -> None:
        """Replaces a 2 by 2 matrix by the nearest unitary one."""
        a, b, c, d = self.get(at), self.get(at + 1), self.get(at + 2), self.get(at + 3)
        determinant = a * d - b * c
        size = _square(determinant) ** 0.5
        phase = determinant * (1 / size) if size > 0 else 1
        a, b = a + phase * d.conjugate(), b - phase * c.conjugate()
        length = (_square(a) + _square(b)) ** 0.5
        if length > 0:
            a, b = a * (1 / length), b * (1 / length)
        else:
            a = 1
        self.put(at, a)
        self.put(at + 1, b)
        self.put(at + 2, -phase * b.conjugate())
        self.put(at + 3, phase * a.conjugate())

    def entanglement(self, at: int, row: int) -> float:
        """Of a two-qubit unitary: 0 if column 0 leads to this row alone. One-qubit gates do not change it."""
        purity = 0.0
        for part in range(4):
            for other in range(4):
                total = 0j
                for group in range(4):
                    left = self.get(at + _place(2, row, 0, group, part))
                    total += left * self.get(at + _place(2, row, 0, group, other)).conjugate()
                purity += _square(total) / 16
        return _root(max(1 - purity, 0.0))

    def leak(self, qubits: int, row: int, column: int) -> float:
        """The Frobenius norm of the entries, at place 0, in which one qubit's row differs from another's column."""
        total = 0.0
        for index in range(1 << 2 * qubits):
            if (index >> qubits + row ^ index >> column) & 1:
                total += _square(self.get(index))
        return _root(total)

    def distance_of_outcomes(self, other: "Matrices", bits: int, seen: int) -> float:
        """Between two state vectors, the total variation distance of measuring the bits in the mask `seen`."""
        gaps, total = Matrices(1 << bits), 0.0
        for index in range(1 << bits):
            gaps.values[index & seen] += _square(self.get(index)) - _square(other.get(index))
        for index in range(1 << bits):
            total += abs(gaps.values[index])
        return total / 2

    def _weight(self, at: int, qubits: int, row: int, column: int, group: int) -> float:
        weight = 0.0
        for part in range(4):
            weight += _square(self.get(at + _place(qubits, row, column, group, part)))
        return weight

    def _fit(self, at: int, qubits: int, row: int, column: int, parts: "Matrices", allowed: float) -> float:
        """Writes the best rest for the factor at hand. Gives up, with -1, once more than `allowed` weight is lost."""
        lost = 0.0
        for group in range(1 << 2 * qubits - 2):
            share = 0j
            for part in range(4):
                share += parts.get(part).conjugate() * self.get(at + _place(qubits, row, column, group, part)) * 0.5
            for part in range(4):
                lost += _square(self.get(at + _place(qubits, row, column, group, part)) - share * parts.get(part))
            if lost > allowed:
                return -1.0
            parts.put(4 + group, share)
        return lost

    def _loss(self, at: int, qubits: int, row: int, column: int, parts: "Matrices") -> float:
        lost = 0.0
        for index in range(1 << 2 * qubits):
            place = _place(qubits, row, column, index >> 2, index & 3)
            lost += _square(self.get(at + place) - parts.get(4 + (index >> 2)) * parts.get(index & 3))
        if lost < NOISE * NOISE or qubits > MOST_BOUNDED_TIGHTLY:
            return _root(lost)
        error = Matrices(1 << 2 * qubits)
        for index in range(1 << 2 * qubits):
            place = _place(qubits, row, column, index >> 2, index & 3)
            error.put(place, self.get(at + place) - parts.get(4 + (index >> 2)) * parts.get(index & 3))
        # The square of the norm is the largest eigenvalue of E times its adjoint, so at most that one's widest row.
        widest = 0.0
        for first in range(1 << qubits):
            width = 0.0
            for second in range(1 << qubits):
                total = 0j
                for index in range(1 << qubits):
                    total += error.get(first << qubits | index) * error.get(second << qubits | index).conjugate()
                width += _square(total) ** 0.5
            widest = max(widest, width)
        return _root(min(lost, widest))


def _square(number: complex) -> float:
    return number.real * number.real + number.imag * number.imag


def _root(square: float) -> float:
    root: float = square**0.5
    return root


def _with_bit(index: int, place: int, bit: int) -> int:
    return (index >> place << 1 | bit) << place | index & (1 << place) - 1


def _place(qubits: int, row: int, column: int, group: int, part: int) -> int:
    """The entry `part` of a 2 by 2 matrix on this row and column, where the other qubits are at the entry `group`."""
    return _with_bit(_with_bit(group, column, part & 1), qubits + row, part >> 1)
