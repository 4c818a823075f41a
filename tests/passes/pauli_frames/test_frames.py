"""A Pauli frame gives the expectations of the outputs that the Kraus model gives."""

from functools import reduce
from itertools import product
from random import Random

import dense_channels
import numpy as np
import pytest
from kraus_views import view_of_side
from measured_gadgets import FAMILIES, random_problem

from qmddcheck.circuit.steps import Units
from qmddcheck.limits.budget import Budget
from qmddcheck.passes.pauli_frames.frames import Columns, Side

X, Z = dense_channels.FIXED["x"], dense_channels.FIXED["z"]


def applied(x, z, state):
    """X^x Z^z on a state that has an axis for each column."""
    for matrix, mask in ((Z, z), (X, x)):
        for column in range(state.ndim):
            if mask >> column & 1:
                state = dense_channels.applied(matrix, (column,), state)
    return state


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", range(8))
def test_every_product_of_outputs_has_its_expectation(family, seed):
    problem, draw = random_problem(Random(seed), family, faulty=seed % 2), np.random.default_rng(seed)
    for side in range(2):
        columns, units, view = Columns(problem), Units(problem.order), view_of_side(problem, side)
        read = Side(problem, side, units, columns, Budget())
        frame = read.frame(columns.constants, 0.0)
        start = draw.normal(size=(2 ** len(view.inputs), 2)) @ [1, 1j]
        start /= np.linalg.norm(start)
        state = reduce(np.kron, [[1, 0]] * (len(columns) - len(view.inputs)), start).reshape((2,) * len(columns))
        for turn in frame.turns:
            phase = np.exp(1j * np.pi * float(units.angle(turn.amount)))
            turned = 1j ** (turn.x & turn.z).bit_count() * applied(turn.x, turn.z, state)
            state = ((1 + phase) * state + (1 - phase) * turned) / 2
        densities = dense_channels.densities(view, start)
        for chosen in product((0, 1), repeat=len(frame.outputs)):
            changed = state
            for output in [each for each, is_chosen in zip(frame.outputs, chosen, strict=True) if is_chosen][::-1]:
                changed = 1j**output.power * applied(output.x, output.z, changed)
            on_qubits = zip(chosen[frame.bits :: 2], chosen[frame.bits + 1 :: 2], strict=True)
            factors = [np.linalg.matrix_power(X, x) @ np.linalg.matrix_power(Z, z) for x, z in on_qubits]
            expected = sum(
                (-1) ** np.dot(bits, chosen[: frame.bits]) * np.trace(density @ reduce(np.kron, factors, np.eye(1)))
                for bits, density in densities.items()
            )
            assert np.vdot(state, changed) == pytest.approx(expected, abs=1e-9)
