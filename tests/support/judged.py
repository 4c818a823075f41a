"""Runs one method on a pair as it is given, with nothing simplified first, and holds its finding to the dense model."""

from collections import Counter
from random import Random

import dense
import numpy as np
from differential import shows_difference
from random_circuits import random_pair

from qmddcheck.checking.plan import run_method
from qmddcheck.limits.budget import Budget
from qmddcheck.problem.pairing import pair
from qmddcheck.problem.question import Question


def problem_of(first, second, **question):
    return pair(first, second, Question(**question)).problem


def finding_of(method, problem):
    return run_method(method, problem, Budget(seed=1), [])


def judged(method, first, second, compare="unitary", strict_phase=False):
    """The method's finding. Raises AssertionError on a wrong verdict, global phase or witness."""
    distance = dense.distance(first, second, compare, strict_phase)
    assert not 1e-10 < distance < 1e-4, "the pair is too close to the tolerance for the model to judge"
    problem = problem_of(first, second, compare=compare, strict_phase=strict_phase)
    finding = finding_of(method, problem)
    assert finding.verdict in ("undecided", "equivalent" if distance < 1e-7 else "not equivalent")
    if finding.verdict == "not equivalent":
        assert shows_difference(problem, finding.witnesses[0])
    if finding.phase is not None:
        columns = dense.unitary if compare == "unitary" else dense.allowed_columns
        overlap = np.vdot(columns(first), columns(second)) / columns(first).shape[1]
        assert abs(dense.turn(finding.phase) - overlap) < 1e-7
    return finding


def verdicts_on_random_pairs(method, family, compare, count=12):
    """How often the method gave each verdict, every one of which the model has confirmed."""
    verdicts = Counter()
    for seed in range(count):
        pair = random_pair(Random(f"{method} {family} {compare} {seed}"), family)
        verdicts[judged(method, *pair, compare, strict_phase=seed % 5 == 4).verdict] += 1
    return verdicts
