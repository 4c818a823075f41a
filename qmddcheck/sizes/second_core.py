"""A worker process that takes one run of each round of the search.

A run gives the same result wherever it is made. So a worker that cannot start, dies or needs too much memory is simply
let go, and the caller makes its runs itself.
"""

import time
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from qmddcheck.diagrams.fields import Field
from qmddcheck.diagrams.modular_weights import ModularWeights
from qmddcheck.diagrams.reordering.exchange import Exchanger
from qmddcheck.diagrams.reordering.levelled import Levelled
from qmddcheck.diagrams.reordering.local_search import SearchRun, local_search
from qmddcheck.diagrams.reordering.serialisation import SerialisedDiagram
from qmddcheck.diagrams.reordering.sifting import Sifter
from qmddcheck.limits.budget import Budget, OutOfBudget, resident_bytes

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

    from qmddcheck.limits.processes import Worker

_SECONDS_BETWEEN_LOOKS = 0.02


class SecondCore:
    """For QMDDs with exact weights only: which floating-point weights merge depends on what a table has seen."""

    def __init__(self, radix: int, weights: ModularWeights, budget: Budget) -> None:
        self.radix = radix
        self.weights = weights
        self.budget = budget
        self.worker: Worker | None = None
        self.dismissed = False
        self._next_look = 0.0

    def dismiss(self) -> None:
        worker, self.worker, self.dismissed = self.worker, None, True
        if worker is not None:
            worker.stop()

    def poll(self, steps: int, allocation: int) -> None:
        """The budget's own poll, with the memory limit held over both processes together."""
        if self.worker is not None and (allocation > 1 << 20 or time.monotonic() >= self._next_look):
            self._next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS
            if resident_bytes() + resident_bytes(self.worker.process.pid) + allocation > self.budget.max_memory:
                self.dismiss()
        self.budget.poll(steps, allocation)

    def start(self, diagram: Levelled, run: SearchRun) -> None:
        # A forked worker starts as large as this process, and may grow to half of the limit.
        if self.dismissed or (self.worker is None and 2 * resident_bytes() > self.budget.max_memory):
            return
        try:
            if self.worker is None:
                from qmddcheck.limits.processes import Worker

                self.worker = Worker(_serve, self.radix, self.weights.field, self.budget.max_memory // 2)
            self.worker.connection.send((SerialisedDiagram.of(diagram, self.weights), run))
        except OSError:
            self.dismiss()

    def result(self, sifter: Sifter) -> Levelled | None:
        if self.worker is None:
            return None
        if (answer := self.worker.answer(lambda: self.poll(0, 0))) is None:
            self.dismiss()
            return None
        serialised, *counts = answer
        sifter.count_in(*counts)
        return SerialisedDiagram.opened(serialised, self.weights)


def _serve(connection: "Connection[Any, Any]", radix: int, field: Field, max_memory: int) -> None:
    budget = Budget(None, max_memory)
    with suppress(OutOfBudget, MemoryError, EOFError, ConnectionError):
        while True:
            serialised, run = connection.recv()
            weights = ModularWeights(field)
            sifter = Sifter(serialised.opened(weights), Exchanger(radix, radix, weights, budget.poll))
            found = local_search(sifter, sifter.best, run)
            connection.send((SerialisedDiagram.of(found, weights), sifter.work, sifter.exchanges, sifter.peak))
