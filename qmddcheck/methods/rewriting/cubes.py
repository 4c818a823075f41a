"""Guesses from simulation whether a word is a polynomial of low degree in the inputs. It only guides, and never proves.

The inputs are the corners of random cubes, each direction of which flips a set of inputs of its own. A monomial of
fewer variables than there are directions is constant along one of them. So a polynomial of such a degree has an
alternating sum of 0 over every cube, which almost nothing else has.
"""

from collections.abc import Iterable
from random import Random

from qmddcheck.circuit.gates import Line

# What the bits so far have borrowed, in the subtraction along each direction.
Borrows = tuple[int, ...]


class Cubes:
    def __init__(self, count: int, degree: int, random: Random, leaning: bool) -> None:
        """Inputs that lean to 0 or to 1 reach long carries, but may also set off a rare fault."""
        self.count = count
        self.random = random
        self.leaning = leaning
        self.lanes = count << degree + 1
        self.every = (1 << self.lanes) - 1
        self.no_borrows: Borrows = (0,) * (degree + 1)
        self._halves = [(count << k, (1 << (count << k)) - 1) for k in reversed(range(degree + 1))]
        self._kinds = {size: [random.getrandbits(size) for _ in range(3)] for size in (count, self.lanes)}
        self._planes: dict[Line, int] = {}
        self._noise: dict[Line, int] = {}

    def plane(self, line: Line) -> int:
        """The values of an input."""
        if line not in self._planes:
            plane, unused = self._values(self.count), (1 << self.count) - 1
            for size, half in reversed(self._halves):
                flips = unused & self.random.getrandbits(self.count) & self.random.getrandbits(self.count)
                unused ^= flips
                plane |= (plane ^ flips * (half // ((1 << self.count) - 1))) << size
            self._planes[line] = plane
        return self._planes[line]

    def noise(self, line: Line) -> int:
        """Values that have nothing to do with the cubes, so that no alternating sum is 0 if they have a part in it."""
        if line not in self._noise:
            self._noise[line] = self._values(self.lanes)
        return self._noise[line]

    def _values(self, size: int) -> int:
        bits = self.random.getrandbits
        if not self.leaning:
            return bits(size)
        leans, towards, strictly = self._kinds[size]
        exceptions = bits(size) & bits(size) & bits(size) & ~strictly
        return bits(size) & ~leans | (towards ^ exceptions) & leans

    def is_simple(self, plane: int) -> bool:
        """Whether one bit has a low degree modulo 2."""
        for size, half in self._halves:
            plane = plane >> size ^ plane & half
        return not plane

    def after(self, borrows: Borrows, plane: int) -> Borrows | None:
        """Takes the next bit of a word. None if that leaves an alternating sum that is not 0."""
        following = []
        for (size, half), borrow in zip(self._halves, borrows, strict=True):
            low = plane & half
            unlike = plane >> size ^ low
            plane = unlike ^ borrow
            following.append(borrow ^ unlike & (low ^ borrow))
        return None if plane else tuple(following)

    def is_simple_change(self, bits: Iterable[tuple[int, int]]) -> bool:
        """Whether the difference of two words has a low degree. They come in pairs of bits, the lowest first."""
        borrows: Borrows | None = self.no_borrows
        borrow = 0
        for new, old in bits:
            if borrows is None:
                break
            unlike = new ^ old
            borrows = self.after(borrows, unlike ^ borrow)
            borrow ^= unlike & (old ^ borrow)
        return borrows is not None
