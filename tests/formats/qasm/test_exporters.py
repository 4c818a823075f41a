"""Seeded random circuits as each tool exports them, against that tool's own matrix or tableau."""

import inspect
import itertools
import random

import numpy as np
import pytest
from dense import unitary
from qasm_texts import assert_close, final_bits, matrix, read

from qmddcheck.formats import parse

WIDTH = 4
SEEDS = range(12)


def first_qubit_highest(text):
    """The file's matrix, in the order that these tools use."""
    found = unitary(parse(text, "qasm"))
    width = len(found).bit_length() - 1
    axes = list(range(width))[::-1]
    return found.reshape((2,) * 2 * width).transpose(axes + [width + axis for axis in axes]).reshape(found.shape)


def assert_close_up_to_phase(found, expected, tolerance=1e-9):
    overlap = np.vdot(found, expected)
    np.testing.assert_allclose(found * overlap / abs(overlap), expected, atol=tolerance)


def angles(chooser, count):
    return [chooser.choice([chooser.uniform(-4, 4), chooser.randint(-4, 4) / 4]) for _ in range(count)]


@pytest.mark.parametrize("version", ["2.0", "3.0"])
@pytest.mark.parametrize("seed", SEEDS)
def test_cirq(seed, version):
    cirq = pytest.importorskip("cirq")
    chooser, qubits = random.Random(seed), cirq.LineQubit.range(WIDTH)
    bases = [cirq.X, cirq.Y, cirq.Z, cirq.H, cirq.CZ, cirq.CNOT, cirq.SWAP, cirq.ISWAP, cirq.XX, cirq.YY, cirq.ZZ]
    gates = [base**exponent for base in [*bases, cirq.CCX, cirq.CCZ] for exponent in (1, *angles(chooser, 1))]
    a, b, c = angles(chooser, 3)
    gates += [cirq.CSWAP, cirq.S, cirq.T**-1, cirq.rx(a), cirq.ry(b), cirq.rz(c), cirq.FSimGate(a, b), cirq.I]
    gates += [cirq.PhasedXZGate(x_exponent=a, z_exponent=b, axis_phase_exponent=c), cirq.Y.controlled(), cirq.ms(a)]
    chosen = chooser.sample(gates, 14)
    circuit = cirq.Circuit(cirq.I.on_each(qubits), [g(*chooser.sample(qubits, g.num_qubits())) for g in chosen])
    # Cirq rounds its angles to ten places.
    assert_close_up_to_phase(first_qubit_highest(circuit.to_qasm(version=version)), circuit.unitary(), 1e-7)


TKET_GATES = {
    (0, 1): "X Y Z H S Sdg T Tdg V Vdg SX SXdg noop",
    (1, 1): "Rx Ry Rz U1",
    (2, 1): "U2 PhasedX",
    (3, 1): "U3",
    (0, 2): "CX CY CZ CH CV CVdg CSX CSXdg CS CSdg SWAP ECR ZZMax ISWAPMax",
    (1, 2): "CRx CRy CRz CU1 XXPhase YYPhase ZZPhase ISWAP ESWAP",
    (2, 2): "FSim PhasedISWAP",
    (3, 2): "CU3 TK2",
    (0, 3): "CCX CSWAP BRIDGE",
}


@pytest.mark.parametrize("header", ["qelib1", "hqslib1"])
@pytest.mark.parametrize("seed", SEEDS)
def test_pytket(seed, header):
    pytket, qasm = pytest.importorskip("pytket"), pytest.importorskip("pytket.qasm.qasm")
    chooser, circuit = random.Random(seed), pytket.Circuit(WIDTH)
    gates = [(name, *shape) for shape, names in TKET_GATES.items() for name in names.split()]
    for name, parameters, width in chooser.sample(gates, 20):
        step = pytket.Circuit(WIDTH)
        step.add_gate(getattr(pytket.OpType, name), angles(chooser, parameters), chooser.sample(range(WIDTH), width))
        try:
            qasm.circuit_to_qasm_str(step, header)
        except qasm.QASMUnsupportedError:  # each header has its own gates
            continue
        circuit.append(step)
    assert circuit.n_gates > 8
    assert_close_up_to_phase(first_qubit_highest(qasm.circuit_to_qasm_str(circuit, header)), circuit.get_unitary())


