"""Holds a budget over loops that do not know of it.

A pass of a built-in over millions of gates takes seconds, in which not even the alarm is heard. Code that is given no
budget, such as pairing, therefore asks the one that is in force.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain, islice
from typing import TypeVar

from qmddcheck.limits.budget import GATE_STEPS, Budget

Item = TypeVar("Item")

# A place in a list.
REFERENCE_BYTES = 8
_ITEMS_PER_POLL = 256
_GATES_PER_POLL = 4096
_GATES_PER_REPORT = 256

_in_force: ContextVar[Budget | None] = ContextVar("in_force", default=None)


@contextmanager
def in_force(budget: Budget) -> Iterator[None]:
    token = _in_force.set(budget)
    try:
        yield
    finally:
        _in_force.reset(token)


def reserve(allocation: int = 0) -> None:
    """Ask the budget in force for so many bytes. Like the alarm, this leaves alone what follows a reached limit."""
    if (budget := _in_force.get()) is not None and not budget.exhausted:
        budget.poll(0, allocation)


def paced(*lists: Iterable[Item]) -> Iterator[Item]:
    """The items of all lists, for a quick pass under the budget in force."""
    return _between(chain(*lists), _GATES_PER_POLL, reserve)


def polled(items: Iterable[Item], budget: Budget) -> Iterator[Item]:
    """The items, for a loop in which each may be costly. No steps are counted."""
    return _between(iter(items), _ITEMS_PER_POLL, budget.poll)


def tracked(
    gates: Sequence[Item], budget: Budget, before: int = 0, total: int = 0, bytes_per_gate: int = 0
) -> Iterator[Item]:
    """The gates, with their steps counted, reporting progress through `total` gates of which `before` are done."""
    for start in range(0, len(gates), _GATES_PER_REPORT):
        batch = gates[start : start + _GATES_PER_REPORT]
        budget.advance(before + start, total or len(gates), GATE_STEPS * len(batch))
        if bytes_per_gate:
            budget.poll(0, bytes_per_gate * len(batch))
        yield from batch


def _between(items: Iterator[Item], count: int, poll: Callable[[], None]) -> Iterator[Item]:
    def batches() -> Iterator[list[Item]]:
        while batch := list(islice(items, count)):
            poll()
            yield batch

    return chain.from_iterable(batches())
