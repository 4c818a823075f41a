import subprocess
import sys
from random import Random

import dense
import numpy as np
import pytest
from random_circuits import FAMILIES, circuit_of, faulted, radix_of, random_gates
from sweeps import sweep
from texts import checked, qasm

import qmddcheck
from qmddcheck.checking.plan import Plan
from qmddcheck.limits.budget import Budget
from qmddcheck.problem.pairing import pair
from qmddcheck.problem.question import Question
from qmddcheck.report.verdict import verdict_report


@pytest.mark.parametrize("seed", sweep(range(30), quick=5))
def test_both_bounds_of_a_difference_are_the_spread_of_the_eigenphases(seed):
    random, family = Random(seed), FAMILIES[seed % len(FAMILIES)]
    radix = radix_of(family)
    width = 5 if radix == 2 else 2
    gates = random_gates(random, family, width, 20)
    other = faulted(random, gates, family, width) if seed % 3 else random_gates(random, family, width, 20)
    first, second = circuit_of(gates, width, radix), circuit_of(other, width, radix)
    phases = np.sort(np.angle(np.linalg.eigvals(dense.unitary(first).conj().T @ dense.unitary(second))))
    truth = 2 * np.sin((2 * np.pi - np.diff(phases, append=phases[0] + 2 * np.pi).max()) / 4)
    result = qmddcheck.check(first, second, seed=seed)
    assert result.deviation_at_least <= truth + 1e-9 and truth - 1e-9 <= result.deviation_at_most
    assert result or result.deviation_at_most <= 1.01 * result.deviation_at_least


def test_the_report_says_how_far_off_the_circuits_are():
    rows = dict(verdict_report(checked(qasm(2, "h q[0]; t q[1];"), qasm(2, "h q[0];"))).rows)
    assert rows["deviation"] == f"{2 * np.sin(np.pi / 16):.3g} at worst, over all inputs"


def test_a_circuit_is_measured_against_a_permutation():
    result = qmddcheck.check(qmddcheck.parse(qasm(2, "t q[0];")), qmddcheck.parse("0 1 2 3", format="permutation"))
    assert result.deviation_at_least <= 2 * np.sin(np.pi / 16) <= result.deviation_at_most < 0.395


def test_a_small_global_phase_is_still_diagnosed_as_one():
    result = checked(qasm(1, "rz(0.1) q[0];"), qasm(1, "u1(0.1) q[0];"), strict_phase=True)
    assert result.deviation_at_most < 0.051 and result.diagnosis[-1].kind == "global-phase"


def test_a_dense_counterexample_is_short_in_the_report_and_whole_in_the_result():
    result = checked(qasm(6, ""), qasm(6, "rx(0.001) q;"), tolerance=0.00299, method="dense")
    example, rows = result.counterexample, [text for _, text in verdict_report(result).rows]
    assert example.replay == "whole" and 0.00299 < example.deviation < 0.003
    assert sum(abs(term.amplitude) ** 2 for term in example.input) == pytest.approx(1)
    assert rows[4] == f"... and {len(example.input) - 4} smaller terms, which --json lists"


def test_a_plan_without_replays_does_not_measure():
    problem = pair(*[qmddcheck.parse(qasm(1, body)) for body in ("t q[0];", "")], Question()).problem
    plan = Plan(problem, Budget(), replaying=False)
    assert plan.quickly() and plan.bounds.at_most == 2


def test_measuring_whole_states_does_not_import_numpy():
    texts = qasm(2, "h q[0]; cx q[0], q[1];"), qasm(2, "h q[0];")
    code = f"import qmddcheck as q, sys; r = q.check(*map(q.parse, {texts!r})); print(r.deviation_at_most < 1.5)"
    run = subprocess.run(
        [sys.executable, "-c", f"{code}; print('numpy' in sys.modules)"], capture_output=True, text=True
    )
    assert run.stdout.split() == ["True", "False"]


def test_a_difference_is_not_measured_where_nobody_reads_its_size():
    pair = qasm(2, "h q[0]; t q[1];"), qasm(2, "h q[0];")
    read, unread = (checked(*pair, diagnose=diagnose) for diagnose in (True, False))
    assert read.verdict == unread.verdict == "not equivalent"
    assert read.deviation_at_most < 0.4 < unread.deviation_at_most
