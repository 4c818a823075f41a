"""Builds the expressions of a .spec file while it is parsed, with constants folded and long runs balanced.

Everything that reads an expression recurses, so nesting is limited. A sum of a thousand terms is flat to its author,
though, and so a long run of an associative operator becomes a tree of logarithmic depth.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from qmddcheck.circuit.limits import MAX_NESTING, MAX_TABLE_ENTRIES, MAX_VALUE_BITS
from qmddcheck.circuit.ranges import ValueLimitError, span_of
from qmddcheck.circuit.words import OPERATORS, PRIME, Applied, Expression, both, either, entry, evaluate
from qmddcheck.formats.grammar import quoted

# Up to this many operands a run keeps the order in which it was written, which a circuit is likely to follow.
_SHORT_RUN = 16
_FUNCTIONS = {
    "min": "x, y, ...",
    "max": "x, y, ...",
    "pow": "x, e, modulus",
    "inverse": "x, modulus",
    "signed": "word",
    "popcount": "x",
    "gfmul": "a, b, modulus",
    "gfinv": "x, modulus",
}
_DECIMAL = re.compile(r"[1-9](_?[0-9])*")
# Python refuses to convert more decimal digits at once than a limit, which is at least this.
_DIGITS_AT_ONCE = 640


class Refusal(Exception):
    """The cause. The reader knows the line."""


class Expressions:
    """Its public methods are the rules of the grammar."""

    def __init__(self) -> None:
        # The words that expressions have named, and what `let` statements have defined.
        self.names_read: dict[str, None] = {}
        self.values: dict[str, Expression] = {}
        self.tables: dict[str, Expression] = {}
        self._depths: dict[int, tuple[Applied, int]] = {}

    def number(self, children: list[str]) -> int:
        text = str(children[0])
        if len(text) > 2 * MAX_VALUE_BITS or (value := _integer(text)).bit_length() > MAX_VALUE_BITS:
            raise Refusal(f"the number {quoted(text)} has more than the limit of {MAX_VALUE_BITS:,} bits")
        return value

    def name(self, children: list[str]) -> Expression:
        if (name := str(children[0])) in self.tables:
            raise Refusal(f"{name} is a table, and needs an index as in {name}[0]")
        if name not in self.values:
            self.names_read[name] = None
        return self.values.get(name, name)

    def final(self, children: list[str]) -> str:
        if (name := str(children[0])) in self.values or name in self.tables:
            raise Refusal(f"only a word has a final value, and {name} is none")
        self.names_read[name] = None
        return name + PRIME

    def entries(self, children: list[Expression]) -> Expression:
        if len(children) > MAX_TABLE_ENTRIES:
            raise Refusal(f"the table is longer than the limit of {MAX_TABLE_ENTRIES:,} entries")
        for index, each in enumerate(children):
            if not isinstance(each, int):
                raise Refusal(f"the entry at index {index} of the table is no constant")
        return Applied("table", tuple(children))

    def entry(self, children: list[Any]) -> Expression:
        name, index = children
        if name not in self.tables:
            raise Refusal(f"{quoted(name)} is no table; bit k of a word x is x >> k & 1")
        with suppress(ValueError):
            if isinstance(index, int):
                return entry(index, self.tables[name])
        return self._checked(Applied("entry", (index, self.tables[name])))

    def call(self, children: list[Any]) -> Expression:
        name, *arguments = children
        if name.lower() in ("if", "else", "or", "and", "not", *_FUNCTIONS) and not name.islower():
            raise Refusal(f"keywords and functions are in lower case; write {name.lower()!r} for {quoted(name)}")
        if name not in _FUNCTIONS:
            raise Refusal(f"there is no function {quoted(name)}; expected one of {', '.join(_FUNCTIONS)}")
        if name in ("min", "max") and len(arguments) > 1:
            return self._extreme(name, arguments)
        if len(arguments) != _FUNCTIONS[name].count(",") + 1:
            raise Refusal(f"expected {name}({_FUNCTIONS[name]})")
        if name == "signed" and not isinstance(arguments[0], str):
            raise Refusal("signed takes the name of a word, since only a word has a width")
        return self._applied(str(name), *arguments)

    def prefixed(self, children: list[Any]) -> Expression:
        sign, operand = children
        forms = {"+": ("+", 0, operand), "-": ("-", 0, operand), "~": ("^", operand, -1), "not": ("==", operand, 0)}
        return self._applied(*forms[sign])

    def run(self, children: list[Any]) -> Expression:
        operands: list[Expression] = children[::2]
        signs = list(map(str, children[1::2]))
        if signs and signs[0] in ("and", "or"):
            return self._joined(both if signs[0] == "and" else either, operands)
        if len(operands) > _SHORT_RUN and "-" in signs:
            added, taken = (
                [each for each, its in zip(operands, ["+", *signs], strict=True) if its == sign] for sign in "+-"
            )
            return self._applied("-", self._balanced("+", added), self._balanced("+", taken))
        if len(operands) > _SHORT_RUN and len(set(signs)) == 1 and signs[0] in ("+", "*", "&", "|", "^"):
            return self._balanced(signs[0], operands)
        result = operands[0]
        for sign, operand in zip(signs, operands[1:], strict=True):
            result = self._applied(sign, result, operand)
        return result

    def comparison(self, children: list[Any]) -> Expression:
        links = [
            self._applied(sign.replace(">", "<"), *((right, left) if ">" in sign else (left, right)))
            for left, sign, right in zip(children[::2], map(str, children[1::2]), children[2::2], strict=False)
        ]
        return self._joined(both, links)

    def expression(self, children: list[Expression]) -> Expression:
        """Values and conditions in turn: `x if c else y if d else z`."""
        if len(children) == 1:
            return children[0]
        cut = 1 if len(children) <= 2 * _SHORT_RUN else len(children) // 2 | 1
        early = self._joined(either, children[1 : cut + 1 : 2])
        return self._applied("if", early, self.expression(children[:cut]), self.expression(children[cut + 1 :]))

    def _joined(self, join: Callable[[Sequence[Expression]], Expression], operands: Sequence[Expression]) -> Expression:
        """A constant must become a number, so that it can serve in a list, in a table or as the K of a phase."""
        whole = self._checked(join(operands))
        return evaluate(whole, {}) if all(isinstance(each, int) for each in operands) else whole

    def _extreme(self, name: str, operands: Sequence[Expression]) -> Expression:
        """The least or the greatest. Both come from the same comparison, as they do in a sorting network."""
        if len(operands) == 1:
            return operands[0]
        x, y = self._extreme(name, operands[: len(operands) // 2]), self._extreme(name, operands[len(operands) // 2 :])
        return self._applied("if", self._applied("<", x, y), *((x, y) if name == "min" else (y, x)))

    def _balanced(self, sign: str, operands: Sequence[Expression]) -> Expression:
        if len(operands) == 1:
            return operands[0]
        middle = len(operands) // 2
        return self._applied(sign, self._balanced(sign, operands[:middle]), self._balanced(sign, operands[middle:]))

    def _applied(self, operator: str, *operands: Expression) -> Expression:
        numbers = [each for each in operands if isinstance(each, int)]
        if len(numbers) == len(operands):
            if operator == "if":
                return numbers[1 if numbers[0] else 2]
            try:
                span_of(operator, [(number, number) for number in numbers])
            except ValueLimitError as error:
                raise Refusal(str(error)) from None
            # A part without a value may be in a branch that is never taken.
            with suppress(ValueError, ZeroDivisionError):
                return int(OPERATORS[operator](*numbers))
        return self._checked(Applied(operator, operands))

    def _checked(self, part: Expression) -> Expression:
        if self._depth(part) > MAX_NESTING:
            raise Refusal(f"the expression is nested more deeply than the limit of {MAX_NESTING}")
        return part

    def _depth(self, part: Expression) -> int:
        if not isinstance(part, Applied):
            return 0
        if id(part) not in self._depths:
            self._depths[id(part)] = part, 1 + max(map(self._depth, part.operands))
        return self._depths[id(part)][1]


def _integer(text: str) -> int:
    if not _DECIMAL.fullmatch(text):
        with suppress(ValueError):
            if text.isascii():
                return int(text, 0)
        raise Refusal(f"{quoted(text)} is no integer; expected one like 251, 0xfb or 0b11111011, without leading zeros")
    value, digits = 0, text.replace("_", "")
    for start in range(0, len(digits), _DIGITS_AT_ONCE):
        piece = digits[start : start + _DIGITS_AT_ONCE]
        value = value * 10 ** len(piece) + int(piece)
    return value
