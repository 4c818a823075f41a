"""Every method against the dense model on random pairs. For a long run: differential.py COUNT [FIRST_SEED]."""

from collections import Counter
from random import Random

import dense
import numpy as np
from long_runs import run_seeds
from random_circuits import FAMILIES, random_pair, redeclared, routed

from qmddcheck.checking.check import check
from qmddcheck.checking.options import METHODS, Options
from qmddcheck.checking.plan import run_method
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.findings import Verdict
from qmddcheck.passes.simplification import reduce as simplify
from qmddcheck.problem.pairing import pair
from qmddcheck.problem.question import COMPARISONS


def shows_difference(problem, witness):
    """Whether the dense model sees the problem's circuits part on this input."""
    radix, width = problem.radix, problem.width
    state = np.zeros(radix**width, dtype=complex)
    state[dense.index_of(witness.basis, radix)] = 1
    if witness.other is not None:
        state[dense.index_of(witness.other, radix)] = dense.turn(witness.turn)
    if witness.state is not None:
        state[:] = 0
        for values, amplitude in witness.state.amplitudes.items():
            digits = dict(enumerate(witness.basis)) | dict(zip(witness.state.lines, values, strict=True))
            state[dense.index_of(digits.values(), radix)] = amplitude
    state = dense.product(witness.preparation, width, radix) @ state / np.linalg.norm(state)
    for index in np.flatnonzero(np.abs(state) > 1e-9):
        assert all(dense.digits(index, width, radix)[line] == value for line, value in problem.constants.items())
    ends = []
    for side, gates in enumerate((problem.first, problem.second)):
        end = np.zeros(radix ** len(problem.pairs), dtype=complex)
        for index, amplitude in enumerate(dense.product(gates, width, radix) @ state):
            values = dense.digits(index, width, radix)
            row = dense.index_of([values[each[side]] for each in problem.pairs], radix)
            end[row] += abs(amplitude) ** 2 if problem.measured else amplitude * dense.turn(side * problem.phase)
        ends.append(end)
    if problem.measured or problem.strict_phase:
        return np.abs(ends[0] - ends[1]).max() > 1e-7
    return np.linalg.norm(ends[1] - np.vdot(*ends) * ends[0]) > 1e-7


def try_pair(seed):
    """The verdicts reached, counted by method. Raises AssertionError on a wrong verdict, phase or counterexample."""
    random = Random(seed)
    family, compare = FAMILIES[seed % len(FAMILIES)], random.choice(COMPARISONS)
    first, second = random_pair(random, family)
    options = Options(compare, strict_phase=random.random() < 0.2, workers=1, diagnose=seed % 4 == 0)
    distance = dense.distance(first, second, compare, options.strict_phase)
    if 1e-10 < distance < 1e-4:
        return Counter({("too close to the tolerance", None): 1})
    expected = Verdict.EQUIVALENT if distance < 1e-7 else Verdict.NOT_EQUIVALENT
    columns = dense.unitary if compare == "unitary" else dense.allowed_columns
    phase = np.vdot(columns(first), columns(second)) / columns(first).shape[1]

    disguise = random.random()
    if disguise < 0.25:
        first, second = first._replace(interface=first.interface._replace(labelled=True)), redeclared(random, second)
    elif disguise < 0.5 and first.radix == 2:
        second = routed(random, second)
    if random.random() < 0.5:
        first, second, phase = second, first, phase.conjugate()

    budget, tally = Budget(seed=seed), Counter()
    problem = pair(first, second, options.question).problem
    reduction = simplify(problem, budget)
    for name in METHODS[1:]:
        simplified = random.random() < 0.5
        finding = run_method(name, reduction.problem if simplified else problem, budget, [])
        place = f"seed {seed}, {family}, {compare}, {name}, simplified: {simplified}"
        assert finding.verdict in (expected, Verdict.UNDECIDED), place
        if finding.verdict is Verdict.NOT_EQUIVALENT:
            witness = reduction.lifted(finding.witnesses[0]) if simplified else finding.witnesses[0]
            assert shows_difference(problem, witness), place
        if finding.phase is not None:
            assert abs(dense.turn(finding.phase) - phase) < 1e-7, place
        tally[name, finding.verdict] += 1
    result = check(first, second, options, budget)
    assert result.verdict is expected, f"seed {seed}, {family}, {compare}, auto"
    assert result or result.counterexample.replay == "whole"
    tally["auto", result.verdict] += 1
    return tally


if __name__ == "__main__":
    run_seeds(try_pair)
