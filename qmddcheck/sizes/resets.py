"""A circuit with resets has no matrix of its own. What is measured and drawn gives each reset a fresh line."""

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.limits import MAX_LINES
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.operations import RESET


def without_resets(circuit: Circuit) -> Circuit:
    """The fresh lines count as records. What the file says of where its qubits end no longer holds."""
    if not circuit.interface.dynamic:
        return circuit
    lines, homes, records = list(circuit.lines), list(range(len(circuit.lines))), circuit.interface.records
    gates, positions, radices = [], list[int](), list(circuit.line_radices)
    for index, gate in enumerate(circuit.gates):
        if gate.operation is not RESET:
            gates.append(gate.moved(homes))
            positions += circuit.positions[index : index + 1]
        elif len(lines) == MAX_LINES:
            raise InputError(f"a line for each reset would make more than {MAX_LINES:,} lines", circuit.name)
        else:
            homes[gate.targets[0]] = len(lines)
            lines.append(f"record {records}")
            radices.append(radices[gate.targets[0]])
            records += 1
    bits = tuple(bit if bit.line is None else bit._replace(line=homes[bit.line]) for bit in circuit.interface.bits)
    interface = circuit.interface._replace(records=records, bits=bits)
    widened = circuit._replace(lines=tuple(lines), gates=gates, positions=positions, interface=interface)
    return widened.with_radices(radices)
