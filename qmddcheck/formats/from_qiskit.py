"""Takes a circuit from Qiskit's objects. Qiskit is imported only once one of them has arrived."""

import sys
from collections.abc import Sequence
from typing import Any

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.loops import Looped
from qmddcheck.circuit.model import Circuit
from qmddcheck.formats.objects.builder import Builder, reading
from qmddcheck.formats.qasm.folding import Folding


def is_qiskit_circuit(candidate: object) -> bool:
    return isinstance(candidate, getattr(sys.modules.get("qiskit.circuit"), "QuantumCircuit", ()))


def from_qiskit(quantum_circuit: Any, name: str | None = None) -> Circuit:
    return _read(quantum_circuit, name, keeps_loops=False).listing


def operand_from_qiskit(quantum_circuit: Any) -> Circuit | Looped:
    """One side of a check, for which long loops are not unrolled."""
    read = _read(quantum_circuit, None, keeps_loops=True)
    return read if read.parts else read.listing


def _read(quantum_circuit: Any, name: str | None, keeps_loops: bool) -> Looped:
    """There are no parts if the listing is the whole circuit."""
    if not is_qiskit_circuit(quantum_circuit):
        raise InputError(f"expected a Qiskit QuantumCircuit, but got {type(quantum_circuit).__name__}")
    from qmddcheck.formats.qiskit_objects.instructions import read_instructions

    name = name or quantum_circuit.name
    with reading(name):
        builder = Builder(name, "qiskit", qubit_names(quantum_circuit))
        for bit in bit_names(quantum_circuit):
            builder.add_bit(bit)
        folding = Folding(builder.recorder, builder.work)
        read_instructions(quantum_circuit, builder, folding if keeps_loops else None)
        circuit = builder.circuit()
    interface, layout = circuit.interface, quantum_circuit.layout
    if layout is not None:
        starts, ends = (
            layout.initial_index_layout(filter_ancillas=False),
            layout.final_index_layout(filter_ancillas=False),
        )
        source_qubits = len(layout.initial_index_layout(filter_ancillas=True))
        interface = interface._replace(starts=tuple(starts), ends=tuple(ends), source_qubits=source_qubits)
    return Looped(circuit._replace(interface=interface), folding.parts(circuit))


def qubit_names(quantum_circuit: Any) -> list[str]:
    return _names(quantum_circuit, quantum_circuit.qubits, "qubit")


def bit_names(quantum_circuit: Any) -> list[str]:
    return _names(quantum_circuit, quantum_circuit.clbits, "clbit")


def _names(quantum_circuit: Any, bits: Sequence[Any], noun: str) -> list[str]:
    places = [quantum_circuit.find_bit(bit).registers for bit in bits]
    return [f"{place[0][0].name}[{place[0][1]}]" if place else f"{noun} {index}" for index, place in enumerate(places)]
