from random import Random

import numpy as np

from qmddcheck.simulators.cyclotomic import after_flip, after_hadamard, after_phases, as_basis_state, times_root_two

TURN = 16


def vector(state):
    amplitudes = np.zeros(2, dtype=complex)
    for (row, angle), count in state.items():
        amplitudes[row] += count * np.exp(2j * np.pi * angle / TURN)
    return amplitudes


def test_a_state_follows_the_same_gates_in_floating_point():
    random, state, expected = Random(0), {(0, 0): 1}, np.array([1, 0j])
    for _ in range(10):
        angles = random.choices(range(-TURN, 2 * TURN), k=2)
        state = after_flip(after_phases(after_hadamard(state, 1, TURN), angles.__getitem__, TURN), 1, lambda _: True)
        expected = (np.array([[1, 1], [1, -1]]) @ expected * np.exp(2j * np.pi * np.array(angles) / TURN))[::-1]
        assert np.allclose(vector(state), expected)
    assert np.allclose(vector(times_root_two(state, TURN)), 2**0.5 * expected)


def test_amplitudes_cancel_exactly():
    spread = after_hadamard({(0, 3): -1}, 1, TURN)
    assert as_basis_state(spread, TURN) is None
    assert as_basis_state(after_hadamard(after_phases(spread, lambda row: 8 * row, TURN), 1, TURN), TURN) == (1, 11)
