"""Works out atan2(r sin x, r cos x), in which SymPy hides the angle x when pytket merges rotations with symbols.

Both arguments are written as sums of exponentials. If all but one cancel in `real + i imaginary`, the result is that
one's exponent, less the whole turns that bring it between -pi and pi. Those stay in the formula as a `floor`, which
drops out only where an angle holds a multiple of two such turns, the period of every gate.
"""

import cmath
import math
from collections import defaultdict
from fractions import Fraction

from qmddcheck.circuit.angles import recognised
from qmddcheck.circuit.formulas import HALF_TURN, NOTHING, Call, Formula, Real, applied, collected

# The coefficient of exp(i x), for each x. An x is 0 or has a parameter in every term.
Exponentials = dict[Real, complex]

_MOST_EXPONENTIALS = 256
# Beside the largest coefficient, this much is left of one that cancels in floating point.
_NOISE = 1e-14


def atan2(imaginary: Real, real: Real) -> Real:
    """Returns the direction of a complex number in radians, without `atan2` in it if that can be shown."""
    plain = applied("atan2", imaginary, real)
    if not isinstance(plain, Formula):
        return plain
    ys, xs = _exponentials(imaginary), _exponentials(real)
    if ys is None or xs is None:
        return plain
    sums = {exponent: xs.get(exponent, 0) + 1j * ys.get(exponent, 0) for exponent in {**xs, **ys}}
    largest = max(map(abs, sums.values()))
    left = [(exponent, each) for exponent, each in sums.items() if abs(each) > _NOISE * largest]
    if len(left) != 1 or largest < 0.01:
        return plain
    ((exponent, coefficient),) = left
    half_turns = cmath.phase(coefficient) / math.pi
    direction = exponent + recognised(half_turns if abs(half_turns) > _NOISE else 0.0) * HALF_TURN
    return direction + 2 * HALF_TURN * applied("floor", Fraction(1, 2) - direction / (2 * HALF_TURN))


def _exponentials(number: Real) -> Exponentials | None:
    """Returns a polynomial in sines and cosines as a sum of exponentials, and None for anything else."""
    if not isinstance(number, Formula):
        return {NOTHING: complex(number)}
    total: Exponentials = defaultdict(complex, {NOTHING: complex(number.constant)})
    for (factors, pis), coefficient in number.terms:
        term: Exponentials = {NOTHING: complex(coefficient * math.pi**pis)}
        for factor in factors:
            if not isinstance(factor, Call) or factor.function not in ("sin", "cos") or len(term) > _MOST_EXPONENTIALS:
                return None
            term = _times(term, factor)
        for exponent, each in term.items():
            total[exponent] += each
    return total


def _times(term: Exponentials, factor: Call) -> Exponentials:
    (argument,) = factor.arguments
    assert isinstance(argument, Formula)
    varying = collected(NOTHING, [each for each in argument.terms if each[0][0]])
    forward = cmath.exp(1j * float(argument - varying)) / (2j if factor.function == "sin" else 2)
    product: Exponentials = defaultdict(complex)
    for exponent, each in term.items():
        product[exponent + varying] += each * forward
        product[exponent - varying] += each * forward.conjugate()
    return product
