"""Powers of gates. A fractional one takes the principal branch, with eigenphases above -pi and up to pi."""

import cmath
import math
from collections.abc import Sequence
from fractions import Fraction

from qmddcheck.circuit.angles import HALF_PI, ZERO, Angle, from_radians, principal, unit
from qmddcheck.circuit.formulas import Formula, needs_number
from qmddcheck.circuit.fusion import product_of
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import Operation, diagonal, operation
from qmddcheck.circuit.parameters import formulas_of, names_in, reduced
from qmddcheck.formats.qasm.arithmetic import to_angle
from qmddcheck.formats.qasm.refusals import DiscreetError, check_gate_count
from qmddcheck.formats.qasm.templates import Template

# Rounding noise in a product of gates; well above the error, and well below any tolerance.
_NOISE = 1e-13
_NAMED_TURNS = {
    named.turns[1][0]: named for named in map(operation, ("x", "y", "z", "s", "sdg", "t", "tdg", "v", "vdg"))
}


def power(template: Template, exponent: Fraction | float) -> Template:
    if exponent != int(exponent):
        return _fractional_power(template, exponent)
    times = int(exponent)
    if times < 0:
        template, times = template.inverse(), -times
    gates, phase = template.gates, scaled(template.phase, times)
    if times > 1 and len(gates) == 1:
        action = gates[0].operation
        if action.inverse is action:
            times %= 2
        elif action.name in ("p", "rx", "ry", "rz"):
            return Template(_like(gates[0], operation(action.name, scaled(action.parameters[0], times))), phase)
        elif action in _NAMED_TURNS.values():
            axis, angle = action.turns[1][0]
            return Template(_like(gates[0], _about(axis, ZERO, principal(angle * times))), phase)
    check_gate_count(len(gates) * times)
    return Template(list(gates) * times if gates else (), phase)


def scaled(angle: Angle, factor: int | Fraction | float) -> Angle:
    """A multiple of the angle. It is refused if floating point cannot hold its direction."""
    if not angle:
        return ZERO
    if isinstance(angle, Formula):
        return angle * factor
    if isinstance(angle, Fraction) and not isinstance(factor, float):
        return reduced(angle * factor)
    # A factor too large for a float is refused by to_angle just the same once it is capped.
    return to_angle(float(angle) * math.pi * max(-1e300, min(factor, 1e300)))


def _fractional_power(template: Template, exponent: Fraction | float) -> Template:
    gates, phase = template
    # The principal branch jumps where an eigenphase passes pi, so no formula holds for all values.
    if names := names_in([phase, *formulas_of(gate.operation for gate in gates)]):
        raise needs_number(names[0], "'pow' with a fraction")
    if not gates:
        return Template((), scaled(principal(phase), exponent))
    first = gates[0]
    if len(first.targets) > 1 or any(gate[1:] != first[1:] for gate in gates) or (first.controls and principal(phase)):
        raise DiscreetError("'pow' with a fraction is supported only for gates on one target")
    own_phase, turns = first.operation.turns
    if len(gates) == 1 and len(turns) == 1:
        (axis, angle), low, basis = turns[0], phase + own_phase, None
        high = low + angle
    else:
        axis, (basis, low, high) = "Z", _eigensystem(gates, phase)
    middle = _about(axis, scaled(principal(low), exponent), scaled(principal(high), exponent))
    return Template(_like(first, middle) if basis is None else _like(first, basis.inverse, middle, basis))


def _eigensystem(gates: Sequence[Gate], phase: Angle) -> tuple[Operation | None, Angle, Angle]:
    """An operation whose columns are the product's eigenvectors (None for the identity), and their eigenphases."""
    a, b, c, d = product_of([(unit(phase), 0j, 0j, unit(phase)), *[gate.operation.numbers for gate in gates]])
    if abs(c) < _NOISE:
        return None, _direction(a), _direction(d)
    # The product is common * (cos - i sin * axis), and sin * axis has these components.
    common = cmath.sqrt(a * d - b * c)
    height, sideways = -(a / common).imag, 1j * c / common
    if height < 0:
        height, sideways, common = -height, -sideways, -common
    half_turn = complex((a / common).real, math.hypot(height, abs(sideways)))
    basis = operation("u", _direction(complex(height, abs(sideways))), _direction(sideways), ZERO, ZERO)
    return basis, _direction(common / half_turn), _direction(common * half_turn)


def _direction(number: complex) -> Angle:
    """Noise must not carry an eigenvalue of -1 across the branch cut."""
    radians = cmath.phase(number)
    eighths = round(radians * 4 / math.pi)
    return Fraction(eighths, 4) if abs(radians - eighths * math.pi / 4) < _NOISE else from_radians(radians)


def _about(axis: str, low: Angle, high: Angle) -> Operation:
    """Turns the axis's +1 eigenspace by `low` and its -1 eigenspace by `high`."""
    if not low and isinstance(high, Fraction) and (axis, high) in _NAMED_TURNS:
        return _NAMED_TURNS[axis, high]
    if low == -high:
        return operation(f"r{axis.lower()}", high - low)
    if axis == "Z":
        return diagonal((low, high)) if low else operation("p", high)
    tilt = HALF_PI if axis == "X" else ZERO
    return operation("u", high - low, -tilt, tilt, (low + high) / 2)


def _like(gate: Gate, *actions: Operation) -> list[Gate]:
    return [Gate(action, gate.targets, gate.controls) for action in actions]
