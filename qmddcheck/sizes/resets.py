"""A circuit with resets has no matrix of its own. What is measured and drawn gives each reset a fresh line."""

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import dilated
from qmddcheck.circuit.limits import MAX_LINES
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.operations import RESET


def without_resets(circuit: Circuit) -> Circuit:
    """The fresh lines count as records. What the file says of where its qubits end no longer holds."""
    if not circuit.interface.dynamic:
        return circuit
    gates, homes, left = dilated(circuit.gates, len(circuit.lines))
    if len(circuit.lines) + len(left) > MAX_LINES:
        raise InputError(f"a line for each reset would make more than {MAX_LINES:,} lines", circuit.name)
    records, radices = circuit.interface.records + len(left), list(circuit.line_radices)
    lines = [*circuit.lines, *[f"record {number}" for number in range(circuit.interface.records, records)]]
    positions = [at for gate, at in zip(circuit.gates, circuit.positions, strict=False) if gate.operation is not RESET]
    for line in left:
        radices.append(radices[line])
    bits = tuple(bit if bit.line is None else bit._replace(line=homes[bit.line]) for bit in circuit.interface.bits)
    interface = circuit.interface._replace(records=records, bits=bits)
    widened = circuit._replace(lines=tuple(lines), gates=gates, positions=positions, interface=interface)
    return widened.with_radices(radices)
