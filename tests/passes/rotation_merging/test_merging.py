from random import Random

import dense
import numpy as np
import pytest
from judged import problem_of
from random_circuits import circuit_of, cnot, random_pair

from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import H, operation
from qmddcheck.circuit.steps import as_gates
from qmddcheck.limits.budget import Budget
from qmddcheck.passes.rotation_merging.merging import cancelled

T = operation("t")


@pytest.mark.parametrize(
    ("family", "fusing"), [("clifford+t", False), ("exact", False), ("floating", False), ("floating", True)]
)
def test_the_remainder_is_the_first_circuit_and_then_the_inverse_of_the_second(family, fusing):
    for seed in range(15):
        problem = problem_of(*random_pair(Random(seed), family), compare="unitary")
        remainder = cancelled(problem, Budget(), fusing and problem.order is None)
        first, second = (dense.product(gates, problem.width, 2) for gates in problem.sides)
        left = dense.product(as_gates(remainder.steps, remainder.units), problem.width, 2)
        left = dense.turn(remainder.units.angle(remainder.phase)) * left
        assert np.linalg.norm(left - second.conj().T @ first, 2) <= remainder.error + 1e-12, seed


@pytest.mark.parametrize(("between", "count"), [([], 0), ([cnot(0, 1)], 0), ([cnot(1, 0)], 2), ([Gate(H, (0,))], 2)])
def test_two_rotations_merge_only_about_the_same_axis(between, count):
    circuit = circuit_of([Gate(T, (0,)), *between, Gate(T, (0,))], 2)
    assert cancelled(problem_of(circuit, circuit_of([], 2)), Budget()).count == count
