"""Diagrams in the form that reordering works on: immutable rows, one for each level, under a transformation."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from qmddcheck.diagrams.nodes import Level
from qmddcheck.diagrams.reordering.exchange import Exchanger, Mixing
from qmddcheck.diagrams.reordering.forms import Transformation, combination
from qmddcheck.diagrams.reordering.rows import Row

STANDARD: Mixing = (0, 1, 1, 0)


def upper_exchange(factor: int = 1) -> Mixing:
    """The upper variable moves down, and leaves the sum of both above it."""
    return factor, 1, 1, 0


class Levelled(NamedTuple):
    """Exchanges make new diagrams that share all other rows, so going back to an earlier order costs nothing."""

    rows: tuple[Row, ...]
    roots: Row
    forms: Transformation
    # The papers' count, which includes the terminal.
    size: int

    @classmethod
    def of_rows(cls, rows: Sequence[Row], forms: Transformation) -> "Levelled":
        return cls(tuple(rows[:-1]), rows[-1], forms, 1 + sum(row.vertices for row in rows))

    def exchanged(self, exchanger: Exchanger, level: Level, mixing: Mixing = STANDARD) -> "Levelled":
        """With an exchange between `level` and the one above it."""
        return self.moved(exchanger, [(level, mixing)])

    def moved(self, exchanger: Exchanger, moves: Iterable[tuple[Level, Mixing]], limit: float = math.inf) -> "Levelled":
        """After these exchanges, or after the first that takes the size past `limit`."""
        rows, forms, size, radix = list(self.rows), list(self.forms), self.size, exchanger.radix
        for level, mixing in moves:
            old_upper, old_lower, high, low = rows[level + 1], rows[level], forms[level + 1], forms[level]
            upper, lower = rows[level + 1], rows[level] = exchanger.exchange(old_upper, old_lower, mixing)
            if mixing == STANDARD:
                forms[level + 1], forms[level] = low, high
            else:
                a, b, c, d = mixing
                forms[level + 1] = combination(high, a, low, b, radix)
                forms[level] = combination(high, c, low, d, radix)
            size += upper.vertices + lower.vertices - old_upper.vertices - old_lower.vertices
            if size > limit:
                break
        return Levelled(tuple(rows), self.roots, tuple(forms), size)

    def arranged(self, exchanger: Exchanger, forms: Transformation) -> "Levelled":
        """With the same variables in another order."""
        diagram = self
        for wanted, form in enumerate(forms):
            for level in reversed(range(wanted, diagram.forms.index(form))):
                diagram = diagram.exchanged(exchanger, level)
        return diagram
