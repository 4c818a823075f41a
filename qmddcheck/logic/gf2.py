"""Gaussian elimination over GF(2). A vector is an integer, with one bit for each coordinate."""

from collections.abc import Iterable, Sequence

from qmddcheck.limits.polling import paced, reserve

_PLACES_ONE_BY_ONE = 48
# Handling a 1 by itself costs about as much as so many digits of a text.
_DIGITS_PER_ONE = 40
# The largest prime that is a single digit of Python's integers, which makes division by it quick.
_PRIME = (1 << 30) - 35


class Echelon:
    """A basis in row echelon form for the span of some vectors.

    The pivot of a row is its highest bit, or its lowest with `lowest_first`. The lowest `tags` bits are no coordinates.
    They are only carried along, as the right side of an equation or as a record of the vectors that a row is made of.
    """

    def __init__(self, vectors: Iterable[int], tags: int = 0, lowest_first: bool = False) -> None:
        self._tags = tags
        # Each row is filed under the place of its pivot among the coordinates, counted from 1.
        self._rows: dict[int, int] = {}
        # For each vector that is a sum of earlier ones, the tags that are left of it.
        self.dependencies: list[int] = []
        for vector in vectors:
            while coordinates := vector >> tags:
                pivot = (coordinates & -coordinates if lowest_first else coordinates).bit_length()
                if pivot not in self._rows:
                    self._rows[pivot] = vector
                    break
                vector ^= self._rows[pivot]
            else:
                self.dependencies.append(vector)
        self._pivots = sorted(self._rows, reverse=not lowest_first)

    @property
    def rows(self) -> list[int]:
        return list(self._rows.values())

    def reduced(self, vector: int) -> int:
        """The vector modulo the span, with every pivot cleared. Its coordinates are all 0 just if it is in the span."""
        for pivot in self._pivots:
            if vector >> pivot - 1 + self._tags & 1:
                vector ^= self._rows[pivot]
        return vector

    def solution(self) -> int:
        """Solves the rows as equations whose right side is the one tag, with 0 for each unknown that is no pivot.

        An equation that contradicts those before it has been left out.
        """
        unknowns = 1
        for pivot in reversed(self._pivots):
            unknowns |= ((self._rows[pivot] & unknowns).bit_count() & 1) << pivot
        return unknowns >> 1


def coordinates(vectors: Iterable[int], basis: Sequence[int]) -> list[int] | None:
    """For each vector, the mask of the basis vectors that add up to it. None if one is outside their span."""
    tags = len(basis)
    echelon = Echelon([vector << tags | 1 << place for place, vector in enumerate(basis)], tags)
    found = [echelon.reduced(vector << tags) for vector in vectors]
    return None if max(found, default=0) >> tags else found


class Span:
    """A basis in reduced row echelon form, for long vectors of which few have more than their pivot.

    Each operation costs what the vector has in common with those few, and not the size of the basis.
    """

    def __init__(self, vectors: Iterable[int] = ()) -> None:
        self.pivots = 0
        # For each pivot, what else its row has. For each other coordinate, the pivots whose rows have it.
        self._rests: dict[int, int] = {}
        self._holders: dict[int, int] = {}
        # The keys of those two, as masks.
        self._long = self._held = 0
        for vector in vectors:
            self.add(vector)

    def row(self, pivot: int) -> int:
        return 1 << pivot | self._rests.get(pivot, 0)

    def reduced(self, vector: int) -> int:
        """The vector modulo the span, with every pivot cleared."""
        for pivot in places(vector & self._long):
            vector ^= self._rests[pivot]
        return vector ^ vector & self.pivots

    def parities(self, vector: int) -> int:
        """The mask of the pivots whose rows have an odd overlap with the vector."""
        found = vector & self.pivots
        for place in places(vector & self._held):
            found ^= self._holders[place]
        return found

    def add(self, vector: int) -> None:
        if not (vector := self.reduced(vector)):
            return
        pivot = vector.bit_length() - 1
        bit, holders = 1 << pivot, self._holders.pop(pivot, 0)
        self.pivots |= bit
        self._held &= ~bit
        for other in places(holders):
            self._rests[other] ^= vector
        if rest := vector ^ bit:
            self._rests[pivot] = rest
            self._long |= bit
            self._held |= rest
            for place in places(rest):
                self._holders[place] = self._holders.get(place, 0) ^ holders ^ bit


def places(vector: int) -> list[int]:
    """The coordinates that are 1, from the highest down."""
    found: list[int] = []
    while vector:
        if len(found) == _PLACES_ONE_BY_ONE:
            # Clearing a bit copies the whole integer, so a vector with many is searched as text.
            digits, place = f"{vector:b}", 0
            while place >= 0:
                found.append(len(digits) - 1 - place)
                place = digits.find("1", place + 1)
            break
        found.append(vector.bit_length() - 1)
        vector ^= 1 << found[-1]
    return found


def lowest(vector: int) -> int:
    """The lowest coordinate that is 1."""
    return (vector & -vector).bit_length() - 1


def transposed(rows: Sequence[int], count: int) -> list[int]:
    """The first `count` columns of a matrix. Bit k of a column is from row k."""
    reserve(2 * count * len(rows))
    mask = (1 << count) - 1
    digits = "".join([f"{row & mask:0{count}b}" for row in reversed(rows)])
    return [int(digits[place::count] or "0", 2) for place in paced(reversed(range(count)))]


def columns(rows: Sequence[int]) -> dict[int, int]:
    """The columns of a matrix that are not zero, by their coordinates. Bit k of a column is from row k."""
    length = max(map(int.bit_length, rows), default=0)
    if len(rows) * length < _DIGITS_PER_ONE * sum(map(int.bit_count, rows)):
        return {place: column for place, column in enumerate(transposed(rows, length)) if column}
    found: dict[int, int] = {}
    for index, row in enumerate(rows):
        bit = 1 << index
        for place in places(row):
            found[place] = found.get(place, 0) | bit
    return found


def fingerprint(vector: int) -> int:
    """A number to put into a dictionary's key beside a long vector.

    Python hashes an integer modulo 2^61 - 1, so all vectors that are shifted by 61 places collide.
    """
    return vector % _PRIME
