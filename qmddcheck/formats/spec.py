"""A specification on words: what they are, what is assumed of them, and what they become."""

import re
from collections.abc import Iterator
from typing import Any

from lark import Lark, UnexpectedInput

from qmddcheck.circuit.limits import MAX_STATEMENT_CHARACTERS
from qmddcheck.circuit.specification import Clause, WordSpecification
from qmddcheck.formats.grammar import explain, parser
from qmddcheck.formats.source import Source
from qmddcheck.formats.spec_expressions import Expressions, Refusal

_STATEMENTS = "word NAME = LIST, zero LIST, garbage LIST, assume EXPR or NAME := EXPR"
_LISTING = re.compile(r"\s*(word|zero|garbage)\b")
_RESERVED = re.compile(r"word\s+(word|zero|garbage|assume|if|else|or|and|not)\b")
# What people write who think of another language.
_HABITS = {"/": "//", "&&": "and", "||": "or", "!": "not", "?": "x if c else y"}
_OPERATOR = re.compile(r"&&|\|\||(?<!/)/(?!/)|!(?!=)|\?")


def read_spec(source: Source) -> WordSpecification:
    expressions = Expressions()
    lark = parser("spec", ("statement",), expressions)
    clauses: dict[str, list[Clause]] = {kind: [] for kind in ("word", "zero", "garbage", "assume", "assign")}
    first_uses: dict[str, Clause] = {}
    for number, text in _statements(source):
        kind, parts = _parsed(lark, source, number, text)
        clause = Clause(number, " ".join(text.split()), str(parts[0]) if len(parts) == 2 else "")
        if kind in ("assume", "assign"):
            clause = clause._replace(value=parts[-1])
        else:
            clause = clause._replace(lines=parts[-1].strip())
        # Any `garbage` would switch the phases off.
        clauses[kind] += [clause] * (kind != "garbage" or clause.lines != "none")
        for name in [*expressions.names_read, *[clause.name] * (kind == "assign")]:
            first_uses.setdefault(name, clause)
        expressions.names_read.clear()
    declared = _distinct(source, clauses["word"], "declared")
    _distinct(source, clauses["assign"], "assigned")
    clauses["word"] += [Clause(use.line, use.text, name) for name, use in first_uses.items() if name not in declared]
    if not any(clauses.values()):
        raise source.error(None, f"there is no statement; expected {_STATEMENTS}")
    return WordSpecification(source.name, *map(tuple, clauses.values()))  # type: ignore[arg-type]


def _statements(source: Source) -> Iterator[tuple[int, str]]:
    """Without comments, and each with the number of its first line."""
    rows: list[str] = []
    start = unclosed = size = 0
    for number, row in enumerate(source.text.split("\n"), 1):
        row = row.partition("#")[0]
        if not rows:
            if not row.strip():
                continue
            start, size = number, 0
        if (size := size + len(row) + 1) > MAX_STATEMENT_CHARACTERS:
            raise source.error(
                start, f"the statement is longer than the limit of {MAX_STATEMENT_CHARACTERS:,} characters"
            )
        # The name of a line may have any bracket in it.
        unclosed += row.count("(") - row.count(")") if rows or not _LISTING.match(row) else 0
        rows.append(row)
        if unclosed <= 0:
            yield start, "\n".join(rows).strip()
            rows, unclosed = [], 0
    if rows:
        raise source.error(start, "a round bracket is never closed")


def _parsed(lark: Lark, source: Source, number: int, text: str) -> tuple[str, list[Any]]:
    try:
        tree = lark.parse(text)
    except Refusal as refusal:
        raise source.error(number, str(refusal)) from None
    except UnexpectedInput as error:
        raise source.error(number + max(error.line, 1) - 1, _cause(lark, error, text)) from None
    return str(tree.data), tree.children


def _cause(lark: Lark, error: UnexpectedInput, text: str) -> str:
    if reserved := _RESERVED.match(text):
        return f"{reserved[1]!r} is a keyword, and cannot name a word"
    if not re.match(r"(word|zero|garbage|assume)\b|\w+\s*:=", text):
        return f"expected {_STATEMENTS}"
    if not _LISTING.match(text) and (habit := _OPERATOR.search(text)):
        return f"there is no operator {habit[0]}; write {_HABITS[habit[0]]}"
    # The lexer takes whatever does not fit for the start of a list.
    if token := getattr(error, "token", None):
        error.token = token.update(value=token.split()[0])  # type: ignore[attr-defined]
    return explain(error, lark)


def _distinct(source: Source, clauses: list[Clause], verb: str) -> dict[str, int]:
    lines: dict[str, int] = {}
    for clause in clauses:
        if lines.setdefault(clause.name, clause.line) != clause.line:
            raise source.error(clause.line, f"the word {clause.name} is already {verb} in line {lines[clause.name]}")
    return lines
