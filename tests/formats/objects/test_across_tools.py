"""One circuit, written in each tool as its users would, with an idle qubit and a first gate that is not on qubit 0."""

import itertools
import math

import pytest

from qmddcheck import Verdict, check


def in_qiskit(control, measured):
    qiskit = pytest.importorskip("qiskit")
    circuit = qiskit.QuantumCircuit(4, 2 * measured)
    circuit.h(3)
    circuit.cx(3, 0)
    circuit.rz(qiskit.circuit.Parameter("theta"), 0)
    circuit.cry(0.3, control, 2)
    circuit.swap(0, 2)
    if measured:
        circuit.measure([2, 0], [0, 1])
    return circuit


def in_cirq(control, measured):
    cirq, theta = pytest.importorskip("cirq"), pytest.importorskip("sympy").Symbol("theta")
    q = cirq.LineQubit.range(4)
    gates = [cirq.H(q[3]), cirq.CX(q[3], q[0]), cirq.rz(theta)(q[0]), cirq.ry(0.3)(q[2]).controlled_by(q[control])]
    return cirq.Circuit(gates, cirq.SWAP(q[0], q[2]), [cirq.measure(q[2], q[0], key="result")] * measured)


def in_pytket(control, measured):
    pytket, sympy = pytest.importorskip("pytket"), pytest.importorskip("sympy")
    circuit = pytket.Circuit(4, 2 * measured).H(3).CX(3, 0).Rz(sympy.Symbol("theta") / sympy.pi, 0)
    circuit.CRy(0.3 / math.pi, control, 2).SWAP(0, 2).replace_SWAPs()
    return circuit.Measure(2, 0).Measure(0, 1) if measured else circuit


def in_pennylane(control, measured):
    qml, theta = pytest.importorskip("pennylane"), pytest.importorskip("sympy").Symbol("theta")
    gates = [qml.H(3), qml.CNOT([3, 0]), qml.RZ(theta, 0), qml.CRY(0.3, [control, 2]), qml.SWAP([0, 2])]
    return qml.tape.QuantumScript(gates, [qml.probs([2, 0])] * measured)


def in_braket(control, measured):
    braket = pytest.importorskip("braket.circuits")
    circuit = (
        braket.Circuit().h(3).cnot(3, 0).rz(0, braket.FreeParameter("theta")).ry(2, 0.3, control=control).swap(0, 2)
    )
    return circuit.measure([2, 0]) if measured else circuit


WRITERS = in_qiskit, in_cirq, in_pytket, in_pennylane, in_braket


@pytest.mark.parametrize("measured", [False, True])
@pytest.mark.parametrize(("first", "second"), list(itertools.combinations(WRITERS, 2)))
def test_every_pairing_with_default_options(first, second, measured):
    assert check(first(0, measured), second(0, measured))
    assert check(second(0, measured), first(0, measured), strict_phase=True)
    assert check(first(0, measured), second(1, measured)).verdict is Verdict.NOT_EQUIVALENT


def test_an_unknown_object_gets_the_list_of_those_that_are_accepted():
    with pytest.raises(TypeError, match=r"but got dict.*Qiskit, Cirq, pytket.*Qualtran"):
        check({}, {})
