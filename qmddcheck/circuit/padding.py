"""Rewrites the gates of a circuit of mixed radices in its largest radix.

A line with fewer values is given spare ones, which every gate on it leaves alone. No state that starts without them
ever reaches them, so on such inputs the padded circuit does exactly what the circuit does. On other inputs it means
nothing, and whoever uses it must leave those out.
"""

from collections.abc import Iterable, Sequence
from functools import cache

from qmddcheck.circuit.angles import HALF_PI, ZERO, Angle
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import RESET, H, Operation, diagonal, operation, permutation


def padded(gates: Iterable[Gate], radices: Sequence[int], radix: int) -> list[Gate]:
    """Returns the gates in `radix`, for lines that have these `radices`."""

    @cache
    def parts(gate: Gate) -> list[Gate]:
        return [
            part._replace(operation=action)
            for part in gate.lowered()
            for action in _padded(part.operation, radices[part.targets[0]], radix)
        ]

    return [part for gate in gates for part in parts(gate)]


def _padded(action: Operation, own: int, radix: int) -> list[Operation]:
    """Returns operations, in time order, that act as this one on the first `own` values and keep the others."""
    if own == radix or action is RESET:
        return [action]

    def turning(*phases: Angle) -> Operation:
        return diagonal([*phases, *[ZERO] * (radix - own)])

    if action.is_permutation:
        return [permutation([*(action.images or ()), *range(own, radix)])]
    if action is H:
        return [operation("fourier", 2, 1, radix)]
    match action.name:
        case "diagonal":
            return [turning(*action.parameters)]
        case "fourier":
            return [operation("fourier", *action.parameters, radix)]
        case "two-level":
            return [operation("two-level", radix, *action.parameters[1:])]
    phase, turns = action.turns
    actions = []
    for axis, angle in turns:
        if axis == "Z":
            actions.append(turning(ZERO, angle))
        else:
            # A turn is a rotation by its angle, times a phase of half of that.
            actions.append(operation("two-level", radix, 0, 1, angle, ZERO if axis == "X" else HALF_PI))
            phase += angle / 2
    return [*actions, turning(phase, phase)] if phase else actions
