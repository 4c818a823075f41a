"""The compiler gets, and the caller gets back, the kind of circuit that was given, with the tool's own gates."""

import math

import pytest

import qmddcheck
from qmddcheck import CircuitBuilder


def test_own_circuit_loses_gates_lines_and_digits():
    builder = CircuitBuilder(["a", "b", "c", "d"], constants={"a": 1})
    builder.add("h", "a").add("x", "c", controls=["a"]).add("ry", "d", controls=["b"], parameters=[0.731]).add("t", "d")

    def compile(circuit):
        return circuit._replace(gates=[gate for gate in circuit.gates if gate.operation.name != "ry"])

    small = qmddcheck.reduce(builder.build(), compile)
    assert small.lines == ("b", "d")
    assert qmddcheck.check(
        small, CircuitBuilder(["b", "d"]).add("ry", "d", controls=["b"], parameters=[math.pi]).build()
    )


def without(circuit, name):
    kept = circuit.copy_empty_like()
    for each in circuit.data:
        if each.name != name:
            kept.append(each)
    return kept


def test_qiskit_definitions_are_expanded_and_registers_shrink():
    qiskit = pytest.importorskip("qiskit")
    inner = qiskit.QuantumCircuit(3, name="mine")
    inner.h(0), inner.rzx(0.4321, 2, 1), inner.cx(0, 1)
    source = qiskit.QuantumCircuit(qiskit.QuantumRegister(6, "data"), qiskit.ClassicalRegister(2, "c"), global_phase=1)
    source.h(range(6)), source.append(inner.to_gate(), [5, 1, 3]), source.cx(0, 1)
    before = source.copy()
    small = qmddcheck.reduce(source, lambda circuit: without(circuit.decompose("mine"), "rzx"))
    assert [(each.name, each.params) for each in small.data] == [("rzx", [math.pi])]
    assert ([(each.name, each.size) for each in small.qregs], small.num_clbits, small.global_phase) == (
        [("data", 2)],
        0,
        0,
    )
    assert source == before


def test_qiskit_block_stays_if_the_fault_needs_it():
    qiskit = pytest.importorskip("qiskit")
    source = qiskit.QuantumCircuit(4, 2)
    source.h(0), source.cx(1, 3), source.measure(2, 1)
    with source.if_test((source.clbits[1], 1)):
        source.h(3), source.y(3), source.t(3)

    def compile(circuit):
        compiled = circuit.copy_empty_like()
        for each in circuit.data:
            if each.name == "if_else":
                blocks = [without(block, "y") for block in each.operation.blocks]
                each = each.replace(operation=each.operation.replace_blocks(blocks))
            compiled.append(each)
        return compiled

    small = qmddcheck.reduce(source, compile, compare="channel")
    assert [each.name for each in small.data] == ["measure", "if_else"]
    assert [each.name for each in small.data[1].operation.blocks[0]] == ["y"]
    assert small.num_qubits == 2


def test_qiskit_parameter_with_a_value_can_go_with_its_gate():
    qiskit = pytest.importorskip("qiskit")
    source = qiskit.QuantumCircuit(2)
    source.rx(qiskit.circuit.Parameter("a"), 0), source.ry(qiskit.circuit.Parameter("b"), 1)
    small = qmddcheck.reduce(source, lambda circuit: without(circuit, "ry"), bind={"a": 1})
    assert [(each.name, each.params) for each in small.data] == [("ry", [math.pi])]


def test_cirq():
    cirq = pytest.importorskip("cirq")
    a, b, c = cirq.LineQubit.range(3)
    inner = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.H(b), cirq.ISWAP(b, c) ** 0.37, cirq.T(c)))

    def compile(circuit):
        flat = cirq.unroll_circuit_op(circuit, tags_to_check=None)
        return cirq.map_operations(flat, lambda op, _: op**-1 if isinstance(op.gate, cirq.ISwapPowGate) else op)

    small = qmddcheck.reduce(cirq.Circuit(cirq.H(a), cirq.CNOT(a, b), inner), compile, compiled=False)
    assert small == cirq.Circuit(cirq.ISWAP(b, c))


def test_pytket_with_a_compiler_that_works_in_place():
    tket, passes = pytest.importorskip("pytket.circuit"), pytest.importorskip("pytket.passes")
    box = tket.CircBox(tket.Circuit(2).H(0).CRy(0.37, 0, 1).T(1))
    source = tket.Circuit(4, 1).H(0).CX(0, 1).add_gate(box, [3, 1]).add_barrier([0, 1]).add_phase(0.5)
    source.X(2, condition_bits=[0], condition_value=0)
    before = source.copy()

    def compile(circuit):
        passes.DecomposeBoxes().apply(circuit)
        for command in circuit.commands_of_type(tket.OpType.CRy):
            circuit.Z(command.qubits[0])
        return circuit

    small = qmddcheck.reduce(source, compile)
    assert [(each.op.type.name, each.op.params) for each in small] == [("CRy", [1])]
    assert (small.n_qubits, small.n_bits, small.phase, source) == (2, 0, 0, before)


def test_pennylane():
    qml = pytest.importorskip("pennylane")
    gates = [qml.Hadamard("a"), qml.CNOT(["a", "b"]), qml.QFT(["b", "c"]), qml.IsingXX(0.37, ["c", "d"])]
    source = qml.tape.QuantumScript(gates, [qml.probs(["a", "b", "c", "d"])])

    def compile(tape):
        return tape.copy(operations=[op for op in tape.operations if op.name != "IsingXX"])

    small = qmddcheck.reduce(source, compile)
    assert [(op.name, op.data) for op in small.operations] == [("IsingXX", (math.pi,))]
    assert small.measurements == [qml.probs(["c", "d"])]


def test_stim():
    stim = pytest.importorskip("stim")
    source = stim.Circuit("H 0 1 2\nREPEAT 3 {\nCX 0 1 2 3\nS 0 1 2\n}\nCZ 1 2")
    small = qmddcheck.reduce(source, lambda circuit: stim.Circuit(str(circuit).replace("S ", "S_DAG ")))
    assert [(each.name, len(each.targets_copy())) for each in small] == [("S", 1)]


@pytest.mark.slow
def test_an_object_without_an_editor_is_refused():
    braket = pytest.importorskip("braket.circuits")
    with pytest.raises(TypeError, match=r"can be reduced, not braket\."):
        qmddcheck.reduce(braket.Circuit().h(0), lambda circuit: circuit)
