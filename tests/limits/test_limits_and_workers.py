"""Time and memory limits, and the worker processes of a race. Waiting is bounded, but nothing here is timed."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from random import Random

import pytest
from random_circuits import circuit_of, random_gates, rewritten

from qmddcheck.checking import plan
from qmddcheck.checking.check import check
from qmddcheck.checking.options import Options
from qmddcheck.limits.budget import Budget
from qmddcheck.methods import running as methods

EQUIV = [sys.executable, "-m", "qmddcheck", "equiv", "--json", "--jobs", "2"]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc, or needs fork")


def equiv(*arguments):
    done = subprocess.run([*EQUIV, *arguments], capture_output=True, timeout=120)
    return done.returncode, json.loads(done.stdout)


def eventually(condition):
    for _ in range(1200):
        if found := condition():
            return found
        time.sleep(0.05)
    raise AssertionError("it never happened")


def alive_in_group(group):
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, its_group = path.read_text().rpartition(")")[2].split()[:3]
        except OSError:
            continue
        if int(its_group) == group and state != "Z":
            found.append(int(path.parent.name))
    return found


@pytest.mark.parametrize("method", ["auto", "qmdd", "sat"])
def test_a_timeout_is_exit_3_and_says_what_was_tried(hard_pair, method):
    code, report = equiv("--method", method, "--timeout", "2", *hard_pair)
    assert (code, report["verdict"]) == (3, "undecided")
    assert "time limit" in report["reason"]
    assert "stopped" in [attempt["outcome"] for attempt in report["attempts"]]


def test_a_timeout_holds_while_reading(tmp_path):
    (path := tmp_path / "long.tfc").write_text(".v a,b\nBEGIN\n" + "t2 a,b\n" * 3_000_000 + "END\n")
    code, report = equiv("--timeout", "0.01", path, path)
    assert (code, report["first"]["gates"]) == (3, None)


@on_linux
def test_a_memory_limit_is_exit_3(hard_pair):
    code, report = equiv("--method", "qmdd", "--max-memory", "70M", *hard_pair)
    assert code == 3
    assert "memory limit of 70 MB" in report["reason"]


@on_linux
@pytest.mark.parametrize(
    ("start", "sent", "code"), [("fork", "SIGKILL", -9), ("spawn", "SIGTERM", -15), ("fork", "SIGINT", 130)]
)
def test_no_worker_outlives_the_command(hard_pair, start, sent, code):
    environment = os.environ | {"QMDDCHECK_START_METHOD": start}
    with subprocess.Popen(
        [*EQUIV, *hard_pair], env=environment, start_new_session=True, stderr=subprocess.PIPE
    ) as process:
        try:
            eventually(lambda: len(alive_in_group(process.pid)) >= 3)
            (os.killpg if sent == "SIGINT" else os.kill)(process.pid, getattr(signal, sent))
            assert process.wait(60) == code
            eventually(lambda: not alive_in_group(process.pid))
        finally:
            for survivor in alive_in_group(process.pid):
                os.kill(survivor, signal.SIGKILL)
        assert sent != "SIGINT" or b"Traceback" not in process.stderr.read()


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


@pytest.mark.parametrize(("start", "workers"), [pytest.param("fork", 2, marks=on_linux), ("spawn", 2), ("none", 1)])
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
