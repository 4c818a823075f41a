"""The gate table. Each kind of gate is described here once; readers, methods and tests look it up."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

from qmddcheck.circuit import matrices
from qmddcheck.circuit.angles import HALF_PI, PI, QUARTER_PI, ZERO, Angle, is_exact
from qmddcheck.circuit.formulas import Formula
from qmddcheck.circuit.interning import Interned
from qmddcheck.circuit.matrices import Matrix

# A global phase, then turns in time order. The turn ("X", a) multiplies the -1 eigenspace of X by exp(i pi a).
Turns = tuple[Angle, tuple[tuple[str, Angle], ...]]
# A NOT gate inside a gate with several targets: its target, its controls, and whether the gate's own controls apply.
Step = tuple[int, tuple[int, ...], bool]


class Kind(NamedTuple):
    """One row of the table. Each function takes the operation's parameters."""

    inverse: Callable[..., "Operation"]
    matrix: Callable[..., Matrix] | None = None
    turns: Callable[..., Turns] | None = None
    steps: tuple[Step, ...] = ()


class Operation:
    """A kind with its parameters: what a gate does to its targets. Make one with `operation`."""

    # A compiled circuit has an operation for nearly every angle.
    __slots__ = ("__dict__", "kind", "name", "parameters")

    def __init__(self, name: str, parameters: tuple[Any, ...]) -> None:
        self.name = name
        self.parameters = parameters
        self.kind = KINDS[name]

    def __repr__(self) -> str:
        return f"operation{(self.name, *self.parameters)!r}"

    def __reduce__(self) -> tuple[Any, ...]:
        return operation, (self.name, *self.parameters)

    @cached_property
    def inverse(self) -> "Operation":
        return self.kind.inverse(*self.parameters)

    @cached_property
    def matrix(self) -> Matrix:
        assert self.kind.matrix is not None, f"{self.name} has several targets and must be lowered first"
        return self.kind.matrix(*self.parameters)

    @cached_property
    def numbers(self) -> tuple[complex, ...]:
        return self.matrix.numbers()

    @cached_property
    def turns(self) -> Turns:
        assert self.kind.turns is not None, f"{self.name} is not an operation on one qubit"
        return self.kind.turns(*self.parameters)

    @cached_property
    def images(self) -> tuple[int, ...] | None:
        """Where each value goes, phases aside; None if the operation makes superpositions."""
        entries = self.matrix.entries if self.is_symbolic else self.numbers
        size = round(len(entries) ** 0.5)
        found = [(index % size, index // size) for index, entry in enumerate(entries) if entry]
        return tuple(row for _, row in sorted(found)) if len(found) == size else None

    @cached_property
    def is_diagonal(self) -> bool:
        return self.images is not None and self.images == tuple(range(len(self.images)))

    @cached_property
    def is_permutation(self) -> bool:
        return self.name in ("x", "permutation")

    @cached_property
    def is_exact(self) -> bool:
        return all(map(is_exact, self.parameters))

    @property
    def is_symbolic(self) -> bool:
        return Formula in map(type, self.parameters)


@cache
def operations_of(name: str) -> Interned:
    """Equal operations are one object, so gates hash and compare by identity, which is fast.

    Should one be forgotten, two equal gates merely fail to cancel early.
    """
    return Interned(partial(Operation, name))


def operation(name: str, *parameters: Any) -> Operation:
    """The operation of this kind. Angles are in units of pi; values and radices are ints."""
    found: Operation = operations_of(name).get(parameters) if parameters else _FIXED[name]
    return found


def permutation(images: Sequence[int]) -> Operation:
    return X if tuple(images) == (1, 0) else operation("permutation", *images)


def shift(amount: int, radix: int) -> Operation:
    """Adds `amount` modulo the radix."""
    return permutation([(value + amount) % radix for value in range(radix)])


def diagonal(phases: Sequence[Angle]) -> Operation:
    return operation("diagonal", *phases)


def fourier(radix: int) -> Operation:
    return H if radix == 2 else operation("fourier", radix, 1)


def _fixed(inverse: str, matrix: Callable[[], Matrix], *turns: tuple[str, Angle], phase: Angle = ZERO) -> Kind:
    return Kind(lambda: operation(inverse), matrix, lambda: (phase, turns))


def _fixed_phase(inverse: str, angle: Fraction) -> Kind:
    return _fixed(inverse, lambda: matrices.diagonal(ZERO, angle), ("Z", angle))


def _rotation(axis: str, matrix: Callable[[Angle], Matrix]) -> Kind:
    return Kind(
        lambda angle: operation(f"r{axis.lower()}", -angle), matrix, lambda angle: (-angle / 2, ((axis, angle),))
    )


def _euler_turns(theta: Angle, phi: Angle, lam: Angle, gamma: Angle) -> Turns:
    return gamma - theta / 2, (("Z", lam), ("Y", theta), ("Z", phi))


def _two_level_turns(_radix: int, low: int, _high: int, theta: Angle, phi: Angle) -> Turns:
    azimuth = -phi if low else phi
    return -theta / 2, (("Z", -azimuth), ("X", theta), ("Z", azimuth))


_PERES: tuple[Step, ...] = ((2, (0, 1), True), (1, (0,), True))

KINDS: dict[str, Kind] = {
    # One qubit, no parameters
    "x": _fixed("x", lambda: matrices.monomial((1, 0)), ("X", PI)),
    "y": _fixed("y", lambda: matrices.monomial((1, 0), (HALF_PI, -HALF_PI)), ("Y", PI)),
    "z": _fixed_phase("z", PI),
    "s": _fixed_phase("sdg", HALF_PI),
    "sdg": _fixed_phase("s", -HALF_PI),
    "t": _fixed_phase("tdg", QUARTER_PI),
    "tdg": _fixed_phase("t", -QUARTER_PI),
    "v": _fixed("vdg", lambda: matrices.root_of_not(1), ("X", HALF_PI)),
    "vdg": _fixed("v", lambda: matrices.root_of_not(-1), ("X", -HALF_PI)),
    "h": _fixed("h", lambda: matrices.fourier(2, 1), ("Z", HALF_PI), ("X", HALF_PI), ("Z", HALF_PI), phase=-QUARTER_PI),
    # One qubit, one angle
    "p": Kind(
        lambda angle: operation("p", -angle),
        lambda angle: matrices.diagonal(ZERO, angle),
        lambda angle: (ZERO, (("Z", angle),)),
    ),
    "rx": _rotation("X", lambda angle: matrices.euler(angle, -HALF_PI, HALF_PI, ZERO)),
    "ry": _rotation("Y", lambda angle: matrices.euler(angle, ZERO, ZERO, ZERO)),
    "rz": _rotation("Z", lambda angle: matrices.diagonal(-angle / 2, angle / 2)),
    # One qubit: theta, phi, lambda and a global phase
    "u": Kind(lambda theta, phi, lam, gamma: operation("u", -theta, -lam, -phi, -gamma), matrices.euler, _euler_turns),
    # One line of any radix
    "permutation": Kind(
        lambda *images: permutation(sorted(range(len(images)), key=images.__getitem__)),
        lambda *images: matrices.monomial(images),
        lambda first, _second: (ZERO, (("X", Fraction(first)),)),
    ),
    "diagonal": Kind(
        lambda *phases: diagonal([-phase for phase in phases]),
        matrices.diagonal,
        lambda first, second: (first, (("Z", second - first),)),
    ),
    "fourier": Kind(lambda radix, sign, *size: operation("fourier", radix, -sign, *size), matrices.fourier),
    "two-level": Kind(
        lambda radix, low, high, theta, phi: operation("two-level", radix, low, high, -theta, phi),
        matrices.two_level,
        _two_level_turns,
    ),
    # Several qubits
    "swap": Kind(lambda: operation("swap"), steps=((0, (1,), False), (1, (0,), True), (0, (1,), False))),
    "peres": Kind(lambda: operation("peresdg"), steps=_PERES),
    "peresdg": Kind(lambda: operation("peres"), steps=_PERES[::-1]),
}

_FIXED = {
    name: Operation(name, ())
    for name in ("x", "y", "z", "s", "sdg", "t", "tdg", "v", "vdg", "h", "swap", "peres", "peresdg")
}


class _Reset(Operation):
    """It has no matrix and no inverse, so code that meets one unawares fails, and cannot give a wrong answer."""

    def __init__(self, name: str) -> None:
        self.name, self.parameters = name, ()
        self.kind = Kind(lambda: _Reset("the inverse of a reset"))
        self.images = None


# Discards what its line holds, and puts 0 there. It takes no controls.
RESET = _FIXED["reset"] = _Reset("reset")
X, Z, H, V, VDG, SWAP = (_FIXED[name] for name in ("x", "z", "h", "v", "vdg", "swap"))
