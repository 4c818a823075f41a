"""Real numbers that depend on parameters, as polynomials in normal form.

A factor is a parameter, or a function of formulas, which is not looked into. Equal formulas are equal for all values.
Unequal ones may be too, as sin(x)^2 + cos(x)^2 and 1 are, so only numbers can show a difference.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, Self

from qmddcheck.circuit.coefficients import Coefficient as Coefficient
from qmddcheck.circuit.coefficients import Inexact, as_float, checked, finished, plus, times, too_large
from qmddcheck.circuit.coefficients import UndefinedError as UndefinedError
from qmddcheck.circuit.errors import InputError

# The sorted factors, and the power of pi.
Monomial = tuple[tuple[str, ...], int]
Terms = tuple[tuple[Monomial, Coefficient], ...]

_MOST_FACTORS, _MOST_PRODUCTS, _LONGEST_CALL = 64, 10_000, 100_000

FUNCTIONS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt", "floor", "pow", "atan2")},
    "arcsin": math.asin,
    "arccos": math.acos,
    "arctan": math.atan,
    "ceiling": math.ceil,
    "mod": math.fmod,
    "abs": math.fabs,
    "sign": lambda number: (number > 0) - (number < 0),
}


class Call(str):
    """A function of formulas. It compares, sorts and hashes as a text that is no parameter's name."""

    function: str
    arguments: "tuple[Real, ...]"

    def __new__(cls, function: str, arguments: "tuple[Real, ...]") -> Self:
        parts = [f"{each.constant} {each.terms}" if type(each) is Formula else str(each) for each in arguments]
        call = super().__new__(cls, f"\0{function}({','.join(parts)})")
        if len(call) > _LONGEST_CALL:
            raise too_large()
        call.function, call.arguments = function, arguments
        return call

    def __reduce__(self) -> tuple[Any, ...]:
        return Call, (self.function, self.arguments)


class Formula:
    """The constant plus the terms, which are sorted. There is at least one, and none is 0 or without a monomial."""

    __slots__ = ("constant", "terms")

    def __init__(self, constant: Fraction | float, terms: Terms) -> None:
        self.constant = constant
        self.terms = terms

    def __repr__(self) -> str:
        return f"Formula({self.constant!r}, {self.terms!r})"

    def __eq__(self, other: object) -> bool:
        return type(other) is Formula and self.terms == other.terms and self.constant == other.constant

    def __hash__(self) -> int:
        return hash(self.terms)

    def __float__(self) -> float:
        """So code that meets a parameter unawares fails, and cannot give a wrong answer."""
        if names := self.names:
            raise needs_number(names[0])
        return math.fsum([self.constant, *[coefficient * math.pi**pis for (_, pis), coefficient in self.terms]])

    def __neg__(self) -> "Formula":
        constant = NOTHING if self.constant is NOTHING else -self.constant
        return Formula(constant, tuple([(monomial, -coefficient) for monomial, coefficient in self.terms]))

    def __add__(self, other: "Real") -> "Real":
        if type(other) is Formula:
            return NOTHING if _are_opposite_terms(self, other) else total((self, other))
        return Formula(_sum(self.constant, other), self.terms) if isinstance(other, _NUMBERS) else NotImplemented

    def __sub__(self, other: "Real") -> "Real":
        if type(other) is Formula:
            return NOTHING if self.terms == other.terms and self.constant is other.constant else total([self], [other])
        return self + -other if isinstance(other, _NUMBERS) else NotImplemented

    def __rsub__(self, other: "Real") -> "Real":
        return -self + other

    def __mul__(self, other: "Real") -> "Real":
        if type(other) is Formula:
            return _product(self, other)
        if not isinstance(other, _NUMBERS):
            return NotImplemented
        terms = tuple([(monomial, scaled) for monomial, each in self.terms if (scaled := times(each, other))])
        constant = _scaled(self.constant, other) if self.constant and other else NOTHING
        return Formula(constant, terms) if terms else constant

    def __truediv__(self, other: "Real") -> "Real":
        return self * _inverse(other)

    def __rtruediv__(self, other: "Real") -> "Real":
        return _inverse(self) * other

    def __pow__(self, exponent: "Real") -> "Real":
        if isinstance(exponent, Formula) or exponent % 1 or not -_MOST_FACTORS < exponent < _MOST_FACTORS:
            return applied("pow", self, exponent)
        return math.prod([self if exponent > 0 else _inverse(self)] * abs(int(exponent)), start=Fraction(1))

    def __rpow__(self, base: "Real") -> "Real":
        return applied("pow", base, self)

    __radd__, __rmul__ = __add__, __mul__

    @property
    def names(self) -> list[str]:
        """Of the parameters, once each."""
        found: dict[str, None] = {}
        for (factors, _), _ in self.terms:
            for factor in factors:
                if isinstance(factor, Call):
                    found |= {name: None for each in factor.arguments if type(each) is Formula for name in each.names}
                else:
                    found[factor] = None
        return list(found)

    @property
    def varying(self) -> "Formula":
        return self if self.constant is NOTHING else Formula(NOTHING, self.terms)

    @property
    def denominator(self) -> int:
        """The least common one of the constant and the coefficients; 0 if one of them is inexact."""
        numbers = self.constant, *[coefficient for _, coefficient in self.terms]
        return math.lcm(*[0 if isinstance(number, float | Inexact) else number.denominator for number in numbers])


Real = Fraction | float | Formula

_NUMBERS = (int, Fraction, float)
# One object, since testing for it is much faster than testing a Fraction for 0.
NOTHING = Fraction(0)
_UNIT: Monomial = (), 0
HALF_TURN = Formula(NOTHING, ((((), 1), 1),))


