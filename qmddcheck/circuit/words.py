"""Expressions on words: unbounded integers, with the meaning that Python gives its operators."""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

MOST_BITS_SHOWN = 320


class Applied(NamedTuple):
    # A key of OPERATORS, or "if", whose operands are the condition and the two values.
    operator: str
    operands: "tuple[Expression, ...]"


# A string is the name of a word, and stands for its value at the start.
Expression = int | str | Applied


def gfmul(a: int, b: int, modulus: int) -> int:
    """The product of two polynomials over GF(2), reduced by a third. Bit k is the coefficient of x^k."""
    if a < 0 or b < 0 or modulus < 1:
        raise ValueError("gfmul takes no negative numbers, and no modulus of 0")
    product = 0
    for place in range(b.bit_length()):
        if b >> place & 1:
            product ^= a << place
    while (excess := product.bit_length() - modulus.bit_length()) >= 0:
        product ^= modulus << excess
    return product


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
            else:
                known[id(part)] = int(OPERATORS[name](*map(value, operands)))
        return known[id(part)]

    return value(expression)


def parts_of(expressions: Iterable[Expression]) -> list[Expression]:
    """They and all that is in them, from the top down. A part that is shared is opened once."""
    parts, seen = list(expressions), set()
    for part in parts:
        if isinstance(part, Applied) and id(part) not in seen:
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
