"""Quipper's named gates and rotations, with the matrices that its simulator gives them."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

from qmddcheck.circuit.angles import HALF_PI, PI, QUARTER_PI, from_radians, recognised
from qmddcheck.circuit.errors import InputError, counted
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import X
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.qasm.standard import standard
from qmddcheck.formats.qasm.templates import Template, conjugated, joined


def _root_of_unity(order: float) -> Template:
    if not order:
        raise InputError("the angle divides by zero")
    return standard("p", Fraction(2, int(order)) if order.is_integer() else 2 / order)


_ON_ONE = {
    **{name: standard(name.lower()) for name in ("X", "Y", "Z", "H", "S", "T")},
    **dict.fromkeys(("not", "QNot", "CNot"), standard("x")),
    "QHad": standard("h"),
    # Quipper's root of NOT is the inverse of the one that Qiskit and RevLib have.
    "V": standard("sxdg"),
    "E": joined([standard("sdg"), standard("h")], 3 * QUARTER_PI),
    "YY": standard("rx", -HALF_PI),
    "iX": standard("rx", -PI),
    "omega": Template((), QUARTER_PI),
}
_ON_TWO = {
    **dict.fromkeys(("swap", "QSwap"), standard("swap")),
    **dict.fromkeys(("W", "QW"), conjugated(standard("cx"), standard("ch", on=(1, 0)))),
}
_ROTATIONS: dict[str, Callable[[float], Template]] = {
    "exp(-i%Z)": lambda t: standard("rz", from_radians(2 * t)),
    # PyZX writes these two.
    "exp(-i%X)": lambda t: standard("rx", from_radians(2 * t)),
    "exp(-i%Y)": lambda t: standard("ry", from_radians(2 * t)),
    "R(2pi/%)": _root_of_unity,
    "Rz(%)": lambda t: standard("rz", from_radians(t)),
    "T(%)": lambda t: standard("p", from_radians(-t)),
    "G(%)": lambda t: Template((), from_radians(-t)),
    "exp(% pi i)": lambda t: Template((), recognised(t)),
}


@lru_cache(maxsize=1 << 12)
def template(name: str, number: float | None, width: int, inverted: bool, controls: tuple[int, ...]) -> Template:
    """Returns the gate on `width` targets. Its first operands are controls, which must hold these values."""
    plain, wanted = _plain(name, number, width)
    if width != wanted:
        raise InputError(f"{quoted(name)} takes {counted(wanted, 'wire')}, not {width}")
    return (plain.inverse() if inverted else plain).controlled(controls, width)


def _plain(name: str, number: float | None, width: int) -> tuple[Template, int]:
    """Returns the gate without controls, and how many targets it takes."""
    if number is not None:
        if not math.isfinite(2 * number):
            raise InputError("the angle is too large")
        if name in ("GPhase", "Gphase") and not width:
            return Template((), recognised(number)), 0
        if name in _ROTATIONS:
            return _ROTATIONS[name](number), 1
    elif name in ("multinot", "QMultinot"):
        return Template([Gate(X, (line,)) for line in range(width)]), width
    elif name in _ON_ONE:
        return _ON_ONE[name], 1
    elif name in _ON_TWO:
        return _ON_TWO[name], 2
    raise InputError(f"unknown gate {quoted(name)}: Quipper lets a program name a gate without saying what it does")
