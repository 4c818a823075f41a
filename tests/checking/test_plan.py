"""Which methods the plan runs, and what it makes of their findings. Some tests put stand-ins in their place."""

import math
import os
import sys
from fractions import Fraction
from random import Random

import dense
import pytest
from judged import problem_of
from random_circuits import FAMILIES, circuit_of, random_gates, random_pair, rewritten, rewritten_pair
from sweeps import slow
from texts import checked

from qmddcheck.checking import plan
from qmddcheck.checking.check import check
from qmddcheck.checking.options import Options
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import operation
from qmddcheck.limits.budget import Budget, OutOfBudget, OutOfSteps
from qmddcheck.methods import running as methods
from qmddcheck.methods.findings import Finding, Verdict, cannot_tell, different
from qmddcheck.problem.witness import Witness

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
EQUIVALENT_PAIR = rewritten_pair("clifford+t", 4, 30)


@pytest.mark.parametrize("family", FAMILIES)
def test_random_pairs_are_decided_by_the_last_method_tried(family):
    for seed in range(6):
        first, second = random_pair(Random(seed), family)
        result = checked(first, second, compare="unitary", diagnose=False)
        assert result.verdict == ("equivalent" if dense.distance(first, second, "unitary") < 1e-9 else "not equivalent")
        assert result.attempts[-1][:2] == (result.method, result.verdict)


def test_a_method_that_is_asked_for_runs_alone():
    result = checked(*EQUIVALENT_PAIR, method="simulation")
    assert (result.verdict, {each.method for each in result.attempts}) == ("undecided", {"simulation"})


@pytest.fixture
def decided_by(monkeypatch):
    """Decides a pair that is equivalent, with `answer(name, budget)` in place of every method."""

    def decide(answer):
        def run(name, _problem, budget, *_):
            return answer(name, budget)._replace(method=name)

        monkeypatch.setattr(methods, "run", run)
        scheduler = plan.Plan(problem_of(*EQUIVALENT_PAIR), Budget(60, seed=1))
        return scheduler.decide(Options(workers=1)).finding, scheduler.attempts

    return decide


def test_undecided_gives_the_reason_of_every_method(decided_by):
    finding, attempts = decided_by(lambda name, _: cannot_tell(f"beyond {name}"))
    names = {each.method for each in attempts}
    assert finding.verdict == "undecided" and names >= {"qmdd", "miter", "rotations"}
    assert set(finding.reason.split("; ")) == {f"{name}: beyond {name}" for name in names}


def test_a_method_that_was_set_aside_comes_back_with_more_steps(decided_by):
    def answer(name, budget):
        if name not in ("miter", "qmdd"):
            return cannot_tell("it does not apply")
        if name == "qmdd" or budget.steps < 1e9:
            raise OutOfSteps
        return Finding(Verdict.EQUIVALENT)

    finding, attempts = decided_by(answer)
    assert (finding.verdict, finding.method) == ("equivalent", "miter")
    assert ("miter", "set aside") in [each[:2] for each in attempts]


def test_a_plan_within_some_steps_is_undecided_when_they_run_out_but_not_when_its_callers_do():
    problem, budget = problem_of(*EQUIVALENT_PAIR), Budget(60, seed=1)
    scheduler = plan.Plan(problem, budget)
    assert [scheduler.within(steps).finding.verdict for steps in (1, 1e7)] == ["undecided", "equivalent"]
    with pytest.raises(OutOfSteps):
        plan.Plan(problem, budget.limited(1)).within(1e7)


def test_the_attempts_on_a_part_are_listed_even_if_a_limit_strikes():
    attempts = []
    part = plan.Plan(problem_of(*EQUIVALENT_PAIR), Budget(60, seed=1).limited(1))
    with pytest.raises(OutOfSteps), part.listed_in(attempts, "on a part: "):
        part.quickly()
    assert [each.outcome for each in attempts] == ["on a part: set aside"]


def test_a_shortage_of_memory_ends_one_method_and_a_shortage_of_time_ends_all(decided_by):
    def short_of(error):
        errors = [error]

        def answer(*_):
            if errors:
                raise errors.pop()
            return Finding(Verdict.EQUIVALENT)

        return decided_by(answer)

    assert [each.outcome for each in short_of(MemoryError())[1]] == ["stopped", "equivalent"]
    with pytest.raises(OutOfBudget):
        short_of(OutOfBudget("time ran out"))


def test_a_suspect_that_the_replay_clears_is_no_verdict(decided_by):
    finding, _ = decided_by(lambda *_: cannot_tell("a mere suspicion", [Witness((0, 0, 0, 0))]))
    assert finding.verdict == "undecided"


def test_a_refutation_that_the_replay_contradicts_is_a_fault(decided_by):
    with pytest.raises(RuntimeError):
        decided_by(lambda *_: different(Witness((0, 0, 0, 0))))


@pytest.mark.parametrize(("tolerance", "verdict"), [(1e-3, "equivalent"), (1e-5, "not equivalent")])
def test_an_exact_difference_is_measured_against_a_tolerance_that_is_given(tolerance, verdict):
    first, second = EQUIVALENT_PAIR
    turned = second._replace(gates=[Gate(operation("rx", Fraction(1, 2**14)), (0,)), *second.gates])
    result = checked(first, turned, tolerance=tolerance)
    assert result.verdict == verdict
    assert result.deviation_at_least - 1e-9 <= 2 * math.sin(math.pi / 2**16) <= result.deviation_at_most + 1e-9


@pytest.fixture
def raced(monkeypatch):
    """Checks an easy pair with the cheap stage left out."""
    monkeypatch.setattr(plan.Plan, "_cheaply", lambda self: None)
    gates = random_gates(Random(1), "clifford+t", 5, 40)
    others = rewritten(Random(2), gates, "clifford+t", 5)

    def run(start, extra=(), workers=2):
        monkeypatch.setenv("QMDDCHECK_START_METHOD", start)
        return check(circuit_of(gates, 5), circuit_of([*extra, *others], 5), Options(workers=workers), Budget(seed=1))

    return run


@pytest.mark.parametrize(("start", "workers"), [pytest.param("fork", 2, marks=on_linux), slow("spawn", 2), ("none", 1)])
def test_the_costly_stage_reaches_both_verdicts(raced, start, workers):
    assert raced(start, workers=workers)
    result = raced(start, random_gates(Random(3), "reversible", 5, 1), workers)
    assert (result.verdict, result.counterexample.replay) == ("not equivalent", "whole")


@on_linux
def test_a_dead_worker_is_no_verdict(raced, monkeypatch):
    monkeypatch.setattr(methods, "run", lambda *_: os._exit(0))
    result = raced("fork")
    assert result.verdict == "undecided"
    assert "ended without an answer" in result.reason


@on_linux
def test_a_fault_in_a_worker_is_a_fault(raced, monkeypatch):
    monkeypatch.setattr(methods, "run", lambda *_: 1 / 0)
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        raced("fork")
