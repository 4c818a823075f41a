"""The lowest and highest value that an expression can have, and the inputs on which it has none.

This is interval arithmetic: one pass, never too narrow, and blind to the relation between two operands.
"""

from collections.abc import Callable, Mapping, Sequence

from qmddcheck.circuit.limits import MAX_VALUE_BITS
from qmddcheck.circuit.words import Applied, Expression, either

# Both ends are included.
Span = tuple[int, int]


class ValueLimitError(Exception):
    """An operator of a specification may give a value of more than MAX_VALUE_BITS, so the file must be refused."""

    def __init__(self, operator: str) -> None:
        super().__init__(operator)
        self.operator = operator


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
        if not isinstance(part, Applied):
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
        return [
            Applied("<", (each, least)) for each, least in floors if least is not None and self.span(each)[0] < least
        ]


_LEAST_OPERANDS = {"**": (None, 0), "<<": (None, 0), ">>": (None, 0), "popcount": (0,), "gfmul": (0, 0, 1)}


def span_of(operator: str, operands: Sequence[Span]) -> Span:
    """Raises ValueLimitError before it computes anything much above the limit."""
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
        case "gfmul":
            return 0, (1 << max(b[1], 1).bit_length() - 1) - 1
    assert operator in ("<", "<=", "==", "!=")
    return 0, 1


def _power(base: Span, exponent: int) -> Span:
    largest = max(-base[0], base[1], 1)
    if (largest.bit_length() - 1) * exponent > MAX_VALUE_BITS:
        raise ValueLimitError("**")
    highest: int = largest**exponent
    return -highest if base[0] < 0 else min(base[0], 1), highest
