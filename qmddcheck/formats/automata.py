"""Finite automata for the flat rules of a grammar, which let a small check go without importing Lark.

A rule that is made of terminals alone is a regular language, and Lark's parser passes through only finitely many stacks
on it. Feeding the parser every terminal in every such stack gives an automaton, which is cached like Lark's tables.
The automaton only accepts or declines. Lark itself says what is wrong with a text that is declined.
"""

from __future__ import annotations

import marshal
import re
from copy import copy
from functools import cache
from typing import TYPE_CHECKING

from qmddcheck.formats.grammar import cached, cached_parser

if TYPE_CHECKING:
    from lark import Lark
    from lark.parsers.lalr_interactive_parser import InteractiveParser

# The text of a token, after the name of its terminal.
Lexeme = tuple[str, str]
# For each terminal that may come next: the state that it leads to, and whether Lark's tree would hold the token.
_Moves = dict[str, tuple[int, bool]]
# The pattern of the next token, the moves, and the name of the tree if the text may end here. It is a bare tuple so
# that `marshal` can store it.
_State = tuple[str, _Moves, str | None]

_MOST_STATES = 200


class Automaton:
    """Reads the texts that one rule of a grammar describes, to the same tokens as Lark."""

    def __init__(self, states: list[_State]) -> None:
        self._states = states
        # Compiling takes longer than reading a small file, so a pattern is compiled only when it is reached.
        self._compiled = cache(re.compile)

    def read(self, text: str) -> tuple[str, list[Lexeme]] | None:
        """The name and the tokens of the tree that Lark would give, or None if Lark would raise an error."""
        pattern, moves, name = self._states[0]
        lexemes, position = [], 0
        while position < len(text):
            match = self._compiled(pattern).match(text, position)
            if match is None or (terminal := match.lastgroup) not in moves:
                return None
            following, is_kept = moves[terminal]
            if is_kept:
                lexemes.append((terminal, match[0]))
            pattern, moves, name = self._states[following]
            position = match.end()
        return None if name is None else (name, lexemes)


@cache
def automaton(grammar: str, starts: tuple[str, ...], rule: str) -> Automaton:
    """The automaton for one of the start rules of grammars/<grammar>.lark."""

    def build() -> bytes:
        return marshal.dumps(_explored(cached_parser(grammar, starts), rule))

    return Automaton(marshal.loads(cached(grammar, ("automaton", starts, rule), build)))


def _explored(lark: Lark, rule: str) -> list[_State]:
    """One state for each stack that the parser can reach. Raises ValueError if the rule is not flat."""
    from lark import Token, UnexpectedToken
    from lark.grammar import Terminal

    symbols = [symbol for each in lark.rules for symbol in each.expansion if isinstance(symbol, Terminal)]
    kept = {symbol.name for symbol in symbols if not symbol.filter_out}
    if any(symbol.filter_out and symbol.name in kept for symbol in symbols):
        raise ValueError("a terminal is kept in one rule and dropped in another")
    parsers = [lark.parse_interactive("", rule)]
    numbers = {tuple(parsers[0].parser_state.state_stack): 0}
    states: list[_State] = []
    while len(states) < len(parsers):
        if len(parsers) > _MOST_STATES:
            raise ValueError(f"the rule {rule} is not flat")
        parser = parsers[len(states)]
        patterns = _patterns(parser)
        moves: _Moves = dict.fromkeys(lark.lexer_conf.ignore, (len(states), False))
        for terminal in [name for name in patterns if name not in moves]:
            fed = copy(parser)
            try:
                fed.feed_token(Token(terminal, ""))
            except UnexpectedToken:
                continue
            number = numbers.setdefault(tuple(fed.parser_state.state_stack), len(parsers))
            if number == len(parsers):
                parsers.append(fed)
            moves[terminal] = number, terminal in kept
        alternatives = "|".join(f"(?P<{name}>{pattern})" for name, pattern in patterns.items())
        states.append((alternatives, moves, _name_at_end(parser)))
    return states


def _patterns(parser: InteractiveParser) -> dict[str, str]:
    """The pattern of each terminal that Lark's contextual lexer tries next, in the order in which it tries them."""
    lexer = parser.lexer_thread.lexer.lexers[parser.parser_state.position]  # type: ignore[attr-defined]
    terminals = lexer.scanner.terminals
    if lexer.callback:
        raise ValueError("a keyword also matches the pattern of another terminal")
    return {str(terminal.name): terminal.pattern.to_regexp() for terminal in terminals}


def _name_at_end(parser: InteractiveParser) -> str | None:
    """The name of the tree that the parser gives if the text ends here, or None if it cannot end here."""
    from lark import Token, Tree, UnexpectedToken

    try:
        tree = copy(parser).feed_token(Token("$END", ""))
    except UnexpectedToken:
        return None
    if any(isinstance(child, Tree) for child in tree.children):
        raise ValueError(f"the rule {tree.data} is not flat")
    return str(tree.data)
