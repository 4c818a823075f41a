import tracemalloc
from collections import Counter

import dense
import numpy as np
import spelled_arithmetic as spelled
from random_gadgets import columns, random_problem
from spelled_arithmetic import checked, circuit, row
from sweeps import sizes

import qmddcheck
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.running import run
from qmddcheck.passes.errors import Unsuitable
from qmddcheck.passes.toffoli_recovery.recovery import recovered
from qmddcheck.problem.pairing import pair
from qmddcheck.problem.posing import posed
from qmddcheck.problem.question import Question


@sizes("count", quick=30, full=150)
def test_recovered_circuits_move_basis_states_alike_and_bound_the_phases(count):
    tally = Counter()
    for seed in range(count):
        problem = random_problem(seed)
        try:
            found = recovered(problem, Budget())
        except Unsuitable:
            continue
        true, plain = ([columns(problem, gates) for gates in each.sides] for each in (problem, found.problem))
        assert all(np.abs(np.abs(ours) - theirs).max() < 1e-7 for ours, theirs in zip(true, plain, strict=True)), seed
        first, second = (each.sum(axis=0) for each in true)
        assert np.abs(first * dense.turn(found.phase) - second).max() <= found.error + 1e-12, seed
        tally[found.error < 1e-6] += 1
    assert min(tally[True], tally[False]) > count / 10


def controlled_adder(n):
    """Every gate of every Toffoli gate has the control, as in Qiskit's controlled circuits."""
    rows, width, spec = spelled.ripple_adder(n)
    rows = [f"ctrl @ {row.replace(' ', f' q[{width}], ', 1)}" for row in rows]
    return rows, width + 1, f"word on = q[{width}]\n" + spec.replace("a + b", "b + on * a")


def test_a_controlled_spelling_is_recovered_run_by_run():
    rows, width, spec = controlled_adder(12)
    problem = posed(spelled.circuit(rows, width), qmddcheck.parse(spec), Question()).problem
    reversible = recovered(problem, Budget())
    assert reversible.error == 0 and all(gate.operation.name == "x" for gate in reversible.problem.first)
    assert run("bdd", reversible.problem, Budget()).verdict == "equivalent"
    assert checked(rows, width, spec).verdict == "equivalent"


def test_a_phase_on_a_product_of_thirty_lines_is_not_expanded():
    compute = row("ctrl(30) @ x", *range(31))
    rows = [compute, row("t", 30), compute, row("p(0.123)", 0)]
    problem = pair(circuit(rows, 31), circuit([], 31), Question()).problem._replace(constants={30: 0})
    tracemalloc.start()
    try:
        assert recovered(problem, Budget(max_memory=1 << 40)).error == float("inf")
        assert tracemalloc.get_traced_memory()[1] < 20 << 20
    finally:
        tracemalloc.stop()
