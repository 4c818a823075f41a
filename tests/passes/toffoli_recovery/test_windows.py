from random import Random

import dense
import numpy as np
import pytest
import spelled_arithmetic as spelled
from sweeps import sweep

from qmddcheck.limits.budget import Budget
from qmddcheck.passes.decomposition import Decomposer
from qmddcheck.passes.toffoli_recovery.windows import without_superpositions
from qmddcheck.problem.posing import posed
from qmddcheck.problem.question import Question


@pytest.mark.parametrize("seed", sweep(range(30), quick=10))
def test_runs_that_end_in_basis_states_keep_their_matrix(seed):
    random = Random(seed)
    rows = []
    for _ in range(3):
        control, *lines = random.sample(range(4), 4)
        spell = random.choice([spelled.toffoli, spelled.relative_toffoli])
        rows += [f"ctrl @ {row.replace(' ', f' q[{control}], ', 1)}" for row in spell(*lines)]
        rows += [spelled.row(random.choice(["h", "sx"]), control)] * 2 + [spelled.row("t", lines[0])]
    circuit = spelled.circuit(rows, 4)
    problem = posed(circuit, circuit, Question()).problem
    plain = list(without_superpositions(problem.first, Decomposer(problem), Budget()))
    assert all(gate.operation.images for gate in plain)
    assert np.allclose(dense.product(plain, 4, 2), dense.product(problem.first, 4, 2))
