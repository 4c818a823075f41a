"""The inner loops of the dense simulators, over complex numbers and over a prime field.

A gate fixes the digits of its targets and controls. The entries that it leaves free come in runs of neighbours, as
long as the stride of its lowest line, and `Runs` lists where they start. The gate then mixes a few such runs, which lie
at fixed offsets from each start, entry by entry. The C compiler turns that into vector instructions once it knows that
the runs do not overlap, which it is told by a separate name for the array of each.
"""

# ruff: noqa: F821

from array import array
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from qmddcheck.simulators.vectors import Vectors

# An array of numbers, which is a pointer when compiled.
Numbers = Any

if TYPE_CHECKING:
    _address: Callable[[Numbers], Numbers]
    _high_product: Callable[[int, int], int]
    _starts: Callable[["Runs"], Numbers]


class Runs:
    """The runs of entries on which one gate acts, among `count` interleaved vectors on `width` lines."""

    def __init__(self, radix: int, width: int, count: int) -> None:
        self.radix = radix
        self.width = width
        self.strides = array("q", [count * radix**line for line in range(width + 1)])
        self.starts = array("q", [0]) * radix ** max(width - 1, 0)
        self.count = self.length = 0

    def select(self, lines: int, first: int) -> None:
        """Lists the runs for a gate on the lines in this bit mask, given where the first one starts."""
        line = 0
        while not lines >> line & 1:
            line += 1
        self.length, self.count, self.starts[0] = self.strides[line], 1, first
        for free in range(line + 1, self.width):
            if not lines >> free & 1:
                known, stride = self.count, self.strides[free]
                for value in range(1, self.radix):
                    for index in range(known):
                        self.starts[value * known + index] = self.starts[index] + value * stride
                self.count = known * self.radix


def exchange(vectors: Vectors, runs: Runs, a: int, b: int) -> None:
    """Exchanges the runs at two offsets."""
    real, imag = _address(vectors.real), _address(vectors.imag)
    for index in range(runs.count):
        for at in range(runs.starts[index], runs.starts[index] + runs.length):
            real[at + a], real[at + b] = real[at + b], real[at + a]
            imag[at + a], imag[at + b] = imag[at + b], imag[at + a]


def mix(vectors: Vectors, runs: Runs, matrix: Vectors, size: int, low: int, high: int) -> None:
    """Applies a matrix, given row by row, to the line with the stride `low`, and to that with `high` if it is not 0."""
    real, imag, starts = _address(vectors.real), _address(vectors.imag), _starts(runs)
    re, im = _address(matrix.real), _address(matrix.imag)
    if high:
        _mix_four(real, real, real, real, imag, imag, imag, imag, re, im, starts, runs.count, runs.length, low, high)
    elif size == 2:
        _mix_two(real, real, imag, imag, re, im, starts, runs.count, runs.length, low)
    else:
        _mix_many(vectors, runs, matrix, size, low)


def _mix_many(vectors: Vectors, runs: Runs, matrix: Vectors, size: int, stride: int) -> None:
    old = Vectors(size)
    for index in range(runs.count):
        for at in range(runs.starts[index], runs.starts[index] + runs.length):
            for row in range(size):
                old.put(row, vectors.get(at + row * stride))
            for row in range(size):
                total = 0j
                for column in range(size):
                    total += matrix.get(row * size + column) * old.get(column)
                vectors.put(at + row * stride, total)


# fmt: off
def _mix_two(
    r0: Numbers, r1: Numbers, i0: Numbers, i1: Numbers, re: Numbers, im: Numbers,
    starts: Sequence[int], count: int, length: int, stride: int,
) -> None:
    for index in range(count):
        start = starts[index]
        for at in range(start, start + length):
            a, b, p, q = r0[at], r1[at + stride], i0[at], i1[at + stride]
            r0[at] = re[0] * a + re[1] * b - im[0] * p - im[1] * q
            i0[at] = im[0] * a + im[1] * b + re[0] * p + re[1] * q
            r1[at + stride] = re[2] * a + re[3] * b - im[2] * p - im[3] * q
            i1[at + stride] = im[2] * a + im[3] * b + re[2] * p + re[3] * q


