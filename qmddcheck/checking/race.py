"""Runs a portfolio of methods at once, each in its own process, and hands out their findings as they come."""

import time
import traceback
from collections.abc import Callable, Iterator, Mapping
from multiprocessing.connection import Connection, wait
from typing import Any, Self

from qmddcheck.checking.result import Attempt
from qmddcheck.limits.budget import Budget, OutOfBudget, limit_reached, resident_bytes
from qmddcheck.limits.polling import in_force
from qmddcheck.limits.processes import Worker
from qmddcheck.methods.findings import Finding, cannot_tell
from qmddcheck.problem.problem import Problem

_SECONDS_BETWEEN_LOOKS = 0.01
# Methods beyond the number of cores join after this long, so that a stuck favourite cannot keep them out.
_SECONDS_OF_HEAD_START = 2.0

# Runs a method, and adds to the list the runs of other methods that this brings about.
Runner = Callable[[str, Problem, Budget, list[Attempt]], Finding]


class Race:
    def __init__(
        self,
        runner: Runner,
        problems: Mapping[str, Problem],
        budget: Budget,
        cores: int,
        attempts: list[Attempt],
        undisturbed: float = 0.0,
    ) -> None:
        """For the `undisturbed` seconds, no more methods run than there are cores."""
        self.head_start = max(undisturbed, _SECONDS_OF_HEAD_START)
        self.runner, self.attempts = runner, attempts
        self.waiting = list(problems)
        self.problems = problems
        self.budget = budget
        self.cores = cores
        self.running: dict[str, Worker] = {}
        self.shares: dict[str, float] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self.running.values():
            worker.process.kill()
        for worker in self.running.values():
            worker.stop()

    def unfinished(self) -> list[str]:
        return list(self.running)

    def findings(self, deadline: float) -> Iterator[Finding]:
        open_to_all = time.monotonic() + self.head_start
        while (self.waiting or self.running) and time.monotonic() < deadline:
            while self.waiting and (len(self.running) < self.cores or time.monotonic() > open_to_all):
                name = self.waiting.pop(0)
                budget = self.budget.for_worker()
                budget.cores = max(self.cores - len(self.problems) + 1, 1)
                self.running[name] = Worker(_run, self.runner, name, self.problems[name], budget)
            ready = wait([worker.connection for worker in self.running.values()], _SECONDS_BETWEEN_LOOKS)
            for name in [name for name, worker in self.running.items() if worker.connection in ready]:
                if (finding := self._receive(name)) is not None:
                    self.running.pop(name).stop()
                    yield finding._replace(method=name)
            yield from self._enforce_memory()
            self.budget.task = ", ".join(self.running)
            self.budget.advance(max((self.shares.get(name, 0) for name in self.running), default=0), 1)

    def _receive(self, name: str) -> Finding | None:
        try:
            message = self.running[name].connection.recv()
        except (EOFError, OSError):
            return cannot_tell("its process ended without an answer")
        if isinstance(message, Finding):
            return message
        if isinstance(message, str):
            raise RuntimeError(f"the {name} method failed:\n{message}")
        if isinstance(message, list):
            self.attempts += message
        else:
            self.shares[name] = message
        return None

    def _enforce_memory(self) -> Iterator[Finding]:
        """The limit is for all processes together. The largest gives way, and the others go on."""
        sizes = {name: resident_bytes(worker.process.pid) for name, worker in self.running.items()}
        if sizes and sum(sizes.values()) + resident_bytes() > self.budget.max_memory:
            name = max(sizes, key=sizes.__getitem__)
            self.running.pop(name).stop()
            yield cannot_tell(self.budget.memory_message)._replace(method=name)


def _run(connection: "Connection[Any, Any]", runner: Runner, name: str, problem: Problem, budget: Budget) -> None:
    """Sends shares of the work done, then the attempts and a finding, or the text of a fault."""
    next_report = 0.0

    def report(_task: str, share: float) -> None:
        nonlocal next_report
        if time.monotonic() > next_report:
            next_report = time.monotonic() + 0.2
            connection.send(share)

    budget.progress = report
    try:
        with in_force(budget):
            attempts: list[Attempt] = []
            finding = runner(name, problem, budget, attempts)
            connection.send(attempts)
            connection.send(finding)
    except (OutOfBudget, MemoryError) as limit:
        connection.send(cannot_tell(limit_reached(limit)))
    except KeyboardInterrupt:
        pass
    except Exception:
        connection.send(traceback.format_exc())
