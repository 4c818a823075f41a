"""Runs trials, either in this process or in workers that can be killed together with whatever they have started."""

import math
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any, Protocol

from qmddcheck.limits.alarm import enforced
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.processes import Worker
from qmddcheck.reducing.drafts import Draft
from qmddcheck.reducing.trials import Allowance, Ending, Outcome, Trial

_SECONDS_BETWEEN_LOOKS = 0.05


class Pool(Protocol):
    @property
    def has_room(self) -> bool: ...

    def start(self, draft: Draft, allowance: Allowance) -> None: ...

    def finished(self) -> Iterator[tuple[Draft, Outcome]]:
        """Waits briefly, and yields the trials that have ended."""

    def close(self) -> None: ...


class InProcess:
    """An alarm ends a compiler that hangs in Python code, but only the main thread can have one."""

    def __init__(self, trial: Trial, on_call: Callable[[], None]) -> None:
        self._trial, self._on_call = trial, on_call
        self._waiting: list[tuple[Draft, Allowance]] = []

    @property
    def has_room(self) -> bool:
        return not self._waiting

    def start(self, draft: Draft, allowance: Allowance) -> None:
        self._waiting.append((draft, allowance))

    def finished(self) -> Iterator[tuple[Draft, Outcome]]:
        draft, allowance = self._waiting.pop()

        def compiling() -> AbstractContextManager[object]:
            self._on_call()
            if allowance.compiling == math.inf or threading.current_thread() is not threading.main_thread():
                return nullcontext()
            return enforced(Budget(allowance.compiling, self._trial.options.max_memory))

        yield draft, self._trial.run(draft, allowance.checking, compiling)

    def close(self) -> None:
        self._waiting.clear()


@dataclass
class _Job:
    draft: Draft
    allowance: Allowance
    # When the compiler must have finished, or None unless it is running.
    deadline: float | None = None


class Processes:
    """Workers are started as they are needed, and one that hangs or dies is replaced."""

    def __init__(self, trial: Trial, on_call: Callable[[], None], count: int) -> None:
        self._trial, self._on_call, self._count = trial, on_call, count
        self._workers: list[Worker] = []
        self._jobs: dict[Worker, _Job] = {}

    @property
    def has_room(self) -> bool:
        return len(self._jobs) < self._count

    def start(self, draft: Draft, allowance: Allowance) -> None:
        if len(self._workers) == len(self._jobs):
            self._workers.append(Worker(_serve, self._trial))
        worker = next(each for each in self._workers if each not in self._jobs)
        self._jobs[worker] = _Job(draft, allowance)
        # A worker that has died is noticed when its answer is due.
        with suppress(OSError):
            worker.connection.send((draft, allowance.checking))

    def finished(self) -> Iterator[tuple[Draft, Outcome]]:
        wait([worker.connection for worker in self._jobs], _SECONDS_BETWEEN_LOOKS)
        for worker, job in list(self._jobs.items()):
            if (outcome := self._outcome(worker, job)) is not None:
                del self._jobs[worker]
                yield job.draft, outcome

    def _outcome(self, worker: Worker, job: _Job) -> Outcome | None:
        try:
            while worker.connection.poll():
                message = worker.connection.recv()
                if isinstance(message, Outcome):
                    return message
                if isinstance(message, str):
                    raise RuntimeError(f"a trial failed:\n{message}")
                job.deadline = time.monotonic() + job.allowance.compiling if message else None
                if message:
                    self._on_call()
        except (EOFError, OSError):
            self._stop(worker)
            return Outcome(Ending.UNDECIDED if job.deadline is None else Ending.CRASHED, "its process died")
        if job.deadline is not None and time.monotonic() > job.deadline:
            self._stop(worker)
            return Outcome(Ending.HUNG, f"the time limit of {job.allowance.compiling:g} s ran out")
        return None

    def _stop(self, worker: Worker) -> None:
        _kill(worker)
        self._workers.remove(worker)
        worker.stop()

    def close(self) -> None:
        for worker in self._workers:
            _kill(worker)
        while self._workers:
            self._workers.pop().stop()


def _kill(worker: Worker) -> None:
    worker.process.kill()
    if sys.platform != "win32":
        # There is no such group if the worker has not got as far as making it.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(worker.process.pid, signal.SIGKILL)


def _serve(connection: "Connection[Any, Any]", trial: Trial) -> None:
    """For each draft, sends True and False around the call of the compiler, then an outcome or the text of a fault."""
    if sys.platform != "win32":
        # Whatever the compiler starts is then in this process's group.
        os.setsid()
    # Qiskit's threads do not survive a fork. This is how its own worker processes tell it not to wait for them.
    os.environ["QISKIT_IN_PARALLEL"] = "TRUE"

    @contextmanager
    def compiling() -> Iterator[None]:
        connection.send(True)
        try:
            yield
        finally:
            connection.send(False)

    while True:
        draft, seconds = connection.recv()
        try:
            connection.send(trial.run(draft, seconds, compiling))
        except Exception:
            connection.send(traceback.format_exc())
