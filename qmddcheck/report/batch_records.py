"""What became of one pair of a batch."""

from typing import Any, NamedTuple

from qmddcheck.checking.result import Result
from qmddcheck.circuit.errors import InputError
from qmddcheck.methods.findings import Verdict
from qmddcheck.report.documents import document, error_document, result_document
from qmddcheck.report.rows import plain
from qmddcheck.report.verdict import verdict_report

REFUSED, MISSING, CRASHED = "refused", "missing", "crashed"
STATUSES = (*[verdict.value for verdict in Verdict], REFUSED, MISSING, CRASHED)


class Outcome(NamedTuple):
    """Plain data, as it travels between machines and is read back from JSON."""

    status: str
    # What `equiv` would have printed without --json, and with it.
    report: str
    details: dict[str, Any]


def outcome_of_result(result: Result) -> Outcome:
    return Outcome(result.verdict.value, plain(verdict_report(result)), result_document(result))


def outcome_of_error(status: str, error: InputError) -> Outcome:
    return Outcome(status, str(error), error_document(error))


class Record(NamedTuple):
    name: str
    first: str | None
    second: str | None
    expected: str
    key: str | None
    resumed: bool
    outcome: Outcome

    @property
    def passed(self) -> bool:
        return self.outcome.status == self.expected

    @property
    def contradicts(self) -> bool:
        """A proved verdict that is not the expected one."""
        return not self.passed and self.outcome.status in (Verdict.EQUIVALENT, Verdict.NOT_EQUIVALENT)

    @property
    def seconds(self) -> float:
        return float(self.outcome.details.get("seconds", 0.0))

    @property
    def remark(self) -> str:
        """One line on why the pair did not pass."""
        details = self.outcome.details
        if self.contradicts:
            return "; ".join([f"expected {self.expected}", *[hint["text"] for hint in details["diagnosis"]]])
        return details.get("reason") or self.outcome.report.partition("\n")[0]


def record_document(record: Record) -> dict[str, Any]:
    fields = record._asdict()
    outcome = fields.pop("outcome")
    return document("batch-pair", **fields, passed=record.passed, **outcome._asdict())
