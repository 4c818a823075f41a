"""Parses the lines of a kickmix file into instructions.

A large file has a hundred thousand distinct lines, but few shapes once the numbers are taken out. Lark parses each
shape once.
"""

import re
from typing import NamedTuple

from lark import Token, Tree, UnexpectedInput

from qmddcheck.formats.grammar import cached_parser, explain, quoted
from qmddcheck.formats.source import Source

_NUMBER = re.compile(r"(?<=[qbr])([0-9]+)")
_ESCAPES = {"B": "\\", "Q": '"', "P": "#", "n": "\n", "r": "\r"}
# Longer lines are refused unread, since Python converts only so many digits.
_MOST_CHARACTERS = 4000


class Instruction(NamedTuple):
    name: str
    # The numbers of the qubits, bits and registers, in the order in which they are written.
    operands: tuple[int, ...]
    # The first letter of each operand.
    kinds: str
    condition: int | None
    # The exponent or the quoted text.
    text: str | None


class _Shape(NamedTuple):
    """An instruction without its numbers."""

    name: str
    kinds: str
    has_condition: bool
    text: str | None


def instructions_of(source: Source, rows: list[str]) -> dict[str, Instruction]:
    """The instruction on each distinct line of text that has one."""
    lark = cached_parser("kmx", ("instruction",))
    shapes: dict[str, _Shape] = {}
    instructions = {}
    for row in dict.fromkeys(rows):
        # A hash sign within quotes is escaped, so the first one always starts a comment.
        if not (code := row.partition("#")[0].strip()):
            continue
        head, quote, tail = code.partition('"')
        if len(head) > _MOST_CHARACTERS:
            raise source.error(rows.index(row) + 1, f"the instruction is longer than {_MOST_CHARACTERS:,} characters")
        parts = _NUMBER.split(head)
        key = "0".join(parts[::2]) + quote + tail
        if (shape := shapes.get(key)) is None:
            try:
                shape = shapes[key] = _shape_of(lark.parse(code))
            except UnexpectedInput as error:
                raise source.error(rows.index(row) + 1, _cause(error, code)) from None
        numbers = tuple(map(int, parts[1::2]))
        operands, condition = (numbers[:-1], numbers[-1]) if shape.has_condition else (numbers, None)
        instructions[row] = Instruction(shape.name, operands, shape.kinds, condition, shape.text)
    return instructions


def _shape_of(tree: Tree[Token]) -> _Shape:
    name, *tokens = [each for each in tree.children if isinstance(each, Token)]
    kinds = "".join([token[0] for token in tokens if token.type in ("QUBIT", "BIT", "REGISTER")])
    text = None
    for token in tokens:
        if token.type == "EXPONENT":
            text = str(token)
        elif token.type == "QUOTED_TEXT":
            text = re.sub(r"\\(.)", lambda escape: _ESCAPES[escape[1]], token[1:-1])
    return _Shape(str(name), kinds, isinstance(tree.children[-1], Tree), text)


def _cause(error: UnexpectedInput, code: str) -> str:
    if error.pos_in_stream == 0 and getattr(getattr(error, "token", None), "type", "") != "$END":
        name = code.split()[0]
        return f"there is no instruction {quoted(name)}" + "; names are in upper case" * (name != name.upper())
    if getattr(error, "char", "") == '"':
        return r"quoted text needs its closing quote, and its only escapes are \B, \Q, \P for #, \n and \r"
    return explain(error).replace("an if", "'if'")
