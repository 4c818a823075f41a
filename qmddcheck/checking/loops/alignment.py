"""Rewrites two circuits so that they have the same loops, with the same numbers of passes.

A compiler peels passes off a loop, unrolls it by some factor, or splits it. Each step here does one of these things to
the other circuit too. None changes the gates that a circuit unrolls to, so a bad choice can only make a proof fail.
"""

from collections import deque
from collections.abc import Iterator, Sequence

from qmddcheck.circuit.loops import Loop, Part, listed_size, loops_in, unrolled_size

# The most gates that aligning may write out, and the most loops that it takes on. Each loop costs a check.
_MOST_GATES = 500_000
_MOST_LOOPS = 200
# A loop that only one circuit has is unrolled if it is so many times shorter than another. Otherwise one is split.
_FAR_SHORTER = 10

Aligned = tuple[list[Part], list[Part]]


class _NoAlignment(Exception):
    """The loops cannot be made alike within the limits."""


def aligned(first: Sequence[Part], second: Sequence[Part]) -> Aligned | None:
    """Parts in which the k-th loops have the same number of passes, and bodies that are aligned in turn."""
    try:
        return _Aligner().align(first, second)
    except _NoAlignment:
        return None


class _Aligner:
    def __init__(self) -> None:
        self._gates = self._loops = 0

    def align(self, first: Sequence[Part], second: Sequence[Part]) -> Aligned:
        waiting = [deque(map(_collapsed, parts)) for parts in (first, second)]
        done: Aligned = [], []
        while True:
            for side in range(2):
                while waiting[side] and isinstance(waiting[side][0], range):
                    done[side].append(waiting[side].popleft())
            loops = [loops_in(parts) for parts in waiting]
            if not any(loops):
                return done
            self._loops += 1
            if self._loops > _MOST_LOOPS:
                raise _NoAlignment
            richer = int(len(loops[1]) > len(loops[0]))
            own, other = loops[richer], loops[1 - richer]
            is_uneven = len(own) != len(other) and not (other and other[0].passes == own[0].passes)
            sizes = [unrolled_size([loop]) for loop in own]
            splits = is_uneven and bool(other) and other[0].passes > own[0].passes
            if is_uneven and (not splits or _FAR_SHORTER * min(sizes) <= max(sizes)):
                waiting[richer] = self._without(own[sizes.index(min(sizes))], waiting[richer])
                continue
            pair = loops[0][0], loops[1][0]
            factors = (1, 1) if splits else _factors(*pair)
            passes = min(loop.passes // factor for loop, factor in zip(pair, factors, strict=True))
            bodies = self.align(*[self._copies(loop, factor) for loop, factor in zip(pair, factors, strict=True)])
            for side, loop in enumerate(pair):
                done[side].append(Loop(passes, bodies[side]))
                waiting[side].popleft()
                if left := loop.passes - passes * factors[side]:
                    waiting[side].extendleft([Loop(left, loop.body)] if splits else self._copies(loop, left)[::-1])

    def _without(self, loop: Loop, parts: deque[Part]) -> deque[Part]:
        """The parts with this loop unrolled."""
        return deque(each for part in parts for each in (self._copies(loop, loop.passes) if part is loop else [part]))

    def _copies(self, loop: Loop, count: int) -> list[Part]:
        self._gates += (count - 1) * listed_size(loop.body)
        if self._gates > _MOST_GATES:
            raise _NoAlignment
        return [_collapsed(part) for _ in range(count) for part in loop.body]


def _collapsed(part: Part) -> Part:
    """A new loop for a loop, and a single one for a loop whose whole body is another."""
    if isinstance(part, range):
        return part
    if len(part.body) == 1 and isinstance(inner := part.body[0], Loop):
        return _collapsed(Loop(part.passes * inner.passes, inner.body))
    return Loop(*part)


def _factors(first: Loop, second: Loop) -> tuple[int, int]:
    """How many passes of each loop to take as one, so that the fewest gates are written out in all."""

    def cost(factors: tuple[int, int]) -> int:
        passes = min(first.passes // factors[0], second.passes // factors[1])
        return sum(
            (factor + loop.passes - factor * passes) * listed_size(loop.body)
            for loop, factor in zip((first, second), factors, strict=True)
        )

    return min(_ratios(first.passes, second.passes), key=cost)


def _ratios(first: int, second: int) -> Iterator[tuple[int, int]]:
    """The simple fractions near first / second: the convergents of its continued fraction, and their neighbours."""
    before, last = (0, 1), (1, 0)
    while second:
        term, first, second = first // second, second, first % second
        # A peeled pass can put the quotient just below the whole number that it stands for.
        for each in (term, term + 1):
            if each * last[0] + before[0]:
                yield each * last[0] + before[0], each * last[1] + before[1]
        before, last = last, (term * last[0] + before[0], term * last[1] + before[1])
