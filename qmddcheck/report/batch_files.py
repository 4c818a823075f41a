"""The output files of a batch, which are whole and well formed whenever the run is killed.

JSON Lines grow by one write for each pair. The others are written beside their place and renamed into it.
"""

import json
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO, NamedTuple

from qmddcheck.circuit.errors import InputError
from qmddcheck.report import junit
from qmddcheck.report.batch_records import Record, record_document
from qmddcheck.report.batch_summary import Summary
from qmddcheck.report.markdown import summary_markdown

_SECONDS_BETWEEN_REFRESHES = 1.0
# Rewriting a long report may take one part in this many of the run.
_PATIENCE = 20


class Destinations(NamedTuple):
    junit: str | None = None
    jsonl: str | None = None
    markdown: str | None = None


class BatchFiles:
    """The files of an earlier run stay as they are until `begin`, which replaces them with all that was added."""

    def __init__(self, destinations: Destinations, summary: Summary) -> None:
        self.destinations = destinations
        self.summary = summary
        with _writing(tempfile.gettempdir()):
            self._cases = tempfile.TemporaryFile()  # noqa: SIM115
            self._lines: BinaryIO = tempfile.TemporaryFile()  # noqa: SIM115
        self._published: int | None = None
        self._next_refresh = 0.0

    def add(self, record: Record, case_name: str) -> None:
        if path := self.destinations.jsonl:
            with _writing(path):
                _append(self._lines, json.dumps(record_document(record), allow_nan=False).encode() + b"\n")
        if path := self.destinations.junit:
            with _writing(path):
                self._cases.write(junit.case(record._replace(name=case_name)).encode())

    def begin(self) -> None:
        self._publish(final=False)
        if path := self.destinations.jsonl:
            with _replacing(path) as file, self._lines:
                _copy(self._lines, file)
            with _writing(path):
                self._lines = open(path, "ab", buffering=0)  # noqa: SIM115

    def refresh(self) -> None:
        if self._published != self.summary.done and time.monotonic() > self._next_refresh:
            self._publish(final=False)

    def close(self) -> None:
        with self._cases, self._lines:
            if self._published is not None:
                self._publish(final=True)

    def _publish(self, final: bool) -> None:
        started = time.monotonic()
        if (path := self.destinations.junit) and (final or not _is_stream(path)):
            with _replacing(path) as file:
                file.write(junit.opening(self.summary).encode())
                _copy(self._cases, file)
                file.write(junit.CLOSING.encode())
        if (path := self.destinations.markdown) and (final or not _is_stream(path)):
            with _replacing(path) as file:
                file.write(summary_markdown(self.summary).encode())
        self._published = self.summary.done
        self._next_refresh = started + max(_SECONDS_BETWEEN_REFRESHES, _PATIENCE * (time.monotonic() - started))


def _append(file: BinaryIO, line: bytes) -> None:
    if (written := file.write(line)) < len(line):
        file.truncate(file.tell() - written)
        raise OSError(0, "the disk is full")


def _copy(spool: BinaryIO, file: BinaryIO) -> None:
    spool.seek(0)
    try:
        shutil.copyfileobj(spool, file)
    finally:
        spool.seek(0, os.SEEK_END)


def _is_stream(path: str) -> bool:
    """A device or a pipe must be written to, not replaced."""
    return os.path.exists(path) and not os.path.isfile(path)


@contextmanager
def _writing(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", path) from None


@contextmanager
def _replacing(path: str) -> Iterator[BinaryIO]:
    with _writing(path):
        if _is_stream(path):
            with open(path, "wb") as file:
                yield file
            return
        folder, name = os.path.split(os.path.realpath(path))
        os.makedirs(folder, exist_ok=True)
        draft = os.path.join(folder, f".{name}.partial")
        with open(draft, "wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, os.path.join(folder, name))
