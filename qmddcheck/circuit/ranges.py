"""The lowest and highest value that an expression can have, and the inputs on which it has none.

This is interval arithmetic: one pass, never too narrow, and blind to the relation between two operands.
"""

from collections.abc import Callable, Mapping, Sequence

from qmddcheck.circuit.limits import MAX_MODULUS_BITS, MAX_VALUE_BITS
from qmddcheck.circuit.number_theory import easy_prime_factors, is_irreducible
from qmddcheck.circuit.words import Applied, Expression, both, either, entries_of

# Both ends are included.
Span = tuple[int, int]


class ValueLimitError(Exception):
    """An operator of a specification may meet a value of more bits than a limit allows, so the file must be refused."""

    def __init__(self, operator: str, what: str = "a value", limit: int = MAX_VALUE_BITS) -> None:
        super().__init__(f"{operator} may have {what} of more than the limit of {limit:,} bits")


class Ranges:
    def __init__(self, words: Mapping[str, Span], poll: Callable[[], None] = lambda: None) -> None:
        self.words, self._poll = words, poll
        # By identity, as operands are shared. Holding the part keeps its identity from being reused.
        self._spans: dict[int, tuple[Applied, Span]] = {}
        self._gaps: dict[int, tuple[Applied, Expression]] = {}

    def span(self, part: Expression) -> Span:
        """Over the inputs on which it has a value. Raises ValueLimitError."""
        if not isinstance(part, Applied):
            return self.words[part] if isinstance(part, str) else (part, part)
        if id(part) not in self._spans:
            self._poll()
            self._spans[id(part)] = part, span_of(part.operator, list(map(self.span, part.operands)))
        return self._spans[id(part)][1]

    def undefined(self, part: Expression) -> Expression:
        """An expression that always has a value, and is 0 exactly where this one has a value."""
        if not isinstance(part, Applied) or part.operator == "table":
            return 0
        if id(part) not in self._gaps:
            gaps = list(map(self.undefined, part.operands))
            if part.operator == "if" and gaps[1:] != [0, 0]:
                gaps[1:] = [Applied("if", (part.operands[0], *gaps[1:]))]
            self._gaps[id(part)] = part, either([gap for gap in (*gaps, *self._misuses(part)) if gap != 0])
        return self._gaps[id(part)][1]

    def _misuses(self, part: Applied) -> list[Expression]:
        name, operands = part
        if name in ("//", "%"):
            low, high = self.span(operands[1])
            return [Applied("==", (operands[1], 0))] if low <= 0 <= high else []
        floors = zip(operands, _LEAST_OPERANDS.get(name, ()), strict=False)
        misuses: list[Expression] = [
            Applied("<", (each, least)) for each, least in floors if least is not None and self.span(each)[0] < least
        ]
        if name == "entry" and self.span(operands[0])[1] >= (length := len(entries_of(operands[1]))):
            misuses.append(Applied("<=", (length, operands[0])))
        elif name == "pow" and self.span(operands[1])[0] < 0:
            misuses.append(both([Applied("<", (operands[1], 0)), _shares_factor(operands[0], operands[2])]))
        elif name in ("inverse", "gfinv"):
            misuses.append((_shares_factor if name == "inverse" else _shares_polynomial)(*operands))
        return misuses


def _shares_factor(x: Expression, modulus: Expression) -> Expression:
    """With the factors of a constant modulus, a solver need not go through Euclid's algorithm."""
    if isinstance(modulus, int) and modulus > 0 and (factors := easy_prime_factors(modulus)) is not None:
        return either([Applied("==", (Applied("%", (x, factor)), 0)) for factor in factors])
    return Applied("!=", (Applied("gcd", (x, modulus)), 1))


def _shares_polynomial(x: Expression, modulus: Expression) -> Expression:
    if isinstance(modulus, int) and modulus > 0 and is_irreducible(modulus):
        return Applied("==", (Applied("gfmul", (x, 1, modulus)), 0))
    return Applied("!=", (Applied("gfgcd", (x, modulus)), 1))


# For each operand of an operator, the least value that it may have.
_LEAST_OPERANDS: dict[str, tuple[int | None, ...]] = {
    "**": (None, 0),
    "<<": (None, 0),
    ">>": (None, 0),
    "popcount": (0,),
    "gfmul": (0, 0, 1),
    "pow": (None, None, 1),
    "inverse": (None, 1),
    "gfinv": (0, 1),
    "entry": (0,),
}


def span_of(operator: str, operands: Sequence[Span]) -> Span:
    """Raises ValueLimitError before it computes anything much above the limit."""
    if operator in ("pow", "inverse", "gfinv") and max(map(_bits, operands[1:])) > MAX_MODULUS_BITS:
        raise ValueLimitError(
            operator, "an exponent or a modulus" if operator == "pow" else "a modulus", MAX_MODULUS_BITS
        )
    span = _span(operator, operands)
    if _bits(span) > MAX_VALUE_BITS:
        raise ValueLimitError(operator)
    return span


def _bits(span: Span) -> int:
    return max(span[0].bit_length(), span[1].bit_length())


def _hull(*values: int) -> Span:
    return min(values, default=0), max(values, default=0)


def _span(operator: str, operands: Sequence[Span]) -> Span:
    a, b = operands[0], operands[-1]
    match operator:
        case "if":
            return _hull(*operands[1], *operands[2])
        case "+":
            return a[0] + b[0], a[1] + b[1]
        case "-":
            return a[0] - b[1], a[1] - b[0]
        case "*":
            return _hull(*[x * y for x in a for y in b])
        case "//":
            return _hull(*[x // y for x in a for y in {*b, -1, 1} if y and b[0] <= y <= b[1]])
        case "%":
            return min(0, b[0] + 1), max(0, b[1] - 1 if a[0] < 0 else min(a[1], b[1] - 1))
        case "**":
            return _power(a, max(b[1], 0))
        case "<<":
            if a != (0, 0) and b[1] > MAX_VALUE_BITS:
                raise ValueLimitError(operator)
            return _hull(*[x << max(y, 0) for x in a for y in b])
        case ">>":
            return _hull(*[x >> max(y, 0) for x in a for y in b])
        case "&" if a[0] >= 0 or b[0] >= 0:
            return 0, min(high for low, high in (a, b) if low >= 0)
        case "&" | "|" | "^":
            size = 1 << max(_bits(a), _bits(b))
            return 0 if min(a[0], b[0]) >= 0 else -size, size - 1
        case "popcount":
            return 0, max(a[1], 0).bit_length()
        case "table":
            return _hull(*[low for low, _ in operands])
        case "entry":
            return b
        case "gcd" | "gfgcd":
            return 0, (1 << max(_bits(a), _bits(b))) - 1
        case "pow" | "inverse":
            return 0, max(b[1] - 1, 0)
        case "gfmul" | "gfinv":
            return 0, (1 << max(b[1], 1).bit_length() - 1) - 1
    assert operator in ("<", "<=", "==", "!=")
    return 0, 1


def _power(base: Span, exponent: int) -> Span:
    largest = max(-base[0], base[1], 1)
    if (largest.bit_length() - 1) * exponent > MAX_VALUE_BITS:
        raise ValueLimitError("**")
    highest: int = largest**exponent
    return -highest if base[0] < 0 else min(base[0], 1), highest
