"""Circuits from other tools' objects.

An adapter is a table of the tool's gates, with the tool's own decomposition or matrix for the rest. All of them fill a
`builder.Builder`, read numbers and symbols with `angles.Angles`, and get gates for a matrix from `synthesis`. An
adapter is imported only once an object of its tool has arrived, so no tool is a dependency or slows start-up.
"""

import sys
from importlib import import_module
from typing import NamedTuple

from qmddcheck.circuit.model import Circuit


class _Accepted(NamedTuple):
    """A class of another tool, and the function in `qmddcheck.formats` that reads it."""

    module: str
    name: str
    adapter: str
    function: str


_ACCEPTED = (
    _Accepted("qiskit.circuit", "QuantumCircuit", "from_qiskit", "from_qiskit"),
    _Accepted("cirq", "AbstractCircuit", "objects.cirq_circuits", "from_cirq"),
    _Accepted("pytket", "Circuit", "objects.pytket_circuits", "from_pytket"),
    _Accepted("pytket.predicates", "CompilationUnit", "objects.pytket_circuits", "from_compilation_unit"),
    _Accepted("pennylane.tape", "QuantumScript", "objects.pennylane_circuits", "from_tape"),
    _Accepted("pennylane", "QNode", "objects.pennylane_circuits", "from_qnode"),
    _Accepted("braket.circuits", "Circuit", "objects.braket_circuits", "from_braket"),
    _Accepted("qualtran", "Bloq", "objects.qualtran_bloqs", "from_bloq"),
)
ACCEPTED_OBJECTS = (
    "a circuit of Qiskit, Cirq, pytket, Braket or Stim, pytket's CompilationUnit, PennyLane's tape or QNode, "
    "and Qualtran's Bloq"
)


def is_instance(candidate: object, module: str, name: str) -> bool:
    """Whether the object is of a class of another tool. If the tool has not been imported, no object can be."""
    return isinstance(candidate, getattr(sys.modules.get(module), name, ()))


def from_object(candidate: object) -> Circuit | None:
    """The circuit that another tool's object stands for, or None if it is of no accepted class."""
    for accepted in _ACCEPTED:
        if is_instance(candidate, accepted.module, accepted.name):
            read = getattr(import_module(f"qmddcheck.formats.{accepted.adapter}"), accepted.function)
            circuit: Circuit = read(candidate)
            return circuit
    return None
