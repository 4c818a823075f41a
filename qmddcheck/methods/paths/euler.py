"""Finds the simple rotations that a compiler has merged into three Euler angles, none of which is simple.

X(pi/4) Z(pi/2) X(pi/4) in a Toffoli gate comes out as Z(2.53) Y(pi/3) Z(-2.53). The paths through that never close.
"""

import cmath
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cache, reduce
from itertools import cycle, product

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.operations import Operation, operation

Matrix = tuple[complex, ...]

# The rotations inside are multiples of pi over the first, and those outside of pi over the second.
_INNER, _OUTER = 8, 64
_DIGITS = 7
_CLOSE = 1e-11
_ROUNDING = 2e-15
_LONGEST_RUN = 8


class Respelling:
    def __init__(self) -> None:
        # In the operator norm, for the gates given out.
        self.error = 0.0
        self._known: dict[tuple[Operation, ...], tuple[list[Operation], float] | None] = {}

    def gates(self, gates: Iterable[Gate]) -> Iterator[Gate]:
        runs: dict[Line, list[Gate]] = {}
        for gate in gates:
            _, (target,), controls = gate
            if not controls:
                runs.setdefault(target, []).append(gate)
                continue
            for line, _ in (*controls, (target, 1)):
                if line in runs:
                    yield from self._respelled(runs.pop(line))
            yield gate
        for run in runs.values():
            yield from self._respelled(run)

    def _respelled(self, run: list[Gate]) -> list[Gate]:
        if len(run) > _LONGEST_RUN:
            return run
        operations = tuple([gate[0] for gate in run])
        if operations not in self._known:
            self._known[operations] = _simpler(operations)
        if (found := self._known[operations]) is None:
            return run
        self.error += found[1]
        return [Gate(each, run[0].targets) for each in found[0]]


def _simpler(operations: tuple[Operation, ...]) -> tuple[list[Operation], float] | None:
    if all(each.is_exact for each in operations) or all(each.images for each in operations):
        return None
    wanted = _product(operations)
    for inner, middle in _words().get(round(abs(wanted[0]), _DIGITS), ()):
        phase, early, late = (cmath.phase(wanted[entry] / middle[entry]) / math.pi for entry in range(3))
        sides = [operation("p", Fraction(round((angle - phase) * _OUTER), _OUTER)) for angle in (early, late)]
        found = [sides[0], *inner, sides[1], operation("diagonal", phase, phase)]
        error = math.hypot(*[abs(ours - theirs) for ours, theirs in zip(_product(found), wanted, strict=True)])
        if error < _CLOSE:
            return found, error + _ROUNDING
    return None


@cache
def _words() -> dict[float, list[tuple[list[Operation], Matrix]]]:
    """By the size of the first entry, and the simplest first. Those that one simple rotation equals are left out."""
    words: dict[float, list[tuple[list[Operation], Matrix]]] = {}
    about_x = [Fraction(step, _INNER) for step in range(1, _INNER // 2 + 1)]
    about_z = [Fraction(step, _INNER) for step in range(1, 2 * _INNER) if step != _INNER]
    plain = {round(math.cos(math.pi * step / _INNER / 2), _DIGITS) for step in range(_INNER + 1)}
    t_about_x, t_about_z = ([each for each in angles if each.denominator <= 4] for angles in (about_x, about_z))
    candidates = [*product(about_x, about_z, about_x), *product(*[t_about_x, t_about_z] * 2, t_about_x)]
    for angles in sorted(candidates, key=lambda each: sum(angle.denominator - 1 for angle in each)):
        for flip in ([], [operation("x")]):
            inner = [*map(operation, cycle(("rx", "p")), angles), *flip]
            if (size := round(abs((matrix := _product(inner))[0]), _DIGITS)) not in plain:
                words.setdefault(size, []).append((inner, matrix))
    return words


def _product(operations: Iterable[Operation]) -> Matrix:
    def then(m: Matrix, n: Matrix) -> Matrix:
        return (
            n[0] * m[0] + n[1] * m[2],
            n[0] * m[1] + n[1] * m[3],
            n[2] * m[0] + n[3] * m[2],
            n[2] * m[1] + n[3] * m[3],
        )

    return reduce(then, [each.numbers for each in operations])
