import random

import numpy as np
import pytest
from read_circuits import assert_same, outcomes_of
from sweeps import sweep

from qmddcheck import InputError, Verdict, check
from qmddcheck.formats.objects import from_object

qml = pytest.importorskip("pennylane")
Tape = qml.tape.QuantumScript


def assert_same_chances(qnode, *arguments, values=None):
    chances = qnode(*[(values or {}).get(str(each), each) for each in arguments]).ravel()
    tape = qml.workflow.construct_tape(qnode, level="top")(*arguments)
    outcomes = outcomes_of(from_object(tape if arguments else qnode), values)
    shape = [2] * (len(chances).bit_length() - 1)
    assert_same([np.trace(outcomes.get(bits, [[0]])) for bits in np.ndindex(*shape)], chances)


@pytest.mark.parametrize("seed", sweep(range(20), 3))
def test_random_circuits_agree_with_the_simulator(seed):
    @qml.qnode(qml.device("default.qubit"), mcm_method="tree-traversal")
    def circuit(t):
        rng, results = random.Random(seed), []
        for step in range(9):
            a, b = rng.sample(range(3), 2)
            qml.RY(t * rng.uniform(1, 4), a)
            rng.choice([qml.CNOT, qml.CH, qml.SISWAP])([a, b])
            if step in (2, 4):
                results.append(qml.measure(a, reset=rng.random() < 0.5))
            elif results:
                first, last = results[0], results[-1]
                condition = rng.choice([first, ~last, first & ~last, first + 2 * last == 2])
                qml.cond(condition, qml.RX, qml.RZ)(t, b)
        return qml.probs(op=results[::-1]) if seed % 2 else qml.probs(rng.sample(range(3), 2))

    assert_same_chances(circuit, pytest.importorskip("sympy").Symbol("t"), values={"t": 0.37})


@pytest.mark.parametrize("labels", [(2, 0, 1), (5, 0, 3), ("b", "c", "a")])
@pytest.mark.parametrize("on_device", [False, True])
def test_all_wires_are_measured_in_the_order_of_the_device(labels, on_device):
    @qml.qnode(qml.device("default.qubit", wires=[*labels[::-1], 9] if on_device else None))
    def circuit():
        for angle, wire in enumerate(labels):
            qml.RX(angle + 0.3, wire)
        return qml.probs()

    assert_same_chances(circuit)


@pytest.mark.parametrize("op", [qml.BasisState([1, 0], [1, 0]), qml.StatePrep(np.array([1, 1j, -1, 1]) / 2, [1, 0])])
def test_a_prepared_state_starts_from_zero(op):
    circuit = from_object(Tape([op]))
    state = op.state_vector(wire_order=[0, 1]).ravel()
    assert circuit.interface.constants == {0: 0, 1: 0}
    assert_same(outcomes_of(circuit)[()], np.outer(state, state.conj()))


def test_a_qnode_is_taken_after_its_transforms():
    def circuit():
        qml.H(1)
        qml.CNOT([1, 0])
        qml.RZ(0.1, 0)
        qml.RZ(0.2, 0)
        return qml.state()

    plain = qml.QNode(circuit, qml.device("default.qubit"))
    result = check(plain, qml.transforms.merge_rotations(plain))
    assert result and (result.first.gates, result.second.gates) == (4, 3)
    assert check(plain, Tape([qml.H(0), qml.CNOT([0, 1]), qml.RZ(0.3, 1)])).verdict is Verdict.NOT_EQUIVALENT


def test_refusals():
    device = qml.device("default.qubit")
    for operand, cause in [
        (Tape([qml.H(0)], [qml.expval(qml.Z(0))]), r"'ExpectationMP\(PauliZ\)' is not supported"),
        (Tape([qml.H(0)], [qml.sample(qml.X(0))]), r"'SampleMP\(PauliX\)' is not supported"),
        (qml.QNode(lambda: qml.probs(op=qml.measure(0, postselect=1)), device), "'postselect' is not supported"),
        (qml.QNode(lambda angle: qml.state(), device), "needs arguments"),
    ]:
        with pytest.raises(InputError, match=cause):
            from_object(operand)


def test_a_tape_that_a_transform_has_emptied_is_pointed_out():
    tape = Tape([qml.RX(0.1, "a"), qml.H("b")], [qml.probs("b")])
    assert len(tape.wires) == 2
    tape.operations.clear()
    assert "hand it a copy" in from_object(tape).warnings[0]
