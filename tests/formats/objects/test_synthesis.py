import math

import dense
import numpy as np
import pytest
from read_circuits import assert_same, matrix_of

from qmddcheck import InputError
from qmddcheck.formats.objects.builder import Builder

SHAPES = [(2, 1), (2, 2), (2, 3), (3, 1), (3, 2), (4, 2), (5, 1)]


def built(matrix, radix, width):
    builder = Builder("test", "test", map(str, range(width)), [radix] * width)
    builder.apply(builder.matrix("U", [radix] * width, lambda: matrix), range(width))
    return builder.circuit()


@pytest.mark.parametrize(("radix", "width"), SHAPES)
def test_any_unitary(radix, width):
    parts = np.random.default_rng(1).normal(size=(2, radix**width, radix**width))
    matrix = np.linalg.qr(parts[0] + 1j * parts[1])[0]
    assert_same(matrix_of(built(matrix, radix, width)), matrix)


@pytest.mark.parametrize(("radix", "width"), SHAPES)
def test_a_permutation_matrix_gets_classical_gates_and_no_tolerance(radix, width):
    matrix = np.eye(radix**width)[np.random.default_rng(3).permutation(radix**width)]
    circuit = built(matrix, radix, width)
    assert_same(matrix_of(circuit), matrix)
    assert all(gate.operation.is_permutation for gate in circuit.gates) and not circuit.decimals


def test_a_permutation_with_phases():
    matrix = np.roll(np.diag([dense.turn(k / 7) for k in range(9)]), 2, axis=0)
    assert_same(matrix_of(built(matrix, 3, 2)), matrix)


@pytest.mark.parametrize("matrix", [np.diag([1, 0.999]), np.eye(4), np.diag([1, math.nan])])
def test_a_matrix_that_is_no_gate_is_refused(matrix):
    with pytest.raises(InputError, match="the matrix of 'U' is not a unitary"):
        built(matrix, 2, 1)


def test_a_wide_matrix_is_refused_before_it_is_computed():
    with pytest.raises(InputError, match="more than 10 qubits"):
        Builder("test", "test", "a").matrix("U", [2] * 11, pytest.fail)
