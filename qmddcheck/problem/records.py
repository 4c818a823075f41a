"""Gives a dynamic circuit and its compilation the same record lines.

A reader copies a measured qubit to a record line only if the qubit changes afterwards. A router swaps measured qubits
about, so its output has records that the source lacks, and the gates that read them would not cancel.
"""

from array import array
from bisect import bisect_left
from collections.abc import Collection
from dataclasses import replace

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.operations import X
from qmddcheck.limits.polling import paced
from qmddcheck.problem.bits import paired_bits
from qmddcheck.problem.roles import Output


def with_like_records(first: Circuit, second: Circuit, match: str) -> tuple[Circuit, Circuit]:
    """Circuits that do the same, in which a measured qubit holds its own result only if its counterpart does."""
    circuits = first, second
    if not any(each.interface.records for each in circuits):
        return circuits
    ours, theirs = ([Output(line, name, True, True) for line, name in each.interface.bits] for each in circuits)
    if (found := paired_bits(ours, theirs, match)) is None:
        return circuits
    held = [(a.line, b.line) for a, b in found[0] if a.line is not None and b.line is not None]
    on_qubits = [(a, b) for a, b in held if a < first.qubit_count and b < second.qubit_count]
    first, second = (
        _recorded(
            circuit,
            (circuit.interface.measured_at.keys() & circuit.interface.collapsed) - {lines[side] for lines in on_qubits},
        )
        for side, circuit in enumerate(circuits)
    )
    return first, second


def _recorded(circuit: Circuit, qubits: Collection[Line]) -> Circuit:
    """Copies these qubits to new record lines where they are measured. Later gates read the copies."""
    if not qubits:
        return circuit
    interface = circuit.interface
    due = sorted(qubits, key=lambda line: (interface.measured_at[line], line), reverse=True)
    records: dict[Line, Line] = {}
    gates, origins = [], []
    for index, gate in enumerate(paced(circuit.gates, [None])):
        while due and interface.measured_at[due[-1]] <= index:
            qubit = due.pop()
            records[qubit] = len(circuit.lines) + len(records)
            gates.append(Gate(X, (records[qubit],), ((qubit, 1),)))
            origins.append(index - 1)
        if gate is not None:
            places = {line: records.get(line, line) for line, _ in gate.controls}
            gates.append(gate.moved(places | {line: line for line in gate.targets}))
            origins.append(index)
    count = interface.records + len(records)
    numbers = circuit.origin.numbers if len(circuit.origin.numbers) == len(circuit.gates) else ()
    return circuit._replace(
        lines=(*circuit.lines, *[f"record {number}" for number in range(interface.records, count)]),
        gates=gates,
        positions=array("i", [circuit.positions[max(index, 0)] for index in origins if circuit.positions]),
        origin=replace(circuit.origin, numbers=[numbers[max(index, 0)] for index in origins if numbers]),
        interface=interface._replace(
            bits=tuple(
                bit if bit.line not in records else bit._replace(line=records[bit.line]) for bit in interface.bits
            ),
            collapsed=interface.collapsed - records.keys(),
            measured_at={line: bisect_left(origins, index) for line, index in interface.measured_at.items()},
            records=count,
            dynamic=True,
        ),
    )
