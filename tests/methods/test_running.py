"""A method may hand a problem back, and may give up by outgrowing its representation."""

import math

import pytest
from arithmetic_circuits import posed, x

from qmddcheck.checking.plan import run_method
from qmddcheck.checking.race import Race
from qmddcheck.limits.budget import Budget, TooLarge
from qmddcheck.methods.findings import Effort, Subproblem, cannot_tell, handed_back, in_dialogue
from qmddcheck.methods.paths import check as paths
from qmddcheck.methods.running import run

PROBLEM = posed([x(0, 1), x(1)], [x(1), x(0, ~1)], 2, 2)


@pytest.fixture
def handing_back(monkeypatch):
    def check(problem, _budget):
        return handed_back(Subproblem(problem, lambda finding: finding._replace(statistics={"by": finding.method})))

    monkeypatch.setattr(paths, "check", check)


def test_the_scheduler_decides_it_and_lists_the_runs(handing_back):
    finding = run_method("paths", PROBLEM, Budget(), attempts := [])
    assert (finding.verdict, finding.method, finding.subproblem) == ("equivalent", "paths", None)
    assert attempts[-1][:2] == (finding.statistics["by"], "on a problem from paths: equivalent")


def test_a_worker_sends_its_runs_with_its_finding(handing_back, monkeypatch):
    monkeypatch.setenv("QMDDCHECK_START_METHOD", "fork")
    with Race(run_method, {"paths": PROBLEM}, Budget(), 2, attempts := []) as race:
        (finding,) = race.findings(math.inf)
    assert (finding.verdict, attempts[-1].method) == ("equivalent", finding.statistics["by"])


def test_without_a_scheduler_it_stays_undecided(handing_back):
    assert run("paths", PROBLEM, Budget()).verdict == "undecided"


def test_too_large_is_undecided_with_its_reason(monkeypatch):
    def check(*_):
        raise TooLarge("it grew")

    monkeypatch.setattr(paths, "check", check)
    assert run("paths", PROBLEM, Budget()) == cannot_tell("it grew")._replace(method="paths")


def test_a_glance_is_one_turn_of_a_complete_method(monkeypatch):
    def dialogue():
        first, second = (yield PROBLEM), (yield PROBLEM._replace(second=[]))
        return first._replace(statistics={"second": second.verdict})

    monkeypatch.setattr(paths, "check", lambda *_: in_dialogue(dialogue(), Effort.GLANCE))
    finding = run_method("paths", PROBLEM, Budget(), attempts := [])
    assert (finding.verdict, finding.statistics) == ("equivalent", {"second": "not equivalent"})
    assert [each[:2] for each in attempts] == [
        ("miter", "on a problem from paths: equivalent"),
        ("miter", "on a problem from paths: not equivalent"),
    ]
