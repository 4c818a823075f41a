"""Holds a matrix that depends on parameters as a Fourier series: constant matrices times exp(i pi frequency).

A rotation splits each term in two, and its counterpart makes half of them cancel, wherever it comes and however it is
spelled. Every factor has size 1, so dropping a small term costs its norm for all values at once.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from qmddcheck.blocks.matrices import Matrices
from qmddcheck.circuit.angles import ZERO, Angle
from qmddcheck.circuit.formulas import Formula

_DIGITS = 10


class FourierTerm(NamedTuple):
    frequency: Angle
    matrix: Matrices


def rotated(
    terms: Sequence[FourierTerm], qubits: int, bit: int, angle: Angle, threshold: float
) -> tuple[list[FourierTerm], float]:
    """After a phase on the entries that have this bit, the largest term first; and a bound on what is dropped."""
    sums: dict[Hashable, list[FourierTerm]] = {}
    for frequency, matrix in terms:
        for value, new in enumerate((frequency, frequency + angle)):
            alike = sums.setdefault(_rounded(new), [])
            term = next((each for each in alike if each.frequency == new or not each.frequency - new), None)
            if term is None:
                alike.append(term := FourierTerm(new, Matrices(4**qubits)))
            term.matrix.add(matrix, 2 * qubits, 1 << bit, value << bit)
    sized = [(term.matrix.norm(2 * qubits), term) for alike in sums.values() for term in alike]
    sized.sort(key=lambda each: -each[0])
    noise = threshold * 2 ** (qubits / 2)
    return [term for size, term in sized if size > noise], sum(size for size, _ in sized if size <= noise)


def product(low: FourierTerm, few: int, high: FourierTerm, more: int) -> FourierTerm:
    """The tensor product of one on `few` qubits and one on `more` qubits above those."""
    matrix = Matrices(4 ** (few + more))
    matrix.set_product(low.matrix, 0, few, high.matrix, 0, more)
    return FourierTerm(low.frequency if high.frequency is ZERO else low.frequency + high.frequency, matrix)


def _rounded(frequency: Angle) -> Hashable:
    """Sums of floats in another order differ in their last digits."""
    terms = frequency.terms if isinstance(frequency, Formula) else ()
    return tuple([(monomial, f"{float(scale):.{_DIGITS}}") for monomial, scale in terms])
