"""Builds a circuit in code, checking each gate as a reader would."""

import inspect
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral, Real
from typing import Self, cast

from qmddcheck.circuit.angles import Angle, from_radians
from qmddcheck.circuit.errors import InputError, counted
from qmddcheck.circuit.formulas import HALF_TURN, Formula, named
from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.limits import MAX_LINES, MAX_RADIX
from qmddcheck.circuit.model import Circuit, Interface, Port
from qmddcheck.circuit.operations import KINDS, Operation, diagonal, fourier, operation, permutation
from qmddcheck.circuit.parameters import as_angle

# A line's name, or its number from 0.
LineName = str | int


@dataclass(frozen=True)
class ExactAngle:
    multiple: Fraction

    def __add__(self, other: Formula) -> Formula:
        if not isinstance(other, Formula):
            return NotImplemented
        return cast(Formula, other + self.multiple * HALF_TURN)

    def __sub__(self, other: Formula) -> Formula:
        return self + -other

    def __rsub__(self, other: Formula) -> Formula:
        return -(self - other)

    def __mul__(self, other: Formula) -> Formula:
        if not isinstance(other, Formula):
            return NotImplemented
        return cast(Formula, other * self.multiple * HALF_TURN)

    __radd__, __rmul__ = __add__, __mul__


# In radians.
GivenAngle = float | ExactAngle | Formula


def pi_times(numerator: int | Fraction, denominator: int = 1) -> ExactAngle:
    """An angle that stays exact, however fine it is."""
    return ExactAngle(Fraction(numerator, denominator))


def parameter(name: str) -> Formula:
    """An angle without a value. It takes part in `+ - * / **` with numbers, `pi_times` and other parameters."""
    if not isinstance(name, str) or not name.isprintable() or not name:
        raise InputError(f"a parameter's name must be printable text, not {name!r}")
    return named(name)


