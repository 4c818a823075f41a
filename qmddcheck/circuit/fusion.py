"""Replaces each run of uncontrolled gates on one qubit by a single gate in Euler's angles.

Two runs with the same matrix then have the same angles, however they were spelled. The angles are floating, so this is
for problems that need floating point anyway. A compiler that merges two rotations with Clifford gates writes three
arbitrary angles. Where Euler's angles about other axes show the two again, those axes are taken.
"""

import cmath
import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import product

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.operations import H, Operation, V, operation

# Row by row.
Matrix = tuple[complex, ...]

# An entry this small is rounding noise, and its angle means nothing.
_NOISE = 1e-14
# An angle this near a quarter turn is one, but for the rounding of the decimals that it was computed from.
_NEAR_QUARTER = 1e-11
# The gates that turn Z into each of the three axes.
_FRAMES: tuple[tuple[Operation, ...], ...] = ((), (H,), (V,))


def fuse(gates: Sequence[Gate]) -> list[Gate]:
    fused: list[Gate] = []
    runs: dict[Line, list[Operation]] = {}

    def flush(line: Line) -> None:
        fused.extend([Gate(each, (line,)) for each in _fused(tuple(runs.pop(line)))])

    for gate in gates:
        if not gate.controls and not gate.operation.is_symbolic:
            runs.setdefault(gate.targets[0], []).append(gate.operation)
            continue
        for line in filter(runs.__contains__, gate.lines):
            flush(line)
        fused.append(gate)
    for line in list(runs):
        flush(line)
    return fused


@lru_cache(maxsize=4096)
def _fused(run: tuple[Operation, ...]) -> tuple[Operation, ...]:
    if len(run) == 1 and run[0].name != "u":
        return run
    matrix = product_of([each.numbers for each in run])
    return with_two_angles(matrix) or (of_matrix(*matrix),)


def with_two_angles(matrix: Matrix) -> tuple[Operation, ...] | None:
    """Clifford gates around one gate whose middle Euler angle is a multiple of a quarter turn, if that can be had."""
    best = None
    for before, after in product(_FRAMES, repeat=2):
        inner = product_of([*[each.numbers for each in before], matrix, *[each.numbers for each in after]])
        kept, flipped = abs(inner[0]), abs(inner[1])
        is_single = min(kept, flipped) < _NEAR_QUARTER
        if is_single or (best is None and abs(kept - flipped) < _NEAR_QUARTER):
            best = (*[each.inverse for each in before], of_matrix(*inner), *[each.inverse for each in after])
            if is_single:
                break
    return best


def product_of(matrices: Sequence[Matrix]) -> Matrix:
    """Of matrices in time order."""
    a, b, c, d = 1 + 0j, 0j, 0j, 1 + 0j
    for p, q, r, s in matrices:
        a, b, c, d = p * a + q * c, p * b + q * d, r * a + s * c, r * b + s * d
    return a, b, c, d


def of_matrix(a: complex, b: complex, c: complex, d: complex) -> Operation:
    """A unitary matrix, row by row."""
    if abs(c) < _NOISE:
        angles = 0.0, 0.0, cmath.phase(d / a), cmath.phase(a)
    elif abs(a) < _NOISE:
        angles = math.pi, 0.0, cmath.phase(-b / c), cmath.phase(c)
    else:
        # The third angle comes from the larger of the two entries that hold it.
        third = cmath.phase(d / c) if abs(d) > abs(b) else cmath.phase(-b / a)
        angles = 2 * math.atan2(abs(c), abs(a)), cmath.phase(c / a), third, cmath.phase(a)
    return operation("u", *[angle / math.pi for angle in angles])
