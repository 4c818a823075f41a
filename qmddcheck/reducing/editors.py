"""Which editor takes which kind of circuit."""

from importlib import import_module
from typing import NamedTuple

from qmddcheck.circuit.model import Circuit
from qmddcheck.formats.objects import is_instance
from qmddcheck.reducing.drafts import Editor
from qmddcheck.reducing.own_circuits import CircuitEditor


class _Edited(NamedTuple):
    """A class of another tool, and the class in `tools` that edits it."""

    module: str
    name: str
    editor_module: str
    editor: str


_EDITED = (
    _Edited("qiskit.circuit", "QuantumCircuit", "qiskit_circuits", "QiskitEditor"),
    _Edited("cirq", "AbstractCircuit", "cirq_circuits", "CirqEditor"),
    _Edited("pytket", "Circuit", "pytket_circuits", "PytketEditor"),
    _Edited("stim", "Circuit", "stim_circuits", "StimEditor"),
    _Edited("pennylane.tape", "QuantumScript", "pennylane_tapes", "PennyLaneEditor"),
)


def editor_of(circuit: object) -> Editor:
    if isinstance(circuit, Circuit):
        return CircuitEditor(circuit)
    for edited in _EDITED:
        if is_instance(circuit, edited.module, edited.name):
            module = import_module(f"qmddcheck.reducing.tools.{edited.editor_module}")
            editor: Editor = getattr(module, edited.editor)(circuit)
            return editor
    kinds = "a Circuit, a circuit of Qiskit, Cirq, pytket or Stim, or a PennyLane tape"
    raise TypeError(f"only {kinds} can be reduced, not {type(circuit).__module__}.{type(circuit).__name__}")
