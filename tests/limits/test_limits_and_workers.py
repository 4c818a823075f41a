"""Time and memory limits, and the worker processes of a race. Waiting is bounded, but nothing here is timed."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from sweeps import slow, sweep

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


@pytest.mark.parametrize("method", sweep(["auto", "qmdd", "sat"], quick=1))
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
    ("start", "sent", "code"), [("fork", "SIGKILL", -9), slow("spawn", "SIGTERM", -15), slow("fork", "SIGINT", 130)]
)
def test_no_worker_outlives_the_command(hard_pair, start, sent, code):
    environment = os.environ | {"QMDDCHECK_START_METHOD": start}
    with subprocess.Popen(
        [*EQUIV, *hard_pair],
        env=environment,
        start_new_session=True,
        stderr=subprocess.PIPE,
        # A shell's background job ignores Ctrl-C, and the command would inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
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
