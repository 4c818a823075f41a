"""A circuit notes whether any of its angles may have been rounded."""

import math

import pytest

from qmddcheck.circuit.builder import CircuitBuilder, pi_times
from qmddcheck.formats import parse
from qmddcheck.formats.from_qiskit import from_qiskit

QASM = "OPENQASM 3.0; qubit[2] q; "
QC = ".v a\nBEGIN\n{} a\nEND"
REAL = ".variables a\n.begin\n{} a\n.end"
DITQASM = "DITQASM 2.0; qreg q [1][3]; virtrz (1, {}) q[0];"


@pytest.mark.parametrize(
    ("format", "text", "decimals"),
    [
        ("qasm", QASM + "rz(2.996056226339143e-06) q[0];", True),
        ("qasm", QASM + "rz(0) q[0]; rz(0.7853981633974483) q[0];", True),
        ("qasm", QASM + "rz(0.333333*pi) q;", True),
        ("qasm", QASM + "rz(pi*0) q[0]; rz(pi*0.5) q[0];", True),
        ("qasm", QASM + "const float a = -0.25*pi; gate g(t) b { rz(t/2) b; } g(a) q[0];", True),
        ("qasm", QASM + "gate g(t) b { rz(t) b; } g(pi/4) q[0]; g(0.7853981633974483) q[0];", True),
        ("qasm", QASM + "pow(0.333333) @ z q[0];", True),
        ("qasm", QASM + "rz(pi/4) q[0]; rz(0.0) q[0]; rz(0.0*pi) q[1]; rz(-0.0) q[1]; pow(1/2) @ z q[0];", False),
        ("qasm", QASM + "delay[1.5us] q; u0(0.5) q[0]; u0(1.5) q[0];", False),
        ("qasm", QASM + "gate unused a { rz(0.1) a; } const float f = 0.1;", False),
        ("qc", QC.format("Rz(0.25pi)"), True),
        ("qc", QC.format("Rz(3pi/2^4)"), False),
        ("qc", QC.format("Rz(0.0)"), False),
        ("real", REAL.format("q1:1.5"), True),
        ("real", REAL.format("q1:4"), False),
        ("ditqasm", DITQASM.format("3.141592653589793"), True),
        ("ditqasm", DITQASM.format("pi/3"), False),
    ],
)
def test_files(format, text, decimals):
    assert parse(text, format).decimals is decimals


@pytest.mark.parametrize(("angle", "decimals"), [(math.pi / 4, True), (pi_times(1, 4), False), (0.0, False)])
def test_built_circuits(angle, decimals):
    assert CircuitBuilder(1).add("rz", 0, parameters=[angle]).build().decimals is decimals


@pytest.mark.parametrize(("angle", "decimals"), [(math.pi / 4, True), (0.0, False)])
def test_qiskit_objects(angle, decimals):
    source = pytest.importorskip("qiskit").QuantumCircuit(1)
    source.t(0)
    source.rz(angle, 0)
    assert from_qiskit(source).decimals is decimals
