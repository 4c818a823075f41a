"""The race, with stand-ins for the methods that do what their names say. Waiting is bounded, but nothing is timed."""

import math
import os
import sys
import time

import pytest

from qmddcheck.checking import race as racing
from qmddcheck.checking.race import Race
from qmddcheck.checking.result import Attempt
from qmddcheck.limits.budget import Budget, OutOfBudget, OutOfMemory
from qmddcheck.methods.findings import Finding, Verdict, cannot_tell

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the stand-ins reach the workers by fork")


def stand_in(name, problem, budget, attempts):
    match name.split()[0]:
        case "proves":
            attempts.append(Attempt("inner", problem, 0.0))
            return Finding(Verdict.EQUIVALENT, statistics={"cores": budget.cores})
        case "hangs":
            time.sleep(120)
        case "dies":
            os._exit(0)
        case "raises":
            raise ZeroDivisionError
        case "overflows":
            raise OutOfMemory("no room")
    return cannot_tell("it gave up")


@pytest.fixture
def race_of(monkeypatch):
    monkeypatch.setenv("QMDDCHECK_START_METHOD", "fork")

    def make(*names, cores=2, budget=None):
        return Race(stand_in, {name: f"the problem of {name}" for name in names}, budget or Budget(60), cores, [])

    return make


def test_a_finding_comes_under_its_method_with_the_runs_behind_it(race_of):
    with race_of("proves") as race:
        (finding,) = race.findings(math.inf)
    assert (finding.verdict, finding.method) == ("equivalent", "proves")
    assert race.attempts == [Attempt("inner", "the problem of proves", 0.0)]


def test_the_losers_are_stopped_when_the_race_is_left(race_of):
    with race_of("hangs", "proves") as race:
        assert next(race.findings(math.inf)).method == "proves"
        assert race.unfinished() == ["hangs"]
        loser = race.running["hangs"].process
    assert not loser.is_alive()


def test_on_one_core_methods_run_in_the_order_given(race_of, monkeypatch):
    monkeypatch.setattr(racing, "_SECONDS_OF_HEAD_START", math.inf)
    names = ["gives up", "proves", "gives up too"]
    with race_of(*names, cores=1) as race:
        assert [finding.method for finding in race.findings(math.inf)] == names


def test_a_stuck_favourite_does_not_keep_the_others_out(race_of, monkeypatch):
    monkeypatch.setattr(racing, "_SECONDS_OF_HEAD_START", 0.05)
    with race_of("hangs", "proves", cores=1) as race:
        assert next(race.findings(math.inf)).method == "proves"


@pytest.mark.parametrize(("cores", "threads"), [(2, 1), (5, 4)])
def test_a_method_may_use_the_cores_that_the_others_leave(race_of, cores, threads):
    with race_of("proves", "hangs", cores=cores) as race:
        assert next(race.findings(math.inf)).statistics == {"cores": threads}


@pytest.mark.parametrize(
    ("name", "reason"), [("dies", "its process ended without an answer"), ("overflows", "no room")]
)
def test_a_method_that_cannot_finish_is_undecided_and_the_others_go_on(race_of, name, reason):
    with race_of(name, "proves") as race:
        findings = {finding.method: (finding.verdict, finding.reason) for finding in race.findings(math.inf)}
    assert findings == {name: ("undecided", reason), "proves": ("equivalent", "")}


def test_an_exception_in_a_method_is_raised_with_its_traceback(race_of):
    with pytest.raises(RuntimeError, match=r"(?s)raises method.*ZeroDivisionError"), race_of("raises") as race:
        list(race.findings(math.inf))


def test_the_deadline_ends_the_race_and_the_time_limit_ends_the_check(race_of):
    with race_of("hangs") as race:
        assert list(race.findings(time.monotonic() + 0.05)) == []
    with pytest.raises(OutOfBudget, match="time limit"), race_of("hangs", budget=Budget(0.05)) as race:
        list(race.findings(math.inf))


def test_the_largest_method_gives_way_when_all_together_pass_the_memory_limit(race_of, monkeypatch):
    with race_of("hangs small", "hangs large") as race:

        def resident_bytes(process=None):
            shares = {worker.process.pid: 0.7 if "large" in name else 0.4 for name, worker in race.running.items()}
            return shares.get(process, 0) * race.budget.max_memory

        monkeypatch.setattr(racing, "resident_bytes", resident_bytes)
        finding = next(race.findings(math.inf))
        assert (finding.method, finding.reason) == ("hangs large", race.budget.memory_message)
        assert race.unfinished() == ["hangs small"]
