"""Results go to standard output; warnings and errors to standard error."""

import io
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress

from qmddcheck.circuit.errors import InputError
from qmddcheck.report.rows import Report, printable, show

_WARNINGS_SHOWN = 10


@contextmanager
def tolerating_closed_pipe() -> Iterator[None]:
    """A reader that has seen enough, like `head`, does not change the exit code."""
    try:
        yield
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise InputError(f"the output cannot be written: {error.strerror}") from None


def print_report(report: Report) -> None:
    with tolerating_closed_pipe():
        show(report)


def print_text(text: str) -> None:
    with tolerating_closed_pipe():
        sys.stdout.write(text)


def print_file(text: str) -> None:
    """In UTF-8 whatever the locale, since it is read back as a file, where an escaped name would be an error."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    print_text(text)


def print_json(document: Mapping[str, object]) -> None:
    import json

    print_text(json.dumps(document, indent=2, allow_nan=False) + "\n")


def write_file(path: str, content: bytes) -> None:
    try:
        with open(path, "wb") as file:
            file.write(content)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", path) from None


@contextmanager
def errors_as_json(wanted: bool) -> Iterator[None]:
    """A script that asked for JSON gets JSON for bad input too."""
    try:
        yield
    except InputError as error:
        if wanted:
            from qmddcheck.report.documents import error_document

            print_json(error_document(error))
        raise


def complain(kind: str, message: str) -> None:
    with suppress(OSError):
        print(f"qmddcheck: {kind}: {printable(message.expandtabs(4))}", file=sys.stderr, flush=True)


def warn(warnings: Sequence[str], uses_kernels: bool = True) -> None:
    from qmddcheck.diagrams.kernels import are_compiled

    for warning in warnings[:_WARNINGS_SHOWN]:
        complain("warning", warning)
    if len(warnings) > _WARNINGS_SHOWN:
        complain("warning", f"and {len(warnings) - _WARNINGS_SHOWN} more")
    if uses_kernels and not are_compiled():
        complain("warning", "the kernels are interpreted, and slow; reinstall with a C compiler to compile them")
