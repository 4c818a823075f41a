"""Random circuits of Toffoli gates in rotations, and their faults, against dense matrices."""

from collections import Counter
from random import Random

import dense
import numpy as np
import pytest
import spelled_arithmetic as spelled
from random_gadgets import WIDTH, columns, random_problem
from spelled_arithmetic import checked, circuit, row
from sweeps import sizes, slow

from qmddcheck.checking.plan import run_method
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.findings import Verdict
from qmddcheck.methods.paths import check as paths
from qmddcheck.methods.paths import tuning
from qmddcheck.problem.pairing import pair
from qmddcheck.problem.question import Question


@pytest.mark.parametrize("handing_over", [False, True])
@sizes("count", quick=40, full=120)
def test_verdicts_and_bounds_hold_while_nodes_are_collected_and_sifted(monkeypatch, handing_over, count):
    monkeypatch.setattr(tuning, "FEW_NODES", 8)
    if handing_over:
        monkeypatch.setattr(paths, "_attempt", lambda *_: paths.cannot_tell(""))
    tally = Counter()
    for seed in range(count):
        problem = random_problem(seed)
        finding = run_method("paths", problem, Budget(seed=seed), [])
        first, second = (columns(problem, gates) for gates in problem.sides)
        if finding.verdict is Verdict.EQUIVALENT:
            distance = np.linalg.norm(first * dense.turn(finding.phase) - second, 2)
            assert distance <= (finding.deviation or 0) + 1e-12, seed
        elif finding.verdict is Verdict.NOT_EQUIVALENT:
            state = np.zeros(1 << WIDTH, dtype=complex)
            for basis, amplitude in finding.witnesses[0].terms().items():
                state[dense.index_of(basis, 2)] = amplitude
            ours, theirs = (dense.product(gates, WIDTH, 2) @ state for gates in problem.sides)
            overlap = np.vdot(ours, theirs)
            distance = np.linalg.norm(ours * (overlap / abs(overlap) if abs(overlap) > 1e-9 else 1) - theirs)
            assert distance >= (finding.deviation or 1e-3) - 1e-12, seed
        tally[finding.verdict] += 1
    assert min(tally[Verdict.EQUIVALENT], tally[Verdict.NOT_EQUIVALENT]) > count / 10


@pytest.mark.parametrize("toffoli", [slow(spelled.toffoli), spelled.native_toffoli])
def test_a_multiplier_is_handed_to_the_reversible_methods(toffoli):
    n, rows = 12, []
    product, partial, carry = range(2 * n, 3 * n), range(3 * n, 4 * n), 4 * n
    for shift in range(n):
        terms = [each for k in range(n - shift) for each in spelled.relative_toffoli(shift, n + k, partial[k])]
        rows += [*terms, *spelled.ripple(partial[: n - shift], product[shift:], carry, toffoli), *terms]
    spec = f"{spelled.two_words(n)}word p = q[{2 * n}:{3 * n - 1}]\nzero q[{3 * n}:{carry}]\np := p + a * b\n"
    result = checked(rows, carry + 1, spec)
    assert result.verdict == "equivalent"
    assert any(name.startswith("gates_handed_to") for name in result.statistics)
    *_, inner, outer = result.attempts
    assert (inner.outcome, outer.method) == ("on a problem from paths: equivalent", "paths")
    assert checked([row("ctrl(20) @ x", *range(20), 30), *rows], carry + 1, spec).verdict == "not equivalent"


def test_a_variational_circuit_is_given_up_within_its_first_layers():
    random = Random(0)
    layer = [each for line in range(19) for each in (row(f"ry({random.random()})", line), row("cx", line, line + 1))]
    problem = pair(circuit(layer * 500, 20), circuit(layer * 499, 20), Question()).problem
    assert paths.check(problem, Budget().limited(100_000)).verdict is Verdict.UNDECIDED
