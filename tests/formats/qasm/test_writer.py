import random
from fractions import Fraction

import pytest
from dense import effects, unitary
from qasm_texts import assert_close, read

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.model import Circuit, Interface, Port
from qmddcheck.circuit.operations import KINDS, H, X, operation
from qmddcheck.formats import parse
from qmddcheck.formats.qasm.writer import write_qasm


def circuit_of(gates, width=3, **fields):
    return Circuit("built", "real", 2, tuple("abcde"[:width]), gates, **fields)


def sample(kind, angle):
    """The kind under each pattern of up to two controls."""
    parameters = {
        **dict.fromkeys(("p", "rx", "ry", "rz"), (angle(),)),
        "u": (angle(), angle(), angle(), angle()),
        "permutation": (0, 1),
        "diagonal": (angle(), angle()),
        "fourier": (2, -1),
        "two-level": (2, 1, 0, angle(), angle()),
    }.get(kind, ())
    targets = {"swap": (3, 2), "peres": (3, 2, 4), "peresdg": (4, 2, 3)}.get(kind, (2,))
    for values in ((), (1,), (0,), (1, 1), (0, 1), (0, 0)):
        gate = Gate(operation(kind, *parameters), targets, tuple(enumerate(values)))
        yield circuit_of([gate], max(targets) + 1, phase=angle())


@pytest.mark.parametrize("kind", sorted(KINDS))
def test_every_kind_reads_back_exactly(kind):
    chooser = random.Random(kind)
    for circuit in sample(kind, lambda: Fraction(chooser.randrange(-9999, 9999), 4999)):
        copy = parse(write_qasm(circuit), "qasm")
        assert_close(unitary(copy), unitary(circuit))
        assert isinstance(copy.phase, Fraction)
        assert all(gate.operation.is_exact for gate in copy.gates)


@pytest.mark.filterwarnings("ignore:.*annotated:DeprecationWarning")
@pytest.mark.parametrize("kind", sorted(KINDS))
def test_qiskit_reads_every_kind(kind):
    pytest.importorskip("qiskit_qasm3_import")
    from qiskit import qasm3, quantum_info

    chooser = random.Random(kind)
    for circuit in sample(kind, lambda: chooser.uniform(-2, 2)):
        assert_close(quantum_info.Operator(qasm3.loads(write_qasm(circuit))).data, unitary(circuit))


def test_layouts_and_constants_survive():
    interface = Interface((Port(0, "a"),), {1: 1, 2: 0}, starts=(2, 0, 1), ends=(1, 0))
    copy = parse(write_qasm(circuit_of([Gate(H, (0,))], interface=interface)), "qasm")
    assert (copy.interface.starts, copy.interface.ends, copy.interface.zeroed) == ((2, 0, 1), (1, 0), {1, 2})
    assert list(copy.gates) == [Gate(X, (1,)), Gate(H, (0,))]


@pytest.mark.parametrize(("action", "expected"), [(X, [2, 0]), (H, [])])
def test_only_classical_outputs_become_measurements(action, expected):
    interface = Interface(outputs=(Port(2, "sum"), Port(0, "carry")))
    copy = parse(write_qasm(circuit_of([Gate(action, (0,))], interface=interface)), "qasm")
    assert [port.line for port in copy.interface.written] == expected


def test_deferred_measurements_survive():
    circuit = read("h q[0]; c[1] = measure q[0]; ry(1) q[0]; if (c[1]) h q[1]; c[0] = measure q[1];", 2)
    assert_close(effects(parse(write_qasm(circuit), "qasm")), effects(circuit)[:, :4, :4])


def test_names_cannot_escape_their_comments():
    names = ("a\nx q[0];", "\r// i 1 0\u2028", "/* é")
    text = write_qasm(Circuit("odd", "real", 2, names, [], Interface(tuple(map(Port, range(3), names)))))
    copy = parse(text, "qasm")
    assert text.isascii()
    assert (list(copy.gates), copy.interface.starts) == ([], None)


def test_other_radices_are_refused():
    with pytest.raises(InputError, match="radix 3"):
        write_qasm(circuit_of([])._replace(radix=3))
