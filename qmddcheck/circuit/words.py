"""Expressions on words: unbounded integers, with the meaning that Python gives its operators."""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple, cast

from qmddcheck.circuit.number_theory import gcd, gfgcd, gfinv, gfmul, inverse, modular_power

MOST_BITS_SHOWN = 320
# After the name of a word, it stands for the word's final value.
PRIME = "'"


class Applied(NamedTuple):
    # A key of OPERATORS; or "if", whose operands are the condition and the two values; or "entry", whose operands are
    # an index and a "table" of numbers. The reader also gives "signed", which `with_signs` replaces.
    operator: str
    operands: "tuple[Expression, ...]"


# A string is the name of a word, and stands for its value at the start, or with a prime for that at the end.
Expression = int | str | Applied


class Phase(NamedTuple):
    """The state gains exp(2 pi i value / divisor). The divisor is positive."""

    value: Expression
    divisor: int


def _popcount(x: int) -> int:
    if x < 0:
        raise ValueError("popcount takes no negative number")
    return x.bit_count()


def _power(base: int, exponent: int) -> int:
    if exponent < 0:
        raise ValueError("a negative exponent gives no integer")
    power: int = base**exponent
    return power


# There is no more, since `-x` is `0 - x`, `~x` is `x ^ -1`, `not x` is `x == 0`, `x > y` is `y < x`, `x and y` is
# `y if x else 0`, `x or y` is `x if x else y`, and `x < y < z` is `x < y and y < z`.
OPERATORS: dict[str, Callable[..., int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "//": operator.floordiv,
    "%": operator.mod,
    "**": _power,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": operator.lshift,
    ">>": operator.rshift,
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    "popcount": _popcount,
    "gfmul": gfmul,
    "pow": modular_power,
    "inverse": inverse,
    "gfinv": gfinv,
    # A file cannot name these two. They say where the inverses have values.
    "gcd": gcd,
    "gfgcd": gfgcd,
}


def evaluate(expression: Expression, values: Mapping[str, int]) -> int:
    """Raises ValueError or ZeroDivisionError where the expression has no value."""
    known: dict[int, int] = {}

    def value(part: Expression) -> int:
        if not isinstance(part, Applied):
            return values[part] if isinstance(part, str) else part
        # `or` and chains of comparisons use an operand twice.
        if id(part) not in known:
            name, operands = part
            if name == "if":
                known[id(part)] = value(operands[1 if value(operands[0]) else 2])
            elif name == "entry":
                known[id(part)] = entry(value(operands[0]), operands[1])
            else:
                known[id(part)] = int(OPERATORS[name](*map(value, operands)))
        return known[id(part)]

    return value(expression)


def entries_of(table: Expression) -> Sequence[int]:
    assert isinstance(table, Applied) and table.operator == "table"
    return cast(Sequence[int], table.operands)


def entry(index: int, table: Expression) -> int:
    entries = entries_of(table)
    if not 0 <= index < len(entries):
        raise ValueError(f"a table of {len(entries):,} entries has no index {integer_text(index)}")
    return entries[index]


def rewritten(expressions: Sequence[Expression], rewrite: Callable[[Expression], Expression]) -> list[Expression]:
    """Applies a function to each part, after its operands. A shared part stays shared, and a table is not opened."""
    known: dict[int, Expression] = {}

    def replaced(part: Expression) -> Expression:
        if not isinstance(part, Applied):
            return rewrite(part)
        if id(part) not in known and part.operator != "table":
            known[id(part)] = rewrite(Applied(part.operator, tuple(map(replaced, part.operands))))
        return known.get(id(part), part)

    return list(map(replaced, expressions))


def with_signs(expressions: Sequence[Expression], widths: Mapping[str, int]) -> list[Expression]:
    """The expressions with arithmetic in place of each `signed(word)`, given the width of each word."""

    def spelled_out(part: Expression) -> Expression:
        if not isinstance(part, Applied) or part.operator != "signed":
            return part
        sign = 1 << widths[str(part.operands[0]).removesuffix(PRIME)] - 1
        return Applied("-", (Applied("^", (part.operands[0], sign)), sign))

    return rewritten(expressions, spelled_out)


def operators_in(expressions: Iterable[Expression]) -> set[str]:
    """The operators that occur in them."""
    return {part.operator for part in parts_of(expressions) if isinstance(part, Applied)}


def names_in(expressions: Iterable[Expression]) -> list[str]:
    """The words that they read, each once. A final value has its prime."""
    return list(dict.fromkeys(part for part in parts_of(expressions) if isinstance(part, str)))


def parts_of(expressions: Iterable[Expression]) -> list[Expression]:
    """They and all that is in them, from the top down. A shared part is opened once, and a table never."""
    parts, seen = list(expressions), set()
    for part in parts:
        if isinstance(part, Applied) and id(part) not in seen and part.operator != "table":
            seen.add(id(part))
            parts.extend(part.operands)
    return parts


def integer_text(number: int) -> str:
    """For people: in hex unless it is small, and without its middle if it is very long."""
    text = str(number) if number.bit_length() <= 32 else hex(number)
    return text if number.bit_length() <= MOST_BITS_SHOWN else f"{text[:18]}...{text[-16:]}"


def either(parts: Sequence[Expression]) -> Expression:
    """Python's `or` of them all, nested as little as can be."""
    if len(parts) < 2:
        return parts[0] if parts else 0
    first = either(parts[: len(parts) // 2])
    return Applied("if", (first, first, either(parts[len(parts) // 2 :])))


def both(parts: Sequence[Expression]) -> Expression:
    """Python's `and` of them all, nested as little as can be."""
    if len(parts) < 2:
        return parts[0] if parts else 1
    return Applied("if", (both(parts[: len(parts) // 2]), both(parts[len(parts) // 2 :]), 0))
