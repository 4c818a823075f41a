"""Angles that depend on parameters: how they come from radians, and what values make of them and of their circuits."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from operator import itemgetter

from qmddcheck.circuit.angles import ZERO, Angle, recognised
from qmddcheck.circuit.coefficients import Coefficient, UndefinedError, finished
from qmddcheck.circuit.denominators import simple_denominator
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.formulas import (
    HALF_TURN,
    Call,
    Formula,
    Monomial,
    Real,
    collected,
    substituted,
)
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.operations import Operation, operation
from qmddcheck.circuit.printing import exported

# In radians, by name. A multiple of pi is exact as a formula without parameters.
Values = Mapping[str, Real]
# As `--bind` gives them.
Bound = tuple[tuple[str, Real], ...]

# Beyond this, rounding in floating point moves an angle by more than a tenth of the default tolerance.
LARGEST_RADIANS = float(1 << 30)
# A decimal with more places than this has probably been rounded, and has to stay subject to the tolerance.
EXACT_PLACES = 6
# In place of a name, it stands for every parameter that has no value of its own.
ALL_OTHERS = "*"
_PER_HALF_TURN = 1 / HALF_TURN


def as_angle(radians: Real) -> Angle:
    return _tidied(radians * _PER_HALF_TURN)


def bound_angle(angle: Angle, values: Values) -> Angle:
    return _tidied(substituted(angle, values)) if isinstance(angle, Formula) else angle


def _tidied(angle: Real) -> Angle:
    """With all that is constant in the constant, and with whatever is a printed fraction made exact."""
    constant, terms = (angle.constant, angle.terms) if isinstance(angle, Formula) else (angle, ())
    try:
        constant += sum([coefficient * math.pi**pis for (factors, pis), coefficient in terms if not factors])
    except OverflowError:
        constant = math.inf
    if isinstance(constant, float):
        if not abs(constant) * math.pi <= LARGEST_RADIANS:
            raise UndefinedError("an angle is too large for floating point to hold its direction")
        constant = recognised(constant)
    else:
        constant = reduced(Fraction(constant))
    constant = constant or ZERO
    varying = [_exact_if_simple(*term) for term in terms if term[0][0]]
    return collected(constant, [term for term in varying if not _is_whole_periods(*term)]) if terms else constant


def _is_whole_periods(monomial: Monomial, coefficient: Coefficient) -> bool:
    """Whether a term of an angle is a multiple of 4 pi for all values, so that no gate depends on it."""
    factors, pis = monomial
    is_integer = all(isinstance(factor, Call) and factor.function == "floor" for factor in factors)
    return is_integer and not pis and type(coefficient) in (int, Fraction) and not coefficient % 4


def reduced(angle: Fraction) -> Fraction:
    """A huge angle would swamp any float that is added to it, and every gate repeats after 4 pi."""
    return angle % 4 if abs(angle.numerator) > 1024 * angle.denominator else angle


def short_decimal(number: float) -> Fraction | None:
    if abs(number) >= 1e9 or round(number, EXACT_PLACES) != number:
        return None
    return Fraction(round(number * 10**EXACT_PLACES), 10**EXACT_PLACES)


def _exact_if_simple(monomial: Monomial, coefficient: Coefficient) -> tuple[Monomial, Coefficient]:
    if not isinstance(coefficient := finished(coefficient), float):
        return monomial, coefficient
    factors, pis = monomial
    for more in (0, 1, -1):
        share = coefficient / math.pi**more
        denominator = simple_denominator(share)
        exact = Fraction(round(share * denominator), denominator) if denominator else not more and short_decimal(share)
        if exact:
            return (factors, pis + more), exact.numerator if exact.denominator == 1 else exact
    return monomial, coefficient


def has_parameters(*sides: Iterable[Gate]) -> bool:
    return any(gate[0].is_symbolic for gates in sides for gate in gates)


def symbolic_operations(*sides: Iterable[Gate]) -> list[Operation]:
    """In the order of their first use."""
    distinct = dict.fromkeys(each for gates in sides for each in map(itemgetter(0), gates))
    return [each for each in distinct if each.is_symbolic]


def formulas_of(operations: Iterable[Operation]) -> list[Formula]:
    return [angle for each in operations for angle in each.parameters if isinstance(angle, Formula)]


def names_in(formulas: Iterable[Angle]) -> list[str]:
    return list(dict.fromkeys(name for each in formulas if isinstance(each, Formula) for name in each.names))


def names_of_gates(*sides: Iterable[Gate], phase: Angle = ZERO) -> list[str]:
    return names_in([*formulas_of(symbolic_operations(*sides)), phase])


def has_rounded_coefficients(circuit: Circuit) -> bool:
    formulas = formulas_of(symbolic_operations(circuit.gates))
    return any(type(coefficient) is float for formula in formulas for _, coefficient in formula.terms)


def with_angles(gates: Sequence[Gate], new: Callable[[Formula], Angle]) -> list[Gate]:
    changed = {
        each: operation(each.name, *[new(part) if isinstance(part, Formula) else part for part in each.parameters])
        for each in symbolic_operations(gates)
    }
    # A gate's own class knows in which order its controls were written.
    return [type(gate)(changed[gate[0]], gate[1], gate[2]) if gate[0] in changed else gate for gate in gates]


class Bindings:
    """The values that a user gives. A parameter also goes by the name that Qiskit exports it under."""

    def __init__(self, pairs: Bound = ()) -> None:
        self._given = dict(pairs)
        if len(self._given) < len(pairs):
            raise InputError(f"--bind gives {Counter(name for name, _ in pairs).most_common(1)[0][0]} a value twice")
        self._default = self._given.pop(ALL_OTHERS, None)
        self._by_export = {exported(name): value for name, value in self._given.items()}

    @property
    def named(self) -> Values:
        """The values that are given by name."""
        return self._given

    def value(self, *names: str) -> Real | None:
        """Of the parameter that has these names."""
        if not self._given:
            return self._default
        found = [self._given[name] for name in names if name in self._given]
        found = found or [self._by_export[name] for name in names if name in self._by_export]
        found = found or [self._given[name] for name in map(exported, names) if name in self._given]
        if any(each != found[0] for each in found):
            raise InputError(f"--bind gives two values to one parameter, as {' and '.join(names)}")
        return found[0] if found else self._default

    def unknown(self, names: Sequence[str]) -> list[str]:
        own = set(names if self._given else ())
        exports = set(map(exported, own))
        return [name for name in self._given if not (name in own or name in exports or exported(name) in own)]


def bound(circuit: Circuit, values: Values) -> Circuit:
    """With these values, or other formulas, in place of some parameters."""
    if values.keys().isdisjoint(circuit.parameters):
        return circuit
    try:
        gates = with_angles(circuit.gates, lambda angle: bound_angle(angle, values))
        phase = bound_angle(circuit.phase, values)
    except UndefinedError as error:
        raise UndefinedError(f"with the values given, {error.cause}", circuit.name) from None
    names = [new for name in circuit.parameters for new in (names_in([values[name]]) if name in values else [name])]
    decimals = circuit.decimals or any(isinstance(values.get(name), float) for name in circuit.parameters)
    return circuit._replace(gates=gates, phase=phase, parameters=tuple(dict.fromkeys(names)), decimals=decimals)
