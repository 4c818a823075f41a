"""The gates of qelib1.inc, stdgates.inc and Qiskit's library, each with the matrix that Qiskit gives it."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from qmddcheck.circuit.angles import HALF_PI, QUARTER_PI, ZERO, Angle
from qmddcheck.circuit.gates import Gate, Line, inverted
from qmddcheck.circuit.operations import SWAP, Operation, operation
from qmddcheck.formats.qasm.templates import Template, conjugated, placed


class Standard(NamedTuple):
    parameters: int
    width: int
    # Takes the parameters as angles.
    build: Callable[..., Template]
    # For a single gate whose operands are its controls and then its target: its kind, and the parameters of that
    # which follow the gate's own.
    kind: tuple[str, tuple[Angle, ...]] | None = None
    # Of the parameters, as a multiple of pi: None for radians, and 0 if they are no angles.
    unit: Fraction | None = None
    is_delay: bool = False


@cache
def sample_gates(gate: Standard) -> Sequence[Gate]:
    """How many gates there are, and of which kinds, does not depend on the parameters."""
    return gate.build(*[ZERO] * gate.parameters).gates


def _on(name: str, *lines: int, angle: Angle | None = None) -> Gate:
    """The last line is the target, and the others are controls."""
    action = operation(name) if angle is None else operation(name, angle)
    return Gate(action, lines[-1:], tuple((line, 1) for line in lines[:-1]))


def _one_target(parameters: int, controls: int, make: Callable[..., Operation]) -> Standard:
    targets, ones = (controls,), tuple((line, 1) for line in range(controls))
    return Standard(parameters, controls + 1, lambda *angles: Template((Gate(make(*angles), targets, ones),)))


def _kind(name: str, parameters: int = 0, controls: int = 0, rest: tuple[Angle, ...] = ()) -> Standard:
    return _one_target(parameters, controls, lambda *angles: operation(name, *angles, *rest))._replace(
        kind=(name, rest)
    )


def _euler(theta: Angle, phi: Angle, lam: Angle, gamma: Angle = ZERO) -> Operation:
    return operation("u", theta, phi, lam, gamma)


def _pair_rotation(first: str, second: str) -> Standard:
    """exp(-i angle/2 first x second), for two Pauli axes."""

    to_z = [_on({"x": "h", "y": "v"}[axis], line) for line, axis in enumerate((first, second)) if axis != "z"]
    before = (*to_z, _on("x", 0, 1))
    after = inverted(before)
    return Standard(1, 2, lambda angle: Template((*before, Gate(operation("rz", angle), (1,)), *after)))


def _xx_plus_yy(theta: Angle, beta: Angle) -> Template:
    """Rotates between 01 and 10, which the CNOT turns into the two states with the second qubit set."""
    rotation = Gate(_euler(theta, -beta - HALF_PI, beta + HALF_PI), (0,), ((1, 1),))
    return conjugated(standard("cx"), Template([rotation]))


def _xx_minus_yy(theta: Angle, beta: Angle) -> Template:
    rotation = Gate(_euler(theta, beta - HALF_PI, HALF_PI - beta), (0,), ((1, 0),))
    return conjugated(standard("cx"), Template([rotation]))


def _relative_toffoli() -> Template:
    return conjugated(Template([_on("h", 2), _on("t", 2), _on("x", 1, 2), _on("tdg", 2)]), Template([_on("x", 0, 2)]))


def _relative_triple_toffoli() -> Template:
    outer = conjugated(Template([_on("h", 3), _on("t", 3)]), Template([_on("x", 2, 3)])).gates
    inner = [_on("x", 0, 3), _on("t", 3), _on("x", 1, 3), _on("tdg", 3)]
    return Template((*outer, *inner, *inner, *outer))


def idle(parameters: int) -> Standard:
    return Standard(parameters, 1, lambda *_duration: _IDENTITY, unit=ZERO, is_delay=True)


_IDENTITY = Template(())
_SWAP = Template((Gate(SWAP, (0, 1)),))

_BY_NAMES: dict[str, Standard] = {
    **{name: _kind(name) for name in ("x", "y", "z", "h", "s", "sdg", "t", "tdg")},
    **{f"c{name}": _kind(name, 0, 1) for name in ("y", "z", "h", "s", "sdg")},
    **{name: _kind(name, 1) for name in ("rx", "ry", "rz")},
    **{f"c{name}": _kind(name, 1, 1) for name in ("rx", "ry", "rz")},
    "rxx": _pair_rotation("x", "x"),
    "ryy": _pair_rotation("y", "y"),
    "rzz": _pair_rotation("z", "z"),
    "rzx": _pair_rotation("z", "x"),
    "id": Standard(0, 1, lambda: _IDENTITY),
    "u0": Standard(1, 1, lambda _duration: _IDENTITY, unit=ZERO),
    "gphase": Standard(1, 0, lambda angle: Template((), angle)),
    "sx": _kind("v"),
    "sxdg": _kind("vdg"),
    "csx": _kind("v", 0, 1),
    "c3sqrtx c3sx": _kind("v", 0, 3),
    "cx CX": _kind("x", 0, 1),
    "ccx": _kind("x", 0, 2),
    "c3x": _kind("x", 0, 3),
    "c4x": _kind("x", 0, 4),
    "ccz": _kind("z", 0, 2),
    "p u1 phase": _kind("p", 1),
    "cp cu1 cphase": _kind("p", 1, 1),
    "u u3 U": _kind("u", 3, 0, (ZERO,)),
    "u2": _one_target(2, 0, lambda phi, lam: _euler(HALF_PI, phi, lam)),
    "r": _one_target(2, 0, lambda theta, phi: _euler(theta, phi - HALF_PI, HALF_PI - phi)),
    "cu3": _kind("u", 3, 1, (ZERO,)),
    "cu": _kind("u", 4, 1),
    "swap": Standard(0, 2, lambda: _SWAP),
    "cswap": Standard(0, 3, lambda: _SWAP.controlled((1,), 2)),
    "iswap": Standard(0, 2, lambda: Template((_on("s", 0), _on("s", 1), _on("z", 0, 1), *_SWAP.gates))),
    "dcx": Standard(0, 2, lambda: Template((_on("x", 0, 1), _on("x", 1, 0)))),
    "ecr": Standard(0, 2, lambda: Template((_on("s", 0), _on("v", 1), _on("x", 0, 1), _on("x", 0)), -QUARTER_PI)),
    "xx_plus_yy": Standard(2, 2, _xx_plus_yy),
    "xx_minus_yy": Standard(2, 2, _xx_minus_yy),
    "rccx": Standard(0, 3, _relative_toffoli),
    "rc3x rcccx": Standard(0, 4, _relative_triple_toffoli),
}
STANDARD = {name: gate for names, gate in _BY_NAMES.items() for name in names.split()}

# Gates that take all operands but the last as controls, and what they control.
ANY_CONTROLS = {"mcx": "x", "mcx_gray": "x", "mcphase": "p", "mcp": "p", "mcu1": "p"}


def standard(name: str, *angles: Angle, on: Sequence[Line] | None = None) -> Template:
    """The gate of this name in OpenQASM and Qiskit, on the given operands or else on the first ones."""
    template = STANDARD[name].build(*angles)
    return template if on is None else placed(template, on)
