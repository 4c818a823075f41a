import inspect
import random

import numpy as np
import pytest
from read_circuits import assert_same, matrix_of, outcomes_of
from sweeps import sweep

from qmddcheck import InputError, check
from qmddcheck.formats.objects import from_object

braket = pytest.importorskip("braket.circuits")
LocalSimulator = pytest.importorskip("braket.devices").LocalSimulator
Circuit, Gate, Instruction = braket.Circuit, braket.Gate, braket.Instruction
a, b = braket.FreeParameter("a"), braket.FreeParameter("c")
POINT = {"a": 0.37, "c": -1.21}
KINDS = [kind for kind in vars(braket.gates).values() if inspect.isclass(kind) and kind.__module__.endswith(".gates")]


def gates(*angles):
    for kind in KINDS:
        if kind is Gate.Unitary:
            yield kind(Circuit().h(0).cy(0, 1).t(1).to_unitary())
        elif kind is not Gate.PulseGate:
            yield kind(*angles[: len(inspect.signature(kind).parameters)])


def holding(gate, **modifiers):
    return Circuit().i(range(4)).add(Instruction(gate, [3, 0, 1][: gate.qubit_count], **modifiers))


@pytest.mark.parametrize("modifiers", [{}, {"power": -2}, {"power": 0.3}, {"control": 2, "control_state": 0}], ids=str)
def test_gates_have_the_matrices_that_braket_gives_them(modifiers):
    for gate in gates(0.37, -1.21, 0.5):
        circuit = holding(gate, **modifiers)
        assert abs(matrix_of(from_object(circuit)) - circuit.to_unitary()).max() < 1e-9, gate


def test_gates_with_free_parameters():
    for gate, plain in zip(gates(a, 2 * b + 1, a * b), gates(0.37, -1.42, 0.37 * -1.21), strict=True):
        assert_same(matrix_of(from_object(holding(gate)), POINT), holding(plain).to_unitary())


@pytest.mark.parametrize("seed", sweep(range(10), 1))
def test_random_circuits_agree_with_the_simulator(seed):
    rng, circuit = random.Random(seed), Circuit().h(range(4))
    for gate in rng.sample([gate for gate in gates(a, b, 0.5) if gate.qubit_count], 12):
        circuit.add(Instruction(gate, rng.sample(range(4), gate.qubit_count)))
    targets = rng.sample(range(4), 3)
    measured, asked = circuit.copy().measure(targets), circuit.copy().probability(targets)
    point = {each.name: POINT[each.name] for each in circuit.parameters}
    # The simulator's probabilities of targets in a cyclic order contradict its samples, so it is asked for all.
    (whole,) = LocalSimulator().run(circuit.probability(), shots=0, inputs=point).result().values
    chances = np.einsum(whole.reshape([2] * 4), range(4), targets).ravel()
    for each in (measured, asked):
        outcomes = outcomes_of(from_object(each), POINT)
        assert_same([np.trace(outcomes.get(bits, [[0]])) for bits in np.ndindex(2, 2, 2)], chances)


def test_qubits_keep_their_numbers():
    assert not check(Circuit().x(0), Circuit().x(1))
    assert check(Circuit().add_verbatim_box(Circuit().cz(5, 2)), Circuit().cz(2, 5).i(3))


@pytest.mark.parametrize(
    ("circuit", "name"),
    [
        (Circuit().bit_flip(0, 0.1), "BitFlip"),
        (Circuit().h(0).expectation(braket.Observable.Z(), 0), "Expectation"),
        (Circuit().pulse_gate(0, pytest.importorskip("braket.pulse").PulseSequence()), "PulseGate"),
        (Circuit().rx(0, a, power=0.5), "Rx"),
    ],
)
def test_what_cannot_be_modelled_is_refused_by_name(circuit, name):
    with pytest.raises(InputError, match=f"'{name}' is not supported"):
        from_object(circuit)
