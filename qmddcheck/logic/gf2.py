"""Gaussian elimination over GF(2). A vector is an integer, with one bit for each coordinate."""

from collections.abc import Iterable, Sequence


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
