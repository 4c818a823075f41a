"""A matrix that depends on parameters, as a sum of constant matrices times exp(i pi frequency).

A rotation splits each wave in two, and its counterpart makes half of them cancel, wherever it comes and however it is
spelled. Every factor has size 1, so dropping a small wave costs its norm for all values at once.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from qmddcheck.blocks.matrices import Matrices
from qmddcheck.circuit.angles import ZERO, Angle
from qmddcheck.circuit.formulas import Formula

_DIGITS = 10


class Wave(NamedTuple):
    frequency: Angle
    matrix: Matrices


def rotated(waves: Sequence[Wave], qubits: int, bit: int, angle: Angle, threshold: float) -> tuple[list[Wave], float]:
    """After a phase on the entries that have this bit, the largest wave first; and a bound on what is dropped."""
    sums: dict[Hashable, list[Wave]] = {}
    for frequency, matrix in waves:
        for value, new in enumerate((frequency, frequency + angle)):
            alike = sums.setdefault(_rounded(new), [])
            wave = next((each for each in alike if each.frequency == new or not each.frequency - new), None)
            if wave is None:
                alike.append(wave := Wave(new, Matrices(4**qubits)))
            wave.matrix.add(matrix, 2 * qubits, 1 << bit, value << bit)
    sized = [(wave.matrix.norm(2 * qubits), wave) for alike in sums.values() for wave in alike]
    sized.sort(key=lambda each: -each[0])
    noise = threshold * 2 ** (qubits / 2)
    return [wave for size, wave in sized if size > noise], sum(size for size, _ in sized if size <= noise)


def product(low: Wave, few: int, high: Wave, more: int) -> Wave:
    """The tensor product of one on `few` qubits and one on `more` qubits above those."""
    matrix = Matrices(4 ** (few + more))
    matrix.set_product(low.matrix, 0, few, high.matrix, 0, more)
    return Wave(low.frequency if high.frequency is ZERO else low.frequency + high.frequency, matrix)


def _rounded(frequency: Angle) -> Hashable:
    """Sums of floats in another order differ in their last digits."""
    terms = frequency.terms if isinstance(frequency, Formula) else ()
    return tuple([(monomial, f"{float(scale):.{_DIGITS}}") for monomial, scale in terms])
