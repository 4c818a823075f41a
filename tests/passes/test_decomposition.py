from fractions import Fraction
from random import Random

import dense
import numpy as np
import pytest
from random_circuits import circuit_of, random_gates
from spelled_arithmetic import circuit, row

import qmddcheck
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import H, X, operation
from qmddcheck.limits.budget import Budget
from qmddcheck.passes.decomposition import FLIP, HADAMARD, SHIFT, Decomposer
from qmddcheck.problem.pairing import pair
from qmddcheck.problem.question import Question


@pytest.mark.parametrize("family", ["v", "clifford+t", "floating"])
def test_the_moves_have_the_matrix_of_the_gates_to_within_the_error(family):
    for seed in range(20):
        given = circuit_of(random_gates(Random(seed), family, 3, 12), 3)
        problem = pair(given, given, Question()).problem
        decomposer, gates = Decomposer(problem), []
        for kind, target, controls, amount in decomposer.moves(problem.first, Budget()):
            angle = Fraction(2 * amount, decomposer.turn)
            others = {FLIP: X, HADAMARD: H, SHIFT: operation("diagonal", angle, angle)}
            gates.append(Gate(others.get(kind, operation("p", angle)), (target,), controls))
        gap = dense.product(gates, 3, 2) - dense.product(problem.first, 3, 2)
        assert np.linalg.norm(gap, 2) <= decomposer.error + 1e-13 < 1e-8


def test_rotations_that_a_compiler_has_merged_are_found_again():
    merged = ["rz(-2.526112944919406)", "sx", "rz(-pi/3)", "sx", "rz(2.5261129449194044)"]
    wanted = dense.unitary(circuit([row(name, 0) for name in merged], 1))
    words = (
        [a, "h", b, "h", c, "h", d]
        for a in ("id", "z")
        for b in ("t", "tdg")
        for c in ("t", "tdg")
        for d in ("id", "z")
    )
    plain = [[row(name, 0) for name in word] for word in words]
    same = [rows for rows in plain if abs(np.vdot(dense.unitary(circuit(rows, 1)), wanted)) > 2 - 1e-9]
    result = qmddcheck.check(circuit([row(name, 0) for name in merged], 1), circuit(same[0], 1), method="paths")
    assert result.verdict == "equivalent"
