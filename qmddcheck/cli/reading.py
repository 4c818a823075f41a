"""The one circuit that `stats`, `draw` and `convert` work on."""

from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.parameters import Bound
from qmddcheck.formats import load_circuit
from qmddcheck.problem.parameters import with_values


def read_circuit(path: str, format: str | None, bind: Bound) -> Circuit:
    return with_values(load_circuit(path, format, bind), bind)
