import subprocess
import sys

import numpy as np
import pytest
from dense import unitary
from qasm_texts import assert_close, read

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats import parse
from qmddcheck.formats.from_qiskit import from_qiskit, is_qiskit_circuit
from qmddcheck.problem.parameters import with_values

pytest.importorskip("qiskit")
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.circuit import Gate, Parameter, library
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator, SparsePauliOp, random_unitary


def assert_close_up_to_phase(found, expected):
    overlap = np.vdot(found, expected)
    assert_close(found * overlap / abs(overlap), expected)


@pytest.mark.parametrize("seed", range(20))
def test_random_circuits(seed):
    circuit = random_circuit(4, 8, seed=seed)
    circuit.global_phase = 0.1 * seed
    expected = Operator(circuit).data
    assert_close(unitary(from_qiskit(circuit)), expected)
    # Qiskit's exporters drop global phases.
    for exporter in (qasm2, qasm3):
        assert_close_up_to_phase(unitary(parse(exporter.dumps(circuit), "qasm")), expected)


def custom(name="custom", angle=0.3):
    inner = QuantumCircuit(2, global_phase=0.7, name=name)
    inner.ry(angle, 0)
    inner.cx(0, 1)
    return inner


GATES = {
    "open controls": lambda: library.CCXGate(ctrl_state=1),
    "many controls": lambda: library.MCXGate(3, ctrl_state=6),
    "phase": lambda: library.MCPhaseGate(0.3, 2, ctrl_state=2),
    "open cu": lambda: library.CUGate(0.1, 0.2, 0.3, 0.4, ctrl_state=0),
    "controlled cu": lambda: library.CUGate(0.1, 0.2, 0.3, 0.4).control(1, ctrl_state=0, annotated=False),
    "several targets": lambda: library.MCMTGate(library.HGate(), 1, 2),
    "controlled twice": lambda: (
        custom().to_gate().control(1, ctrl_state=0, annotated=False).control(1, annotated=False)
    ),
    "annotated": lambda: custom().to_gate().control(2, ctrl_state=1, annotated=True).inverse(annotated=True).power(2),
    "root": lambda: library.HGate().power(0.5, annotated=True),
    "instruction": lambda: custom().to_instruction(),
    "standard name": lambda: custom("cx").to_gate(),
    "global phase": lambda: library.GlobalPhaseGate(0.4),
    "matrix": lambda: library.UnitaryGate(random_unitary(4, seed=1)),
    "fourier": lambda: library.QFTGate(3),
}


@pytest.mark.parametrize("name", GATES)
def test_controlled_and_custom_gates(name):
    gate, circuit = GATES[name](), QuantumCircuit(4)
    circuit.append(gate, [2, 0, 3, 1][: gate.num_qubits])
    expected = Operator(circuit).data
    circuit.barrier()
    assert_close(unitary(from_qiskit(circuit)), expected)


def test_a_parameter_reaches_into_a_controlled_definition():
    circuit = QuantumCircuit(3)
    circuit.append(custom(angle=Parameter("theta")).to_gate().control(1, annotated=False), range(3))
    bound = circuit.assign_parameters([0.9])
    assert_close(unitary(with_values(from_qiskit(circuit), (("theta", 0.9),))), Operator(bound).data)
    assert_close(unitary(from_qiskit(bound)), Operator(bound).data)


def test_measurements_follow_the_rules_of_the_reader():
    circuit = QuantumCircuit(3, 3)
    circuit.reset(2)
    circuit.measure(0, 1)
    with circuit.if_test((circuit.cregs[0], 2)) as otherwise:
        circuit.h(0)
    with otherwise:
        circuit.x(2)
    with circuit.if_test((circuit.clbits[1], False)):
        circuit.y(1)
    circuit.measure(2, 0)
    found = from_qiskit(circuit)
    for expected in (
        read(
            "reset q[2]; c[1] = measure q[0]; if (c == 2) h q[0]; else x q[2]; if (!c[1]) y q[1]; c[0] = measure q[2];"
        ),
        parse(qasm3.dumps(circuit), "qasm"),
    ):
        assert (found.lines, found.gates, found.interface) == (expected.lines, expected.gates, expected.interface)


def test_the_layout_undoes_routing():
    circuit = QuantumCircuit(3)
    for control, target in (0, 1), (1, 2), (2, 0), (0, 1):
        circuit.cry(1 + control, control, target)
    chain = [[0, 1], [1, 2], [2, 3]]
    routed = from_qiskit(
        transpile(circuit, coupling_map=chain, basis_gates=["u", "cx"], initial_layout=[3, 0, 1], seed_transpiler=1)
    )
    starts, ends = routed.interface.starts, routed.interface.ends
    columns, rows = ([sum((x >> k & 1) << side[k] for k in range(3)) for x in range(8)] for side in (starts, ends))
    assert starts != ends
    assert_close(unitary(routed)[np.ix_(rows, columns)], Operator(circuit).data)


def loop(circuit):
    with circuit.while_loop((circuit.clbits[0], 0)):
        circuit.x(0)


@pytest.mark.filterwarnings("ignore:sp(lu|solve)")
@pytest.mark.parametrize(
    ("add", "culprit"),
    [
        (lambda circuit: circuit.rz(float("nan"), 0), "finite"),
        (lambda circuit: circuit.append(Gate("x", 1, []), [0]), "no definition"),
        (
            lambda circuit: circuit.append(library.PauliEvolutionGate(SparsePauliOp(["X", "Z"]), Parameter("t")), [0]),
            "approximates",
        ),
        (loop, "while_loop"),
    ],
)
def test_the_rest_is_refused(add, culprit):
    circuit = QuantumCircuit(1, 1)
    circuit.h(0)
    add(circuit)
    with pytest.raises(InputError, match=culprit):
        from_qiskit(circuit)


def test_recognising_a_circuit_does_not_import_qiskit():
    assert is_qiskit_circuit(QuantumCircuit(1))
    script = (
        "import sys, qmddcheck.formats.from_qiskit as f; sys.exit(f.is_qiskit_circuit(1) or 'qiskit' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
