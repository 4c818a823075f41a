"""Feynman's `measure`, which keeps no result. In a list of gates a marker stands for it until the end."""

from qmddcheck.circuit.angles import ZERO
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.operations import Operation
from qmddcheck.formats.source import Source

MEASURE = Operation("p", (ZERO,))
MEASURE.inverse = Operation("p", (ZERO,))
MEASURE.inverse.inverse = MEASURE


def with_measurements(circuit: Circuit, source: Source) -> Circuit:
    from qmddcheck.formats.qasm.recorder import Recorder

    recorder, position = Recorder(), None
    try:
        for gate, position in zip(circuit.gates, circuit.positions, strict=True):
            if gate.operation is MEASURE.inverse or (gate.operation is MEASURE and gate.controls):
                raise InputError("a measurement cannot be inverted or controlled")
            if gate.operation is MEASURE:
                recorder.measure(gate.targets[0], None, position)
            else:
                recorder.apply((gate,), ZERO, position)
        deferred = recorder.circuit(circuit.name, circuit.format, circuit.lines, {})
    except InputError as error:
        raise source.error(error.line or position, error.cause) from None
    found = deferred.interface
    interface = circuit.interface._replace(collapsed=found.collapsed, records=found.records, dynamic=found.dynamic)
    return deferred._replace(interface=interface, warnings=circuit.warnings, decimals=circuit.decimals)
