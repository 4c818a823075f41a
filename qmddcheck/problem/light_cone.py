"""Drops the gates that cannot change the outputs, because they reach only what is discarded or measured."""

from collections.abc import Sequence

from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import RESET
from qmddcheck.limits.polling import paced
from qmddcheck.problem.problem import Problem

# How the outputs, pulled back to this point, depend on a line: not at all, on its value only, or on its state.
_UNSEEN, _VALUE, _STATE = 0, 1, 2


def pruned(problem: Problem, side: int, gates: Sequence[Gate]) -> list[Gate]:
    need = [_UNSEEN] * problem.width
    for index, pair in enumerate(problem.pairs):
        need[pair[side]] = _VALUE if problem.is_classical(index) else _STATE
    kept = []
    for gate in paced(reversed(gates)):
        operation, (target,), controls = gate
        classical = need[target] < _STATE and all(need[line] < _STATE for line, _ in controls)
        if classical and (need[target] == _UNSEEN or operation.is_diagonal):
            continue
        kept.append(gate)
        stays_classical = operation.is_diagonal or (classical and operation.images is not None)
        need[target] = _UNSEEN if operation is RESET else max(need[target], _VALUE if stays_classical else _STATE)
        for line, _ in controls:
            need[line] = need[line] or _VALUE
    return kept[::-1]