def named(name: str) -> Formula:
    return Formula(NOTHING, ((((name,), 0), 1),))


def needs_number(name: str, what: str = "this", file: str | None = None) -> InputError:
    return InputError(f"{what} needs a number for the parameter {name!r}; give one with --bind {name}=VALUE", file)


def applied(function: str, *arguments: Real) -> Real:
    if any(type(each) is Formula and each.names for each in arguments):
        return named(Call(function, tuple(map(with_finished_coefficients, arguments))))
    try:
        return float(checked(FUNCTIONS[function](*map(float, arguments))))
    except (ValueError, OverflowError):
        raise UndefinedError(f"{function} has no finite real value for its argument") from None


def with_finished_coefficients(number: Real) -> Real:
    if type(number) is not Formula:
        return number
    return Formula(number.constant, tuple([(monomial, finished(each)) for monomial, each in number.terms]))


def total(parts: Iterable[Real], less: Iterable[Real] = ()) -> Real:
    """As `sum`, but in linear time."""
    (constant, terms), (taken, others) = _summed(parts), _summed(less)
    terms += [(monomial, -coefficient) for monomial, coefficient in others]
    return collected(constant if taken is NOTHING else _sum(constant, -taken), terms)


def _summed(parts: Iterable[Real]) -> tuple[Fraction | float, list[tuple[Monomial, Coefficient]]]:
    constant: Fraction | float = NOTHING
    terms: list[tuple[Monomial, Coefficient]] = []
    for part in parts:
        if isinstance(part, Formula):
            terms += part.terms
            part = part.constant
        if part is not NOTHING and part:
            constant = part if constant is NOTHING else _sum(constant, part)
    return constant, terms


def collected(constant: Fraction | float, terms: Iterable[tuple[Monomial, Coefficient]]) -> Real:
    """The normal form of any terms."""
    sums: dict[Monomial, Coefficient] = {}
    for monomial, coefficient in terms:
        before = sums.get(monomial)
        sums[monomial] = coefficient if before is None else plus(before, coefficient)
    if rest := sums.pop(_UNIT, 0):
        constant = _sum(constant, rest)
    kept = tuple(sorted([term for term in sums.items() if term[1]]))
    return Formula(constant, kept) if kept else constant


def substituted(number: Real, values: Mapping[str, Real]) -> Real:
    """All at once, so that two parameters can change places."""
    if not isinstance(number, Formula):
        return number

    def value(factor: str) -> Real:
        if isinstance(factor, Call):
            return applied(factor.function, *[substituted(each, values) for each in factor.arguments])
        return values[factor] if factor in values else named(factor)

    parts: list[Real] = [number.constant]
    for (factors, pis), coefficient in number.terms:
        if all(numbers := [value(factor) for factor in factors]):
            parts.append(_term(coefficient, pis, numbers))
    return total(parts)


def _term(coefficient: Coefficient, pis: int, numbers: list[Real]) -> Real:
    kinds = set(map(type, numbers))
    try:
        if float in kinds and Formula not in kinds:
            return math.prod(map(float, numbers), start=coefficient * math.pi**pis)
        product = math.prod([Formula(NOTHING, ((((), pis), 1),))] * bool(pis) + numbers, start=Fraction(1))
    except OverflowError:
        raise UndefinedError("a number is too large") from None
    return product * coefficient if isinstance(product, Formula) else _scaled(product, coefficient)


def _are_opposite_terms(left: Formula, right: Formula) -> bool:
    """That is nearly every sum when two circuits cancel."""
    if not (len(left.terms) == 1 == len(right.terms) and left.constant is NOTHING is right.constant):
        return False
    (ours, a), (theirs, b) = left.terms[0], right.terms[0]
    return ours == theirs and a == -b


def _product(left: Formula, right: Formula) -> Real:
    ours, theirs = ((*each.terms, *[(_UNIT, each.constant)] * bool(each.constant)) for each in (left, right))
    if min(len(ours), len(theirs)) > 1 and len(ours) * len(theirs) > _MOST_PRODUCTS:
        raise too_large()
    terms = [
        ((tuple(sorted(a + b)), i + j), times(c, d) if a or i else times(d, c))
        for (a, i), c in ours
        for (b, j), d in theirs
    ]
    if any(len(factors) + abs(pis) > _MOST_FACTORS for (factors, pis), _ in terms):
        raise too_large()
    return collected(NOTHING, terms)


def _sum(constant: Fraction | float, other: Coefficient) -> Fraction | float:
    """Constants follow the arithmetic of plain angles: one float makes the result a float."""
    return as_float(constant) + as_float(other) if _is_inexact(constant, other) else constant + other


def _scaled(constant: Fraction | float, other: Coefficient) -> Fraction | float:
    return as_float(constant) * as_float(other) if _is_inexact(constant, other) else constant * other


def _is_inexact(one: Coefficient, other: Coefficient) -> bool:
    return isinstance(one, float) or isinstance(other, float) or type(other) is Inexact


def _inverse(number: Real) -> Real:
    if not isinstance(number, Formula):
        if not number:
            raise UndefinedError("division by zero")
        return Fraction(1) / number
    if number.constant or len(number.terms) > 1:
        return applied("pow", number, Fraction(-1))
    (((factors, pis), coefficient),) = number.terms
    inverse = Fraction(1) / coefficient
    scale = collected(NOTHING, [(((), -pis), Inexact(inverse) if type(coefficient) is Inexact else inverse)])
    return math.prod([applied("pow", named(factor), Fraction(-1)) for factor in factors], start=scale)
