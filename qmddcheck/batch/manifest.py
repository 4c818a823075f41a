"""A list of pairs in TSV or CSV, as people and spreadsheets save it."""

import csv
import os
import re
from collections.abc import Callable, Iterator
from functools import lru_cache

from qmddcheck.batch.pairs import Listing, Pair
from qmddcheck.checking.options import Options
from qmddcheck.circuit.errors import InputError
from qmddcheck.formats.files import source_from_path
from qmddcheck.formats.source import Source
from qmddcheck.methods.findings import Verdict
from qmddcheck.report.batch_records import REFUSED

_COLUMNS = ("first", "second", "flags", "expected", "name")
_DELIMITERS = "\t,;|"
_ROWS_ABOVE_HEADER = 50
_EXPECTATIONS = {
    "": Verdict.EQUIVALENT.value,
    "equivalent": Verdict.EQUIVALENT.value,
    "different": Verdict.NOT_EQUIVALENT.value,
    "not equivalent": Verdict.NOT_EQUIVALENT.value,
    "refused": REFUSED,
}


def list_manifest(path: str, options_for: Callable[[str], Options]) -> Listing:
    """`options_for` reads a cell of flags, and raises InputError if they are wrong."""
    source = source_from_path(path)
    delimiter, header_line, header = _header(source)
    folder = "" if path == "-" else os.path.dirname(path)
    cached_options = lru_cache(maxsize=256)(options_for)

    def pair(cells: list[str]) -> Pair:
        if any(cells[len(header) :]):
            raise InputError(f"this row has more cells than the header; quote any that holds {delimiter!r}")
        row = dict.fromkeys(_COLUMNS, "") | dict(zip(header, cells, strict=False))
        for column in _COLUMNS[:2]:
            if not row[column]:
                raise InputError(f"this row has no {column} file")
        expected = _EXPECTATIONS.get(" ".join(re.split(r"[\s_-]+", row["expected"].lower())))
        if expected is None:
            raise InputError(f"expected must be equivalent, different or refused, not {row['expected']!r}")
        name = row["name"] or f"{row['first']} vs {row['second']} {row['flags']}".rstrip()
        paths = _located(folder, row["first"]), _located(folder, row["second"])
        return Pair(name, paths, cached_options(row["flags"]), expected)

    def pairs() -> Iterator[Pair]:
        for line, cells in _rows(source, delimiter, header_line):
            if any(cells) and [cell.lower() for cell in cells] != header:
                try:
                    yield pair(cells)
                except InputError as error:
                    raise source.error(line, error.cause) from None

    unknown = ", ".join(title for title in header if title and title not in _COLUMNS)
    return Listing(pairs, [f"{source.name}: these columns are ignored: {unknown}"] if unknown else [])


def _header(source: Source) -> tuple[str, int, list[str]]:
    """The delimiter is the one under which a row names both files' columns. Titles may stand above that row."""
    for line, text in enumerate(source.text.split("\n", _ROWS_ABOVE_HEADER)[:-1], 1):
        for delimiter in _DELIMITERS:
            cells = next(csv.reader([text[: csv.field_size_limit()]], delimiter=delimiter, skipinitialspace=True), [])
            titles = [cell.strip().lower() for cell in cells]
            if "first" in titles and "second" in titles:
                if repeated := [title for title in _COLUMNS if titles.count(title) > 1]:
                    raise source.error(line, f"there are two columns called {repeated[0]}")
                return delimiter, line, titles
    raise source.error(None, "a manifest is a TSV or CSV file with a header row that has the columns first and second")


def _rows(source: Source, delimiter: str, header_line: int) -> Iterator[tuple[int, list[str]]]:
    lines = (found[0] for number, found in enumerate(re.finditer(".*\n", source.text), 1) if number > header_line)
    # Unless it is strict, the reader lets a stray quote swallow the rows after it.
    reader = csv.reader(
        (line.rstrip(" \n") + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    line = header_line + 1
    try:
        for cells in reader:
            yield line, [cell.strip() for cell in cells]
            line = header_line + reader.line_num + 1
    except csv.Error as error:
        raise source.error(line, f"the quotes in this row do not match, or a cell is too long ({error})") from None


def _located(folder: str, written: str) -> str:
    path = os.path.join(folder, written)
    if "\\" in written and not os.path.exists(path):
        path = os.path.join(folder, written.replace("\\", "/"))
    # To the readers, a bare dash is standard input.
    return os.path.join(os.curdir, path) if path == "-" else path
