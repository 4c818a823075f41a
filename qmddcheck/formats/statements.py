"""What the line-by-line formats share: numbered rows of text, and a grammar to parse one row or one word.

`parse` and `parts` serve flat rules, and import Lark only to explain an error. The methods that give trees use Lark.
"""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats.automata import Lexeme, automaton
from qmddcheck.formats.grammar import cached_parser, explain, quoted
from qmddcheck.formats.source import Source

if TYPE_CHECKING:
    from lark import Token, Tree

_BLOCK_CHARACTERS = 1 << 18
# Matching a list takes memory in proportion to its length. This is 80 characters for each of the most lines allowed.
_MAX_STATEMENT_CHARACTERS = 8_000_000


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
        self._grammar, self._starts = grammar, ("statement", *word_rules)

    def __iter__(self) -> Iterator[Statement]:
        return (self.parse(number, text) for number, text in self.rows if not _is_blank(text))

    def parse(self, number: int, text: str) -> Statement:
        self._check_length(number, text)
        kind, lexemes = self._read("statement", text) or _flat(self.statement_tree(number, text))
        return Statement(number, kind, [word for _, word in lexemes])

    def parts(self, rule: str, word: str) -> dict[str, str]:
        """The tokens of one word, by terminal."""
        _, lexemes = self._read(rule, word) or _flat(self.tree(rule, word))
        return dict(lexemes)

    def statement_tree(self, number: int, text: str) -> "Tree[Token]":
        self._check_length(number, text)
        tree = self._tree_or_cause("statement", text, "the end of the line")
        if isinstance(tree, str):
            raise self.source.error(number, tree)
        return tree

    def tree(self, rule: str, word: str) -> "Tree[Token]":
        """Parses one word. The error has no place yet, since a word's meaning is shared by many rows."""
        tree = self._tree_or_cause(rule, word, "its end")
        if isinstance(tree, str):
            raise InputError(f"cannot read the {rule.removesuffix('_word')} {quoted(word)}: {tree}")
        return tree

    def _read(self, rule: str, text: str) -> tuple[str, list[Lexeme]] | None:
        return automaton(self._grammar, self._starts, rule).read(text)

    def _tree_or_cause(self, rule: str, text: str, end: str) -> "Tree[Token] | str":
        lark = cached_parser(self._grammar, self._starts)
        from lark import UnexpectedInput

        try:
            return lark.parse(text, start=rule)
        except UnexpectedInput as error:
            return explain(error, lark, end)

    def _check_length(self, number: int, text: str) -> None:
        if len(text) > _MAX_STATEMENT_CHARACTERS:
            raise self.source.error(number, f"the line is longer than {_MAX_STATEMENT_CHARACTERS:,} characters")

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


def _flat(tree: "Tree[Token]") -> tuple[str, list[Lexeme]]:
    from lark import Token

    return str(tree.data), [(token.type, str(token)) for token in tree.children if isinstance(token, Token)]


def _is_blank(text: str) -> bool:
    return text.lstrip()[:1] in ("", "#")


def _blocks_of_rows(text: str) -> Iterator[list[str]]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK_CHARACTERS)
        end = len(text) if end < 0 else end
        yield text[start:end].split("\n")
        start = end + 1
