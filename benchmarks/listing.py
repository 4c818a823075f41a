"""The pairs.tsv of a generated folder."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path


def write_listing(folder: Path, last_column: str, rows: Iterable[Sequence[object]]) -> None:
    """The folder exists before the first row is asked for."""
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "pairs.tsv").open("w", newline="") as file:
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        writer.writerow(["group", "first", "second", "flags", "expected", last_column])
        writer.writerows(rows)
