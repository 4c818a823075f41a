"""What an earlier run of a batch has decided, read back from its JSON Lines."""

import json
import os
from contextlib import suppress
from typing import BinaryIO

from qmddcheck.circuit.errors import InputError
from qmddcheck.methods.findings import Verdict
from qmddcheck.report.batch_records import Outcome


class Journal:
    """Only the places of the records stay in memory. A line that is damaged or cut short is not there."""

    def __init__(self, path: str) -> None:
        self._file: BinaryIO | None = None
        self._offsets: dict[str, int] = {}
        if not os.path.isfile(path):
            return
        try:
            self._file = open(path, "rb")  # noqa: SIM115
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}", path) from None
        offset = 0
        for line in self._file:
            with suppress(ValueError, KeyError, TypeError):
                key, outcome = _parsed(line)
                if outcome.status in (Verdict.EQUIVALENT, Verdict.NOT_EQUIVALENT):
                    self._offsets[key] = offset
            offset += len(line)

    def outcome(self, key: str) -> Outcome | None:
        if self._file is None or key not in self._offsets:
            return None
        self._file.seek(self._offsets[key])
        return _parsed(self._file.readline())[1]

    def close(self) -> None:
        if self._file is not None:
            self._file.close()


def _parsed(line: bytes) -> tuple[str, Outcome]:
    record = json.loads(line)
    return record["key"], Outcome(*[record[field] for field in Outcome._fields])
