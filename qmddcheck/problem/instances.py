"""A problem with numbers in place of its parameters."""

import math
import zlib
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from qmddcheck.circuit import rounding
from qmddcheck.circuit.angles import ZERO, Angle
from qmddcheck.circuit.formulas import FUNCTIONS, Call, Formula, Real, UndefinedError
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.parameters import Values, bound_angle, formulas_of, with_angles
from qmddcheck.diagrams.fields import root_order
from qmddcheck.problem.posing import misread
from qmddcheck.problem.problem import Problem


def instance(problem: Problem, values: Values) -> Problem:
    """Every parameter has a value. Raises UndefinedError if an angle then has none."""
    first, second = (with_angles(gates, lambda angle: bound_angle(angle, values)) for gates in problem.sides)
    phase = problem.phase + (bound_angle(problem.drift, values) if problem.strict_phase else ZERO)
    bound = problem._replace(first=first, second=second, phase=phase, drift=ZERO, parametric=False)
    uses = [(formula, count) for each, count in problem.operations().items() for formula in formulas_of([each])]
    uses += [(problem.drift, 1)] if isinstance(problem.drift, Formula) and problem.strict_phase else []
    doubt = math.pi * sum(count * _evaluated(formula, values)[1] for formula, count in uses if not _is_linear(formula))
    order = None if doubt else root_order(bound.operations(), phase if problem.strict_phase else ZERO, problem.radix)
    bound = bound.with_order(order)
    return bound._replace(precision=bound.precision._replace(misread=misread(bound) + doubt))


class _Samples(Mapping[str, float]):
    """For any name, a value that is like no other, and the same in every circuit."""

    def __getitem__(self, name: str) -> float:
        return 0.3 + 2.6 * (zlib.crc32(name.encode(errors="replace")) * math.e % 1)

    def __iter__(self) -> Iterator[str]:
        return iter(())

    def __len__(self) -> int:
        return 0


def sampled(gates: Sequence[Gate]) -> list[Gate]:
    """With some numbers for the parameters, where only the shape of a circuit matters."""
    return with_angles(gates, _sample)


def has_sample(gates: Sequence[Gate]) -> bool:
    """Whether every angle is defined at the numbers that `sampled` takes. One that is not becomes 0 there."""
    try:
        for formula in formulas_of({gate.operation for gate in gates}):
            if not _is_linear(formula):
                bound_angle(formula, _Samples())
    except UndefinedError:
        return False
    return True


def sample_of(problem: Problem) -> Problem:
    if not problem.varies:
        return problem
    first, second = map(sampled, problem.sides)
    phase = problem.phase + _sample(problem.drift)
    return problem._replace(first=first, second=second, phase=phase, drift=ZERO, parametric=False).with_order(None)


def _sample(angle: Angle) -> Angle:
    try:
        return bound_angle(angle, _Samples())
    except UndefinedError:
        return ZERO


def _is_linear(formula: Formula) -> bool:
    return all(len(factors) == 1 and not isinstance(factors[0], Call) for (factors, _), _ in formula.terms)


def _evaluated(number: Real, values: Values) -> tuple[float, float]:
    """With an estimate of its error. Large terms can cancel, and a function can jump just where it is asked."""
    if not isinstance(number, Formula):
        return float(number), 0.0
    value, error = float(number.constant), 0.0
    for (factors, pis), coefficient in number.terms:
        parts = [_called(each, values) if isinstance(each, Call) else (float(values[each]), 0.0) for each in factors]
        scale = float(coefficient) * math.pi**pis
        term = scale * math.prod([part for part, _ in parts])
        value += term
        error += abs(scale) * math.prod([abs(part) + doubt for part, doubt in parts]) - abs(term) * (
            1 - rounding.OF_A_TERM
        )
    return value, abs(error)


def _called(call: Call, values: Values) -> tuple[float, float]:
    function, arguments = FUNCTIONS[call.function], [_evaluated(each, values) for each in call.arguments]
    try:
        value = function(*[each for each, _ in arguments])
        nearby = [function(*corner) for corner in product(*[(each - doubt, each + doubt) for each, doubt in arguments])]
    except (ValueError, OverflowError):
        raise UndefinedError(f"{call.function} has no finite real value close to its argument") from None
    return value, max(abs(each - value) for each in nearby) + rounding.OF_A_TERM * abs(value)
