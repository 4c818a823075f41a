"""Takes the parameters out of all gates but one kind: an uncontrolled phase gate whose angle has no constant part.

Methods then need to know of such a gate only on which axis it acts, and by what formula.
"""

import math
from collections.abc import Sequence

from qmddcheck.circuit.angles import ZERO, Angle, constant_part, varying_part
from qmddcheck.circuit.coefficients import finished, times
from qmddcheck.circuit.formulas import Formula, collected, total
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import VDG, H, Operation, V, X, operation
from qmddcheck.circuit.steps import Lowering, Units, as_gates
from qmddcheck.limits.polling import paced
from qmddcheck.problem.problem import Problem

_new_tuple = tuple.__new__  # skips the Python-level constructor of Gate
# What turns each axis into Z, and back.
_FRAMES = {"X": (H, H), "Y": (V, VDG)}


def isolated(problem: Problem) -> Problem:
    """The same question. Gates with parameters have at most MOST_CONTROLS controls."""
    if not problem.parametric:
        return problem
    isolator = _Isolator(problem.order)
    (first, ours), (second, theirs) = map(isolator.gates, problem.sides)
    phase = total(ours, less=theirs) / 2
    return problem._replace(
        first=first,
        second=second,
        phase=problem.phase + constant_part(phase),
        drift=varying_part(isolator.comparable(problem.drift) + phase),
    )


class _Isolator:
    def __init__(self, order: int | None) -> None:
        self._units = Units(order)
        self._lowering = Lowering(self._units)
        self._parts: dict[Operation, tuple[list[Operation], Angle] | None] = {}

    def gates(self, gates: Sequence[Gate]) -> tuple[list[Gate], list[Angle]]:
        """With the global phases that they lack, times -2."""
        result: list[Gate] = []
        doubled_phases: list[Angle] = []
        self._add(gates, result, doubled_phases)
        return result, doubled_phases

    def _add(self, gates: Sequence[Gate], result: list[Gate], doubled_phases: list[Angle]) -> None:
        known = self._parts
        for gate in paced(gates):
            action = gate[0]
            if not action.parameters:
                result.append(gate)
                continue
            if action not in known:
                known[action] = self._decomposed(action) if action.is_symbolic else None
            if (parts := known[action]) is None:
                result.append(gate)
            elif gate[2]:
                self._add(self._uncontrolled(gate), result, doubled_phases)
            else:
                for part in parts[0]:
                    result.append(_new_tuple(Gate, (part, gate[1], ())))
                doubled_phases.append(parts[1])

    def _uncontrolled(self, gate: Gate) -> list[Gate]:
        """Without parameters under a control. A controlled `u` is spelled as compilers do, so that it matches."""
        action, target, ((line, value), *others) = gate
        if action.name != "u" or others or not value:
            return as_gates(self._lowering.steps([gate])[0], self._units)
        theta, phi, lam, gamma = action.parameters
        flip = gate._replace(operation=X)
        return [
            *(Gate(operation("p", gamma), (line,)), Gate(operation("p", (lam + phi) / 2), (line,))),
            *(Gate(operation("p", (lam - phi) / 2), target), flip),
            *(Gate(operation("u", -theta / 2, ZERO, -(phi + lam) / 2, ZERO), target), flip),
            Gate(operation("u", theta / 2, phi, ZERO, ZERO), target),
        ]

    def _decomposed(self, action: Operation) -> tuple[list[Operation], Angle]:
        """With the phase times -2. For a rotation that is its angle, which spares arithmetic on formulas."""
        if action.name in ("rx", "ry", "rz"):
            angle = self.comparable(action.parameters[0])
            return _turn(action.name[1].upper(), angle), angle
        phase, turns = action.turns
        parts = [part for axis, angle in turns if angle for part in _turn(axis, self.comparable(angle))]
        return parts, self.comparable(-2 * phase)

    def comparable(self, angle: Angle) -> Angle:
        """In floating point, pi * x has to cancel with 3 * x and 0.14159... * x."""
        if self._units.exact or not isinstance(angle, Formula) or all(pis == -1 for (_, pis), _ in angle.terms):
            return angle
        terms = [((each, -1), finished(times(c, math.pi ** (pis + 1)))) for (each, pis), c in angle.terms]
        return collected(angle.constant, terms)


def _turn(axis: str, angle: Angle) -> list[Operation]:
    # Interning the varying part would cost more than all the rest.
    parts, fixed = ([Operation("p", (angle.varying,))], angle.constant) if isinstance(angle, Formula) else ([], angle)
    if fixed is not ZERO and fixed:
        parts.append(operation("p", fixed))
    return parts if axis == "Z" else [_FRAMES[axis][0], *parts, _FRAMES[axis][1]]
