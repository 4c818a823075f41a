"""Every circuit that can be read is equivalent to itself."""

import pytest

import qmddcheck
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Circuit
from qmddcheck.formats import load, parse


def circuits_in(folder):
    """Each is read once, and files with the same content count as one."""
    paths = {path.read_bytes(): path for path in sorted(folder.glob("*/*")) if path.is_file()}
    for path in paths.values():
        try:
            loaded = load(str(path))
        except InputError:
            continue
        if isinstance(loaded, Circuit):
            yield loaded


@pytest.mark.slow
@pytest.mark.parametrize("name", ["corpus", "field", "frontier"])
def test_every_circuit_in_a_corpus(request, name):
    circuits = circuits_in(request.getfixturevalue(name))
    verdicts = {circuit.name: qmddcheck.check(circuit, circuit, timeout=120).verdict for circuit in circuits}
    assert len(verdicts) > 100
    assert {name: verdict for name, verdict in verdicts.items() if verdict != "equivalent"} == {}


@pytest.mark.parametrize(("outputs", "verdict"), [("q[0]", "equivalent"), ("q[1]", "not equivalent")])
def test_the_same_gates_settle_a_channel_only_with_the_same_outputs(outputs, verdict):
    circuit = parse("OPENQASM 3; qubit[20] q; bit[20] c; h q; c[0] = measure q[0]; reset q[0];", "qasm")
    assert qmddcheck.check(circuit, circuit, outputs=("q[0]", outputs)).verdict == verdict