def _mix_four(
    r0: Numbers, r1: Numbers, r2: Numbers, r3: Numbers, i0: Numbers, i1: Numbers, i2: Numbers, i3: Numbers,
    re: Numbers, im: Numbers, starts: Sequence[int], count: int, length: int, low: int, high: int,
) -> None:
    both = low + high
    for index in range(count):
        start = starts[index]
        for at in range(start, start + length):
            a, b, c, d = r0[at], r1[at + low], r2[at + high], r3[at + both]
            p, q, r, s = i0[at], i1[at + low], i2[at + high], i3[at + both]
            r0[at] = _row(re, 0, a, b, c, d) - _row(im, 0, p, q, r, s)
            i0[at] = _row(im, 0, a, b, c, d) + _row(re, 0, p, q, r, s)
            r1[at + low] = _row(re, 4, a, b, c, d) - _row(im, 4, p, q, r, s)
            i1[at + low] = _row(im, 4, a, b, c, d) + _row(re, 4, p, q, r, s)
            r2[at + high] = _row(re, 8, a, b, c, d) - _row(im, 8, p, q, r, s)
            i2[at + high] = _row(im, 8, a, b, c, d) + _row(re, 8, p, q, r, s)
            r3[at + both] = _row(re, 12, a, b, c, d) - _row(im, 12, p, q, r, s)
            i3[at + both] = _row(im, 12, a, b, c, d) + _row(re, 12, p, q, r, s)
# fmt: on


def _row(matrix: Sequence[float], at: int, a: float, b: float, c: float, d: float) -> float:
    return matrix[at] * a + matrix[at + 1] * b + matrix[at + 2] * c + matrix[at + 3] * d


def mix_residues(values: Numbers, runs: Runs, matrix: Numbers, stride: int, prime: int) -> None:
    """As `mix` for one line, modulo a prime below 2^60. Each entry of the matrix is followed by its Shoup quotient."""
    size = runs.radix
    if size == 2:
        _mix_two_residues(values, runs, matrix, stride, prime)
        return
    old = array("Q", [0]) * size
    for index in range(runs.count):
        for at in range(runs.starts[index], runs.starts[index] + runs.length):
            for row in range(size):
                old[row] = values[at + row * stride]
            for row in range(size):
                total = 0
                for column in range(size):
                    entry = 2 * (row * size + column)
                    total = _reduced(total + _times(old[column], matrix[entry], matrix[entry + 1], prime), prime)
                values[at + row * stride] = total


def _mix_two_residues(values: Numbers, runs: Runs, matrix: Numbers, stride: int, prime: int) -> None:
    """NOT gates, phase gates and Hadamard gates are most of an exact circuit, and each needs fewer products."""
    a, b, c, d, length = matrix[0], matrix[2], matrix[4], matrix[6], runs.length
    for index in range(runs.count):
        start = runs.starts[index]
        if a == 0 and b == 1 and c == 1 and d == 0:
            for at in range(start, start + length):
                values[at], values[at + stride] = values[at + stride], values[at]
        elif a == 1 and b == 0 and c == 0:
            for at in range(start + stride, start + stride + length):
                values[at] = _times(values[at], d, matrix[7], prime)
        elif a == b and a == c and a + d == prime:
            for at in range(start, start + length):
                x, y = values[at], values[at + stride]
                values[at] = _times(x + y, a, matrix[1], prime)
                values[at + stride] = _times(x + prime - y, a, matrix[1], prime)
        else:
            for at in range(start, start + length):
                x, y = values[at], values[at + stride]
                values[at] = _reduced(_times(x, a, matrix[1], prime) + _times(y, b, matrix[3], prime), prime)
                values[at + stride] = _reduced(_times(x, c, matrix[5], prime) + _times(y, d, matrix[7], prime), prime)


def _times(value: int, factor: int, quotient: int, prime: int) -> int:
    """Shoup's product. With quotient = factor * 2^64 // prime, the multiple of the prime is at most one too small."""
    return _reduced(value * factor - _high_product(value, quotient) * prime, prime)


def _reduced(value: int, prime: int) -> int:
    return value - prime if value >= prime else value


# Compiled code takes these names from the .pxd instead.
globals().update(
    _address=lambda numbers: numbers, _starts=lambda runs: runs.starts, _high_product=lambda a, b: a * b >> 64
)
