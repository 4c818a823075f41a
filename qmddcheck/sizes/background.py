"""A job that needs little memory, done in a worker process while the caller gets on with another."""

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from qmddcheck.limits.budget import Budget, OutOfBudget, resident_bytes

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

    from qmddcheck.limits.processes import Worker

Value = TypeVar("Value")

# The caller's polls do not count the worker's memory, so it gets only this small part of the limit.
_MEMORY_SHARE = 1 / 16


class BackgroundJob(Generic[Value]):
    """Whatever keeps the worker from an answer, the caller does the job itself, and so the result is the same."""

    def __init__(self, job: Callable[[Budget], Value], budget: Budget) -> None:
        self.job = job
        self.budget = budget
        self.worker: Worker | None = None
        if resident_bytes() < (memory := int(_MEMORY_SHARE * budget.max_memory)):
            from qmddcheck.limits import processes

            with suppress(OSError):
                self.worker = processes.Worker(_serve, job, memory)

    def result(self) -> Value:
        answer: tuple[Value] | None = self.worker.answer(self.budget.poll) if self.worker else None
        return answer[0] if answer else self.job(self.budget)

    def stop(self) -> None:
        if self.worker is not None:
            self.worker.stop()


def _serve(connection: "Connection[Any, Any]", job: Callable[[Budget], object], memory: int) -> None:
    with suppress(OutOfBudget, MemoryError, ConnectionError):
        answer = job(budget := Budget(None, memory))
        if not budget.exhausted:
            connection.send((answer,))
