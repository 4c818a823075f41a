"""Removes the pairs of Hadamard gates between which a line is only flipped, or only takes part in signs.

Between two Hadamard gates, NOT and Z change places under any controls. So this turns the two usual ways to write a
phase oracle into controlled Z gates: a NOT between Hadamard gates, and NOT gates on a helper in the minus state, which
is known as phase kickback.
"""

from collections.abc import Iterator, Sequence

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.operations import H, X, Z
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import polled


def without_hadamard_frames(gates: Sequence[Gate], budget: Budget) -> list[Gate]:
    """Gates with exactly the same matrix."""
    removed, framed, result = _removable(gates, budget), set[Line](), list[Gate]()
    for index, gate in polled(enumerate(gates), budget):
        if index in removed:
            framed ^= {gate.targets[0]}
        elif framed.isdisjoint(gate.lines):
            result.append(gate)
        elif gate.operation is X:
            result.append(Gate(Z, gate.targets, gate.controls))
        else:
            result += _as_not_gate(gate, *framed.intersection(gate.lines))
    return result


def _removable(gates: Sequence[Gate], budget: Budget) -> set[int]:
    """The indices of the Hadamard gates that can go. Those on a line pair up in their order."""
    opened: dict[Line, int] = {}
    removable, spoiled = set[int](), set[int]()
    for index, gate in polled(enumerate(gates), budget):
        operation, (target,), controls = gate
        if operation is H and not controls:
            if (first := opened.pop(target, None)) is None:
                opened[target] = index
            elif first not in spoiled:
                removable |= {first, index}
        elif inside := [line for line in gate.lines if line in opened]:
            is_sign = operation is Z or (operation.name == "p" and operation.parameters == (1,))
            if not is_sign or len(inside) > 1:
                spoiled.update(opened[line] for line in inside if operation is not X or line != target)
    return removable


def _as_not_gate(sign: Gate, line: Line) -> Iterator[Gate]:
    """A controlled Z between Hadamard gates on one of its lines. A control on 0 there gives -X, which is Z X Z."""
    factors = dict([*sign.controls, (sign.targets[0], 1)])
    around = [Gate(Z, (line,))] * (1 - factors.pop(line))
    yield from (*around, Gate(X, (line,), tuple(sorted(factors.items()))), *around)