def test_the_classical_statements_of_pytket():
    pytket, qasm = pytest.importorskip("pytket"), pytest.importorskip("pytket.qasm.qasm")
    circuit = pytket.Circuit(3)
    a, b = circuit.add_c_register("a", 2), circuit.add_c_register("b", 3)
    circuit.Measure(circuit.qubits[0], a[0]).Measure(circuit.qubits[1], a[1])
    circuit.add_c_setreg(4, b)
    circuit.add_c_xor(a[0], a[1], b[0])
    circuit.X(2, condition=a[0] & a[1])
    circuit.Measure(circuit.qubits[2], b[1])
    found = parse(qasm.circuit_to_qasm_str(circuit, "hqslib1"), "qasm")
    for x, y in itertools.product((0, 1), repeat=2):
        bits = final_bits(found, [x, y, 0])
        assert [bits[f"b[{place}]"] for place in range(3)] == [x ^ y, x & y, 1]


def braket_gates():
    gates = pytest.importorskip("braket.circuits.gates")
    kinds = [kind for kind in vars(gates).values() if inspect.isclass(kind) and kind.__module__ == gates.__name__]
    return [
        kind for kind in kinds if kind.__name__ not in ("Unitary", "PulseGate", "GPhase") and hasattr(kind, "to_matrix")
    ]


@pytest.mark.parametrize("seed", SEEDS)
def test_braket_with_its_phases(seed):
    circuits, chooser = pytest.importorskip("braket.circuits"), random.Random(seed)
    kinds, circuit = braket_gates(), circuits.Circuit().i(range(WIDTH))
    for kind in chooser.sample(kinds, len(kinds)):
        gate = kind(*angles(chooser, sum(name.startswith("angle") for name in inspect.signature(kind).parameters)))
        control, *targets = chooser.sample(range(WIDTH), gate.qubit_count + 1)
        modifiers = chooser.choice([{}, {}, {"control": control, "control_state": chooser.randrange(2)}, {"power": -2}])
        circuit.add_instruction(circuits.Instruction(gate, targets, **modifiers))
    assert_close(first_qubit_highest(circuit.to_ir("OPENQASM").source), circuit.to_unitary())


def test_braket_verbatim_boxes_and_result_types():
    circuit_class = pytest.importorskip("braket.circuits").Circuit
    circuit = circuit_class().add_verbatim_box(circuit_class().rx(0, 0.3).cz(0, 1)).probability()
    text = circuit.to_ir("OPENQASM").source
    assert_close(first_qubit_highest(text), circuit_class().rx(0, 0.3).cz(0, 1).to_unitary())
    assert len(parse(text, "qasm").warnings) == 1


