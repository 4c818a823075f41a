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

    is_looking = False

    def look(*_: object) -> None:
        # While another thread works, each system call of a look waits for the GIL. One look can then outlast the
        # timer's period, and handlers within handlers would pile up until the stack overflows.
        nonlocal is_looking
        if not (is_looking or budget.exhausted or budget.is_polled_within(_SECONDS_BETWEEN_LOOKS)):
            is_looking = True
            try:
                budget.look()
            finally:
                is_looking = False

    previous = signal.signal(signal.SIGALRM, look)
    signal.setitimer(signal.ITIMER_REAL, _SECONDS_BETWEEN_LOOKS, _SECONDS_BETWEEN_LOOKS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
