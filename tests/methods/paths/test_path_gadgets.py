"""Random circuits of Toffoli gates in rotations, and their faults, against dense matrices."""

from collections import Counter
from random import Random

import dense
import numpy as np
import pytest
import spelled_arithmetic as spelled
from spelled_arithmetic import checked, circuit, row

import qmddcheck
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.findings import Verdict
from qmddcheck.methods.paths import deciding, space
from qmddcheck.methods.paths.check import check
from qmddcheck.methods.paths.lifting.handing import lifted
from qmddcheck.methods.paths.space import Unsuitable
from qmddcheck.problem.pairing import pair
from qmddcheck.problem.question import Question

WIDTH = 5
# On lines a, b, c and the target t. Several are NOT gates only up to relative phases.
GADGETS = [
    "h t; cx b t; tdg t; cx a t; t t; cx b t; tdg t; cx a t; t b; t t; h t; cx a b; t a; tdg b; cx a b",
    "h t; t t; cx b t; tdg t; cx a t; t t; cx b t; tdg t; h t",
    "h t; t t; cx c t; tdg t; h t; cx a t; t t; cx b t; tdg t; cx a t; t t; cx b t; tdg t; h t;t t; cx c t; tdg t; h t",
    "ry(pi/4) t; cx b t; ry(pi/4) t; cx a t; ry(-pi/4) t; cx b t; ry(-pi/4) t",
    "ctrl@sx b t; cx a b; ctrl@inv@sx b t; cx a b; ctrl@sx a t",
    "h t; t t; cx t a; tdg a; cx t b; cx a b; cx t b; t b; cx t b; cx a b; tdg b; cx t b; cx t a; h t",
    "h t; t t; cx a t; tdg t; cx b t; ccx a c b; cx b t; t t; cx a t; tdg t; h t",
    "sx t; s t; sx t; cz a t; s t; sx t; s t",
    "h t; ctrl(2)@z a b t; h t",
    "h t; cz a t; sx t; h t; sdg t; h t",
    "negctrl@ctrl@x a b t",
    "cx a t",
    "x t",
]
FAULTS = ["t t", "s t", "z t", "x t", "h t", "cz a t", "cx a t", "p(3e-8) t", "cp(4e-8) a t", "p(1e-4) t", "sx t"]


def placed(text, random):
    lines = dict(zip("abct", random.sample(range(WIDTH), 4), strict=True))
    return [row(name, *map(lines.get, names)) for name, *names in map(str.split, text.split(";"))]


def random_problem(seed):
    """Gadgets around a middle, and their inverses; against the same with another middle, or against nothing."""
    random = Random(seed)
    opening = [each for text in random.choices(GADGETS, k=random.randint(1, 3)) for each in placed(text, random)]
    rows = [*opening, *placed(random.choice(GADGETS), random) * random.randrange(3)]
    rows += [f"inv @ {each}" for each in reversed(opening)]
    other = random.choice([[], list(rows)])
    for _ in range(random.randrange(3)):
        rows.insert(random.randint(0, len(rows)), *placed(random.choice(FAULTS), random))
    if random.random() < 0.2:
        del rows[random.randrange(len(rows))]
    problem = pair(circuit(rows, WIDTH), circuit(other, WIDTH), Question()).problem
    return problem._replace(constants={line: random.randrange(2) for line in range(WIDTH) if random.random() < 0.15})


def columns(problem, gates):
    allowed = [k for k in range(1 << WIDTH) if all(k >> line & 1 == bit for line, bit in problem.constants.items())]
    return dense.product(gates, WIDTH, 2)[:, allowed]


def test_lifted_circuits_move_basis_states_alike_and_bound_the_phases():
    tally = Counter()
    for seed in range(SEEDS := 150):
        problem = random_problem(seed)
        try:
            found = lifted(problem, Budget())
        except Unsuitable:
            continue
        true, plain = ([columns(problem, gates) for gates in each.sides] for each in (problem, found.problem))
        assert all(np.abs(np.abs(ours) - theirs).max() < 1e-7 for ours, theirs in zip(true, plain, strict=True)), seed
        first, second = (each.sum(axis=0) for each in true)
        assert np.abs(first * dense.turn(found.phase) - second).max() <= found.error + 1e-12, seed
        tally[found.error < 1e-6] += 1
    assert min(tally[True], tally[False]) > SEEDS / 10


@pytest.mark.parametrize("handing_over", [False, True])
def test_verdicts_and_bounds_hold_while_nodes_are_collected_and_sifted(monkeypatch, handing_over):
    monkeypatch.setattr(space, "_FEW_NODES", 8)
    if handing_over:
        monkeypatch.setattr(deciding, "attempt", lambda *_: deciding.cannot_tell(""))
    tally = Counter()
    for seed in range(SEEDS := 120):
        problem = random_problem(seed)
        finding = check(problem, Budget(seed=seed))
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
    assert min(tally[Verdict.EQUIVALENT], tally[Verdict.NOT_EQUIVALENT]) > SEEDS / 10


@pytest.mark.parametrize("toffoli", [spelled.toffoli, spelled.native_toffoli])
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
    assert checked([row("ctrl(20) @ x", *range(20), 30), *rows], carry + 1, spec).verdict == "not equivalent"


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


def test_a_variational_circuit_is_given_up_within_its_first_layers():
    random = Random(0)
    layer = [each for line in range(19) for each in (row(f"ry({random.random()})", line), row("cx", line, line + 1))]
    problem = pair(circuit(layer * 500, 20), circuit(layer * 499, 20), Question()).problem
    assert check(problem, Budget().limited(100_000)).verdict is Verdict.UNDECIDED
