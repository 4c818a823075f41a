"""The timer that holds a budget over code that does not poll it."""

import signal
import sys
import time

import pytest

from qmddcheck.limits.alarm import enforced
from qmddcheck.limits.budget import Budget, OutOfBudget


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGALRM")
def test_the_alarm_ends_the_work_but_draws_nothing_since_drawing_imports_modules():
    frames = []
    budget = Budget(timeout=0.1, progress=lambda *frame: frames.append(frame))
    budget.advance(1, 2)
    frames.clear()
    with pytest.raises(OutOfBudget, match="time limit"), enforced(budget):
        while True:
            signal.pause()
    assert not frames


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGALRM")
def test_a_look_that_outlasts_the_timer_is_not_interrupted_by_another():
    events = []

    class Slow(Budget):
        def look(self, allocation=0):
            events.append("begin")
            if len(events) == 1:
                time.sleep(0.05)
            events.append("end")

    with enforced(Slow()):
        while not events:
            signal.pause()
    assert events[:2] == ["begin", "end"]
