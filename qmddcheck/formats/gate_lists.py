"""The gates of .tfc, .real, .mvl and .qc: one to a statement, as a word and then operands, the targets last.

Parsing by the grammar is slow, so it sees as little as possible. A row seen before gives the same Gate. A new row is
split at its separators, and only the words that are new are parsed. A row whose pieces do not all make sense that way
is parsed whole, which also finds every error.
"""

import sys
from collections.abc import Callable, Iterable, Mapping
from itertools import chain, islice
from typing import NamedTuple, TypeVar

from qmddcheck.circuit import limits
from qmddcheck.circuit.errors import InputError, counted
from qmddcheck.circuit.gates import Control, Gate, Line
from qmddcheck.circuit.operations import Operation, Z
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.header import undeclared
from qmddcheck.formats.statements import Statements
from qmddcheck.formats.subcircuits import Body, Call, repetition

WORD_RULES = ("gate_word", "operand")
ANY_NUMBER = sys.maxsize

_MOST_PIECES = limits.MAX_LINES + 1
_Value = TypeVar("_Value")
_new_tuple = tuple.__new__  # skips the Python-level constructor of Gate


class Meaning(NamedTuple):
    """What a gate word stands for. Operands before the targets are controls."""

    action: Operation | Body
    targets: int = 1
    fewest_operands: int = 1
    most_operands: int = ANY_NUMBER
    times: int = 1
    inverted: bool = False

    def with_count(self, word: str, count: str | None) -> "Meaning":
        """Held to the number of operands that the word states, as in t3."""
        if count is None:
            return self
        if not self.fewest_operands <= int(count) <= self.most_operands:
            raise InputError(f"there is no gate {quoted(word)}: this kind takes {self.arity()}")
        return self._replace(fewest_operands=int(count), most_operands=int(count))

    def arity(self) -> str:
        return "at least " * (self.most_operands > self.fewest_operands) + counted(self.fewest_operands, "operand")


class Dialect(NamedTuple):
    meaning: Callable[[str], Meaning]
    # The statement that closes the list: its kind, and its spelling for messages.
    closing: tuple[str, str] = ("end", "END")
    commas: bool = False
    radix: int = 2
    z_may_repeat_lines: bool = False
    # `ctrl a b | X c` adds controls to a gate.
    has_ctrl: bool = False


class _Memo(dict[str, _Value]):
    def __init__(self, find: Callable[[str], _Value]) -> None:
        self._find = find

    def __missing__(self, word: str) -> _Value:
        value = self[word] = self._find(word)
        return value


