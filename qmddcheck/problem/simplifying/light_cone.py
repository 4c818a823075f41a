"""Drops the gates that cannot change what is measured."""

from collections.abc import Iterable, Sequence

from qmddcheck.circuit.gates import Gate, Line

# How the measurement, pulled back to this point, depends on a line: not at all, on its value only, or on its state.
_UNSEEN, _VALUE, _STATE = 0, 1, 2


def prune(gates: Sequence[Gate], measured: Iterable[Line], width: int) -> list[Gate]:
    need = [_UNSEEN] * width
    for line in measured:
        need[line] = _VALUE
    kept = []
    for gate in reversed(gates):
        operation, (target,), controls = gate
        classical = need[target] < _STATE and all(need[line] < _STATE for line, _ in controls)
        if classical and (need[target] == _UNSEEN or operation.is_diagonal):
            continue
        kept.append(gate)
        stays_classical = operation.is_diagonal or (classical and operation.images is not None)
        need[target] = max(need[target], _VALUE if stays_classical else _STATE)
        for line, _ in controls:
            need[line] = need[line] or _VALUE
    return kept[::-1]
