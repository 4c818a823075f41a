"""Quipper's named gates and rotations, with the matrices that its simulator gives them."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

from qmddcheck.circuit.angles import HALF_PI, PI, QUARTER_PI, Angle, from_radians, recognised
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import SWAP, H, X, operation
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.qasm.refusals import counted
from qmddcheck.formats.qasm.templates import Template


def _single(name: str, *angles: Angle) -> Template:
    return Template([Gate(operation(name, *angles), (0,))])


def _root_of_unity(order: float) -> Template:
    if not order:
        raise InputError("the angle divides by zero")
    return _single("p", Fraction(2, int(order)) if order.is_integer() else 2 / order)


_CNOT = Gate(X, (1,), ((0, 1),))
_ON_ONE = {
    **{name: _single(name.lower()) for name in ("X", "Y", "Z", "H", "S", "T")},
    **dict.fromkeys(("not", "QNot", "CNot"), _single("x")),
    "QHad": _single("h"),
    # Quipper's root of NOT is the inverse of the one that Qiskit and RevLib have.
    "V": _single("vdg"),
    "E": Template([Gate(operation("sdg"), (0,)), Gate(H, (0,))], 3 * QUARTER_PI),
    "YY": _single("rx", -HALF_PI),
    "iX": _single("rx", -PI),
    "omega": Template((), QUARTER_PI),
}
_ON_TWO = {
    **dict.fromkeys(("swap", "QSwap"), Template([Gate(SWAP, (0, 1))])),
    **dict.fromkeys(("W", "QW"), Template([_CNOT, Gate(H, (0,), ((1, 1),)), _CNOT])),
}
_ROTATIONS: dict[str, Callable[[float], Template]] = {
    "exp(-i%Z)": lambda t: _single("rz", from_radians(2 * t)),
    # PyZX writes these two.
    "exp(-i%X)": lambda t: _single("rx", from_radians(2 * t)),
    "exp(-i%Y)": lambda t: _single("ry", from_radians(2 * t)),
    "R(2pi/%)": _root_of_unity,
    "Rz(%)": lambda t: _single("rz", from_radians(t)),
    "T(%)": lambda t: _single("p", from_radians(-t)),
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
