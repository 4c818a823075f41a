"""Runs any pipeline: a tool's own, or a list of functions such as Cirq's transformers and PennyLane's transforms."""

import copy
from collections.abc import Iterable
from functools import partial
from typing import Any

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats.from_qiskit import is_qiskit_circuit
from qmddcheck.formats.objects import is_instance
from qmddcheck.pipeline.allowances import Allowance, Allowances
from qmddcheck.pipeline.snapshots import Moves, Snapshot

# By the package that a function comes from, and its name.
_ENTITLED = {
    "cirq.defer_measurements": {Allowance.MEASURED_PHASES},
    "cirq.drop_diagonal_before_measurement": {Allowance.MEASURED_PHASES},
    "cirq.drop_negligible_operations": {Allowance.ROUNDING},
    "cirq.eject_phased_paulis": {Allowance.MEASURED_QUBITS},
    "cirq.eject_z": {Allowance.MEASURED_PHASES},
    "cirq.lightcone_filter": {Allowance.BITS_ONLY},
    "cirq.optimize_for_target_gateset": {Allowance.ROUNDING},
    "pennylane.clifford_t_decomposition": {Allowance.APPROXIMATION},
    "pennylane.defer_measurements": {Allowance.MEASURED_PHASES},
    # It moves the measurements along with the qubits, and does not say where the other qubits end.
    "pennylane.transpile": {Allowance.BITS_ONLY},
    "pennylane.undo_swaps": {Allowance.ZERO_INPUTS},
    "qiskit.transpile": {Allowance.ZERO_INPUTS, Allowance.MEASURED_PHASES, Allowance.ROUNDING},
}


def record(passes: Any, source: Snapshot) -> list[Snapshot]:
    """The source, and a snapshot for each pass that ran. All their moves start from the source."""
    snapshots = [source]
    for stage in _stages(passes):
        given = snapshots[-1]
        for each in _run(stage, given.circuit):
            snapshots.append(each._replace(moves=given.moves and each.moves and given.moves.then(each.moves)))
    return snapshots


def is_empty(circuit: Any) -> bool:
    """Cirq and PennyLane know only the qubits that something acts on, so a pass that cancels all gates leaves none."""
    if is_instance(circuit, "cirq", "AbstractCircuit"):
        return not any(circuit.all_operations())
    return is_instance(circuit, "pennylane.tape", "QuantumScript") and not circuit.operations and not circuit.wires


def _stages(passes: Any) -> list[Any]:
    """Neighbouring passes of Qiskit become one list, since they talk to each other through a property set."""
    stages: list[Any] = []
    is_whole = is_instance(passes, "qiskit.transpiler", "PassManager") or not isinstance(passes, Iterable)
    for each in [passes] if is_whole or isinstance(passes, str) else passes:
        if not is_instance(each, "qiskit.passmanager.base_tasks", "Task"):
            stages += _stages(each) if isinstance(each, list | tuple) else [each]
        elif stages and isinstance(stages[-1], list):
            stages[-1].append(each)
        else:
            stages.append([each])
    return stages


def _run(stage: Any, circuit: Any) -> list[Snapshot]:
    if isinstance(stage, list) or is_instance(stage, "qiskit.transpiler", "PassManager"):
        _require(is_qiskit_circuit(circuit), "Qiskit", circuit)
        from qmddcheck.pipeline import qiskit_passes

        return qiskit_passes.record(stage, circuit)
    if is_instance(stage, "pytket.passes", "BasePass"):
        _require(is_instance(circuit, "pytket", "Circuit"), "pytket", circuit)
        from qmddcheck.pipeline import pytket_passes

        return pytket_passes.record(stage, circuit)
    if is_instance(stage, "cirq", "RouteCQC"):
        _require(is_instance(circuit, "cirq", "AbstractCircuit"), "Cirq", circuit)
        return [_routed_by_cirq(stage, circuit)]
    if not callable(stage):
        cause = "a pipeline is a Qiskit PassManager, a pytket pass, or a list of passes and functions"
        raise TypeError(f"{cause}, but this has {type(stage).__name__}")
    return [_called(stage, circuit)]


def _require(holds: bool, tool: str, circuit: Any) -> None:
    if not holds:
        kind = type(circuit)
        raise TypeError(f"the passes of {tool} need one of its circuits, but got {kind.__module__}.{kind.__name__}")


def _routed_by_cirq(router: Any, circuit: Any) -> Snapshot:
    from qmddcheck.formats.objects.cirq_circuits import line_name

    output, initial, swaps = router.route_circuit(circuit)
    starts = {line_name(qubit): line_name(place) for qubit, place in initial.items()}
    ends = {line_name(qubit): line_name(swaps.get(place, place)) for qubit, place in initial.items()}
    return Snapshot(type(router).__name__, output, Moves(starts, ends))


def _called(function: Any, circuit: Any) -> Snapshot:
    """A function may return a new circuit, or change the one that it is given and return None or a truth value."""
    name, allowances = _described(function)
    if is_instance(circuit, "pennylane.tape", "QuantumScript"):
        # A plain copy shares the operators, which a transform can change in place.
        given = circuit.copy(copy_operations=True)
    else:
        given = circuit.copy() if hasattr(circuit, "copy") else copy.copy(circuit)
    output = function(given)
    if output is None or isinstance(output, bool):
        output = given
    elif type(output) is tuple and is_instance(circuit, "pennylane.tape", "QuantumScript"):
        output = _only_tape(name, *output)
    if not is_qiskit_circuit(output):
        return Snapshot(name, output, Moves(), allowances)
    if not is_qiskit_circuit(circuit):
        return Snapshot(name, output, Moves() if output.layout is None else None, allowances)
    from qmddcheck.pipeline.qiskit_passes import moves_of

    # A layout that the function has only handed on is already accounted for. One that it has made anew can be equal.
    layout = None if output.layout is given.layout or output.layout is circuit.layout else output.layout
    if layout is not None and layout == circuit.layout:
        # It is either a deep copy or the same placement once more, and the objects do not say which.
        moves = moves_of(circuit, output, layout)
        return Snapshot(name, output, moves if moves == moves_of(circuit, output, None) else None, allowances)
    return Snapshot(name, output, moves_of(circuit, output, layout), allowances)


def _described(function: Any) -> tuple[str, Allowances]:
    while isinstance(function, partial):
        function = function.func
    # PennyLane wraps the function in an object.
    function = getattr(function, "tape_transform", None) or function
    named = function if hasattr(function, "__name__") else type(function)
    package = str(getattr(named, "__module__", "")).partition(".")[0]
    return named.__name__, frozenset(_ENTITLED.get(f"{package}.{named.__name__}", ()))


def _only_tape(name: str, tapes: Any, postprocess: Any) -> Any:
    """A transform of PennyLane returns tapes, and a function that makes the answer from their results."""
    result = object()
    try:
        is_plain = len(tapes) == 1 and postprocess((result,)) is result
    except (TypeError, AttributeError, ValueError):
        is_plain = False
    if not is_plain:
        raise InputError(f"{name} makes several tapes or changes their results, so no one circuit can be compared")
    return tapes[0]
