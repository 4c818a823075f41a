"""Checks pairs in processes on this machine."""

from multiprocessing.connection import wait

from qmddcheck.batch.checker import SECONDS_BETWEEN_LOOKS, Checker
from qmddcheck.batch.tasks import Task
from qmddcheck.limits.budget import default_memory
from qmddcheck.report.batch_records import Outcome


class LocalPool:
    def __init__(self, size: int) -> None:
        self.idle = [Checker(default_memory() // size) for _ in range(size)]
        self.busy: list[Checker] = []

    def has_room(self) -> bool:
        return bool(self.idle)

    def submit(self, task: Task) -> None:
        self.busy.append(self.idle.pop())
        self.busy[-1].start(task)

    def finished(self) -> list[tuple[Task, Outcome]]:
        wait([checker.worker.connection for checker in self.busy if checker.worker], SECONDS_BETWEEN_LOOKS)
        done = [(checker, outcome) for checker in self.busy if (outcome := checker.outcome()) is not None]
        for checker, _ in done:
            self.busy.remove(checker)
            self.idle.append(checker)
        return [(checker.task, outcome) for checker, outcome in done]

    def close(self) -> None:
        for checker in (*self.busy, *self.idle):
            checker.stop()