class GateList:
    """Reads the gates of one circuit or subcircuit, through its closing statement."""

    def __init__(self, statements: Statements, dialect: Dialect, lines: Mapping[str, Line]) -> None:
        self._statements = statements
        self._source = statements.source
        self._dialect = dialect
        self._lines = lines
        self._meanings: dict[str, Meaning] = {}
        # The words and operand counts that have made one gate with one target.
        self._plain: dict[tuple[str, int], Operation] = {}
        self._operand = _Memo(self._find_operand).__getitem__
        self._target = _Memo(self._find_target).__getitem__
        self._known: dict[str, Gate] = {}
        self._body = Body()

    def read(self) -> Body:
        rows = self._statements.rows
        while (first := next(rows, None)) is not None:
            # No more rows at a time than there is room for gates, which spares the loop a check on each.
            room = limits.MAX_GATES - self._body.size
            if self._read_rows(chain((first,), islice(rows, room))):
                return self._body
        raise self._statements.cut_short(self._dialect.closing[1])

    def _read_rows(self, rows: Iterable[tuple[int, str]]) -> bool:
        """Whether the closing statement was among them."""
        known, commas, plain = self._known, self._dialect.commas, self._plain
        control, target = self._operand, self._target
        add_item, add_position = self._body.items.append, self._body.positions.append
        number, closed = 0, False
        try:
            for number, text in rows:
                gate: Gate | Call | None = known.get(text)
                if gate is None:
                    code = text.partition("#")[0] if "#" in text else text
                    pieces = code.split(None, 1 if commas else _MOST_PIECES)
                    if not pieces:
                        continue
                    word = pieces.pop(0)
                    try:
                        if commas:
                            pieces = pieces[0].split(",", _MOST_PIECES)
                        operation = plain.get((word, len(pieces)))
                        if operation is None:
                            gate = self._build(word, self._meanings[word], pieces)
                        else:  # what _build does, without the checks that this word and count have passed before
                            targets = target(pieces.pop())
                            controls = [*map(control, pieces)]
                            controls.sort()
                            previous = None
                            for line, _ in controls:
                                if line == previous or line == targets[0]:
                                    raise InputError("a line is repeated")
                                previous = line
                            gate = _new_tuple(Gate, (operation, targets, tuple(controls)))
                    except (LookupError, InputError):
                        gate = self._parse_whole(number, text)
                    if not isinstance(gate, Gate):
                        if gate is None:
                            closed = True
                            break
                        self._body.add_call(number, gate)
                        continue
                    known[text] = gate
                add_item(gate)
                add_position(number)
            self._body.check_size()
        except InputError as error:
            raise self._source.error(number, error.cause) from None
        return closed

    def _parse_whole(self, number: int, text: str) -> Gate | Call | None:
        """None for the closing statement."""
        if self._dialect.has_ctrl and "|" in text and text.split(None, 1)[0].lower() == "ctrl":
            *prefixes, rest = text.partition("#")[0].split("|")
            if prefixes:
                return self._controlled(prefixes, self._parse_whole(number, rest))
        statement = self._statements.parse(number, text)
        if statement.kind == self._dialect.closing[0]:
            return None
        if statement.kind == "remark":
            return Call(Body())
        if statement.kind != "gate":
            raise InputError(f"expected a gate or {self._dialect.closing[1]}, but found {quoted(text.split()[0])}")
        word, *operands = statement.words
        if word not in self._meanings:
            self._meanings[word] = self._dialect.meaning(word)
        meaning = self._meanings[word]
        distinct = list(dict.fromkeys(operands))
        is_z = self._dialect.z_may_repeat_lines and meaning.action is Z
        if is_z and meaning.fewest_operands <= len(distinct) < len(operands):
            operands = distinct
            self._source.warn(number, f"a line is repeated; the gate is read as Z {' '.join(operands)}")
        return self._build(word, meaning, operands)

    def _controlled(self, prefixes: list[str], item: Gate | Call | None) -> Gate | Call:
        groups = [prefix.replace(",", " ").split() for prefix in prefixes]
        if item is None or any(len(words) < 2 or words[0].lower() != "ctrl" for words in groups):
            raise InputError("expected 'ctrl', the controls, '|' and then a gate")
        added = [self._operand(word) for words in groups for word in words[1:]]
        if isinstance(item, Call):
            return item._replace(controls=_distinct([*item.controls, *added], item.arguments))
        return item._replace(controls=_distinct([*item.controls, *added], item.targets))

    def _build(self, word: str, meaning: Meaning, operands: list[str]) -> Gate | Call:
        action, width, fewest, most, times, inverted = meaning
        count = len(operands)
        if not fewest <= count <= most:
            raise InputError(f"{quoted(word)} takes {meaning.arity()}, but has {count}")
        controls = list(map(self._operand, operands))
        if len(dict(controls)) < count:
            lines = [line for line, _ in controls]
            last = {line: place for place, line in enumerate(lines)}
            repeated = next(operands[place] for place, line in enumerate(lines) if last[line] != place)
            raise InputError(f"the gate uses the line of {quoted(repeated)} twice")
        targets = tuple([self._target(operand)[0] for operand in operands[count - width :]])
        controls = sorted(controls[: count - width])
        if isinstance(action, Body):
            return Call(action, targets, tuple(controls), times, inverted)
        if width == times == 1:
            self._plain[word, count] = action
        gate = Gate(action, targets, tuple(controls))
        return gate if times == 1 else repetition(gate, times)

    def _find_operand(self, word: str) -> Control:
        highest = self._dialect.radix - 1
        if word in self._lines:  # it has been parsed in the header
            return self._lines[word], highest
        parts = self._statements.parts("operand", word)
        if parts["NAME"] not in self._lines:
            raise InputError(undeclared(parts["NAME"]))
        value = 0 if "NEGATION" in parts else int(parts.get("VALUE", highest))
        if value > highest:
            raise InputError(f"a control's value is from 0 to {highest}, not {value}")
        return self._lines[parts["NAME"]], value

    def _find_target(self, word: str) -> tuple[Line, ...]:
        if word.strip() not in self._lines:
            raise InputError(f"{quoted(word)} is a target of this gate, so it cannot be written as a control")
        return (self._lines[word.strip()],)


def _distinct(controls: list[Control], targets: tuple[Line, ...]) -> tuple[Control, ...]:
    if len({*dict(controls), *targets}) < len(controls) + len(targets):
        raise InputError("the gate uses one line twice")
    return tuple(sorted(controls))


def look_up(table: Mapping[str, Meaning], name: str, word: str) -> Meaning:
    if name not in table:
        raise InputError(f"unknown gate {quoted(word)}; the known kinds are {', '.join(table)}")
    return table[name]
