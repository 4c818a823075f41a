"""Replaces each run of uncontrolled gates on one qubit by a single gate in Euler's angles.

Two runs with the same matrix then have the same angles, however they were spelled. The angles are floating, so this is
for problems that need floating point anyway.
"""

import cmath
import math
from collections.abc import Sequence
from functools import lru_cache

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.operations import Operation, operation

# An entry this small is rounding noise, and its angle means nothing.
_NOISE = 1e-14


def fuse(gates: Sequence[Gate]) -> list[Gate]:
    fused: list[Gate] = []
    runs: dict[Line, list[Operation]] = {}
    for gate in gates:
        if not gate.controls and not gate.operation.is_symbolic:
            runs.setdefault(gate.targets[0], []).append(gate.operation)
            continue
        fused += [Gate(_product(tuple(runs.pop(line))), (line,)) for line in gate.lines if line in runs]
        fused.append(gate)
    return fused + [Gate(_product(tuple(run)), (line,)) for line, run in runs.items()]


@lru_cache(maxsize=4096)
def _product(run: tuple[Operation, ...]) -> Operation:
    if len(run) == 1 and run[0].name != "u":
        return run[0]
    a, b, c, d = 1 + 0j, 0j, 0j, 1 + 0j
    for each in run:
        p, q, r, s = each.numbers
        a, b, c, d = p * a + q * c, p * b + q * d, r * a + s * c, r * b + s * d
    return of_matrix(a, b, c, d)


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
