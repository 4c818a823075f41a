import mixed_radices
import numpy as np
import pytest
from dense import unitary
from qasm_texts import assert_close

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Port
from qmddcheck.formats import parse
from qmddcheck.formats.ditqasm_gates import QUDIT_GATES

# By DITQASM name: the method of MQT Qudits, and its arguments after the qudits for each radix.
CALLS = {
    **{name: (name, lambda top: [[]]) for name in ("x", "z", "h", "s", "csum")},
    "pm": ("pm", lambda top: [[[*range(1, top + 1), 0]]]),
    "rxy": ("r", lambda top: [[[0, top, 0.3, 1.1]], [[top, top - 1, -14.0, np.pi / 2]]]),
    "rz": ("rz", lambda top: [[[0, top, 0.3]], [[top, 0, -7.0]]]),
    "virtrz": ("virtrz", lambda top: [[[top, 0.3]]]),
    **{name: (name, lambda top: [[[0, top]], [[top, top - 1]]]) for name in ("rh", "noisex", "noisey")},
    "cx": ("cx", lambda top: [[], [[0, top, top - 1, 0.7]]]),
    **{name: (name, lambda top: [[[0.9]]]) for name in ("ls", "ms")},
}


def read(body, radices="3,3"):
    return parse(f"DITQASM 2.0; qreg q [{radices.count(',') + 1}][{radices}]; creg m[2];\n{body}", "ditqasm")


def their_matrix(gate, width, radix):
    """MQT Qudits has qudit 0 as the most significant digit."""
    order = [*reversed(range(width)), *reversed(range(width, 2 * width))]
    return gate.to_matrix(identities=2).reshape((radix,) * 2 * width).transpose(order).reshape(radix**width, -1)


@pytest.mark.parametrize("radix", [2, 3, 5])
@pytest.mark.parametrize("name", sorted(QUDIT_GATES))
def test_gates_as_mqt_qudits_writes_them(name, radix):
    qudits = pytest.importorskip("mqt.qudits.quantum_circuit")
    method, arguments = CALLS[name]
    for operands in (0, 1) if QUDIT_GATES[name].width == 1 else ([0, 1], [1, 0]):
        for rest in arguments(radix - 1):
            circuit = qudits.QuantumCircuit(2, [radix] * 2, 0)
            gate = getattr(circuit, method)(operands, *rest)
            assert_close(unitary(parse(circuit.to_qasm(), "ditqasm")), their_matrix(gate, 2, radix))


@pytest.mark.parametrize("radices", [[2, 3], [3, 2], [5, 2], [3, 5]])
@pytest.mark.parametrize("name", sorted(QUDIT_GATES))
def test_gates_on_mixed_radices_as_mqt_qudits_writes_them(name, radices):
    qudits = pytest.importorskip("mqt.qudits.quantum_circuit")
    method, arguments = CALLS[name]
    for operands in (0, 1) if QUDIT_GATES[name].width == 1 else ([0, 1], [1, 0]):
        for rest in arguments((radices[operands] if operands in (0, 1) else min(radices)) - 1):
            circuit = qudits.QuantumCircuit(2, radices, 0)
            gate, text = getattr(circuit, method)(operands, *rest), circuit.to_qasm()
            if name in ("ls", "ms"):
                # They are symmetric. With the higher qudit first, MQT Qudits takes each for the other's dimension.
                gate = getattr(circuit, method)([0, 1], *rest)
            assert_close(mixed_radices.unitary(parse(text, "ditqasm")), gate.to_matrix(identities=2))


def test_controls_and_the_slip_in_mqt_qudits_writer():
    qudits = pytest.importorskip("mqt.qudits.quantum_circuit")
    circuit = qudits.QuantumCircuit(3, [3] * 3, 0)
    gate = circuit.h(1).control([2, 0], [1, 2])
    assert_close(unitary(read("h q[1] ctl q[2] q[0] [1, 2];", "3,3,3")), their_matrix(gate, 3, 3))
    with pytest.raises(InputError, match="own target"):
        parse(circuit.to_qasm(), "ditqasm")


def test_interface_positions_and_exact_angles():
    circuit = read("rxy (0, 1, pi/2, 1.5707963267948966) q[0];\n\nbarrier q; x q[1]; // x\nmeasure q[1] -> m[0];")
    assert (circuit.format, circuit.radix, circuit.lines) == ("ditqasm", 3, ("q[0]", "q[1]"))
    assert (circuit.interface.written, list(circuit.positions)) == ([Port(1, "m[0]")], [2, 4])
    assert circuit.gates[0].operation.is_exact


@pytest.mark.parametrize(
    ("statement", "culprit"),
    [
        ("cuone (custom_data) q[0];", "'cuone'"),
        ("cutwo (./matrix.npy) q[0], q[1];", "'cutwo'"),
        ("rdu q[0];", "random"),
        ("gell (0, 1, s) q[0];", "not unitary"),
        ("pm (0, 0, 1) q[0];", "not unitary"),
        ("qreg r [1][2]; x q[0] ctl r[0] [2];", "level 2 in radix 2"),
        ("qreg r [1][2]; cx (0, 1, 2, 0) r[0], q[0];", "level 2 in radix 2"),
        ("qreg r [1][2]; cx (0, 2, 1, 0) q[0], r[0];", "level 2 in radix 2"),
        ("qreg r [2][3];", "1 dimension"),
        ("qreg r [999999999];", "more than"),
        ("wobble q[0];", "wobble"),
        ("x q[2];", "index 2"),
        ("x (1) q[0];", "0 parameters"),
        ("rz (0, 3, pi) q[0];", "level 3"),
        ("rz (1, 1, pi) q[0];", "differ"),
        ("rz (0, 1, None) q[0];", "'None'"),
        ("cx (1, 0, 1, 0) q[0], q[1];", "lower level"),
        ("csum q[0], q[0];", "twice"),
        ("x q[0] ctl q[0] [1];", "own target"),
        ("x q[0] ctl q[1] [1, 2];", "2 levels"),
        ("measure q[0] -> m[0]; x q[0];", "measured"),
        ("x q[0]", "cut short"),
    ],
)
def test_refusals(statement, culprit):
    with pytest.raises(InputError, match=culprit) as caught:
        read(statement)
    assert caught.value.line == 2


def test_s_needs_a_prime_radix():
    with pytest.raises(InputError, match="prime"):
        read("s q[0];", "4")
