"""Runs a pytket pass, and follows the maps of its compilation unit. The reader applies the implicit permutation."""

from typing import Any

from qmddcheck.formats.objects.pytket_circuits import unit_name
from qmddcheck.pipeline.allowances import NONE, Allowance, Allowances
from qmddcheck.pipeline.snapshots import Moves, Snapshot


def record(pass_: Any, circuit: Any) -> list[Snapshot]:
    snapshots: list[Snapshot] = []
    last = circuit

    def after_pass(unit: Any, configuration: Any) -> None:
        nonlocal last
        kind, current = configuration["pass_class"], unit.circuit
        settings = configuration[kind] if kind == "StandardPass" else {"name": kind}
        is_changed = current != last
        # Some passes rebuild a circuit without the mark that an earlier pass has put on qubits that start at 0.
        drops_marks = max(len(current.created_qubits), len(circuit.created_qubits)) < len(last.created_qubits)
        last = current if is_changed or drops_marks else last
        # A sequence or a loop reports after its last pass. A loop with a metric may then have undone that pass.
        moves = _moves(unit)
        if kind == "StandardPass" or is_changed or not snapshots or moves != snapshots[-1].moves:
            allowances = _allowances(settings, drops_marks) if kind == "StandardPass" else NONE
            snapshots.append(Snapshot(settings.get("label") or settings["name"], last, moves, allowances))

    output = circuit.copy()
    pass_.apply(output, lambda *_: None, after_pass)
    # pytket's equality lets small differences pass, so the output is taken as it is.
    return [*snapshots[:-1], snapshots[-1]._replace(circuit=output)]


def _moves(unit: Any) -> Moves:
    starts, ends = (
        {unit_name(key): unit_name(place) for key, place in places.items() if key.type.name == "qubit"}
        for places in (unit.initial_map, unit.final_map)
    )
    bits = {unit_name(key): unit_name(place) for key, place in unit.final_map.items() if key.type.name == "bit"}
    return Moves(starts, ends, bits)


def _allowances(settings: dict[str, Any], drops_marks: bool) -> Allowances:
    name = settings["name"]
    if name.startswith("CustomPass"):
        return NONE
    # Nearly all of pytket's passes remove redundant gates on the way, and diagonal gates before a measurement are such.
    found = {Allowance.MEASURED_PHASES}
    if drops_marks or (name == "SimplifyInitial" and settings["create_all_qubits"]):
        found.add(Allowance.ZERO_INPUTS)
    if name == "CliffordPushThroughMeasures":
        found.add(Allowance.MEASURED_QUBITS)
    fidelities = [settings.get("fidelity"), *(settings.get("fidelities") or {}).values()]
    if name == "RoundAngles" or any(fidelity not in (None, 1) for fidelity in fidelities):
        found.add(Allowance.APPROXIMATION)
    return frozenset(found)
