"""The bit-blaster, which turns expressions on words into Boolean functions of their bits, in any Boolean algebra.

A pass from the results back to the words finds how many low bits of each term are needed, and only those are built.
Every carry chain runs from the least significant bit up, which costs a decision diagram with the most significant bit
on top only a few nodes for each bit. A carry is written c ^ (a ^ c)(b ^ c), which has one product.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Generic

from qmddcheck.circuit.words import Expression
from qmddcheck.limits.budget import GATE_STEPS, Budget
from qmddcheck.limits.polling import polled
from qmddcheck.logic.algebra import Algebra, Bit
from qmddcheck.logic.gf2 import transposed
from qmddcheck.logic.terms import Term, Translation


def bit_blast(
    algebra: Algebra[Bit],
    words: Mapping[str, Sequence[Bit]],
    assumption: Expression,
    wanted: Sequence[tuple[Expression, int]],
    budget: Budget,
) -> tuple[Bit, list[list[Bit]]]:
    """Returns the bit that is true where the assumption holds, and the bits of each wanted expression.

    Each of `wanted` is an expression and the number of its low bits to build. Those bits are right only where the
    assumption holds. Words and results have the least significant bit first. Raises TooLarge.
    """
    intervals = {
        name: (_number([bit == algebra.true for bit in bits]), _number([bit != algebra.false for bit in bits]))
        for name, bits in words.items()
    }
    terms = Translation(intervals, budget)
    results = [(terms.assume(assumption), 1), *[(terms.of(expression), count) for expression, count in wanted]]
    needed: dict[Term, int] = {}

    def need(term: Term, count: int) -> None:
        needed[term] = max(needed.get(term, 0), min(count, term.width))

    for result in results:
        need(*result)
    for term in reversed(terms.made.values()):
        if needed.get(term):
            for operand, count in zip(term.operands, _needs(term, needed[term]), strict=False):
                need(operand, count)
    blaster = _Blaster(_Arithmetic(algebra, budget), words)
    for term in terms.made.values():
        if count := needed.get(term, 0):
            budget.poll(GATE_STEPS * count)
            blaster.bits_of[term] = blaster.blast(term, count)
    (assumed,), *values = (blaster.low_bits(*result) for result in results)
    return assumed, values


def _number(digits: Sequence[bool]) -> int:
    return int("0" + "".join(["01"[digit] for digit in reversed(digits)]), 2)


def _needs(term: Term, count: int) -> Iterator[int]:
    """How many low bits of each operand give this many of the term."""
    operands = term.operands
    match term.operator:
        case "<<":
            yield max(count - operands[1].low, 0)
        case ">>":
            yield count + operands[1].low
        case "<" | "==":
            signed = any(each.low < 0 for each in operands)
            yield from [max(each.width + (signed and each.low >= 0) for each in operands)] * 2
        case "popcount" | "gfmul" | "entry":
            yield from (each.width for each in operands)
        case _:
            yield from [count] * len(operands)


class _Arithmetic(Generic[Bit]):
    """Circuits for arithmetic on lists of bits. Constants are folded here, and never reach the algebra."""

    def __init__(self, algebra: Algebra[Bit], budget: Budget) -> None:
        self.false, self.true = algebra.false, algebra.true
        self._algebra = algebra
        self._budget = budget

    def xor(self, a: Bit, b: Bit) -> Bit:
        return b if a == self.false else a if b == self.false else self._algebra.xor(a, b)

    def both(self, a: Bit, b: Bit) -> Bit:
        if a == self.false or b == self.true:
            return a
        return b if b == self.false or a == self.true else self._algebra.both(a, b)

    def opposite(self, a: Bit) -> Bit:
        return self.xor(a, self.true)

    def either(self, a: Bit, b: Bit) -> Bit:
        return self.opposite(self.both(self.opposite(a), self.opposite(b)))

    def choice(self, condition: Bit, a: Bit, b: Bit) -> Bit:
        # The first case is how `or` arrives.
        return self.either(a, b) if a == condition else self.xor(b, self.both(condition, self.xor(a, b)))

    def majority(self, a: Bit, b: Bit, c: Bit) -> Bit:
        for fixed, x, y in ((a, b, c), (b, a, c), (c, a, b)):
            if fixed in (self.false, self.true):
                return self.both(x, y) if fixed == self.false else self.either(x, y)
        return self.xor(c, self.both(self.xor(a, c), self.xor(b, c)))

    def sum(self, x: Sequence[Bit], y: Sequence[Bit], subtract: bool = False) -> list[Bit]:
        self._budget.poll(GATE_STEPS * len(x))
        total, carry = [], self.false
        for left, (a, b) in enumerate(zip(x, y, strict=True), 1 - len(x)):
            total.append(self.xor(self.xor(a, carry), b))
            if left:
                carry = self.majority(self.opposite(a) if subtract else a, b, carry)
        return total

    def less(self, x: Sequence[Bit], y: Sequence[Bit]) -> Bit:
        """Whether x < y, as numbers without signs."""
        borrow = self.false
        for a, b in polled(zip(x, y, strict=True), self._budget):
            borrow = self.majority(self.opposite(a), b, borrow)
        return borrow

    def equal(self, x: Sequence[Bit], y: Sequence[Bit]) -> Bit:
        same = self.true
        for a, b in polled(zip(x, y, strict=True), self._budget):
            same = self.both(same, self.opposite(self.xor(a, b)))
        return same

    def product(self, x: Sequence[Bit], y: Sequence[Bit]) -> list[Bit]:
        if x.count(self.false) < y.count(self.false):
            x, y = y, x
        total = [self.false] * len(x)
        for place, a in enumerate(x):
            if a != self.false:
                total[place:] = self.sum(total[place:], [self.both(a, b) for b in y[: len(x) - place]])
        return total

    def popcount(self, x: Sequence[Bit], count: int) -> list[Bit]:
        """Full adders bring each column down to one bit, and their carries make the next."""
        total, column = [], list(x)
        for place in range(count):
            self._budget.poll(GATE_STEPS * len(column))
            parity, *rest = column or [self.false]
            column = []
            for a, b in zip(rest[::2], [*rest[1::2], self.false], strict=False):
                if place < count - 1:
                    column.append(self.majority(a, b, parity))
                parity = self.xor(self.xor(parity, a), b)
            total.append(parity)
        return total

    def gfmul(self, x: Sequence[Bit], y: Sequence[Bit], modulus: Sequence[Bit]) -> list[Bit]:
        product = [self.false] * (len(x) + len(y) + len(modulus))
        for i, a in enumerate(x):
            self._budget.poll(GATE_STEPS * len(y))
            for j, b in enumerate(y, i):
                product[j] = self.xor(product[j], self.both(a, b))
        terms = [(place, bit) for place, bit in enumerate(modulus) if bit != self.false]
        # Exactly one of these is true: that of the modulus's degree.
        leading, none_above = [], self.true
        for place, bit in reversed(terms):
            leading.append((place, self.both(bit, none_above)))
            none_above = self.both(none_above, self.opposite(bit))
        for shift in reversed(range(len(x) + len(y))):
            self._budget.poll(GATE_STEPS * len(terms))
            excess = self.false
            for place, leads in leading:
                excess = self.xor(excess, self.both(leads, product[shift + place]))
            for place, bit in terms:
                product[shift + place] = self.xor(product[shift + place], self.both(excess, bit))
        return product[: len(modulus) - 1]

    def entry(self, index: Sequence[Bit], entries: Sequence[int], count: int) -> list[Bit]:
        """The low bits of a table's entry. Each is the Shannon expansion of a column, with equal parts shared."""
        known: dict[tuple[int, int], Bit] = {}

        def selected(column: int, depth: int) -> Bit:
            """The bit of `column` that the lowest `depth` bits of the index number."""
            if not column or not depth:
                return self.true if column else self.false
            if (column, depth) not in known:
                self._budget.poll(GATE_STEPS)
                half = 1 << depth - 1
                upper, lower = selected(column >> half, depth - 1), selected(column & (1 << half) - 1, depth - 1)
                known[column, depth] = lower if upper == lower else self.choice(index[depth - 1], upper, lower)
            return known[column, depth]

        self._budget.poll(len(entries) * (1 + count // 8), 2 * len(entries) * count)
        return [selected(column, len(index)) for column in transposed(entries[: 1 << len(index)], count)]


class _Blaster(Generic[Bit]):
    """Builds the bits of each term from those of its operands."""

    def __init__(self, arithmetic: _Arithmetic[Bit], words: Mapping[str, Sequence[Bit]]) -> None:
        self.arithmetic = arithmetic
        self.words = words
        self.bits_of: dict[Term, list[Bit]] = {}

    def low_bits(self, term: Term, count: int) -> list[Bit]:
        bits = self.bits_of.get(term, [])[:count]
        return bits + [bits[-1] if term.low < 0 and bits else self.arithmetic.false] * (count - len(bits))

    def blast(self, term: Term, count: int) -> list[Bit]:
        arithmetic = self.arithmetic
        parts = [self.low_bits(*each) for each in zip(term.operands, _needs(term, count), strict=False)]
        match term.operator:
            case "constant":
                digits = f"{term.low & (1 << count) - 1:0{count}b}"
                return [arithmetic.true if digit == "1" else arithmetic.false for digit in reversed(digits)]
            case "word":
                return list(self.words[term.name][:count])
            case "within" | ">>":
                return parts[0][-count:]
            case "<<":
                return [arithmetic.false] * (count - len(parts[0])) + parts[0]
            case "+" | "-":
                return arithmetic.sum(parts[0], parts[1], subtract=term.operator == "-")
            case "*":
                return arithmetic.product(*parts)
            case "&" | "|" | "^":
                return list(
                    map({"&": arithmetic.both, "|": arithmetic.either, "^": arithmetic.xor}[term.operator], *parts)
                )
            case "<":
                if any(each.low < 0 for each in term.operands):
                    # Turning the signs over adds the same to both numbers.
                    parts = [[*bits[:-1], arithmetic.opposite(bits[-1])] for bits in parts]
                return [arithmetic.less(*parts)]
            case "==":
                return [arithmetic.equal(*parts)]
            case "if":
                return [arithmetic.choice(parts[0][0], a, b) for a, b in zip(parts[1], parts[2], strict=True)]
            case "entry":
                return arithmetic.entry(parts[0], term.entries, count)
            case "popcount":
                return arithmetic.popcount(parts[0], count)
        return arithmetic.gfmul(*parts)[:count]
