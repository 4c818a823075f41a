"""A specification on words: what they are, what is assumed of them, and what they become."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from itertools import count
from typing import Any, NamedTuple

from lark import UnexpectedInput

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.limits import MAX_STATEMENT_CHARACTERS, MAX_TABLE_ENTRIES, MAX_VALUE_BITS
from qmddcheck.circuit.specification import Clause, Contract, WordSpecification
from qmddcheck.circuit.words import PRIME, integer_text, names_in
from qmddcheck.formats.files import source_from_path
from qmddcheck.formats.grammar import parser, quoted
from qmddcheck.formats.source import ContractFile, Source
from qmddcheck.formats.spec_errors import STATEMENTS, cause_of
from qmddcheck.formats.spec_expressions import Expressions, Refusal

_KINDS = ("word", "zero", "garbage", "assume", "assign", "ensure", "phase", "contract")
_LISTING = re.compile(r"\s*(word|zero|garbage|contract(?!\s*:=))\b")
_CONTRACT = re.compile(r"contract\b(?!\s*:=)")
_MOST_CONTRACTS, _DEEPEST_CONTRACT = 1000, 16
_LET = re.compile(r"let\s+([^\W\d]\w*)\s*=")
_TABLE = re.compile(rf"{_LET.pattern}\s*\[")
_NAME = re.compile(r"\b[^\W\d]\w*\b(?!\s*\()")
# In a LIST, the places for numbers are square brackets, and entries that are ranges of numbers.
_INDICES = re.compile(r"(?<=\[)[^\[\]]*(?=\])|(?:^|(?<=,))[^,\[\]]*:[^,\[\]]*(?=,|$)")
_ARITHMETIC = re.compile(r"[\s(]*[0-9]+[\s)]*[-+*/%<>][-+*/%<>()\s0-9]+")
# Signs that text from a paper or a word processor has, and that can mean only one thing.
_TYPOGRAPHIC = str.maketrans(
    dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}", "-")
    | dict.fromkeys("\N{MULTIPLICATION SIGN}\N{DOT OPERATOR}", "*")
    | dict.fromkeys("\N{PRIME}\N{RIGHT SINGLE QUOTATION MARK}", PRIME)
    | {"≤": "<=", "≥": ">=", "≠": "!=", "≔": ":=", "⊕": "^"}
)


class _Statement(NamedTuple):
    """A statement without its comments, and the number of its first line."""

    line: int
    text: str


def read_spec(source: Source) -> WordSpecification:
    return _Reader(source).read()


def contract_files(source: Source) -> dict[str, ContractFile]:
    """Reads the files that a specification leads to, by the paths that it gives, and evaluates none of its formulas."""
    return _Reader(source).contract_files()


class _Reader:
    def __init__(self, source: Source, outer: "_Reader | None" = None) -> None:
        """The outer reader is that of the file which names this one as a contract."""
        self._outer = outer
        # The files that are being read, and a count of all that have been.
        self._paths: tuple[str, ...] = (*(outer._paths if outer else ()), _path_of(source))
        self._files: Iterator[int] = outer._files if outer else count(1)
        self._inherited: list[str] = []
        self._source, self._expressions = source, Expressions()
        self._lark = parser("spec", ("statement", "expression"), self._expressions)
        # For each name that must be a word, a statement that has it.
        self._uses: dict[str, Clause] = {}
        # The constants that `--bind` has given their values.
        self._bound: dict[str, int] = {}

    def read(self) -> WordSpecification:
        source, statements = self._source, list(_statements(self._source))
        lets = self._distinct([_clause(each, let[1]) for each in statements if (let := _LET.match(each.text))], "named")
        self._bind_unset(statements, lets)
        for name in self._in_order(lets):
            self._define(lets[name])
        clauses: dict[str, list[Clause]] = {kind: [] for kind in _KINDS}
        for statement in statements:
            if not _LET.match(statement.text):
                kind, clause = self._clause(statement)
                # Any `garbage` would switch the phases off.
                clauses[kind] += [clause] * (kind != "garbage" or clause.lines != "none")
        declared = self._distinct(clauses["word"], "declared")
        for name, clause in (declared | self._distinct(clauses["assign"], "assigned")).items():
            if name in lets:
                raise source.error(clause.line, f"{name} is no word, as line {lets[name].line} gives it a value")
        clauses["word"] += [
            Clause(use.line, use.text, name) for name, use in self._uses.items() if name not in declared
        ]
        contracts = self._distinct(clauses.pop("contract"), "given a contract").values()
        if not any(clauses.values()):
            raise source.error(None, f"there is no statement about the circuit; expected {STATEMENTS}")
        words, zeros, garbage, assumptions, assignments, relations, phases = map(tuple, clauses.values())
        if phases and self._outer:
            raise source.error(phases[0].line, "a contract cannot have a `phase` statement")
        unset = tuple(name for name in self._bound if name not in lets)
        return WordSpecification(
            source.name,
            words,
            zeros,
            garbage,
            assumptions,
            assignments,
            relations=relations,
            phases=phases,
            contracts=tuple(map(self._contract, contracts)),
            bound=self._bound,
            unset=unset,
            inherited=tuple(self._inherited),
            text=source.text,
            folder=source.folder,
        )

    def contract_files(self) -> dict[str, ContractFile]:
        found = {}
        for statement in _statements(self._source):
            if _CONTRACT.match(statement.text):
                _, clause = self._clause(statement)
                inner = self._contract_source(clause)
                found[clause.lines] = ContractFile(inner.text, _Reader(inner, self).contract_files())
        return found

    def _contract(self, clause: Clause) -> Contract:
        specification = _Reader(self._contract_source(clause), self).read()
        self._bound |= specification.bound
        return Contract(clause, specification)

    def _contract_source(self, clause: Clause) -> Source:
        source, name = self._source, clause.lines.strip("\"'")
        if given := source.contracts.get(clause.lines):
            inner = Source(name, given.text)
            inner.contracts = given.contracts
        else:
            inner = self._opened(name, clause)
        inner.name, inner.bindings = os.path.join(os.path.dirname(source.name), name), source.bindings
        return inner

    def _opened(self, name: str, clause: Clause) -> Source:
        source = self._source
        if source.folder is None:
            raise source.error(clause.line, "only a specification in a file can name a contract, which is a file too")
        # An error quotes the line at fault, which must not give away any other kind of file.
        if not (path := os.path.realpath(os.path.join(source.folder, name))).lower().endswith(".spec"):
            raise source.error(clause.line, "the name of a contract's file must end in .spec")
        if path in self._paths:
            raise source.error(clause.line, "this file is among its own contracts")
        if next(self._files) > _MOST_CONTRACTS or len(self._paths) > _DEEPEST_CONTRACT:
            limits = f"{_MOST_CONTRACTS:,} contracts, or they nest more than {_DEEPEST_CONTRACT} deep"
            raise source.error(clause.line, f"there are more than {limits}")
        try:
            return source_from_path(path)
        except InputError as error:
            raise source.error(clause.line, f"the contract cannot be read: {error.cause}") from None

    def _bind_unset(self, statements: Sequence[_Statement], lets: dict[str, Clause]) -> None:
        """Gives values to the names that the file only reads, from `--bind` or from the files that lead to it."""
        given, outer = self._source.bindings.named, self._outer._constants if self._outer else {}
        if not given and not outer:
            return
        read, taken = set[str](), set(lets)
        for _, text in statements:
            if own := re.match(r"word\s+(\w+)|(\w+)\s*:=", text):
                taken.add(own[1] or own[2])
            body = re.sub(r"^\w+(\s+\w+\s*=(?!=))?", "", text)
            read.update(_NAME.findall(" ".join(_INDICES.findall(body)) if _LISTING.match(text) else body))
        for name in given:
            if name in read - taken:
                self._bind(name, None)
        self._inherited = [name for name in outer if name in read - taken and name not in given]
        self._expressions.values |= {name: outer[name] for name in self._inherited}

    @property
    def _constants(self) -> dict[str, int]:
        """The named numbers that this file hands on to its contracts."""
        own = {name: value for name, value in self._expressions.values.items() if isinstance(value, int)}
        return (self._outer._constants if self._outer else {}) | own

    def _bind(self, name: str, line: int | None) -> None:
        value = self._source.bindings.named[name]
        if not isinstance(value, int | Fraction) or value.denominator != 1:
            raise self._source.error(line, f"--bind must give {name} an integer, without a decimal point")
        if int(value).bit_length() > MAX_VALUE_BITS:
            raise self._source.error(line, f"--bind gives {name} more than the limit of {MAX_VALUE_BITS:,} bits")
        self._bound[name] = self._expressions.values[name] = int(value)

    def _in_order(self, lets: dict[str, Clause]) -> list[str]:
        """The names of the `let` statements, each after those that it reads."""
        reads = {
            name: [each for each in _NAME.findall(clause.text.partition("=")[2]) if each in lets]
            for name, clause in lets.items()
        }
        try:
            return list(TopologicalSorter(reads).static_order())
        except CycleError as error:
            name = error.args[1][0]
            raise self._source.error(lets[name].line, f"{name} is defined in terms of itself") from None

    def _define(self, clause: Clause) -> None:
        name, expressions = clause.name, self._expressions
        # Counting commas is much quicker than parsing, and is right unless an entry calls a function.
        is_plain_table = _TABLE.match(clause.text) and "(" not in clause.text
        if is_plain_table and clause.text.rstrip(",] \t\r\n").count(",") >= MAX_TABLE_ENTRIES:
            raise self._source.error(
                clause.line, f"the table is longer than the limit of {MAX_TABLE_ENTRIES:,} entries"
            )
        kind, (_, value) = self._parsed(_Statement(clause.line, clause.text))
        (expressions.tables if kind == "table" else expressions.values)[name] = value
        self._note_uses(clause)
        if name in self._source.bindings.named:
            if not isinstance(value, int):
                raise self._source.error(clause.line, f"--bind can replace only a constant, and {name} is none")
            self._bind(name, clause.line)

    def _clause(self, statement: _Statement) -> tuple[str, Clause]:
        kind, parts = self._parsed(statement)
        clause = _clause(statement, str(parts.pop(0)) if kind in ("word", "assign", "contract") else "")
        if kind == "contract":
            return kind, clause._replace(lines=parts[0].strip())
        if kind in ("word", "zero", "garbage"):
            return kind, clause._replace(lines=self._with_numbers(statement.line, parts[0].strip()))
        clause = clause._replace(value=parts[0], divisor=parts[1] if kind == "phase" else 1)
        self._note_uses(clause)
        if kind == "assign":
            self._uses.setdefault(clause.name, clause)
        finals = [name for name in names_in(parts) if name.endswith(PRIME)]
        if finals and kind != "ensure":
            raise self._source.error(clause.line, f"{finals[0]} is a final value, which only `ensure` can read")
        if kind == "ensure" and not finals:
            cause = "`ensure` needs a final value such as x'; a condition on the input goes in `assume`"
            raise self._source.error(clause.line, cause)
        return kind, clause

    def _note_uses(self, clause: Clause) -> None:
        for name in self._expressions.names_read:
            self._uses.setdefault(name, clause)
        self._expressions.names_read.clear()

    def _with_numbers(self, line: int, listed: str) -> str:
        """The list with the value of each index that is written in terms of constants."""

        def numbers(found: re.Match[str]) -> str:
            ends = found[0].split(":")
            return ":".join([number(each, len(ends) > 1) for each in ends])

        def number(text: str, is_in_range: bool) -> str:
            # Without a name or a colon, `q[7-0]` is more likely meant as a range than as a difference.
            is_arithmetic = is_in_range and _ARITHMETIC.fullmatch(text)
            if not is_arithmetic and self._expressions.values.keys().isdisjoint(_NAME.findall(text)):
                return text
            value = None
            with suppress(Refusal, UnexpectedInput):
                value = self._lark.parse(text.translate(_TYPOGRAPHIC), start="expression")
            if not isinstance(value, int):
                raise self._source.error(line, f"the index {quoted(text.strip())} is no constant expression")
            if not 0 <= value < 1 << 32:
                raise self._source.error(line, f"the index {quoted(text.strip())} is {integer_text(value)}")
            return str(value)

        return _INDICES.sub(numbers, listed)

    def _parsed(self, statement: _Statement) -> tuple[str, list[Any]]:
        try:
            tree = self._lark.parse(statement.text, start="statement")
        except Refusal as refusal:
            raise self._source.error(statement.line, str(refusal)) from None
        except UnexpectedInput as error:
            cause = cause_of(self._lark, error, statement.text)
            raise self._source.error(statement.line + max(error.line, 1) - 1, cause) from None
        return str(tree.data), tree.children

    def _distinct(self, clauses: list[Clause], verb: str) -> dict[str, Clause]:
        firsts: dict[str, Clause] = {}
        for clause in clauses:
            if (first := firsts.setdefault(clause.name, clause)) is not clause:
                noun = {"named": "value", "given a contract": "subroutine"}.get(verb, "word")
                raise self._source.error(
                    clause.line, f"the {noun} {clause.name} is already {verb} in line {first.line}"
                )
        return firsts


def _path_of(source: Source) -> str:
    return os.path.realpath(os.path.join(source.folder or "", os.path.basename(source.name)))


def _clause(statement: _Statement, name: str) -> Clause:
    """A `let` keeps its line breaks until it is parsed, so that an error in a long table names the right line."""
    text = statement.text if _LET.match(statement.text) else " ".join(statement.text.split())
    return Clause(statement.line, text, name)


def _statements(source: Source) -> Iterator[_Statement]:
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
        # The name of a line may have any sign or bracket in it.
        if rows or not _LISTING.match(row):
            row = row.translate(_TYPOGRAPHIC)
            unclosed += row.count("(") + row.count("[") - row.count(")") - row.count("]")
        rows.append(row)
        if unclosed <= 0:
            yield _Statement(start, "\n".join(rows).strip())
            rows, unclosed = [], 0
    if rows:
        raise source.error(start, "a bracket is never closed")
