"""Removes comments and finds where statements end, so that repeated ones need not be parsed again.

A wrong cut cannot misread a file: each piece still has to satisfy the grammar.
"""

import re
from collections.abc import Iterator

from qmddcheck.circuit.errors import InputError

# Splitting a chunk at a time keeps the pieces of a large file from all existing at once.
_CHUNK_SIZE = 1 << 18
_BLOCK_MARKS = ("{", "else")

_simple_block = re.compile(r"\{[^{}]*;\s*\}(?!\s*else)").match


def without_comments(text: str) -> tuple[str, list[tuple[int, str]]]:
    """The text with its line numbers intact, and the `//` comments that have a line to themselves, by line."""
    # Most files have comments only at the top, and the rest need not be gone through.
    last = max(text.rfind("//"), text.rfind("/*")) if "/" in text else -1
    if last < 0:
        return text, []
    kept: list[str] = []
    remarks: list[tuple[int, str]] = []
    position, line = 0, 1
    for found in re.finditer(r"""//[^\n]*|/\*(?s:.*?)(?:\*/|\Z)|"[^"\n]*"|'[^'\n]*'""", text):
        comment = found[0]
        if found.end() > last and comment[0] != "/":
            break
        if comment[0] != "/":
            continue
        before = text[position : found.start()]
        line += before.count("\n")
        if comment[1] == "*":
            if len(comment) < 4 or not comment.endswith("*/"):
                raise InputError("this comment is never closed", line=line)
        elif not before.rpartition("\n")[2].strip():
            remarks.append((line, comment[2:]))
        breaks = comment.count("\n")
        kept += before, "\n" * breaks or " "
        position, line = found.end(), line + breaks
        if position > last:
            break
    return "".join([*kept, text[position:]]), remarks


def chunks(text: str) -> Iterator[tuple[list[str], str]]:
    """Simple statements without their semicolons, each time with the text after them that must be parsed whole."""
    position = 0
    while position < len(text):
        limit = text.find(";", position + _CHUNK_SIZE) + 1 or len(text)
        while position < limit:
            start, mark = _next_block(text, position, limit)
            end = start if mark is None else _block_end(text, mark)
            if end == position:  # no semicolon is left
                end = len(text)
            yield text[position:start].split(";")[:-1], text[start:end]
            position = end


def _next_block(text: str, position: int, limit: int) -> tuple[int, int | None]:
    """Where the simple statements stop, and the brace or `else` that stops them."""
    mark = None
    for wanted in _BLOCK_MARKS:
        found = text.find(wanted, position, limit)
        if found >= 0:
            mark = limit = found
    start = text.rfind(";", position, limit) + 1 or position
    if start > position and _else_follows(text, start):
        mark = start - 1
        start = text.rfind(";", position, mark) + 1 or position
    return start, mark


def _block_end(text: str, position: int) -> int:
    if simple := _simple_block(text, position):
        return simple.end()
    depth, is_set = 0, False
    for found in re.compile(r"[{};]").finditer(text, position):
        depth += {"{": 1, "}": -1, ";": 0}[found[0]]
        # A set or an array ends with a value, or with another set.
        is_set = found[0] == "}" and (is_set or bool(text[position : found.start()].strip()))
        position = found.end()
        if depth <= 0 and not is_set and not _else_follows(text, position):
            return position
    return len(text)


def _else_follows(text: str, position: int) -> bool:
    while text[position : position + 1].isspace():
        position += 1
    return text.startswith("else", position)
