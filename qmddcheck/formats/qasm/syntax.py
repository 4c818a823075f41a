"""Text to trees. Lark is slow, so it sees each shape only once: a text with its numbers taken out.

It is imported only then, since a file of plain statements has no need of it.
"""

import re
from contextlib import suppress
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats.grammar import explain, parser
from qmddcheck.formats.qasm.arithmetic import Value, literal
from qmddcheck.formats.qasm.refusals import refuse_if_unsupported

if TYPE_CHECKING:
    from lark import Lark

# Children are trees, tokens or None, as the grammar has them.
Node = Any
Numbers = dict[str, Value]

_split_at_numbers = re.compile(r"(?<![\w.$])([0-9]+\.?[0-9]*(?:[eE][-+]?[0-9]+)?)(?![\w.])").split
# OpenQASM 2 has these words free for names.
_LATE_KEYWORDS = {
    *(
        "int",
        "uint",
        "float",
        "angle",
        "bool",
        "duration",
        "stretch",
        "array",
        "input",
        "output",
        "let",
        "readonly",
        "mutable",
    ),
    *("def", "return", "while", "break", "continue", "end", "switch", "case", "default", "delay", "box", "nop"),
}
_SIZED = {"qubit", "bit", *_LATE_KEYWORDS}
_SLOTS = tuple(f"?{index}" for index in range(128))


@cache
def _parser(lexer: str = "contextual") -> "Lark":
    return parser("qasm", ("program", "head", "expression"), lexer=lexer)


def _tree(text: str, start: str) -> Node:
    """The basic lexer compiles one pattern, not dozens, but cannot take a keyword for a name."""
    from lark import UnexpectedInput

    with suppress(UnexpectedInput):
        return _parser("basic").parse(text, start)
    try:
        return _parser().parse(text, start)
    except UnexpectedInput:
        words = _LATE_KEYWORDS.intersection(re.findall(r"\w+", text))
        for names in [words, *[{word} for word in sorted(words) if len(words) > 1]] if words else ():
            with suppress(UnexpectedInput):
                return _tree_with_names(text, start, names)
        raise


def _tree_with_names(text: str, start: str, keywords: set[str]) -> Node:
    parsing: Any = _parser().parse_interactive(text, start)
    for token in parsing.iter_parse():
        if token in keywords:
            token.type = "NAME"
    return parsing.feed_eof()


def parse(text: str, start_line: int) -> Node:
    """The statements of a text that starts on this line."""
    from lark import UnexpectedInput

    try:
        return _tree(text, "program")
    except UnexpectedInput as error:
        before = text[: error.pos_in_stream]
        start = max(before.rfind(mark) for mark in ";{}") + 1
        first = re.compile(r"\s*(\w*)").match(text, start)
        assert first is not None
        line = text.count("\n", 0, first.start(1)) + start_line
        is_complex = re.search(r"\bcomplex\b|[0-9.]\s*im\b", text[start : len(before) + 8])
        refuse_if_unsupported("complex" if is_complex else first[1], line)
        if re.compile(r"\s*\w+\s*(?:\([^;]*\)\s*)?\[[^\];]*\]\s*[\w$]").match(text, start) and first[1] not in _SIZED:
            raise InputError("a gate with a duration is not supported: leave the duration out", line=line) from None
        cause = explain(error, _parser(), "the end of the file")
        if "\n" in before[len(before.rstrip()) :] and before[start:].strip() and "';'" in cause:
            before = before.rstrip()  # the semicolon belongs at the end of the earlier line
        raise InputError(cause, line=before.count("\n") + start_line) from None


def parse_expression(text: str) -> Node:
    """None if it is none."""
    from lark import UnexpectedInput

    with suppress(UnexpectedInput):
        return _parser("basic").parse(text, "expression")
    return None


def parse_shape(text: str, start: str) -> tuple[Node, Numbers] | None:
    """A tree that is shared by all texts of this shape, and this text's numbers; None if it has to go to `parse`."""
    parts = _split_at_numbers(text)
    if len(parts) > 2 * len(_SLOTS) or '"' in text or "'" in text:
        return None
    tree = _shape_tree(tuple(parts[::2]), start)
    return tree and (tree, dict(zip(_SLOTS, map(literal, parts[1::2]), strict=False)))


@lru_cache(maxsize=1 << 12)
def _shape_tree(between: tuple[str, ...], start: str) -> Node:
    # Making the parser imports Lark in the quick way, so it comes first.
    lark = _parser("basic")
    from lark import UnexpectedInput

    shape = between[0] + "".join(slot + part for slot, part in zip(_SLOTS, between[1:], strict=False))
    try:
        return lark.parse(shape, start)
    except UnexpectedInput:
        return None


def first_line(node: Node) -> int | None:
    """The line of a statement's first token, counted from the start of the text that was parsed."""
    pending = [node]
    while pending:
        node = pending.pop()
        if isinstance(node, str):
            token: Any = node
            return int(token.line)
        if node is not None:
            pending += reversed(node.children)
    return None
