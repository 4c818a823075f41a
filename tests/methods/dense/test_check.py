"""The method and its bounds against whole matrices."""

import itertools
from fractions import Fraction
from random import Random

import dense
import numpy as np
import pytest
from random_circuits import cnot, radix_of, random_gates, rewritten
from sweeps import sweep

from qmddcheck.checking.evidence.replay import replay
from qmddcheck.circuit.gates import Gate, lowered
from qmddcheck.circuit.operations import H, X, operation
from qmddcheck.diagrams.fields import root_order
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.dense.check import check, measure
from qmddcheck.methods.dense.enclosure import Goal
from qmddcheck.methods.dense.outputs import OutputDistance
from qmddcheck.methods.dense.space import Space
from qmddcheck.methods.findings import Verdict
from qmddcheck.problem.problem import Channel, Distribution, Precision, Problem, WholeStates


def posed(first, second, width, radix=2, constants=(), tolerance=1e-6, exact=False, **fields):
    first, second = lowered(first), lowered(second)
    order = root_order([gate.operation for gate in first + second], Fraction(0), radix) if exact else None
    pairs = [(line, line) for line in range(width)]
    problem = Problem(radix, width, first, second, dict(constants), pairs, WholeStates(), Precision(order, tolerance))
    return problem._replace(**fields)


def blocks(problem, side):
    """By measured values, values of the other outputs, discarded values, and inputs."""
    radix, width = problem.radix, problem.width
    rows = [dense.digits(index, width, radix) for index in range(radix**width)]
    inputs = [k for k, row in enumerate(rows) if all(row[line] == at for line, at in problem.constants.items())]
    measured = [
        pair[side] for k, pair in enumerate(problem.pairs) if problem.measured or k in (problem.classical or ())
    ]
    kept = [pair[side] for pair in problem.pairs if pair[side] not in measured]
    groups = measured, kept, [line for line in range(width) if line not in measured + kept]
    found = np.zeros([radix ** len(group) for group in groups] + [len(inputs)], dtype=complex)
    for row, numbers in zip(rows, dense.product(problem.sides[side], width, radix)[:, inputs], strict=True):
        found[tuple(dense.index_of([row[line] for line in group], radix) for group in groups)] = numbers
    return found, inputs


def deviation(problem):
    """Of whole states by a search over the phases, and of distributions by all sets of outcomes."""
    a, b = (blocks(problem, side)[0] for side in range(2))
    if problem.measured:
        gaps = np.einsum("mqgi,mqgj->mij", a.conj(), a) - np.einsum("mqgi,mqgj->mij", b.conj(), b)
        subsets = itertools.product((0, 1), repeat=len(gaps))
        return max(np.linalg.eigvalsh(np.tensordot(subset, gaps, 1))[-1] for subset in subsets)
    a, b = a[0, :, 0], b[0, :, 0] * dense.turn(problem.phase)

    def at(angle):
        return np.linalg.norm(a * np.exp(1j * angle) - b, 2)

    best, reach = 0.0, np.pi
    for points in () if problem.strict_phase else (1001, *[11] * 12):
        best, reach = min(np.linspace(best - reach, best + reach, points), key=at), 2 * reach / (points - 1)
    return at(best)


def shown(problem, witness):
    (a, inputs), (b, _) = blocks(problem, 0), blocks(problem, 1)
    vector = np.zeros(len(inputs), dtype=complex)
    for digits, amplitude in witness.terms().items():
        vector[inputs.index(dense.index_of(digits, problem.radix))] = amplitude
    assert np.linalg.norm(vector) == pytest.approx(1)
    a, b = a @ vector, b @ vector * dense.turn(problem.phase)
    if problem.whole:
        return np.linalg.norm(a * (1 if problem.strict_phase else np.exp(1j * np.angle(np.vdot(a, b)))) - b)
    return sum(np.abs(np.linalg.eigvalsh(x @ x.conj().T - y @ y.conj().T)).sum() for x, y in zip(a, b, strict=True)) / 2


