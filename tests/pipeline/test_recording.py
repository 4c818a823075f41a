"""Lists of functions: Cirq's transformers and PennyLane's transforms."""

from functools import partial

import pytest

from qmddcheck import InputError, Verdict, check_passes


@pytest.fixture
def cirq():
    return pytest.importorskip("cirq")


@pytest.fixture
def qml():
    return pytest.importorskip("pennylane")


def test_cirq_transformers_and_their_allowances(cirq):
    a, b = cirq.LineQubit.range(2)
    circuit = cirq.Circuit(cirq.T(a), cirq.H(b), cirq.CZ(a, b), cirq.H(b), cirq.measure(a, key="m"))
    report = check_passes([cirq.eject_z, cirq.drop_empty_moments], circuit)
    assert report and [(step.name, step.allowances) for step in report.steps] == [("eject_z", ["measured phases"])]

    def eject_z(given):
        return cirq.eject_z(given)

    assert check_passes([eject_z], circuit).failure.name == "eject_z"


def test_a_qubit_that_falls_idle_is_still_an_input(cirq):
    a, b = cirq.LineQubit.range(2)
    circuit = cirq.Circuit(cirq.I(a), cirq.I(b))

    def add_cnot(given):
        given.append(cirq.CNOT(a, b))

    assert check_passes([cirq.drop_negligible_operations], circuit)
    assert check_passes([cirq.drop_negligible_operations, add_cnot], circuit).failure.name == "add_cnot"
    assert circuit == cirq.Circuit(cirq.I(a), cirq.I(b))


def test_cirqs_router_is_followed_but_a_silent_renaming_is_not_guessed(cirq):
    import networkx

    a, b, c = cirq.NamedQubit.range(3, prefix="x")
    circuit = cirq.Circuit(cirq.CNOT(a, b), cirq.CNOT(b, c), cirq.CNOT(c, a), cirq.T(a))
    router = cirq.RouteCQC(networkx.path_graph(cirq.LineQubit.range(4)))
    assert check_passes([router, cirq.expand_composite], circuit)
    report = check_passes([lambda given: router(given)], circuit)
    assert report.verdict is Verdict.UNDECIDED and "renamed the qubits" in str(report)


def test_pennylane_transforms(qml):
    tape = qml.tape.QuantumScript([qml.RX(0.1, 0), qml.RX(0.2, 0), qml.H(1), qml.H(1), qml.SWAP([0, 2])], [qml.state()])
    report = check_passes([qml.transforms.cancel_inverses, qml.transforms.merge_rotations], tape)
    assert report and [step.name for step in report.steps] == ["cancel_inverses", "merge_rotations"]
    assert check_passes([qml.transforms.undo_swaps], tape).allowances == ["zero inputs"]

    @qml.transform
    def lose_the_last_gate(given):
        return [given.copy(operations=given.operations[:-1])], lambda results: results[0]

    assert check_passes([lose_the_last_gate], tape).failure.name == "lose_the_last_gate"
    with pytest.raises(InputError, match="changes their results"):
        check_passes([lambda given: ([given], lambda results: 1 - results[0])], tape)


def test_passes_refuse_another_tools_circuit(cirq):
    passes = pytest.importorskip("pytket.passes")
    with pytest.raises(TypeError, match="the passes of pytket need one of its circuits"):
        check_passes(passes.RemoveRedundancies(), cirq.Circuit(cirq.X(cirq.q(0))))


def test_a_deferred_measurement_may_leave_its_result_on_a_further_qubit(qml):
    tape = qml.tape.QuantumScript([qml.H(0), *qml.measure(0).measurements], [qml.probs([0])])
    report = check_passes([qml.defer_measurements], tape)
    assert report and report.allowances == ["measured phases"]


def test_a_transform_that_changes_an_operator_in_place_is_named(qml):
    def in_place(tape):
        tape.operations[0].data = (0.9,)

    tape = qml.tape.QuantumScript([qml.RX(0.3, 0)], [qml.state()])
    assert check_passes([qml.transforms.cancel_inverses, in_place], tape).failure.name == "in_place"
    assert tape.operations[0].data == (0.3,)


def test_right_functions_on_qiskit_circuits_are_not_blamed():
    qiskit = pytest.importorskip("qiskit")

    circuit = qiskit.QuantumCircuit(3, 1)
    circuit.h(0)
    circuit.t(0)
    placing = partial(qiskit.transpile, coupling_map=[[0, 1], [1, 2]], initial_layout=[1, 2, 0], basis_gates=["u"])
    assert check_passes([placing, lambda given: given.copy()], circuit)
    assert check_passes([placing, placing], circuit).verdict is Verdict.UNDECIDED
    measured = circuit.copy()
    measured.measure(0, 0)
    assert check_passes([qiskit.transpile], measured).allowances == ["measured phases"]
