"""Expressions on words as terms over a few operators, each with an interval that holds its value.

This is the front end of the bit-blaster and of the translation to polynomials. The interval says how many bits a term
has, and an interval of a single value makes the term a constant. Equal terms are one object, and `Terms.made` lists
every term after its operands, so that no pass over them needs recursion.

Division, powers and shifts by a variable become choices among sums and products. What the assumption says about sizes
narrows the intervals. Division is restoring, with one step for each bit of the quotient that is still open, so
`(a + b) % p` under `a < p and b < p` is one conditional subtraction, also if p is a word. A part without a value, such
as a quotient by 0, gets an arbitrary one.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from qmddcheck.circuit.words import Applied, Expression, entries_of
from qmddcheck.limits.budget import GATE_STEPS, Budget, TooLarge

# A value that may have more bits than this is refused.
_MOST_BITS = 1 << 20
# How deep a dividend is searched for parts that are known to be below the divisor.
_DEPTH = 6
# Euclid's algorithm takes a number of gates that grows with the cube of the bits.
_MOST_BITS_INVERTED = 40


@dataclass(eq=False, repr=False, slots=True)
class Term:
    """An integer function of the words, whose value is from `low` to `high`."""

    # "constant", "word", "within", "if", "entry", "popcount", "gfmul", or one of + - * & | ^ << >> < ==.
    operator: str
    # A shift is by a constant, a condition is 0 or 1, and "popcount" and "gfmul" take nothing negative.
    operands: "tuple[Term, ...]"
    low: int
    high: int
    name: str = ""
    # For a remainder by a constant: the dividend and that constant, modulo which the two terms are equal.
    remainder_of: "tuple[Term, int] | None" = None
    # For an "entry": the table, in which its operand is an index.
    entries: Sequence[int] = ()

    @property
    def width(self) -> int:
        """The number of its bits in two's complement, with a sign bit only if it can be negative."""
        return self.high.bit_length() if self.low >= 0 else max(~self.low, self.high).bit_length() + 1

    @property
    def is_constant(self) -> bool:
        return self.low == self.high


