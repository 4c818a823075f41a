from random import Random

import dense
import numpy as np
import pytest
from random_circuits import FAMILIES, radix_of, random_gates

from qmddcheck.circuit.gates import lowered
from qmddcheck.limits.budget import Budget, OutOfSteps
from qmddcheck.simulators.state_vector import Simulator


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_the_images_of_the_basis_states_are_the_matrix(family, width):
    radix = radix_of(family)
    width = min(width, 4 if radix < 4 else 3)
    gates = random_gates(Random(width), family, width, 30)
    simulator, identity = Simulator(lowered(gates), width, radix), np.eye(radix**width)
    matrix = dense.product(gates, width, radix)
    assert np.allclose(simulator.apply(identity, Budget()), matrix, rtol=0, atol=1e-13)
    assert np.allclose(simulator.apply(identity, Budget(), inverse=True), matrix.conj().T, rtol=0, atol=1e-13)
    assert np.allclose(simulator.apply(identity[1], Budget()), matrix[:, 1], rtol=0, atol=1e-13)


def gate_by_gate(gates, states):
    rows = np.arange(len(states))
    for operation, (target,), controls in gates:
        chosen = rows[np.all([rows >> line & 1 == value for line, value in (*controls, (target, 0))], axis=0)]
        both, states = np.array([chosen, chosen + (1 << target)]), states.copy()
        states[both] = np.tensordot(dense.small_matrix(operation.name, operation.parameters), states[both], 1)
    return states


@pytest.mark.parametrize("family", [family for family in FAMILIES if radix_of(family) == 2])
def test_qubits_that_were_moved_for_speed_end_in_their_places(family):
    gates = lowered(random_gates(Random(1), family, 11, 120))
    states = np.random.default_rng(1).normal(size=(2048, 3, 2)) @ [1, 1j]
    simulator = Simulator(gates, 11)
    images = simulator.apply(states, Budget())
    assert np.allclose(images, gate_by_gate(gates, states), rtol=0, atol=1e-12)
    assert np.allclose(simulator.apply(images, Budget(), inverse=True), states, rtol=0, atol=1e-12)


def test_a_vector_of_another_length_is_refused():
    with pytest.raises(ValueError, match="8 amplitudes, not 4"):
        Simulator([], 3).apply(np.ones(4), Budget())


def test_the_work_counts_against_the_budget():
    simulator = Simulator(lowered(random_gates(Random(1), FAMILIES[0], 10, 200)), 10)
    with pytest.raises(OutOfSteps):
        simulator.apply(np.ones(1024), Budget().limited(100))
