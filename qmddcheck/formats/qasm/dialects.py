"""The gates that other tools write without defining them, each with the matrix that its tool gives it."""

from collections.abc import Callable
from fractions import Fraction

from qmddcheck.circuit.angles import HALF_PI, PI, QUARTER_PI, ZERO, Angle
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import operation
from qmddcheck.formats.qasm.standard import STANDARD, Standard, idle, standard
from qmddcheck.formats.qasm.templates import Template, conjugated, joined, phase_gates


def _fixed(width: int, build: Callable[[], Template]) -> Standard:
    return Standard(0, width, build)


def _phase_on(first: int, second: int) -> Standard:
    """Turns the state in which two qubits have these values."""

    def build(angle: Angle) -> Template:
        action = operation("p", angle) if second else operation("diagonal", angle, ZERO)
        return Template((Gate(action, (1,), ((0, first),)),))

    return Standard(1, 2, build)


def _phased_swap(angle: Angle) -> Template:
    return joined([_phase_on(0, 1).build(angle), _phase_on(1, 0).build(angle), standard("swap")])


def _molmer_sorensen(first: Angle, second: Angle, theta: Angle) -> Template:
    axes = [Gate(operation("p", -first), (0,)), Gate(operation("p", -second), (1,))]
    return conjugated(Template(axes), standard("rxx", theta))


def _canonical(xx: Angle, yy: Angle, zz: Angle) -> Template:
    return joined([standard("rxx", xx), standard("ryy", yy), standard("rzz", zz)])


def _fermionic(theta: Angle, phi: Angle) -> Template:
    return joined([standard("xx_plus_yy", 2 * theta, ZERO), standard("cp", -phi)])


def _phased_xz(x: Angle, z: Angle, axis: Angle) -> Template:
    return joined([standard("r", x, axis), standard("p", z)], x / 2)


def _diagonal(*angles: Angle) -> Template:
    """The phases of all states but 00, with the first qubit as the most significant."""
    return joined([_phase_on(state >> 1, state & 1).build(angle) for state, angle in enumerate(angles, 1)])


_RENAMED = {
    # Amazon Braket
    "i": "id",
    "si": "sdg",
    "ti": "tdg",
    "v": "sx",
    "vi": "sxdg",
    "cv": "csx",
    "cnot": "cx",
    "ccnot": "ccx",
    "phaseshift": "p",
    "cphaseshift": "cp",
    "prx": "r",
    "xx": "rxx",
    "yy": "ryy",
    "zz": "rzz",
    # Quantinuum
    "Rz": "rz",
    "U1q": "r",
    "u1q": "r",
    "RZZ": "rzz",
}
_GATES: list[tuple[str, Standard]] = [
    *[(name, STANDARD[other]) for name, other in _RENAMED.items()],
    # Amazon Braket, with IonQ's gates
    ("cphaseshift00", _phase_on(0, 0)),
    ("cphaseshift01", _phase_on(0, 1)),
    ("cphaseshift10", _phase_on(1, 0)),
    ("pswap", Standard(1, 2, _phased_swap)),
    ("xy", Standard(1, 2, lambda theta: standard("xx_plus_yy", -theta, ZERO))),
    ("gpi", Standard(1, 1, lambda phi: standard("u", PI, phi, PI - phi))),
    ("gpi2", Standard(1, 1, lambda phi: standard("r", HALF_PI, phi))),
    ("ms", Standard(3, 2, _molmer_sorensen)),
    ("ms", Standard(2, 2, lambda first, second: _molmer_sorensen(first, second, HALF_PI))),
    # Quantinuum
    ("ZZ", _fixed(2, lambda: standard("rzz", HALF_PI))),
    ("Rxxyyzz", Standard(3, 2, _canonical)),
    ("sleep", idle(1)),
    # BQSKit
    ("xx", _fixed(2, lambda: standard("rxx", HALF_PI))),
    ("yy", _fixed(2, lambda: standard("ryy", HALF_PI))),
    ("zz", _fixed(2, lambda: standard("rzz", HALF_PI))),
    ("b", _fixed(2, lambda: joined([standard("rxx", -HALF_PI), standard("ryy", -QUARTER_PI)]))),
    ("st", _fixed(1, lambda: standard("p", Fraction(1, 8)))),
    ("sqisw", _fixed(2, lambda: standard("xx_plus_yy", -HALF_PI, ZERO))),
    ("syc", _fixed(2, lambda: _fermionic(HALF_PI, Fraction(1, 6)))),
    ("iccx", _fixed(3, lambda: joined([standard("ccx"), Template(phase_gates(HALF_PI, ((0, 1), (1, 1))))]))),
    ("fsim", Standard(2, 2, _fermionic)),
    ("pxz", Standard(3, 1, _phased_xz, unit=PI)),
    ("diag", Standard(3, 2, _diagonal)),
    # Quartz. Its rx3 turns by -pi/2, where its ry3 and rxx3 turn by 3 pi/2, which differs by a sign.
    ("rx1", _fixed(1, lambda: standard("rx", HALF_PI))),
    ("rx3", _fixed(1, lambda: standard("rx", -HALF_PI))),
    ("ry1", _fixed(1, lambda: standard("ry", HALF_PI))),
    ("ry3", _fixed(1, lambda: standard("ry", 3 * HALF_PI))),
    ("rxx1", _fixed(2, lambda: standard("rxx", HALF_PI))),
    ("rxx3", _fixed(2, lambda: standard("rxx", 3 * HALF_PI))),
    ("pdg", Standard(1, 1, lambda phi: standard("p", -phi))),
    # MQT
    ("iswapdg", _fixed(2, lambda: standard("iswap").inverse())),
]
_IONQ = ("gpi", "gpi2", "ms", "zz")


def dialect_gate(name: str, parameters: int) -> Standard:
    """The gate that one of these tools has under this name, with its angles in radians."""
    gates = [gate for known, gate in _GATES if known == name]
    return next((gate for gate in gates if gate.parameters == parameters), gates[0])


def exported(name: str, *angles: Angle) -> Template:
    """The gate that Amazon Braket, IonQ, Quantinuum or BQSKit has under this name in its OpenQASM."""
    return dialect_gate(name, len(angles)).build(*angles)


def foreign_gate(name: str, parameters: int, ionq_in_turns: bool) -> tuple[Standard, int, str | None] | None:
    """The gate, the controls that its name adds, and what the user should know."""
    if all(known != name for known, _ in _GATES):
        return _with_prefixed_controls(name, parameters)
    gate = dialect_gate(name, parameters)
    if name not in _IONQ or not gate.parameters:
        return gate, 0, None
    if ionq_in_turns:
        return (
            gate._replace(unit=2 * PI, kind=None),
            0,
            "gpi, gpi2, ms and zz are read in turns, as IonQ has them, not in radians",
        )
    # Without a header, only Braket writes zz.
    warning = "gpi, gpi2 and ms are read in radians, as Amazon Braket has them, not in turns"
    return gate, 0, None if name == "zz" else warning


def _with_prefixed_controls(name: str, parameters: int) -> tuple[Standard, int, None] | None:
    """MQT writes a c for each control, before any gate."""
    bare = name.lstrip("c")
    for kept in (bare, f"c{bare}"):
        gate = STANDARD.get(kept) or (dict(_GATES)[kept] if kept == "iswapdg" else None)
        if gate and gate.width and gate.parameters == parameters and len(kept) < len(name):
            return gate, len(name) - len(kept), None
    return None
