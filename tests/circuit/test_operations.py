"""Every row of the gate table against the dense model."""

from fractions import Fraction
from math import pi

import dense
import numpy as np
import pytest

from qmddcheck.circuit import angles
from qmddcheck.circuit.gates import Gate, exchange
from qmddcheck.circuit.operations import KINDS, operation

A, B, C, D = Fraction(1, 3), Fraction(-3, 4), 0.37, Fraction(5, 8)
PARAMETERS = {
    **dict.fromkeys(["p", "rx", "ry", "rz"], ((A,), (C,), (Fraction(1),))),
    "u": [(A, B, C, D)],
    "permutation": [(0, 1), (2, 0, 1), (1, 3, 4, 0, 2)],
    "diagonal": [(A, B), (A, C, D)],
    "fourier": [(3, 1), (4, 1), (5, -1), (2, 1, 3), (3, -1, 4), (4, 1, 5), (5, 1, 7), (6, 1, 7)],
    "two-level": [(2, 0, 1, A, B), (2, 1, 0, C, D), (4, 3, 1, A, C)],
}
OPERATIONS = [operation(name, *each) for name in KINDS for each in PARAMETERS.get(name, [()])]
ON_ONE_LINE = [each for each in OPERATIONS if not each.kind.steps]


def model(action):
    return dense.small_matrix(action.name, action.parameters)


@pytest.mark.parametrize("action", ON_ONE_LINE, ids=repr)
def test_matrix_inverse_and_flags(action):
    matrix = model(action)
    assert np.allclose(np.reshape(action.numbers, matrix.shape), matrix)
    assert np.allclose(model(action.inverse) @ matrix, np.eye(len(matrix)))
    assert action.is_diagonal == np.allclose(matrix, np.diag(np.diag(matrix)))
    monomial = np.count_nonzero(np.abs(matrix) > 1e-9) == len(matrix)
    assert action.images == (tuple(np.abs(matrix).argmax(axis=0)) if monomial else None)


@pytest.mark.parametrize("action", [each for each in ON_ONE_LINE if len(model(each)) == 2], ids=repr)
def test_turns_multiply_out_to_the_matrix(action):
    phase, turns = action.turns
    product = dense.turn(phase) * np.eye(2)
    for axis, angle in turns:
        product = dense.turn(angle / 2) * dense.rotation(dense.FIXED[axis.lower()], angle) @ product
    assert np.allclose(product, model(action))


@pytest.mark.parametrize("name", dense.ON_SEVERAL)
def test_gates_on_several_lines_lower_and_invert(name):
    gate = Gate(operation(name), (3, 0) if name == "swap" else (3, 0, 2), ((1, 0),))
    assert np.array_equal(dense.product(gate.lowered(), 4, 2), dense.gate_matrix(gate, 4, 2))
    assert np.array_equal(dense.product([gate, gate.inverse()], 4, 2), np.eye(16))


@pytest.mark.parametrize("radix", [2, 3, 4, 5])
def test_exchange_swaps_two_lines(radix):
    assert np.array_equal(
        dense.product(exchange(0, 1, radix), 2, radix), dense.gate_matrix(Gate(operation("swap"), (0, 1)), 2, radix)
    )


@pytest.mark.parametrize(
    "angle", [Fraction(1, 4), Fraction(-7, 3), Fraction(999, 1000), Fraction(3, 2**20), Fraction(0)]
)
def test_fifteen_digits_of_a_multiple_of_pi_are_exact(angle):
    found = angles.from_radians(float(f"{float(angle) * pi:.15g}"))
    assert isinstance(found, Fraction)
    assert found == angle


@pytest.mark.parametrize("radians", [0.785398, 0.7853981633975, 1.0, 1e-300, 1e300, pi / 2**30])
def test_other_decimals_stay_floating(radians):
    assert isinstance(angles.from_radians(radians), float)