# Stim 1.16 exports wrong definitions of these, as Qiskit finds too. Three of them are even one and the same.
MISWRITTEN_BY_STIM = ("C_NXYZ", "C_XYNZ", "C_ZNYX", "C_ZYX", "H_NXY", "H_NXZ", "H_XY", "SQRT_Y_DAG")


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("seed", SEEDS)
def test_stim(seed, version):
    stim, chooser = pytest.importorskip("stim"), random.Random(seed)
    gates = [gate for gate in stim.gate_data().values() if gate.is_unitary and not gate.takes_pauli_targets]
    gates = [gate for gate in gates if gate.name not in MISWRITTEN_BY_STIM]
    circuit = stim.Circuit(f"I {WIDTH - 1}")
    for gate in chooser.sample(gates, 25):
        circuit.append(gate.name, chooser.sample(range(WIDTH), 1 + gate.is_two_qubit_gate))
    found = unitary(parse(circuit.to_qasm(open_qasm_version=version), "qasm"))
    # Stim's matrices are in single precision.
    assert_close_up_to_phase(found, circuit.to_tableau().to_unitary_matrix(endian="little"), 1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_measurements_and_detectors_of_stim(seed):
    stim, chooser = pytest.importorskip("stim"), random.Random(seed)
    steps = ["X {0}", "CX {0} {1}", "M {0}", "M !{0}", "MR {0}", "MZZ {0} {1}", "MPAD 1", "R {0}"]
    steps += ["DETECTOR rec[-1] rec[-2]", "OBSERVABLE_INCLUDE(0) rec[-1]"]
    rows = [chooser.choice(steps).format(*chooser.sample(range(WIDTH), 2)) for _ in range(40)]
    circuit = stim.Circuit("\n".join(["M 0 1 2 3", *rows, "DETECTOR rec[-1]"]))
    found = parse(circuit.to_qasm(open_qasm_version=3), "qasm")
    # A flipped input is an error that the detectors see.
    record = (stim.Circuit("X 1") + circuit).compile_sampler().sample(1)
    detectors = circuit.compile_m2d_converter().convert(measurements=record, append_observables=False)
    bits = final_bits(found, [0, 1, 0, 0])
    assert [value for name, value in bits.items() if name.startswith("rec")] == list(record[0])
    assert [value for name, value in bits.items() if name.startswith("dets")] == list(detectors[0])
    assert {name for name in bits if name.startswith("dets") and bits[name]} <= found.interface.derived


def swapping(diagonal, across, last):
    return np.array([[1, 0, 0, 0], [0, diagonal, across, 0], [0, across, diagonal, 0], [0, 0, 0, last]])


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        ("syc q[0], q[1];", swapping(0, -1j, np.exp(-1j * np.pi / 6))),
        ("sqisw q[0], q[1];", swapping(0.5**0.5, 1j * 0.5**0.5, 1)),
        ("fsim(0.3, 0.4) q[0], q[1];", swapping(np.cos(0.3), -1j * np.sin(0.3), np.exp(-0.4j))),
        ("iswapdg q[0], q[1];", swapping(0, -1j, 1)),
        ("diag(1, 2, 3) q[1], q[0];", np.diag(np.exp([0, 1j, 2j, 3j]))),
    ],
)
def test_gates_of_bqskit_and_mqt(call, expected):
    assert_close(matrix(call, 2), expected)


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ("cccx q[0], q[1], q[2], q[3];", "c3x q[0], q[1], q[2], q[3];"),
        ("ccrz(0.3) q[0], q[1], q[2];", "ctrl(2) @ rz(0.3) q[0], q[1], q[2];"),
        ("ccswap q[0], q[1], q[2], q[3];", "ctrl @ cswap q[0], q[1], q[2], q[3];"),
        ("ct q[0], q[1];", "cp(pi/4) q[0], q[1];"),
        ("ciswapdg q[0], q[1], q[2];", "inv @ ctrl @ iswap q[0], q[1], q[2];"),
        ("iccx q[0], q[1], q[2];", "ctrl(2) @ rx(-pi) q[0], q[1], q[2];"),
        ("pxz(1, 0.5, 0.25) q[0];", "tdg q[0]; x q[0]; t q[0]; s q[0];"),
        ("gate v a { h a; } v q[0];", "h q[0];"),
        ('include "stdgates.inc"; gpi2(0.25) q[0]; zz(0.25) q[0], q[1];', "ry(pi/2) q[0]; rzz(pi/2) q[0], q[1];"),
        ('include "stdgates.inc"; opaque ms(a, b, c) x, y; ms(0, 0, 0.25) q[0], q[1];', "rxx(pi/2) q[0], q[1];"),
    ],
)
def test_other_spellings(short, long):
    assert_close(matrix(short, 4), matrix(long, 4))


@pytest.mark.parametrize(
    ("body", "warning"),
    [
        ("gpi(0.1) q[0];", "in radians"),
        ('include "stdgates.inc"; gpi(0.1) q[0];', "in turns, as"),
        ("ctrl @ U(1, 2, 3) q[0], q[1];", "Qiskit's phase"),
        ("gate g a { u3(1, 2, 3) a; } gate f a { g a; } negctrl @ f q[0], q[1];", "Qiskit's phase"),
        ("U(1, 2, 3) q[0]; cu3(1, 2, 3) q[0], q[1]; ctrl @ rz(1) q[0], q[1];", None),
    ],
)
def test_a_warning_where_tools_disagree(body, warning):
    warnings = read(f"\n{body}\n{body.rpartition('} ')[2]}").warnings
    assert [warning in each and ":3:" in each for each in warnings] == [True] * bool(warning)
