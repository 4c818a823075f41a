"""Holds a budget over code that does not poll it, such as the readers."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from qmddcheck.limits.budget import Budget

_SECONDS_BETWEEN_LOOKS = 0.01


@contextmanager
def enforced(budget: Budget) -> Iterator[None]:
    """Raise OutOfBudget, once, in the middle of whatever runs. For a main thread that owns the process's timer."""
    if sys.platform == "win32":
        yield
        return

    def look(*_: object) -> None:
        if not budget.exhausted:
            budget.look()

    previous = signal.signal(signal.SIGALRM, look)
    signal.setitimer(signal.ITIMER_REAL, _SECONDS_BETWEEN_LOOKS, _SECONDS_BETWEEN_LOOKS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
