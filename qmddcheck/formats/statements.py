"""What the line-by-line formats share: numbered rows of text, and Lark to parse one row or one word."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import chain
from typing import NamedTuple

from lark import Lark, Token, Tree, UnexpectedInput

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats.grammar import explain, parser, quoted
from qmddcheck.formats.source import Source

_BLOCK_CHARACTERS = 1 << 18
# Matching a list takes memory in proportion to its length. This is 80 characters for each of the most lines allowed.
_MAX_STATEMENT_CHARACTERS = 8_000_000

cached_parser = cache(parser)


class Statement(NamedTuple):
    number: int
    # The name of the grammar's rule, and the tokens that it kept.
    kind: str
    words: list[str]


class Statements:
    """A cursor over a file. Loops that need speed take from `rows` directly and parse only what is new to them."""

    def __init__(self, source: Source, grammar: str, word_rules: tuple[str, ...] = ()) -> None:
        self.source = source
        self.rows: Iterator[tuple[int, str]] = enumerate(chain.from_iterable(_blocks_of_rows(source.text)), 1)
        self._lark: Lark = cached_parser(grammar, ("statement", *word_rules))

    def __iter__(self) -> Iterator[Statement]:
        return (self.parse(number, text) for number, text in self.rows if not _is_blank(text))

    def parse(self, number: int, text: str) -> Statement:
        tree = self.statement_tree(number, text)
        return Statement(number, str(tree.data), [str(token) for token in tree.children if token is not None])

    def statement_tree(self, number: int, text: str) -> Tree[Token]:
        if len(text) > _MAX_STATEMENT_CHARACTERS:
            raise self.source.error(number, f"the line is longer than {_MAX_STATEMENT_CHARACTERS:,} characters")
        try:
            return self._lark.parse(text, start="statement")
        except UnexpectedInput as error:
            raise self.source.error(number, explain(error, self._lark)) from None

    def tree(self, rule: str, word: str) -> Tree[Token]:
        """Parses one word. The error has no place yet, since a word's meaning is shared by many rows."""
        try:
            return self._lark.parse(word, start=rule)
        except UnexpectedInput as error:
            what = rule.removesuffix("_word")
            raise InputError(
                f"cannot read the {what} {quoted(word)}: {explain(error, self._lark, 'its end')}"
            ) from None

    def parts(self, rule: str, word: str) -> dict[str, str]:
        """The tokens of one word, by terminal."""
        return {token.type: str(token) for token in self.tree(rule, word).children if isinstance(token, Token)}

    def cut_short(self, missing: str) -> InputError:
        last = self.source.text.rstrip().count("\n") + 1
        return self.source.error(last, f"the file ends without {missing}; it may have been cut short")

    def ignore_rest(self, closing: str, inspect: Callable[[int, str], None] | None = None) -> None:
        """Warns once, unless only comments are left."""
        rest = ((number, text) for number, text in self.rows if not _is_blank(text))
        first = next(rest, None)
        if first:
            self.source.warn(first[0], f"the text after {closing} is ignored")
        if first and inspect:
            for row in chain((first,), rest):
                inspect(*row)


def _is_blank(text: str) -> bool:
    return text.lstrip()[:1] in ("", "#")


def _blocks_of_rows(text: str) -> Iterator[list[str]]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK_CHARACTERS)
        end = len(text) if end < 0 else end
        yield text[start:end].split("\n")
        start = end + 1
