"""Classical values bit by bit, for those that depend on measurements and for operators that need a width."""

from collections.abc import Sequence
from typing import NamedTuple, Self

from qmddcheck.formats.qasm.logic import Logic
from qmddcheck.formats.qasm.refusals import DiscreetError
from qmddcheck.formats.qasm.results import FALSE, TRUE, Truth

MAX_WIDTH = 4096


class Word(NamedTuple):
    # The least significant comes first.
    bits: tuple[Truth, ...]
    # "uint", which bits and bools are too; "int", in two's complement; or "angle", a fraction of a turn.
    kind: str = "uint"

    def resized(self, width: int) -> tuple[Truth, ...]:
        filler = self.bits[-1] if self.kind == "int" else FALSE
        return self.bits[:width] + (filler,) * (width - len(self.bits))

    @property
    def constant(self) -> int | None:
        if any(bit and bit != TRUE for bit in self.bits):
            return None
        value = sum(1 << place for place, bit in enumerate(self.bits) if bit)
        return value - (1 << len(self.bits)) if self.kind == "int" and self.bits[-1] else value


class Sized(int):
    """An integer that remembers its type."""

    kind: str
    width: int

    def __new__(cls, value: int, kind: str, width: int) -> Self:
        sized = super().__new__(cls, value)
        sized.kind, sized.width = kind, width
        return sized


def word_of(value: int | Word) -> Word:
    if isinstance(value, Word):
        return value
    if isinstance(value, Sized):
        kind, width = value.kind, value.width
    else:
        kind, width = ("int", (~value).bit_length() + 1) if value < 0 else ("uint", value.bit_length() or 1)
    return Word(tuple([TRUE if value >> place & 1 else FALSE for place in range(checked_width(width))]), kind)


def checked_width(width: int) -> int:
    if not 0 < width <= MAX_WIDTH:
        raise DiscreetError(f"the size of a type must be from 1 to {MAX_WIDTH:,}")
    return width


def truth_of(logic: Logic, value: int | Word) -> Truth:
    return logic.any_of(value.bits) if isinstance(value, Word) else TRUE if value else FALSE


def inverted(logic: Logic, word: Word) -> Word:
    return Word(tuple(map(logic.negation, word.bits)), word.kind)


def shifted(word: Word, places: int) -> Word:
    """To the left, or to the right if negative, within its width."""
    width = len(word.bits)
    step = min(abs(places), width)
    bits = ((FALSE,) * step + word.bits)[:width] if places > 0 else word.resized(width + step)[step:]
    return Word(bits, word.kind)


def bitwise(logic: Logic, symbol: str, left: Word, right: Word) -> Word:
    width, pairs = max(len(left.bits), len(right.bits)), _aligned(left, right)
    join = logic.all_of if symbol == "&" else logic.any_of
    kind = max(left, right, key=lambda word: len(word.bits)).kind
    return Word(tuple([logic.parity(*pair) if symbol == "^" else join(pair) for pair in pairs[:width]]), kind)


def added(logic: Logic, left: Word, right: Word, subtract: bool = False) -> Word:
    """Wide enough not to overflow."""
    carry, bits = TRUE if subtract else FALSE, []
    pairs = _aligned(left, right)
    for first, second in pairs + pairs[-1:]:
        second = logic.negation(second) if subtract else second
        differ = logic.parity(first, second)
        bits.append(logic.parity(differ, carry))
        carry = logic.choice(differ, carry, first)
    return Word(tuple(bits), "int") if subtract or "int" in (left.kind, right.kind) else Word(tuple(bits[:-1]))


def compared(logic: Logic, symbol: str, left: Word, right: Word) -> Truth:
    if symbol in ("==", "!="):
        holds = logic.all_of([logic.parity(first, second, TRUE) for first, second in _aligned(left, right)])
    else:
        smaller, larger = (left, right) if symbol in ("<", ">=") else (right, left)
        holds = added(logic, smaller, larger, subtract=True).bits[-1]
    return logic.negation(holds) if symbol in ("!=", ">=", "<=") else holds


def ones_in(logic: Logic, bits: Sequence[Truth]) -> Word:
    if len(bits) <= 1:
        return Word(tuple(bits) or (FALSE,))
    half = len(bits) // 2
    return added(logic, ones_in(logic, bits[:half]), ones_in(logic, bits[half:]))


def _aligned(left: Word, right: Word) -> list[tuple[Truth, Truth]]:
    """With a last pair for the signs."""
    width = max(len(left.bits), len(right.bits)) + 1
    return list(zip(left.resized(width), right.resized(width), strict=True))
