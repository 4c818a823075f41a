from random import Random

import dense
import numpy as np
import pytest
from judged import problem_of

from qmddcheck import parse
from qmddcheck.passes.parameter_isolation import isolated
from qmddcheck.problem.instances import instance

HEAD = 'OPENQASM 3; include "stdgates.inc"; input float a; input float b; qubit[3] q;'


def second_against_first(problem, values):
    bound = instance(problem, values)
    first, second = (dense.product(gates, 3, 2) for gates in bound.sides)
    return dense.turn(bound.phase) * first.conj().T @ second


@pytest.mark.parametrize(
    "statement",
    [
        "rx(a) q[0];",
        "ry(2*a + pi/4) q[1];",
        "rz(pi*a - 0.3*b) q[2];",
        "U(a, b, a + 1) q[0];",
        "cu(a, b, 0.4, a - b) q[0], q[1];",
        "negctrl @ ry(a*b) q[2], q[0];",
        "ctrl(2) @ p(sin(a) + 1) q[0], q[1], q[2];",
    ],
)
def test_only_plain_phase_gates_keep_parameters_and_the_matrices_stay(statement):
    circuits = parse(HEAD + statement), parse(HEAD + "h q[0]; rz(b) q[1];")
    problem = problem_of(*circuits, strict_phase=True)._replace(parametric=True)
    result = isolated(problem)
    symbolic = [gate for gate in (*result.first, *result.second) if gate.operation.is_symbolic]
    assert {(gate.operation.name, gate.controls, gate.operation.parameters[0].constant) for gate in symbolic} == {
        ("p", (), 0)
    }
    for random in map(Random, range(3)):
        values = {name: random.uniform(-7, 7) for name in "ab"}
        assert np.allclose(second_against_first(result, values), second_against_first(problem, values))
