"""The gates of MQT Qudits, with the matrices of its Python classes, as gates of one target each."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import NamedTuple

from qmddcheck.circuit.angles import HALF_PI, PI, ZERO, Angle
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import Operation, Z, diagonal, fourier, operation, permutation, shift


class QuditGate(NamedTuple):
    # A letter for each parameter: "l" for a level of the last operand, "c" for one of the first, "a" for an angle.
    # "*" asks for as many levels as the radix.
    signature: str
    width: int
    # Takes the radix of each operand and the parameters. Line k stands for the k-th operand.
    build: Callable[..., list[Gate]]


def checked_level(level: int, radix: int) -> int:
    if level not in range(radix):
        raise InputError(f"there is no level {level} in radix {radix}")
    return level


def _single(signature: str, actions: Callable[..., list[Operation]]) -> QuditGate:
    return QuditGate(signature, 1, lambda *arguments: [Gate(action, (0,)) for action in actions(*arguments)])


def _ordered(first: int, second: int) -> tuple[int, int]:
    if first == second:
        raise InputError("the two levels must differ")
    return min(first, second), max(first, second)


def _turning(radix: int, phases: Mapping[int, Angle]) -> Operation:
    return diagonal([phases.get(level, ZERO) for level in range(radix)])


def _rotation(radix: int, first: int, second: int, theta: Angle, phi: Angle) -> Operation:
    return operation("two-level", radix, *_ordered(first, second), theta, phi)


def _opposite_turns(radix: int, first: int, second: int, angle: Angle) -> Operation:
    low, high = _ordered(first, second)
    return _turning(radix, {low: -angle / 2, high: angle / 2})


def _transposition(radix: int, first: int, second: int) -> Operation:
    low, high = _ordered(first, second)
    return permutation([{low: high, high: low}.get(level, level) for level in range(radix)])


def _clock(radix: int) -> Operation:
    return Z if radix == 2 else diagonal([Fraction(2 * level, radix) for level in range(radix)])


def _quadratic_phase(radix: int) -> Operation:
    if any(radix % factor == 0 for factor in range(2, radix)):
        raise InputError(f"'s' is defined only for a prime radix, not for {radix}")
    return operation("s") if radix == 2 else diagonal([Fraction(k * (k + 1), radix) % 2 for k in range(radix)])


def _permutation(radix: int, *images: int) -> Operation:
    if len(set(images)) < radix:
        raise InputError("'pm' lists a level twice, so it is not unitary")
    return permutation(images)


def _controlled_sum(first: int, radix: int) -> list[Gate]:
    return [Gate(shift(level, radix), (1,), ((0, level),)) for level in range(first) if level % radix]


def _controlled_exchange(
    first: int, radix: int, low: int = 0, high: int = 1, control: int = 1, phi: Angle = ZERO
) -> list[Gate]:
    """Not a CNOT: the exchanged levels also turn by -pi/2."""
    if low >= high:
        raise InputError("'cx' needs its lower level first")
    return [Gate(_rotation(radix, low, high, PI, phi), (1,), ((0, checked_level(control, first)),))]


def _light_shift(first: int, radix: int, theta: Angle) -> list[Gate]:
    return [Gate(_turning(radix, {level: -theta}), (1,), ((0, level),)) for level in range(min(first, radix))]


def _molmer_sorensen(first: int, radix: int, theta: Angle) -> list[Gate]:
    """exp(-i theta/4 (X + X')^2) for X on levels 0 and 1 of each qudit, which is diagonal in the basis of X."""
    spectra = [[1, -1] + [0] * (each - 2) for each in (first, radix)]
    turns = [
        Gate(diagonal([-theta * (own + other) ** 2 / 4 for other in spectra[1]]), (1,), ((0, level),))
        for level, own in enumerate(spectra[0])
    ]
    basis = [Gate(_rotation(each, 0, 1, HALF_PI, HALF_PI), (line,)) for line, each in enumerate((first, radix))]
    return [gate.inverse() for gate in basis] + turns + basis


QUDIT_GATES = {
    "x": _single("", lambda radix: [shift(1, radix)]),
    "z": _single("", lambda radix: [_clock(radix)]),
    "h": _single("", lambda radix: [fourier(radix)]),
    "s": _single("", lambda radix: [_quadratic_phase(radix)]),
    "pm": _single("*", lambda *arguments: [_permutation(*arguments)]),
    "rxy": _single("llaa", lambda *arguments: [_rotation(*arguments)]),
    "rz": _single("lla", lambda *arguments: [_opposite_turns(*arguments)]),
    "rh": _single(
        "ll", lambda radix, a, b: [_rotation(radix, a, b, HALF_PI, HALF_PI), _rotation(radix, a, b, -PI, ZERO)]
    ),
    "virtrz": _single("la", lambda radix, level, phi: [_turning(radix, {level: -phi})]),
    "noisex": _single("ll", lambda *levels: [_transposition(*levels)]),
    "noisey": _single("ll", lambda radix, a, b: [_transposition(radix, a, b), _opposite_turns(radix, a, b, PI)]),
    "csum": QuditGate("", 2, _controlled_sum),
    "cx": QuditGate("llca", 2, _controlled_exchange),
    "ls": QuditGate("a", 2, _light_shift),
    "ms": QuditGate("a", 2, _molmer_sorensen),
}

REFUSED_GATES = {
    **dict.fromkeys(("cuone", "cutwo", "cumulti"), "its matrix is not in the file"),
    "rdu": "it is a random matrix",
    "gell": "a Gell-Mann matrix is a generator, and in general not unitary",
}