def nudged_pair(seed, outputs="whole"):
    """Circuits that differ by a few rotations of one size, with random constants and outputs."""
    random = Random(seed)
    family = "ternary" if seed % 5 == 4 and outputs != "measured" else "floating"
    radix = radix_of(family)
    width = random.randint(2, 4 if radix == 2 else 3)
    first = random_gates(random, family, width, 15)
    second, size = list(first), random.choice([1e-7, 1e-4, 1e-2, 0.1, 1])
    for _ in range(random.randint(1, 4)):
        line, other = random.sample(range(width), 2)
        turn = operation("two-level", radix, 0, 1, random.uniform(-size, size), random.random())
        second.insert(random.randint(0, len(second)), Gate(turn, (line,), ((other, 1),) * random.randrange(2)))
    constants = {line: random.randrange(radix) for line in range(width) if random.random() < 0.25}
    problem = posed(first, second, width, radix, constants)
    if outputs == "whole":
        return problem._replace(observed=WholeStates(seed % 3 == 0), phase=random.uniform(-size, size))
    return observed(random, problem, outputs)


def observed(random, problem, outputs):
    pairs = random.sample(problem.pairs, random.randint(1, min(problem.width, 3)))
    if outputs == "measured":
        return problem._replace(pairs=pairs, observed=Distribution())
    return problem._replace(pairs=pairs, observed=Channel(frozenset(range(random.randrange(len(pairs))))))


def assert_refuted(problem, seed):
    finding = check(problem, Budget(seed=seed))
    assert finding.verdict is Verdict.NOT_EQUIVALENT
    distance = shown(problem, finding.witnesses[0])
    assert distance > problem.tolerance
    if problem.order is None:
        assert finding.deviation <= distance
        assert replay(problem, finding.witnesses[0], Budget(), 0).deviation == pytest.approx(distance, rel=1e-5)


@pytest.mark.parametrize("seed", sweep(range(40), quick=8))
def test_whole_states_are_measured_to_one_per_cent_and_decided_closer_than_that(seed):
    problem = nudged_pair(seed)
    truth, found = deviation(problem), measure(problem, Budget(seed=seed))
    assert found.at_least <= truth + 1e-11 and truth - 1e-11 <= found.at_most <= 1.01 * found.at_least + 1e-12
    if 1e-9 < truth < 0.49:
        assert_refuted(problem.with_tolerance(0.999 * truth), seed)
        proved = check(problem.with_tolerance(1.001 * truth), Budget(seed=seed))
        assert proved.verdict is Verdict.EQUIVALENT and proved.deviation >= truth - 1e-11 and proved.error_bound == 1e-9


@pytest.mark.parametrize("seed", sweep(range(40), quick=8))
def test_the_bounds_on_distributions_hold_and_are_close_for_few_outcomes(seed):
    problem = nudged_pair(seed, "measured")
    truth, found = deviation(problem), measure(problem, Budget(seed=seed))
    assert found.at_least <= truth + 1e-14 and truth <= found.at_most
    assert found.at_most <= 1.01 * found.at_least + 1e-12
    if 1e-9 < truth < 0.3:
        assert_refuted(problem.with_tolerance(0.99 * truth), seed)
        assert check(problem.with_tolerance(1.01 * truth), Budget(seed=seed)).verdict is Verdict.EQUIVALENT


@pytest.mark.parametrize("seed", sweep(range(30), quick=5))
@pytest.mark.parametrize("bound", ["_by_states", "_by_alignment", "_by_random_observables", "_by_effects"])
def test_each_upper_bound_on_distributions_holds_by_itself(seed, bound, monkeypatch):
    monkeypatch.setattr("qmddcheck.methods.dense.outputs._MOST_OUTCOMES_LISTED", 0)
    problem, budget = nudged_pair(seed, "measured"), Budget(seed=seed)
    truth = deviation(problem)
    space, goal = Space(problem, range(problem.width), budget), Goal(problem, min(1000 * truth, 0.4))
    distance = OutputDistance(space, goal, budget)
    getattr(distance, bound)()
    assert truth <= distance._upper + goal.rounding


