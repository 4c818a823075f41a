"""Integer terms over a few operators, each with an interval that holds its value.

The interval says how many bits a term has, and one of a single value makes the term a constant. Equal terms are one
object, and `Terms.made` lists every term after its operands, so that no pass over them needs recursion.
"""

from dataclasses import dataclass

from qmddcheck.limits.budget import Budget

_MOST_BITS = 1 << 20


class TooWide(Exception):
    """A value could have too many bits to be spelled out."""

    def __str__(self) -> str:
        return f"a value in the specification may have more than {_MOST_BITS} bits"


@dataclass(eq=False, repr=False, slots=True)
class Term:
    # "constant", "word", "within", "if", "popcount", "gfmul", or one of + - * & | ^ << >> < ==.
    operator: str
    # A shift is by a constant, a condition is 0 or 1, and "popcount" and "gfmul" take nothing negative.
    operands: "tuple[Term, ...]"
    low: int
    high: int
    name: str = ""

    @property
    def width(self) -> int:
        """In two's complement, with a sign only if the term can be negative."""
        return self.high.bit_length() if self.low >= 0 else max(~self.low, self.high).bit_length() + 1

    @property
    def is_constant(self) -> bool:
        return self.low == self.high


class Terms:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self.made: dict[tuple[object, ...], Term] = {}

    def constant(self, value: int) -> Term:
        return self._term("constant", (), value, value)

    def word(self, name: str, low: int, high: int) -> Term:
        return self._term("word", (), low, high, name)

    def within(self, term: Term, low: int, high: int) -> Term:
        """The same value, on the caller's word that it is in this interval wherever it matters."""
        low, high = max(low, term.low), min(high, term.high)
        return term if (low, high) == (term.low, term.high) else self._term("within", (term,), low, max(low, high))

    def natural(self, term: Term) -> Term:
        return self.within(term, 0, term.high)

    def plus(self, x: Term, y: Term) -> Term:
        return x if y.low == y.high == 0 else self._term("+", (x, y), x.low + y.low, x.high + y.high)

    def minus(self, x: Term, y: Term) -> Term:
        return x if y.low == y.high == 0 else self._term("-", (x, y), x.low - y.high, x.high - y.low)

    def negated(self, x: Term) -> Term:
        return self.minus(self.constant(0), x)

    def times(self, x: Term, y: Term) -> Term:
        if x.is_constant:
            x, y = y, x
        if y.high < 0:
            # A small negative factor has ones without end, and each would cost an addition.
            return self.negated(self.times(x, self.negated(y)))
        _allow(x.width + y.width)
        corners = [a * b for a in (x.low, x.high) for b in (y.low, y.high)]
        return self._term("*", (x, y), min(corners), max(corners))

    def bitwise(self, operator: str, x: Term, y: Term) -> Term:
        if x.is_constant and y.is_constant:
            return self.constant({"&": x.low & y.low, "|": x.low | y.low, "^": x.low ^ y.low}[operator])
        naturals, size = [each.high for each in (x, y) if each.low >= 0], 1 << max(x.width, y.width)
        if operator == "&" and naturals:
            return self._term(operator, (x, y), 0, min(naturals))
        return self._term(operator, (x, y), 0 if len(naturals) == 2 else -size, size - 1)

    def left(self, x: Term, places: int) -> Term:
        _allow(x.width + places)
        return self._term("<<", (x, self.constant(places)), x.low << places, x.high << places) if places else x

    def right(self, x: Term, places: int) -> Term:
        places = min(places, x.width)
        return self._term(">>", (x, self.constant(places)), x.low >> places, x.high >> places) if places else x

    def bit(self, x: Term, place: int) -> Term:
        return self.bitwise("&", self.right(x, place), self.constant(1))

    def less(self, x: Term, y: Term) -> Term:
        return self._term("<", (x, y), int(x.high < y.low), int(x.low < y.high))

    def equal(self, x: Term, y: Term) -> Term:
        if y.low == y.high == 0 and (x.low, x.high) == (0, 1):
            return self.opposite(x)
        possible = x.low <= y.high and y.low <= x.high
        return self._term("==", (x, y), int(possible and x.is_constant and y.is_constant), int(possible))

    def opposite(self, condition: Term) -> Term:
        one = self.constant(1)
        if condition.operator == "^" and condition.operands[1] is one:
            return condition.operands[0]
        return self.bitwise("^", condition, one)

    def truth(self, x: Term) -> Term:
        return x if x.low >= 0 and x.high <= 1 else self.opposite(self.equal(x, self.constant(0)))

    def choice(self, condition: Term, x: Term, y: Term) -> Term:
        if condition.is_constant or x is y:
            return x if condition.low else y
        return self._term("if", (condition, x, y), min(x.low, y.low), max(x.high, y.high))

    def popcount(self, x: Term) -> Term:
        x = self.natural(x)
        return self.constant(x.low.bit_count()) if x.is_constant else self._term("popcount", (x,), 0, x.width)

    def gfmul(self, x: Term, y: Term, modulus: Term) -> Term:
        x, y, modulus = self.natural(x), self.natural(y), self.within(modulus, 1, modulus.high)
        return self._term("gfmul", (x, y, modulus), 0, (1 << min(modulus.width - 1, x.width + y.width)) - 1)

    def _term(self, operator: str, operands: tuple[Term, ...], low: int, high: int, name: str = "") -> Term:
        if low == high:
            operator, operands, name = "constant", (), ""
        key = operator, operands, low, high, name
        if operator in ("+", "*") and (mirrored := self.made.get((operator, operands[::-1], low, high, name))):
            return mirrored
        if key not in self.made:
            self._budget.poll(1, (low.bit_length() + high.bit_length()) // 8)
            self.made[key] = Term(*key)
        return self.made[key]


def _allow(bits: int) -> None:
    if bits > _MOST_BITS:
        raise TooWide
