"""Erasure by measurement against the Kraus model, with no other method to fall back on."""

from collections import Counter
from random import Random

import dense_channels as model
import numpy as np
import pytest
import random_erasures as erasures
from judged import finding_of
from kraus_views import distance_between_sides
from random_kickmix import random_rows
from sweeps import sizes
from texts import checked

from qmddcheck.checking.admission import admitted
from qmddcheck.checking.erasing import decided_by_erasure
from qmddcheck.formats import parse
from qmddcheck.limits.budget import Budget
from qmddcheck.passes.erasure.erased import Erased
from qmddcheck.problem.posing import posed
from qmddcheck.problem.question import Question


def problem_of(first, second, **question):
    other = parse(second)
    problem = posed(parse(first), other, Question(**question)).problem
    return admitted(problem, other, Budget(seed=1)) if problem.words else problem


def judged(problem, distance):
    """The verdict through the pass, which the model's distance must bear out, and its evidence."""
    found = decided_by_erasure(
        problem, lambda erased: finding_of("exhaustive", erased.problem), Budget(seed=1), replaying=False
    )
    if found is None:
        return "undecided", None
    assert found[0].verdict == ("equivalent" if distance < 1e-9 else "not equivalent")
    return found[0].verdict, found[1]


def other_side(rng, plan, kind):
    if kind == "spec":
        table = sum(image << 3 * number for number, image in enumerate(erasures.images(plan)))
        return f"word n = q[0:2]\nn := {table} >> 3 * n", {}
    steps = erasures.toffoli_form(plan) if kind == "toffoli" else erasures.measured_form(rng, plan)
    return erasures.qasm(steps), {"outputs": ("q",)}


@sizes("count", 12, 70)
@pytest.mark.parametrize("kind", ["spec", "toffoli", "measured"])
def test_every_right_erasure_is_proved_and_a_fault_is_judged_as_the_model_does(kind, count):
    verdicts = Counter()
    for seed in range(count):
        rng = Random(f"{kind} {seed}")
        plan = erasures.random_plan(rng)
        right, ideal = erasures.measured_form(rng, plan), erasures.view(erasures.toffoli_form(plan))
        second, question = other_side(rng, plan, kind)
        distance = model.distance(erasures.view(right), ideal, coherent=False)
        assert judged(problem_of(erasures.qasm(right), second, **question), distance)[0] == "equivalent", seed

        faulty = erasures.with_fault(rng, right)
        texts = erasures.qasm(faulty), second
        problem = problem_of(*(texts if kind == "spec" or seed % 2 else texts[::-1]), **question)
        verdict, evidence = judged(problem, model.distance(erasures.view(faulty), ideal, coherent=False))
        verdicts[verdict] += 1
        if evidence is not None:
            state = np.zeros(8, dtype=complex)
            for basis, amplitude in evidence.replay.inputs.items():
                state[4 * basis[0] + 2 * basis[1] + basis[2]] = amplitude
            assert model.trace_distance(erasures.view(faulty), ideal, state) >= evidence.replay.deviation - 1e-9 > 0
    # A fault within an AND in T gates leaves a superposition, which is for other methods.
    assert verdicts["not equivalent"] > count / 3


@sizes("count", 40, 200)
def test_arbitrary_kickmix_programs_get_no_wrong_verdict(count):
    """Most of these are no reversible function, so two of them can agree although both leak their input."""
    verdicts = Counter()
    for seed in range(count):
        rng = Random(seed)
        head = ["APPEND_TO_REGISTER q0 r0", "APPEND_TO_REGISTER q1 r0", *["APPEND_TO_REGISTER b1 r1"] * (seed % 2)]
        rows = ["CCX q0 q1 q2", "HMR q2 b0", "CZ q0 q1 if b0"]
        for row in random_rows(rng, 3, 2, 5):
            rows.insert(rng.randint(0, len(rows)), row)
        others = [row for row in rows if rng.random() < 0.85] + ["R q2"]
        problem = problem_of("\n".join(head + rows), "\n".join(head + others), compare="channel")
        verdicts[judged(problem, distance_between_sides(problem))[0]] += 1
    assert min(verdicts["equivalent"], verdicts["not equivalent"]) > count / 10


def test_no_method_is_left_an_output_that_hashes_alike():
    plan = [(0, 1, 2, True)]
    forms = erasures.measured_form(Random(1), plan), erasures.toffoli_form(plan)
    problem = Erased(problem_of(*map(erasures.qasm, forms), outputs=("q",)), Budget()).problem
    ((line, _),) = problem.pairs
    assert not any(line in gate.lines for gate in (*problem.first, *problem.second))


def test_hashing_leaves_the_toffoli_form_of_an_and():
    steps = [
        erasures.x(3, 0, 1),
        erasures.x(2, 3),
        *erasures.measured(Random(1), 3, 0),
        erasures.when(0, erasures.z(0, 1)),
    ]
    erased = Erased(problem_of(erasures.qasm(steps), "word c = q[2]\nc := c"), Budget())
    assert erased.statistics == {"erasures": 1, "sign_lines": 0}
    assert erased.problem.first == list(parse(erasures.qasm([*steps[:2], steps[0]])).gates)


MEASURING = 'OPENQASM 3.0; include "stdgates.inc"; qubit[3] q; bit[2] c; x q[2]; reset q[2]; {} c[1] = measure q[1];'


@pytest.mark.parametrize("phase", ["z q[0];", "s q[0];", "cz q[0], q[1];"])
def test_a_phase_counts_before_an_x_measurement_whose_outcome_is_compared(phase):
    """The outcome is random on every basis input of both circuits, but not on the state |+>|1>."""
    texts = [MEASURING.format(f"{each} h q[0]; c[0] = measure q[0];") for each in ("", phase)]
    problem = problem_of(*texts, compare="outputs")
    assert distance_between_sides(problem) > 0.1
    judged(problem, 1)
    assert checked(*texts, compare="outputs").verdict == "not equivalent"


def test_corrected_outcomes_are_compared_beside_a_discarded_input():
    erasing = "{} cx q[2], q[1]; h q[2]; c[0] = measure q[2]; if (c[0]) z q[0];"
    texts = [MEASURING.format(erasing.format(copy)) for copy in ("cx q[0], q[2];", "x q[2]; negctrl @ x q[0], q[2];")]
    problem = problem_of(*texts, compare="outputs")
    assert judged(problem, distance_between_sides(problem))[0] == "equivalent"
