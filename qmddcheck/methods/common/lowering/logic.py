"""Arithmetic on lists of bits, least significant first, in any Boolean algebra. Constants are folded here.

Every chain runs from the least significant bit up, which costs a diagram with the most significant on top only a few
nodes a bit. A carry is written c ^ (a ^ c)(b ^ c), with one product.
"""

from collections.abc import Sequence
from typing import Generic, Protocol, TypeVar

from qmddcheck.limits.budget import GATE_STEPS, Budget
from qmddcheck.limits.polling import polled

Bit = TypeVar("Bit")


class Algebra(Protocol[Bit]):
    """Bits that are `==` must be the same function. Neither operation is ever given a constant, but for `xor` true."""

    @property
    def false(self) -> Bit: ...

    @property
    def true(self) -> Bit: ...

    def xor(self, a: Bit, b: Bit, /) -> Bit: ...

    def both(self, a: Bit, b: Bit, /) -> Bit: ...


class Logic(Generic[Bit]):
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
        return self.xor(b, self.both(condition, self.xor(a, b)))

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
        """Without signs."""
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
