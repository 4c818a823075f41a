import gzip
import io

import pytest

from qmddcheck import InputError, check, parse

qiskit = pytest.importorskip("qiskit")
qpy = pytest.importorskip("qiskit.qpy")


def dumped(*circuits):
    file = io.BytesIO()
    qpy.dump(list(circuits), file)
    return file.getvalue()


@pytest.fixture
def source():
    circuit = qiskit.QuantumCircuit(3)
    circuit.rx(2 * qiskit.circuit.Parameter("t"), 0)
    circuit.ccx(0, 2, 1)
    return circuit


def test_a_file_keeps_parameters_and_the_layout(source):
    options = {"coupling_map": [[0, 1], [1, 2], [2, 3]], "initial_layout": [3, 1, 2], "seed_transpiler": 1}
    content = dumped(qiskit.transpile(source, basis_gates=["rz", "sx", "cx"], **options))
    for each in (content, gzip.compress(content)):
        circuit = parse(each, name="compiled.qpy")
        assert circuit.name == "compiled.qpy" and check(source, circuit).parameters == ["t"] and check(source, circuit)


def test_an_inverse_that_the_format_loses_gets_a_warning():
    circuit = qiskit.QuantumCircuit(1)
    circuit.prepare_state([0.6, 0.8j])
    assert not parse(dumped(circuit)).warnings
    assert "inverse of a StatePreparation" in parse(dumped(circuit.inverse())).warnings[0]


def test_a_file_must_have_one_circuit(source):
    with pytest.raises(InputError, match="has 2 circuits"):
        parse(dumped(source, source))


def test_a_file_that_is_cut_short_is_refused(source):
    content = dumped(source)
    for size in range(6, len(content) - 40, 23):
        with pytest.raises(InputError, match="Qiskit cannot load this"):
            parse(content[:size])


def test_an_instruction_cannot_name_a_method_of_a_module(source):
    with pytest.raises(InputError, match="__dir__ is refused"):
        parse(dumped(source).replace(b"CCXGate", b"__dir__"))
