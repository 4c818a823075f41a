"""Expressions as terms: division, powers and shifts by a variable become choices among sums and products.

What the assumption says about sizes narrows the terms. Division is restoring, with one step for each bit of the
quotient that is still open, so `(a + b) % p` under `a < p and b < p` is one conditional subtraction, also if p is a
word. A part without a value, such as a quotient by 0, gets an arbitrary one.
"""

from collections.abc import Iterator, Mapping

from qmddcheck.circuit.words import Applied, Expression
from qmddcheck.limits.budget import GATE_STEPS, Budget
from qmddcheck.methods.common.lowering.terms import Term, Terms

# How deep a dividend is searched for parts that are known to be below the divisor.
_DEPTH = 6


def conjuncts(expression: Expression, budget: Budget) -> Iterator[Expression]:
    """Also those of `not (x or y)`."""
    waiting = [expression]
    while waiting:
        budget.poll(1)
        match part := waiting.pop():
            case Applied("if", (first, second, 0)):
                waiting += second, first
            case Applied("==", (Applied("if", (first, again, second)), 0)) if again is first:
                waiting += Applied("==", (second, 0)), Applied("==", (first, 0))
            case _:
                yield part


def _plain(term: Term) -> Term:
    while term.operator == "within":
        term = term.operands[0]
    return term


class Translation(Terms):
    def __init__(self, words: Mapping[str, tuple[int, int]], budget: Budget) -> None:
        super().__init__(budget)
        self._words = {name: self.word(name, *interval) for name, interval in words.items()}
        self._translated: dict[int, Term] = {}
        self._narrowed: dict[Term, Term] = {}
        # Pairs of which the first is known to be less than the second.
        self._ordered: set[tuple[Term, Term]] = set()

    def assume(self, assumption: Expression) -> Term:
        """Its truth, on every input. Terms made from now on are right only where it holds."""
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
        """x + gap <= y."""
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
        if operator == "if" and (x := self.truth(x)).is_constant:
            return self.of(operands[1 if x.low else 2])
        y = self.of(operands[1])
        match operator:
            case "if" | "gfmul":
                return (self.choice if operator == "if" else self.gfmul)(x, y, self.of(operands[2]))
            case "&" | "|" | "^":
                return self.bitwise(operator, x, y)
            case "//" | "%":
                return self._divided(x, y)[operator == "%"]
            case "<<" | ">>":
                return self._shifted(operator, x, self.natural(y))
            case "<=":
                return self.opposite(self.less(y, x))
            case "!=":
                return self.opposite(self.equal(x, y))
            case "**":
                return self._power(x, y)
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
        """By squaring. With a modulus every product is reduced, so that the power itself is never spelled out."""

        def reduced(term: Term) -> Term:
            return term if modulus is None else self._divided(term, modulus)[1]

        exponent, power = self.natural(exponent), reduced(self.constant(1))
        for place in range(exponent.width):
            self._budget.poll(GATE_STEPS)
            base = reduced(self.times(base, base) if place else base)
            if (chosen := self.bit(exponent, place)).high:
                power = self.choice(chosen, reduced(self.times(power, base)), power)
        return power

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
