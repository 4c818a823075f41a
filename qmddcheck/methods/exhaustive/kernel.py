"""Runs a straight-line program on a range of blocks of inputs, one bit for each input.

Every instruction is `out = c ^ (a & b)` with a or b perhaps complemented, so the loop has no branch to mispredict. A
row holds one signal on one block. Compiled, it is 64 words of 64 bits, which the C compiler turns into 8 to 32 vectors,
and about a hundred rows fit the first cache. Interpreted, it is a single long integer.
"""

# ruff: noqa: F821

from collections.abc import Callable, MutableSequence, Sequence
from typing import TYPE_CHECKING

Rows = MutableSequence[int]

if TYPE_CHECKING:
    _LANES: int
    _unlocked: Callable[..., int]


def lanes() -> int:
    """The words in a row."""
    return _LANES


def sweep(rows: Rows, code: Sequence[int], entries: Sequence[int], counter: int, first: int, last: int) -> int:
    """The first block from `first` and before `last` on which the last instruction's result is not 0, or else -1.

    Row 0 is all zeros and row 1 all ones. The rows from `counter` on are set to the digits of the block's number, and
    after the first block the code runs from the entry of the highest digit that has changed.
    An instruction is four numbers: the rows `out` and c, and those of a and b, doubled, plus one for a complement.
    Other threads run meanwhile.
    """
    return _unlocked(rows, code, len(code), entries, len(entries), counter, first, last)


def _sweep(
    rows: Rows, code: Sequence[int], size: int, entries: Sequence[int], digits: int, counter: int, first: int, last: int
) -> int:
    written, entry = rows, 0
    for block in range(first, last):
        for digit in range(digits):
            word = rows[(block >> digit & 1) * _LANES]
            for lane in range(_LANES):
                rows[(counter + digit) * _LANES + lane] = word
            if word and block > first:
                entry = entries[digit]
                break
        for at in range(entry, size, 4):
            _step(written, rows, code[at], code[at + 1], code[at + 2], code[at + 3])
        result, seen = code[size - 4] * _LANES, rows[0]
        for lane in range(_LANES):
            seen |= rows[result + lane]
        if seen:
            return block
    return -1


def _step(written: Rows, read: Sequence[int], out: int, c: int, a: int, b: int) -> None:
    """The row `out` is none of the others, which the compiler is told by the two names for one array."""
    flip_a, flip_b = read[(a & 1) * _LANES], read[(b & 1) * _LANES]
    out, c, a, b = out * _LANES, c * _LANES, (a >> 1) * _LANES, (b >> 1) * _LANES
    for lane in range(_LANES):
        written[out + lane] = read[c + lane] ^ ((read[a + lane] ^ flip_a) & (read[b + lane] ^ flip_b))


# Compiled code takes both names from the .pxd instead.
globals().update(_LANES=1, _unlocked=globals().get("_sweep"))
