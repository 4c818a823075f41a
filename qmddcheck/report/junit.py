"""A batch as JUnit XML: a wrong verdict is a failure, and any other pair that did not pass is an error."""

from html import escape

from qmddcheck.report.batch_records import Record
from qmddcheck.report.batch_summary import Summary
from qmddcheck.report.rows import printable

CLOSING = "</testsuite>\n</testsuites>\n"


def opening(summary: Summary) -> str:
    """An unfinished batch has one more error, so that a run that was killed does not look like a success."""
    unfinished = summary.done < summary.total
    errors = summary.failed.total() - summary.contradictions + unfinished
    totals = (
        f'name="qmddcheck" tests="{summary.done + unfinished}" failures="{summary.contradictions}" errors="{errors}" '
        f'time="{summary.seconds:.3f}"'
    )
    text = f'<?xml version="1.0" encoding="UTF-8"?>\n<testsuites {totals}>\n<testsuite {totals} skipped="0">\n'
    return text + _case("batch", 0.0, _fault("error", "unfinished", summary.standing(), "")) * unfinished


class CaseNames:
    """Numbers the repeats of a name, since GitLab shows only the first case of each."""

    def __init__(self) -> None:
        self._uses: dict[str, int] = {}

    def distinct(self, name: str) -> str:
        name = unique = printable(name)
        while unique in self._uses:
            self._uses[name] += 1
            unique = f"{name} ({self._uses[name]})"
        self._uses[unique] = 1
        return unique


def case(record: Record) -> str:
    if record.passed:
        return _case(record.name, record.seconds, "")
    tag, (status, report, _) = "failure" if record.contradicts else "error", record.outcome
    return _case(record.name, record.seconds, _fault(tag, status, f"{status}: {record.remark}", report))


def _case(name: str, seconds: float, content: str) -> str:
    return f'<testcase classname="qmddcheck" name="{_text(name)}" time="{seconds:.3f}">{content}</testcase>\n'


def _fault(tag: str, kind: str, message: str, report: str) -> str:
    return f'<{tag} type="{kind}" message="{_text(message)}">{_text(report)}</{tag}>'


def _text(text: str) -> str:
    return escape(printable(text))
