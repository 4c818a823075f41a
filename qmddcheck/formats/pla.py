"""Espresso's .pla truth tables, for binary inputs."""

import re
from itertools import accumulate

from qmddcheck.circuit import limits
from qmddcheck.circuit.errors import InputError, counted
from qmddcheck.circuit.specification import Column, Cube, TruthTable
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.header import Header
from qmddcheck.formats.pla_conflicts import find_conflict
from qmddcheck.formats.pla_demands import demands_something
from qmddcheck.formats.source import Source
from qmddcheck.formats.statements import Statements

_DIRECTIVES = (".i", ".o", ".p", ".ilb", ".ob", ".type", ".phase")
_MULTIPLE_VALUED = (".mv", ".label", ".symbolic", ".symbolic-output", ".kiss", ".pair")
# A type names the sets that the rows give: f the ones, r the zeros, d the don't-cares. This is what the rest is.
_OTHERWISE = {"f": 0, "fd": 0, "fr": None, "fdr": None, "r": 1, "dr": 1}
_SYNONYMS = str.maketrans("234|", "-~1 ")
_TO_MASK, _TO_VALUE = str.maketrans("01-", "110"), str.maketrans("-", "0")
_ROWS_PER_PARSE = 4096

_Row = tuple[int, str]


def read_pla(source: Source) -> TruthTable:
    header = Header(source, _DIRECTIVES)
    rows, closed = _read_statements(Statements(source, "pla", ("rows",)), header)
    for directive, what in ((".i", "inputs"), (".o", "outputs")):
        if directive not in header.values:
            raise source.error(rows[0][0] if rows else 1, f"no {directive} gives the number of {what}")
    width, height = header.integer(".i", 1, limits.MAX_LINES), header.integer(".o", 1, limits.MAX_LINES)
    sets = " ".join(header.values.get(".type", ["fd"])).lower()
    if sets not in _OTHERWISE:
        raise header.error(".type", f"unknown type {quoted(sets)}; expected one of {', '.join(_OTHERWISE)}")
    rows = _unwrapped(rows, width + height)
    _check_phase(header, height)
    planes = [_planes(source, row, width, height) for row in rows]
    inputs, outputs = [plane for plane, _ in planes], [plane for _, plane in planes]
    _check_complete(header, rows, closed)
    if "f" in sets and "r" in sets and (conflict := find_conflict(inputs, outputs)):
        earlier, later = (rows[index][0] for index in conflict)
        raise source.error(later, f"this row and the one on line {earlier} make an output both 0 and 1 on one input")
    names = _names(header, ".ilb", width), _names(header, ".ob", height)
    columns, last = _columns(inputs, outputs, height, sets), rows[-1][0] if rows else 1
    demanding = demands_something(columns)
    if demanding is None:
        source.warn(last, "the don't-cares are too intricate to tell whether the table demands anything")
    elif not demanding:
        raise source.error(last, "every output is a don't-care on every input, so nothing would be checked")
    return TruthTable(source.name, width, columns, *names, tuple(source.warnings))


def _read_statements(statements: Statements, header: Header) -> tuple[list[_Row], bool]:
    """The table's rows, and whether .e closed them."""
    rows: list[_Row] = []
    closed = False
    for number, text in statements.rows:
        code = text.partition("#")[0].strip()
        if not code.startswith("."):
            if code:
                rows.append((number, code))
            continue
        _, kind, words = statements.parse(number, code)
        if closed := kind == "end":
            statements.ignore_rest(".e")
            break
        directive = words[0].lower()
        if directive in _MULTIPLE_VALUED:
            raise header.source.error(number, f"{directive} is for multiple-valued tables, which are not supported")
        header.add(number, directive, "".join(words[1:]).split())
    for start in range(0, len(rows), _ROWS_PER_PARSE):
        batch = rows[start : start + _ROWS_PER_PARSE]
        try:
            statements.parts("rows", "\n".join([code for _, code in batch]))
        except InputError:
            for number, code in batch:  # to find the one at fault
                statements.parse(number, code)
            raise
    return rows, closed


def _unwrapped(rows: list[_Row], length: int) -> list[_Row]:
    """A row can run over several lines, but ends with one. Lines that do not add up stay apart, to be refused."""
    whole: list[_Row] = []
    start = symbols = 0
    for index, (_, code) in enumerate(rows):
        symbols += len("".join(code.replace("|", " ").split()))
        if symbols > length:
            break
        if symbols == length:
            whole.append(
                rows[index]
                if index == start
                else (rows[start][0], " ".join(code for _, code in rows[start : index + 1]))
            )
            start, symbols = index + 1, 0
    return whole + rows[start:]


def _check_phase(header: Header, height: int) -> None:
    """Espresso minimises the complement of an output of phase 0, and notes that in its result as a comment."""
    source = header.source
    if ".phase" in header.values:
        marks = "".join(header.values[".phase"])
        if len(marks) != height or marks.strip("01"):
            raise header.error(".phase", f".phase takes {counted(height, 'digit')}, each 0 or 1")
        if "0" in marks:
            header.warn(".phase", ".phase only directs a minimiser; the outputs are read as the rows give them")
    if noted := re.search(r"^#\.phase +1*0", source.text, re.MULTILINE):
        cause = "Espresso has complemented the outputs of phase 0; they are read as the rows give them"
        source.warn(source.text.count("\n", 0, noted.start()) + 1, cause)


def _planes(source: Source, row: _Row, width: int, height: int) -> tuple[str, str]:
    number, code = row
    groups = code.translate(_SYNONYMS).split()
    symbols = "".join(groups)
    if len(symbols) != width + height or (len(groups) > 1 and width not in accumulate(map(len, groups))):
        found = " + ".join(str(len(group)) for group in groups[:8]) or "0"
        raise source.error(number, f"expected {width} + {height} symbols for the inputs and outputs, but found {found}")
    if "~" in symbols[:width]:
        raise source.error(number, "an input is 0, 1 or -; only an output can be ~ or 3")
    return symbols[:width], symbols[width:]


def _check_complete(header: Header, rows: list[_Row], closed: bool) -> None:
    """Rows that are lost would silently turn into zeros."""
    if ".p" not in header.values:
        if not closed:
            header.source.warn(rows[-1][0] if rows else 1, "neither .e nor .p shows that the table is complete")
        return
    stated = header.integer(".p", 0, limits.MAX_FILE_BYTES)
    cause = f".p says {counted(stated, 'row')}, but the table has {len(rows):,}"
    if stated > len(rows) and not closed:
        raise header.error(".p", f"{cause}; the file may have been cut short")
    if stated != len(rows):
        header.warn(".p", cause)


def _names(header: Header, directive: str, count: int) -> tuple[str, ...] | None:
    names = header.values.get(directive)
    if names is not None and len(names) != count:
        raise header.error(directive, f"{directive} has {counted(len(names), 'name')} for {counted(count, 'column')}")
    return None if names is None else tuple(names)


def _columns(inputs: list[str], outputs: list[str], height: int, sets: str) -> tuple[Column, ...]:
    cubes = [
        Cube(int(plane[::-1].translate(_TO_MASK), 2), int(plane[::-1].translate(_TO_VALUE), 2)) for plane in inputs
    ]
    cells = "".join(outputs)

    def marked(column: int, symbol: str, letter: str) -> list[Cube]:
        if letter not in sets:
            return []
        return [cube for cube, cell in zip(cubes, cells[column::height], strict=True) if cell == symbol]

    return tuple(
        Column(marked(column, "1", "f"), marked(column, "0", "r"), marked(column, "-", "d"), _OTHERWISE[sets])
        for column in range(height)
    )
