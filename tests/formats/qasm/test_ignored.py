"""Statements that leave the gates unchanged."""

import pytest

from qmddcheck.formats import parse
from qmddcheck.formats.from_qiskit import from_qiskit


@pytest.mark.parametrize(
    "text",
    [
        "h $0; delay[160dt] $2; delay[1.5 us] $0, $1; delay[2 * 10ns];",
        "OPENQASM 2.0; opaque delay(t) a; qreg q[3]; h q[0]; delay(160.0) q[2]; delay(32) q;",
        "OPENQASM 2.0; opaque delay_123(t) a; gate g a { delay_123(1) a; h a; } qreg q[3]; g q[0];",
    ],
)
def test_delays_leave_the_gates_unchanged(text):
    circuit = parse(text, "qasm")
    assert [(gate.operation.name, gate.targets) for gate in circuit.gates] == [("h", (0,))]
    assert len(circuit.lines) == 3
    assert circuit.warnings == ("<string>:1: delays are ignored: they leave the gates unchanged",)


def test_a_gate_may_be_called_delay():
    circuit = parse("OPENQASM 2.0; gate delay a { x a; } qreg q[2]; delay q;", "qasm")
    assert (len(circuit.gates), circuit.warnings) == (2, ())


def test_delays_in_qiskit_objects():
    source = pytest.importorskip("qiskit").QuantumCircuit(2)
    source.h(0)
    source.delay(160, [0, 1])
    circuit = from_qiskit(source)
    assert (len(circuit.gates), len(circuit.warnings)) == (1, 1)


def test_boxes_pragmas_annotations_and_durations_share_one_warning():
    circuit = parse(
        """OPENQASM 3.0;
        #pragma vendor note; x $0;
        pragma other { it's
        stretch s; duration d = 2 * durationof({ x $0; y $1; }) + s;
        @label one
        @label.two
        box[d] { h $0; delay[d] $1;
          @inner
          box { y $1; } }
        """,
        "qasm",
    )
    assert ([gate.operation.name for gate in circuit.gates], list(circuit.positions)) == (["h", "y"], [7, 9])
    assert circuit.warnings == (
        "<string>:2: pragmas, annotations, boxes and delays are ignored: they leave the gates unchanged",
    )
