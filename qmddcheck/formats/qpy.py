"""Qiskit's binary format, QPY.

From version 2 on, Qiskit parses the expressions in a file itself, and does not hand them to Python's `eval`. It does
look up the class of each instruction by name in its own modules, where it would also find their special methods.
"""

import io
from importlib import import_module
from types import ModuleType
from typing import Any

from qmddcheck.circuit.model import Circuit
from qmddcheck.formats.extras import loading, required
from qmddcheck.formats.from_qiskit import from_qiskit
from qmddcheck.formats.source import Source


def read_qpy(source: Source) -> Circuit:
    circuit = qpy_object(source)
    with loading(source, "Qiskit"):
        circuit = from_qiskit(circuit, source.name)
    # Only its label shows that such a gate was inverted.
    if all(text in (source.binary or b"") for text in (b"StatePreparation", b" Dg")):
        warning = f"{source.name}: QPY does not keep the inverse of a StatePreparation, so Qiskit loads the gate itself"
        return circuit._replace(warnings=(*circuit.warnings, warning))
    return circuit


def qpy_object(source: Source) -> Any:
    if source.binary is None:
        raise source.error(None, "this is not QPY, which is binary and begins with QISKIT")
    required(source, "QPY", "qiskit", 2, lambda: import_module("qiskit"))
    for name in dir(ModuleType):
        if name.encode() in source.binary:
            raise source.error(None, f"the name {name} is refused, as Qiskit might call it")
    with loading(source, "Qiskit"):
        circuits = import_module("qiskit.qpy").load(io.BytesIO(source.binary))
        if len(circuits) != 1:
            raise source.error(None, f"the file has {len(circuits)} circuits, and exactly one is needed")
        return circuits[0]
