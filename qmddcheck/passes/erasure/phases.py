"""The phase of a basis state after measurements, as a function of the input and the outcomes."""

import math
from collections.abc import Iterable

from qmddcheck.logic.xag import FALSE, TRUE, Signal
from qmddcheck.passes.erasure.values import NOTHING, Form, Term, Value, Values
from qmddcheck.passes.errors import Unsuitable

# A value in a form that can be hashed.
_Key = tuple[Signal, Form, frozenset[Term]]
# Each other angle that does not cancel adds a stage to a counter, which soon defeats every method.
_MOST_ANGLES = 2000


class Phases:
    """Adds up phases, in units of which `turn` make a full circle. Those that no input has a part in are left out."""

    def __init__(self, values: Values, turn: int) -> None:
        self._values, self._turn = values, 4 * turn
        # Half turns, which add modulo 2.
        self._signs: dict[Form, Signal] = {}
        # The other angles, in quarters of a unit, by the value under which they apply.
        self._angles: dict[_Key, int] = {}

    def negate(self, terms: Iterable[Term]) -> None:
        """Adds half a turn where the sum of the terms is 1."""
        signs, xor = self._signs, self._values.xag.xor
        for form, signal in terms:
            if signal > TRUE:
                signs[form] = xor(signs.get(form, FALSE), signal)

    def rotate(self, terms: Iterable[Term], amount: int) -> None:
        """Adds so many units where the sum of the terms is 1."""
        self._add(self._values.plus(self._values.false, terms), 4 * amount)

    def bits(self) -> list[list[Term]]:
        """The phase as a binary fraction of a turn, with half a turn last. Raises Unsuitable."""
        self._merge_products()
        values = self._values
        unit = math.gcd(self._turn // 2, *self._angles.values())
        if (steps := self._turn // unit).bit_count() > 1 or len(self._angles) > _MOST_ANGLES:
            raise Unsuitable("the phase gates do not cancel")
        bits = [values.false] * (steps.bit_length() - 1)
        for (base, pure, mixed), amount in self._angles.items():
            value, carry = Value(base, pure, dict(mixed)), values.false
            for place, bit in enumerate(bits):
                added = value if amount // unit >> place & 1 else values.false
                half = values.xor(bit, added)
                bits[place] = values.xor(half, carry)
                carry = values.xor(values.both(bit, added), values.both(half, carry))
        return [*[bit.terms for bit in bits[:-1]], bits[-1].terms + list(self._signs.items())]

    def _add(self, value: Value, amount: int) -> None:
        if value.ignores_input:
            return
        if value.base & TRUE:
            value, amount = self._values.opposite(value), -amount
        key = value.base, value.pure, frozenset(value.mixed.items())
        total = (self._angles.pop(key, 0) + amount) % self._turn
        if 2 * total == self._turn:
            self.negate(value.terms)
        elif total:
            self._angles[key] = total

    def _merge_products(self) -> None:
        """Cancels an angle on `a & b` against those on `a`, `b` and `a ^ b`, as a controlled S in T gates has them."""
        xag = self._values.xag
        for node in sorted([base >> 1 for base, pure, mixed in self._angles if not pure and not mixed], reverse=True):
            is_and, a, b = xag.nodes[node]
            amount = self._angles.get(_key_of(2 * node), 0)
            if node >= xag.first_inner and is_and and not amount % 2 and _key_of(xag.xor(a, b)) in self._angles:
                for signal, share in ((2 * node, -2), (a, 1), (b, 1), (xag.xor(a, b), -1)):
                    self._add(Value(signal), share * amount // 2)


def _key_of(signal: Signal) -> _Key:
    return signal & ~TRUE, NOTHING, frozenset()