class CircuitBuilder:
    """`lines` is their number or their names. Lines that are not among `outputs`, if that is given, are garbage."""

    def __init__(
        self,
        lines: int | Sequence[str],
        *,
        radix: int | Sequence[int] = 2,
        constants: Mapping[str, int] | Mapping[int, int] | None = None,
        outputs: Sequence[LineName] | None = None,
        global_phase: GivenAngle = 0,
        name: str = "<built>",
    ) -> None:
        self._name = name
        count = self._integer(len(lines) if isinstance(lines, Sequence) else lines, "the number of lines", 1, MAX_LINES)
        names = [str(line) for line in lines] if isinstance(lines, Sequence) else [f"q[{k}]" for k in range(count)]
        self._lines = {name: line for line, name in enumerate(names)}
        if isinstance(lines, str) or len(self._lines) < count:
            raise self._error("the lines must be a number, or a list of different names")
        radices = radix if isinstance(radix, Sequence) else [radix] * count
        self._radices = [self._integer(each, "the radix", 2, MAX_RADIX) for each in radices]
        if len(self._radices) != count:
            raise self._error(f"the radix must be one number, or one for each of the {count} lines")
        held = dict(self._valued((constants or {}).items()))
        ends = self._distinct([self._line(line) for line in outputs or ()])
        self._interface = Interface(
            inputs=None if constants is None else tuple(Port(k, names[k]) for k in range(count) if k not in held),
            constants=held,
            outputs=None if outputs is None else tuple(Port(line, names[line]) for line in ends),
        )
        self._decimals = False
        self._parameters: dict[str, None] = {}
        self._phase = self._angle(global_phase)
        self._gates: list[Gate] = []

    def add(
        self,
        gate: str,
        *targets: LineName,
        controls: Sequence[LineName] | Mapping[str, int] | Mapping[int, int] = (),
        parameters: Sequence[GivenAngle] = (),
    ) -> Self:
        """Appends a gate. A control without a value must hold the highest one. Angles are in radians."""
        places = tuple(map(self._line, targets))
        action = self._operation(gate, parameters, max([self._radices[line] for line in places or (0,)]))
        wanted = 1 + max((max(target, *inner) for target, inner, _ in action.kind.steps), default=0)
        if len(targets) != wanted:
            raise self._error(f"{gate} takes {counted(wanted, 'target')}, not {len(targets)}")
        if isinstance(controls, str):
            raise self._error(f"controls must be a list, as in [{controls!r}]")
        highest = [(line, self._radices[self._line(line)] - 1) for line in controls]
        valued = self._valued(controls.items() if isinstance(controls, Mapping) else highest)
        built = Gate(action, places, tuple(sorted(valued)))
        self._distinct(built.lines)
        self._gates.append(built)
        return self

    def build(self) -> Circuit:
        """The circuit so far. Gates that are added later do not change it."""
        gates = tuple(self._gates)
        circuit = Circuit(self._name, "built", 2, tuple(self._lines), gates, self._interface, self._phase)
        return circuit._replace(decimals=self._decimals, parameters=tuple(self._parameters)).with_radices(self._radices)

    def _operation(self, gate: str, parameters: Sequence[GivenAngle], radix: int) -> Operation:
        if gate not in KINDS:
            raise self._error(f"unknown gate {gate!r}; expected one of {', '.join(KINDS)}")
        any_radix = {"permutation": radix, "diagonal": radix, "fourier": 0, "two-level": 4}
        if radix != 2 and gate not in any_radix:
            raise self._error(f"{gate} is a gate on qubits; radix {radix} has {', '.join(any_radix)}")
        count = any_radix.get(gate, len(inspect.signature(KINDS[gate].inverse).parameters))
        if len(parameters) != count:
            raise self._error(f"{gate} takes {counted(count, 'parameter')}, not {len(parameters)}")
        values = {"permutation": radix, "two-level": 2}.get(gate, 0)
        levels = [self._integer(value, "a value", 0, radix - 1) for value in parameters[:values]]
        angles = [self._angle(angle) for angle in parameters[values:]]
        if len(set(levels)) < values:
            raise self._error(f"the values of {gate} must differ, but are {levels}")
        match gate:
            case "permutation":
                return permutation(levels)
            case "diagonal":
                return diagonal(angles)
            case "fourier":
                return fourier(radix)
            case "two-level":
                return operation(gate, radix, *levels, *angles)
        return operation(gate, *angles)

    def _line(self, line: LineName) -> Line:
        if not isinstance(line, str):
            return self._integer(line, "a line's number", 0, len(self._lines) - 1)
        if line not in self._lines:
            raise self._error(f"there is no line called {line!r}")
        return self._lines[line]

    def _valued(self, pairs: Iterable[tuple[LineName, int]]) -> list[tuple[Line, int]]:
        placed = [(self._line(line), value) for line, value in pairs]
        valued = [(line, self._integer(value, "a value", 0, self._radices[line] - 1)) for line, value in placed]
        self._distinct([line for line, _ in valued])
        return valued

    def _distinct(self, lines: Sequence[Line]) -> Sequence[Line]:
        if len(set(lines)) < len(lines):
            repeated = next(line for line in lines if lines.count(line) > 1)
            raise self._error(f"the line {list(self._lines)[repeated]!r} occurs twice")
        return lines

    def _integer(self, value: object, noun: str, least: int, most: int) -> int:
        if not isinstance(value, Integral) or not least <= int(value) <= most:
            raise self._error(f"{noun} must be an integer from {least} to {most:,}, not {value!r}")
        return int(value)

    def _angle(self, angle: object) -> Angle:
        if isinstance(angle, ExactAngle):
            return angle.multiple
        if isinstance(angle, Formula):
            self._parameters |= dict.fromkeys(angle.names)
            self._decimals |= not angle.denominator
            return as_angle(angle)
        # A bare Fraction is far more likely meant as a multiple of pi than as radians.
        if not isinstance(angle, Real) or isinstance(angle, Fraction) or not math.isfinite(angle):
            raise self._error(
                f"an angle must be a finite number of radians, pi_times(...) or a parameter, not {angle!r}"
            )
        radians = float(angle)
        self._decimals |= bool(radians) and not isinstance(angle, Integral)
        if abs(radians) > 4 * math.pi:
            # Dividing a large angle by pi would lose its last turn; sine and cosine reduce it exactly.
            radians = 2 * math.atan2(math.sin(radians / 2), math.cos(radians / 2))
        return from_radians(radians)

    def _error(self, cause: str) -> InputError:
        return InputError(cause, self._name)
