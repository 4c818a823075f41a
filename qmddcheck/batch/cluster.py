"""Checks pairs on Dask distributed. Each thread of a Dask worker watches one checking process of its own.

If a worker dies, the scheduler runs its pairs elsewhere; each future still ends once, so none is lost or doubled.
"""

import multiprocessing
import queue
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from importlib import import_module
from typing import Any

from qmddcheck import __version__
from qmddcheck.batch.checker import SECONDS_BETWEEN_LOOKS, Checker
from qmddcheck.batch.tasks import Task, unpacked
from qmddcheck.circuit.errors import InputError
from qmddcheck.limits.budget import default_memory
from qmddcheck.report.batch_records import CRASHED, Outcome, outcome_of_error

_SECONDS_TO_CONNECT = 10
_SECONDS_BETWEEN_COUNTS = 2.0
# Enough to keep every thread busy, and few enough that memory does not grow with the batch.
_TASKS_PER_THREAD = 8

_of_thread = threading.local()


class ClusterPool:
    def __init__(self, address: str, warn: Callable[[str], None]) -> None:
        try:
            distributed = import_module("distributed")
        except ImportError:
            raise InputError("--scheduler needs Dask: install qmddcheck with its extra `cluster`") from None
        if not address.strip():  # Dask would start a cluster of its own
            raise InputError("the scheduler's address is empty")
        try:
            self.client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        self.address = address
        self.warn = warn
        self.running: dict[Any, Task] = {}
        self.done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.threads: int | None = None
        self.next_count = 0.0

    def has_room(self) -> bool:
        return len(self.running) < _TASKS_PER_THREAD * (self.threads or 1)

    def submit(self, task: Task) -> None:
        try:
            future = self.client.submit(check_on_worker, task, __version__, pure=False)
        except Exception:
            self._expect_connection()
            raise
        self.running[future] = task
        future.add_done_callback(self.done.put)

    def finished(self) -> list[tuple[Task, Outcome]]:
        self._expect_connection()
        try:
            self._count_threads()
            future = self.done.get(timeout=SECONDS_BETWEEN_LOOKS)
        except queue.Empty:
            return []
        except OSError:
            raise self._lost() from None
        try:
            outcome = future.result()
        except CancelledError:
            raise self._lost() from None
        except Exception as error:
            self._expect_connection()
            outcome = outcome_of_error(CRASHED, InputError(f"the cluster could not check this pair: {error!r}"))
        future.release()
        return [(self.running.pop(future), outcome)]

    def close(self) -> None:
        self.client.close()

    def _count_threads(self) -> None:
        """Workers come and go."""
        if time.monotonic() > self.next_count:
            self.next_count = time.monotonic() + _SECONDS_BETWEEN_COUNTS
            before, self.threads = self.threads, sum(self.client.nthreads().values())
            if not self.threads and before != 0:
                self.warn(f"the scheduler at {self.address} has no workers; waiting for one")

    def _expect_connection(self) -> None:
        if self.client.status != "running":
            raise self._lost()

    def _lost(self) -> InputError:
        return InputError(f"the connection to the scheduler at {self.address} was lost")


def check_on_worker(task: Task, version: str) -> Outcome:
    if version != __version__:
        raise RuntimeError(f"a worker has qmddcheck {__version__}, not {version}")
    if not hasattr(_of_thread, "checker"):
        worker = import_module("distributed").get_worker()
        _of_thread.checker = Checker((worker.memory_manager.memory_limit or default_memory()) // worker.state.nthreads)
        # Dask marks its workers as daemons, which may not have children lest those be orphaned. Ours die with it.
        multiprocessing.current_process().daemon = False
    checker: Checker = _of_thread.checker
    with tempfile.TemporaryDirectory() as ours, tempfile.TemporaryDirectory() as theirs:
        checker.start(task._replace(parcels=(unpacked(task.parcels[0], ours), unpacked(task.parcels[1], theirs))))
        while (outcome := checker.outcome(SECONDS_BETWEEN_LOOKS)) is None:
            pass
    return outcome