@pytest.mark.parametrize("seed", sweep(range(30), quick=6))
def test_a_channel_is_refuted_below_its_lower_bound_and_no_input_exceeds_the_upper(seed):
    problem = nudged_pair(seed, "channel")
    found = measure(problem, Budget(seed=seed))
    assert found.at_least <= found.at_most
    if found.at_least > 1e-9:
        assert_refuted(problem.with_tolerance(0.7 * found.at_least), seed)


@pytest.mark.parametrize("outputs", ["measured", "channel"])
@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("seed", sweep(range(15), quick=3))
def test_gates_on_discarded_lines_and_phases_before_a_measurement_do_not_count(seed, exact, outputs):
    random, width = Random(seed), 8 if seed % 3 == 0 else 4
    first = random_gates(random, "exact", width, 30)
    constants = {line: 1 for line in range(width) if random.random() < 0.3}
    pairs = observed(random, posed([], [], width), outputs)
    kept = [line for line, _ in pairs.pairs]
    measured = [line for index, line in enumerate(kept) if pairs.is_classical(index)]
    garbage = [line for line in range(width) if line not in kept]
    unseen = [gate.moved(garbage) for gate in random_gates(random, "exact", len(garbage), 20)]
    unseen += [Gate(H, (garbage[0],), ((line, 1),)) for line in measured]
    unseen += [Gate(operation("t"), (line,)) for line in measured]
    fields = {"pairs": pairs.pairs, "observed": pairs.observed, "exact": exact}
    second = rewritten(random, first, "exact", width) + unseen
    assert check(posed(first, second, width, 2, constants, **fields), Budget(seed=seed)).verdict is Verdict.EQUIVALENT
    if width == 4:
        seen = [Gate(H, (kept[0],)), Gate(operation("t"), (kept[0],)), Gate(H, (kept[0],))]
        assert_refuted(posed(first, second + seen, width, 2, **fields), seed)


def test_a_phase_on_one_input_is_shown_by_two_basis_states():
    fault = Gate(operation("z"), (0,), tuple((line, line % 2) for line in range(1, 6)))
    for exact in (False, True):
        assert_refuted(problem := posed([], [fault], 6, exact=exact), 0)
        assert len(check(problem, Budget(seed=0)).witnesses[0].terms()) == 2


def test_an_input_that_disturbs_a_constant_is_found_by_bisection():
    fault = Gate(X, (0,), tuple((line, line % 2) for line in range(1, 6)))
    (witness,) = check(posed([], [fault], 6, constants={0: 0}, exact=True), Budget(seed=0)).witnesses
    assert witness.basis == (0, 1, 0, 1, 0, 1)


def test_a_spread_of_many_eigenphases_is_measured_on_twelve_qubits_among_idle_ones():
    angles = [0.0003 * (1 + line / 7) for line in range(12)]
    mixing = [gate for line in range(11) for gate in (Gate(H, (3 * line,)), cnot(3 * line, 3 * line + 3))]
    turns = [Gate(operation("rz", angle), (3 * line,)) for line, angle in enumerate(angles)]
    problem, truth = posed(mixing, mixing + turns, 40), 2 * np.sin(np.pi * sum(angles) / 4)
    assert check(problem.with_tolerance(1.02 * truth), Budget(seed=1)).verdict is Verdict.EQUIVALENT
    refuted = problem.with_tolerance(0.98 * truth)
    (witness,) = check(refuted, Budget(seed=1)).witnesses
    assert 0.98 * truth < replay(refuted, witness, Budget(), 0).deviation <= truth


def test_a_tolerance_that_is_the_deviation_itself_is_left_undecided():
    problem = posed([], [Gate(operation("rz", 0.001), (0,))], 1, tolerance=2 * np.sin(np.pi * 0.001 / 4))
    assert check(problem, Budget(seed=1)).verdict is Verdict.UNDECIDED


def test_a_wide_pair_is_declined():
    finding = check(posed([Gate(H, (line,)) for line in range(23)], [], 23), Budget())
    assert finding.verdict is Verdict.UNDECIDED and "amplitudes" in finding.reason
