"""One whole batch: take over what is already decided, check the rest, and record each pair as it ends."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from typing import NamedTuple, Protocol

from qmddcheck.batch.journal import Journal
from qmddcheck.batch.local import LocalPool
from qmddcheck.batch.pairs import Listing, Pair
from qmddcheck.batch.tasks import Task, prepare
from qmddcheck.circuit.errors import InputError
from qmddcheck.limits.budget import Progress, available_cores
from qmddcheck.report.batch_files import BatchFiles, Destinations
from qmddcheck.report.batch_records import Outcome, Record
from qmddcheck.report.batch_summary import Summary
from qmddcheck.report.junit import CaseNames


class Settings(NamedTuple):
    destinations: Destinations
    resume: bool = False
    workers: int | None = None
    scheduler: str | None = None

    def validated(self, manifest: str | None) -> "Settings":
        if self.resume and self.destinations.jsonl is None:
            raise InputError("--resume needs --jsonl, which is where it finds the earlier results")
        if self.workers is not None and self.scheduler is not None:
            raise InputError("--jobs does not apply with --scheduler, where the workers' threads set the number")
        if "-" in self.destinations:
            raise InputError("--junit, --jsonl and --markdown each need a file, not -")
        paths = [os.path.realpath(path) for path in (manifest, *self.destinations) if path is not None]
        if len(set(paths)) < len(paths):
            raise InputError("the manifest and each output must be different files")
        return self


class Pool(Protocol):
    def has_room(self) -> bool: ...

    def submit(self, task: Task) -> None: ...

    def finished(self) -> list[tuple[Task, Outcome]]:
        """Waits briefly, and may return nothing."""

    def close(self) -> None: ...


def run_batch(listing: Listing, settings: Settings, progress: Progress | None, warn: Callable[[str], None]) -> Summary:
    # This pass also finds any fault in a manifest before an output is touched.
    summary = Summary(sum(1 for _ in listing.pairs()))
    if not summary.total:
        raise InputError("the batch is empty: there are no pairs to check")
    with ExitStack() as stack:
        pool = stack.enter_context(closing(_pool(settings, summary.total, warn)))
        files = stack.enter_context(closing(BatchFiles(settings.destinations, summary)))

        def record(pair: Pair, outcome: Outcome, key: str | None, resumed: bool = False) -> None:
            entry = Record(pair.name, *pair.paths, pair.expected, key, resumed, outcome)
            summary.add(entry)
            files.add(entry, pair.case_name)

        taken_over = bytearray(summary.total)
        if settings.resume and settings.destinations.jsonl:
            with closing(Journal(settings.destinations.jsonl)) as journal:
                for index, task in enumerate(map(prepare, _named(listing))):
                    if isinstance(task, Task) and (outcome := journal.outcome(task.key)):
                        record(task.pair, outcome, task.key, resumed=True)
                        taken_over[index] = True
        files.begin()
        waiting = (pair for pair, skipped in zip(_named(listing), taken_over, strict=True) if not skipped)
        for ended in _check_all(waiting, pool):
            for pair, outcome, key in ended:
                record(pair, outcome, key)
            files.refresh()
            if progress is not None:
                progress(summary.standing(), summary.done / summary.total)
    return summary


def _named(listing: Listing) -> Iterator[Pair]:
    """In the order of the listing, so that a case keeps its name whichever pair ends first."""
    names = CaseNames()
    return (pair._replace(case_name=names.distinct(pair.name)) for pair in listing.pairs())


def _pool(settings: Settings, pairs: int, warn: Callable[[str], None]) -> Pool:
    if settings.scheduler is None:
        return LocalPool(min(settings.workers or available_cores(), pairs))
    from qmddcheck.batch.cluster import ClusterPool

    return ClusterPool(settings.scheduler, warn)


def _check_all(waiting: Iterator[Pair], pool: Pool) -> Iterator[list[tuple[Pair, Outcome, str | None]]]:
    """What has ended since the last look, many times a second."""
    running = 0
    while True:
        while pool.has_room() and (pair := next(waiting, None)):
            if isinstance(task := prepare(pair), Task):
                pool.submit(task)
                running += 1
            else:
                yield [(pair, task, None)]
        if not running:
            return
        finished = pool.finished()
        running -= len(finished)
        yield [(task.pair, outcome, task.key) for task, outcome in finished]
