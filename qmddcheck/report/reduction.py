"""What a reduction has achieved, for people and as JSON."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from qmddcheck.checking.result import Result
from qmddcheck.reducing.drafts import Size
from qmddcheck.report.documents import document, result_document
from qmddcheck.report.rows import Report, output_width
from qmddcheck.report.verdict import verdict_report

_STOPS = {"limit": "a limit was reached", "interrupt": "it was interrupted"}
_ENDINGS = {
    "wrong": "compiled wrongly",
    "right": "rightly",
    "undecided": "undecided",
    "crashed": "crashed the compiler",
    "hung": "took the compiler too long",
    "unreadable": "gave an output that cannot be checked",
}


class Summary(NamedTuple):
    source: str
    # None for standard output.
    output: str | None
    # None in a binary format.
    circuit: str | None
    before: Size
    after: Size
    calls: int
    # How many drafts ended in each way.
    trials: Mapping[str, int]
    stopped: str | None
    seconds: float
    # Of the reduced circuit against the compiler's output.
    result: Result


def reduction_report(summary: Summary) -> Report:
    rows = [("written to", summary.output)] if summary.output else []
    if summary.stopped:
        rows.append(("unfinished", f"{_STOPS[summary.stopped]}, so a smaller circuit may show the fault too"))
    counts = [f"{summary.trials[ending]:,} {words}" for ending, words in _ENDINGS.items() if summary.trials[ending]]
    rows.append(("calls", f"{summary.calls:,}: {', '.join(counts)}"))
    check = verdict_report(summary.result, width=output_width())
    rows += [("verdict", check.headline), *[row for row in check.rows if row[0] not in ("statistics", "time")]]
    rows.append(("time", f"{summary.seconds:.3f} s"))
    return Report(f"reduced from {summary.before} to {summary.after}", "bold", rows)


def reduction_document(summary: Summary) -> dict[str, Any]:
    def size(given: Size) -> dict[str, int | None]:
        return {"instructions": given.instructions, "qubits": given.qubits or None}

    fields = {"before": size(summary.before), "after": size(summary.after), "result": result_document(summary.result)}
    return document("reduce", **summary._asdict() | fields)
