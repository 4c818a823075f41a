"""The running totals of a batch, and their report. Its size does not grow with the batch."""

import time
from collections import Counter
from typing import Any, NamedTuple

from qmddcheck.circuit.errors import counted
from qmddcheck.report.batch_records import STATUSES, Record
from qmddcheck.report.documents import document
from qmddcheck.report.rows import Report, block

_LISTED = 100


class Failure(NamedTuple):
    name: str
    status: str
    remark: str


class Summary:
    def __init__(self, total: int) -> None:
        self.total = total
        self.started = time.monotonic()
        self.done = self.resumed = self.contradictions = 0
        # By status: all pairs, and those that did not end as expected.
        self.counts = Counter[str]()
        self.failed = Counter[str]()
        self.failures: list[Failure] = []
        self.warnings: dict[str, None] = {}

    def add(self, record: Record) -> None:
        status = record.outcome.status
        self.done += 1
        self.resumed += record.resumed
        self.contradictions += record.contradicts
        self.counts[status] += 1
        if not record.passed:
            self.failed[status] += 1
            if len(self.failures) < _LISTED:
                self.failures.append(Failure(record.name, status, record.remark))
        if len(self.warnings) < _LISTED:
            self.warnings |= dict.fromkeys(record.outcome.details.get("warnings", ()))

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    @property
    def unlisted(self) -> int:
        return self.failed.total() - len(self.failures)

    def standing(self) -> str:
        failed = f"{self.failed.total():,} not as expected" if self.failed else "all as expected"
        if self.done < self.total:
            return f"unfinished: {self.done:,} of {self.total:,} pairs done" + f", {failed}" * bool(self.failed)
        return f"{counted(self.total, 'pair')}, {failed}"


def summary_report(summary: Summary) -> Report:
    rows = []
    for status in STATUSES:
        if count := summary.counts[status]:
            failed = summary.failed[status]
            rows.append((status, f"{count:,}" + f" ({failed:,} not as expected)" * bool(failed)))
    if summary.resumed:
        rows.append(("resumed", f"{summary.resumed:,}"))
    rows.append(("time", f"{summary.seconds:.3f} s"))
    rows += block("failed", [": ".join(failure) for failure in sorted(summary.failures)])
    if summary.unlisted:
        rows.append(("", f"and {summary.unlisted:,} more"))
    return Report(summary.standing(), "bold red" if summary.failed else "bold green", rows)


def summary_document(summary: Summary) -> dict[str, Any]:
    return document(
        "batch",
        pairs=summary.total,
        passed=summary.done - summary.failed.total(),
        resumed=summary.resumed,
        statuses={status: summary.counts[status] for status in STATUSES},
        failures=[failure._asdict() for failure in sorted(summary.failures)],
        seconds=summary.seconds,
    )
