"""A long-lived process that checks one pair at a time, watched from outside.

Inside it a budget stops the work politely. That cannot interrupt the SAT solver, so the watcher kills a process that
overruns, and the next pair gets a new one.
"""

import gc
import time
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from qmddcheck.batch.tasks import Parcel, Task
from qmddcheck.checking.check import Operand, read_and_check
from qmddcheck.checking.options import Options
from qmddcheck.checking.result import Result, Side
from qmddcheck.circuit.errors import InputError
from qmddcheck.formats import read_operand
from qmddcheck.formats.files import source_from_content
from qmddcheck.limits.budget import Budget, resident_bytes
from qmddcheck.limits.processes import Worker
from qmddcheck.methods.findings import Verdict
from qmddcheck.report.batch_records import CRASHED, REFUSED, Outcome, outcome_of_error, outcome_of_result

SECONDS_BETWEEN_LOOKS = 0.05
# Time for the process to stop by itself, which gives the better report.
_SECONDS_OF_GRACE = 1.0
# Memory that one pair leaves behind must not count against the next.
_MOST_BYTES_KEPT = 256 << 20


class Checker:
    def __init__(self, default_memory: int) -> None:
        self.default_memory = default_memory
        self.worker: Worker | None = None
        self.starting = False

    def start(self, task: Task) -> None:
        self.task = task
        options = task.pair.options._replace(workers=1, max_memory=task.pair.options.max_memory or self.default_memory)
        self.budget = Budget(options.timeout, options.max_memory)
        if self.worker is not None and (
            not self.worker.process.is_alive()
            or resident_bytes(self.worker.process.pid) > min(_MOST_BYTES_KEPT, self.budget.max_memory // 2)
        ):
            self.stop()
        if self.worker is None:
            self.worker, self.starting = Worker(_serve), True
        with suppress(OSError):  # `outcome` finds that the process has died
            self.worker.connection.send((task.parcels, options))

    def outcome(self, wait: float = 0.0) -> Outcome | None:
        """None while the pair is being checked."""
        assert self.worker is not None
        process, connection, budget = self.worker.process, self.worker.connection, self.budget
        try:
            if connection.poll(wait):
                outcome: Outcome | None = connection.recv()
                if outcome is None:
                    # Starting a process is not the pair's time.
                    self.budget, self.starting = Budget(budget.timeout, budget.max_memory), False
                elif outcome.status in (Verdict.UNDECIDED, CRASHED):
                    # It may have been interrupted anywhere, even in an import.
                    self.stop()
                return outcome
        except (EOFError, OSError):
            self.stop()
            code = process.exitcode
            ending = f"was killed by signal {-code}" if code < 0 else f"ended with code {code}"
            return outcome_of_error(CRASHED, InputError(f"the process that checked this pair {ending}"))
        if not self.starting and time.monotonic() > budget.deadline + _SECONDS_OF_GRACE:
            return self._given_up(f"the time limit of {budget.timeout:g} s ran out")
        if resident_bytes(process.pid) > budget.max_memory:
            return self._given_up(budget.memory_message)
        return None

    def stop(self) -> None:
        if self.worker is not None:
            self.worker.stop()
            self.worker = None

    def _given_up(self, reason: str) -> Outcome:
        self.stop()
        first, second = (Side(parcel.name) for parcel in self.task.parcels)
        seconds = time.monotonic() - self.budget.started
        return outcome_of_result(Result(Verdict.UNDECIDED, first, second, reason=reason, seconds=seconds))


def _serve(connection: "Connection[Any, Any]") -> None:
    """Sends None once it is ready, and then an outcome for each pair."""
    with suppress(EOFError, BrokenPipeError):
        connection.send(None)
        while True:
            connection.send(_check(*connection.recv()))
            # Readers and diagrams leave cycles, which would otherwise pile up over hundreds of pairs.
            gc.collect(1)


def _check(parcels: tuple[Parcel, Parcel], options: Options) -> Outcome:
    def read(side: int) -> Operand:
        parcel = parcels[side]
        source = source_from_content(parcel.content, parcel.name, parcel.folder)
        source.contracts = parcel.contracts
        return read_operand(source, None, options.bind)

    try:
        budget = Budget(options.timeout, options.max_memory, options.seed)
        return outcome_of_result(read_and_check((parcels[0].name, parcels[1].name), read, options, budget))
    except InputError as error:
        return outcome_of_error(REFUSED, error)
    except Exception:
        return outcome_of_error(CRASHED, InputError(f"this is a bug in qmddcheck\n{traceback.format_exc()}"))