class Terms:
    """Makes terms, folds constants, and shares equal terms. Raises TooLarge for a term of too many bits."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self.made: dict[tuple[object, ...], Term] = {}

    def constant(self, value: int) -> Term:
        return self._term("constant", (), value, value)

    def word(self, name: str, low: int, high: int) -> Term:
        return self._term("word", (), low, high, name)

    def within(self, term: Term, low: int, high: int) -> Term:
        """The same value in a narrower interval. The caller guarantees it on every input that matters."""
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

    def entry(self, index: Term, entries: Sequence[int]) -> Term:
        if index.high < 0 or index.low >= len(entries):
            return self.constant(0)
        index = self.within(index, 0, len(entries) - 1)
        self._budget.poll(len(reached := entries[index.low : index.high + 1]) // 8)
        # The term holds on to the table, so the table's identity cannot be reused.
        term = self._term("entry", (index,), min(reached), max(reached), str(id(entries)))
        term.entries = entries
        return term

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
        raise TooLarge(f"a value in the specification may have more than {_MOST_BITS} bits")


class Translation(Terms):
    """Turns expressions into terms, given the lowest and the highest value of each word."""

    def __init__(self, words: Mapping[str, tuple[int, int]], budget: Budget) -> None:
        super().__init__(budget)
        self._words = {name: self.word(name, *interval) for name, interval in words.items()}
        self._translated: dict[int, Term] = {}
        self._narrowed: dict[Term, Term] = {}
        # Pairs of which the first is known to be less than the second.
        self._ordered: set[tuple[Term, Term]] = set()

    def assume(self, assumption: Expression) -> Term:
        """Returns the truth of the assumption. Terms that are made later are right only where it holds."""
        whole = self.constant(1)
        for part in conjuncts(assumption, self._budget):
            # Narrowed by the earlier parts only, so it is right unless one of those is false already.
            holds = self.truth(self.of(part))
            whole = self.bitwise("&", whole, holds)
            self._learn(holds)
        return whole

    def of(self, expression: Expression) -> Term:
        if not isinstance(expression, Applied):
            term = self._words[expression] if isinstance(expression, str) else self.constant(expression)
        elif (known := self._translated.get(id(expression))) is not None:
            term = known
        else:
            self._budget.poll(GATE_STEPS)
            term = self._translated[id(expression)] = self._applied(*expression)
        return self._narrowed.get(term, term)

    def _learn(self, holds: Term) -> None:
        if holds.operator == "<":
            x, y = holds.operands
            self._ordered.add((_plain(x), _plain(y)))
            self._narrow(x, y, 1)
        elif (fails := self.opposite(holds)).operator == "<":
            y, x = fails.operands
            self._narrow(x, y, 0)
            # As in `a <= m - 1`.
            if (less := _plain(y)).operator == "-" and less.operands[1].low > 0:
                self._ordered.add((_plain(x), _plain(less.operands[0])))
        elif holds.operator == "==":
            self._narrow(holds.operands[0], holds.operands[1], 0)
            self._narrow(holds.operands[1], holds.operands[0], 0)
        self._translated.clear()

    def _narrow(self, x: Term, y: Term, gap: int) -> None:
        """Narrows both intervals by the knowledge that x + gap <= y."""
        for term, low, high in ((x, x.low, y.high - gap), (y, x.low + gap, y.high)):
            if not term.is_constant:
                plain = _plain(term)
                self._narrowed[plain] = self.within(self._narrowed.get(plain, term), low, high)

    def _applied(self, operator: str, operands: tuple[Expression, ...]) -> Term:
        left = operands[0]
        if operator == "%" and isinstance(left, Applied) and left.operator == "**":
            return self._power(self.of(left.operands[0]), self.of(left.operands[1]), self.of(operands[1]))
        x = self.of(left)
        if operator == "popcount":
            return self.popcount(x)
        if operator == "entry":
            return self.entry(x, entries_of(operands[1]))
        if operator == "if" and (x := self.truth(x)).is_constant:
            return self.of(operands[1 if x.low else 2])
        y = self.of(operands[1])
        match operator:
            case "if" | "gfmul":
                return (self.choice if operator == "if" else self.gfmul)(x, y, self.of(operands[2]))
            case "&" | "|" | "^":
                return self.bitwise(operator, x, y)
            case "//":
                return self._divided(x, y)[0]
            case "%":
                rest = self._divided(x, y)[1]
                if y.is_constant and y.low and not rest.is_constant and _plain(rest) is not _plain(x):
                    rest.remainder_of = x, y.low
                return rest
            case "<<" | ">>":
                return self._shifted(operator, x, self.natural(y))
            case "<=":
                return self.opposite(self.less(y, x))
            case "!=":
                return self.opposite(self.equal(x, y))
            case "**":
                return self._power(x, y)
            case "pow":
                modulus = self.of(operands[2])
                if y.low < 0:
                    negative = self.less(y, self.constant(0))
                    x = self.choice(negative, self._euclid(x, modulus, False)[1], x)
                    y = self.choice(negative, self.negated(y), y)
                return self._power(x, y, modulus)
            case "gcd" | "gfgcd" | "inverse" | "gfinv":
                return self._euclid(x, y, operator.startswith("gf"))["inv" in operator]
        return {"+": self.plus, "-": self.minus, "*": self.times, "<": self.less, "==": self.equal}[operator](x, y)

    def _shifted(self, operator: str, x: Term, places: Term) -> Term:
        shift = self.left if operator == "<<" else self.right
        if places.is_constant:
            return shift(x, places.low)
        ends = [shift(self.constant(end), by).low for end in (x.low, x.high) for by in (places.low, places.high)]
        for place in range(places.width):
            self._budget.poll(GATE_STEPS)
            x = self.choice(self.bit(places, place), shift(x, 1 << place), x)
        return self.within(x, min(ends), max(ends))

    def _power(self, base: Term, exponent: Term, modulus: Term | None = None) -> Term:
        """By squaring. With a modulus every product is reduced, so that the power itself is never built."""

        def reduced(term: Term) -> Term:
            return term if modulus is None else self._divided(term, modulus)[1]

        exponent, power = self.natural(exponent), reduced(self.constant(1))
        for place in range(exponent.width):
            self._budget.poll(GATE_STEPS)
            base = reduced(self.times(base, base) if place else base)
            if (chosen := self.bit(exponent, place)).high:
                power = self.choice(chosen, reduced(self.times(power, base)), power)
        return power

    def _euclid(self, x: Term, modulus: Term, carryless: bool) -> tuple[Term, Term]:
        """The greatest common divisor, and the inverse where that is 1, of integers or of polynomials over GF(2).

        Each remainder is x times a factor, modulo the modulus. For integers the factors alternate in sign, so only
        their sizes are kept.
        """
        modulus = self.within(modulus, 1, modulus.high)
        if (width := modulus.width) > _MOST_BITS_INVERTED:
            raise TooLarge(f"the specification has an inverse of more than {_MOST_BITS_INVERTED} bits")
        zero, one, mask = self.constant(0), self.constant(1), self.constant((1 << width) - 1)
        larger, smaller = modulus, self.gfmul(x, one, modulus) if carryless else self._divided(x, modulus)[1]
        earlier, factor, result, found = zero, one, zero, self.equal(modulus, one)
        # By Lamé's theorem, integers take fewer than three divisions for every two bits.
        for turn in range(width if carryless else 3 * width // 2 + 1):
            is_last = self.equal(smaller, one)
            signed = factor if carryless or turn % 2 == 0 else self.minus(modulus, factor)
            result = self.choice(found, result, self.choice(is_last, signed, zero))
            found = self.bitwise("|", found, is_last)
            for place in reversed(range(width)):
                self._budget.poll(10 * GATE_STEPS)
                part, multiple = self.left(smaller, place), self.left(factor, place)
                if carryless:
                    rest, grown = self.bitwise("^", larger, part), self.bitwise("^", earlier, multiple)
                    fits = self.less(rest, larger)
                else:
                    rest, grown = self.minus(larger, part), self.plus(earlier, multiple)
                    fits = self.opposite(self.less(larger, part))
                larger = self.bitwise("&", self.choice(fits, rest, larger), mask)
                earlier = self.bitwise("&", self.choice(fits, grown, earlier), mask)
            larger, smaller, earlier, factor = smaller, larger, factor, earlier
        highest = (1 << width - 1) - 1 if carryless else modulus.high - 1
        return self.bitwise("|", larger, smaller), self.within(result, 0, highest)

    def _divided(self, x: Term, y: Term) -> tuple[Term, Term]:
        """The quotient, rounded down, and the remainder, which has the divisor's sign."""
        if y.low >= 0:
            return self._divided_by_positive(x, self.within(y, 1, y.high))
        negative = self.less(y, self.constant(0))
        x, y = (self.choice(negative, self.negated(each), each) for each in (x, y))
        quotient, remainder = self._divided_by_positive(x, self.within(y, 1, y.high))
        return quotient, self.choice(negative, self.negated(remainder), remainder)

    def _divided_by_positive(self, x: Term, y: Term) -> tuple[Term, Term]:
        if y.is_constant and y.low.bit_count() == 1:
            return self.right(x, y.width - 1), self.bitwise("&", x, self.constant(y.low - 1))
        least, most = self._quotients(x, y, _DEPTH)
        steps = (most - least).bit_length()
        rest = self.within(self.minus(x, self.times(y, self.constant(least))), 0, (y.high << steps) - 1)
        quotient = self.constant(0)
        for place in reversed(range(steps)):
            self._budget.poll(10 * GATE_STEPS, rest.width)
            part = self.left(y, place)
            short = self.less(rest, part)
            rest = self.within(self.choice(short, rest, self.minus(rest, part)), 0, part.high - 1)
            quotient = self.bitwise("|", quotient, self.left(self.opposite(short), place))
        return self.within(self.plus(quotient, self.constant(least)), least, most), rest

    def _quotients(self, x: Term, y: Term, depth: int) -> tuple[int, int]:
        """Bounds on x // y, for a positive y."""
        corners = [a // b for a in (x.low, x.high) for b in (y.low, y.high)]
        least, most = min(corners), max(corners)
        x = _plain(x)
        if x is _plain(y):
            return 1, 1
        if (x, _plain(y)) in self._ordered:
            return least, max(least, min(most, 0))
        if depth and x.operator in ("+", "-"):
            (a, b), (c, d) = (self._quotients(each, y, depth - 1) for each in x.operands)
            low, high = (a + c, b + d + 1) if x.operator == "+" else (a - d - 1, b - c)
            least, most = max(least, low), min(most, high)
        return least, max(least, most)


def conjuncts(expression: Expression, budget: Budget) -> Iterator[Expression]:
    """The parts that `and` joins. The parts of `not (x or y)` are `not x` and `not y`."""
    # Named values can be shared many times over. Holding each part keeps its identity from being reused.
    waiting, seen = [(expression, False)], dict[tuple[int, bool], Expression]()
    while waiting:
        budget.poll(1)
        part, is_negated = waiting.pop()
        if (id(part), is_negated) in seen:
            continue
        seen[id(part), is_negated] = part
        match part, is_negated:
            case Applied("if", (first, second, 0)), False:
                waiting += (second, False), (first, False)
            case Applied("==", (inner, 0)), False:
                waiting.append((inner, True))
            case Applied("if", (first, again, second)), True if again is first:
                waiting += (second, True), (first, True)
            case _:
                yield Applied("==", (part, 0)) if is_negated else part


def _plain(term: Term) -> Term:
    while term.operator == "within":
        term = term.operands[0]
    return term
