"""Gates with several controls, as gates with one. A Toffoli gate is spelled as compilers do, so that it matches."""

from collections.abc import Sequence
from functools import cache
from itertools import chain, repeat
from operator import itemgetter
from typing import NamedTuple

from qmddcheck.circuit.angles import ZERO, Angle
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import H, X, Z, operation
from qmddcheck.circuit.steps import Lowering, Units, as_gates
from qmddcheck.limits.polling import paced


class Lowered(NamedTuple):
    gates: Sequence[Gate]
    # The global phase that they lack.
    phase: Angle
    # For each, the index of the gate that it is a part of.
    origins: Sequence[int]


def lowered(gates: Sequence[Gate]) -> Lowered:
    if max(map(len, map(itemgetter(2), paced(gates))), default=0) < 2:
        return Lowered(gates, ZERO, range(len(gates)))
    known: dict[int, tuple[list[Gate], Angle]] = {}
    parts = [
        known.get(id(gate)) or known.setdefault(id(gate), _decomposed(gate)) if len(gate[2]) > 1 else ([gate], ZERO)
        for gate in paced(gates)
    ]
    origins = list(chain.from_iterable(repeat(index, len(each)) for index, (each, _) in enumerate(paced(parts))))
    phase = sum(phase for _, phase in paced(parts) if phase)
    return Lowered(list(chain.from_iterable(map(itemgetter(0), paced(parts)))), phase or ZERO, origins)


def _decomposed(gate: Gate) -> tuple[list[Gate], Angle]:
    if len(gate.controls) == 2 and gate.operation in (X, Z):
        lines = [*[line for line, _ in gate.written_controls], gate.targets[0]]
        outer = [Gate(X, (line,)) for line, value in gate.controls if not value]
        outer += [Gate(H, gate.targets)] * (gate.operation is X)
        return outer + [part.moved(lines) for part in _doubly_controlled_z()] + outer, ZERO
    units = Units(None)
    steps, phase = Lowering(units).steps([gate])
    return as_gates(steps, units), units.angle(phase)


@cache
def _doubly_controlled_z() -> list[Gate]:
    t, tdg = operation("t"), operation("tdg")

    def cnot(control: int, target: int) -> Gate:
        return Gate(X, (target,), ((control, 1),))

    twice = [cnot(1, 2), Gate(tdg, (2,)), cnot(0, 2), Gate(t, (2,))] * 2
    return [*twice, Gate(t, (1,)), cnot(0, 1), Gate(t, (0,)), Gate(tdg, (1,)), cnot(0, 1)]
