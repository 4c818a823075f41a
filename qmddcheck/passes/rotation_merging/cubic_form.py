"""The cubic form of commuting rotations by pi/4, which is all that they are up to a Clifford gate.

Write the axes as parities of a basis, in the rows of a matrix. The rotations then multiply each joint eigenstate of the
basis by a phase polynomial modulo 8. It is that of a Clifford gate just if every three columns, distinct or not, are 1
together in an even number of rows. These counts modulo 2 are the *signature tensor* of Campbell and Howard ("Unified
framework for magic state distillation and multiqubit gate synthesis with reduced resource cost"). Optimisers such as
TODD (Heyfron and Campbell, "An efficient quantum compiler that reduces T count") look for fewer rows with the same
tensor, so their rotations and the original ones have no axis in common and still cancel as a whole.

The tensor depends only on a subspace of the parities, which its slices span. Projecting each axis into that subspace
keeps the tensor, so it changes the product by a Clifford gate alone, and it leaves nothing where the tensor is zero.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from operator import or_, xor
from typing import NamedTuple

from qmddcheck.limits.budget import Budget
from qmddcheck.logic.gf2 import Span, columns, fingerprint, places
from qmddcheck.simulators.paulis import Pauli, positive

# One step pays for an operation on a column of so many rows.
_ROWS_PER_STEP = 6000


class Eighths(NamedTuple):
    """A rotation by a multiple of pi/4 about a Hermitian axis, which may be negative."""

    axis: Pauli
    amount: int


class Projection(NamedTuple):
    """The rotations equal exp(i pi phase / 4) times these two lists, all of which commute."""

    # Each by one eighth of a turn.
    rotations: list[Eighths]
    cliffords: list[Eighths]
    phase: int


def odd_triples(rows: Sequence[int], budget: Budget) -> Iterator[tuple[int, int, int]]:
    """The columns i >= j >= k that are 1 together in an odd number of rows."""
    by_place, cost = columns(rows), 1 + len(rows) / _ROWS_PER_STEP
    for first, column in by_place.items():
        met = places(reduce(or_, map(rows.__getitem__, places(column))) & (2 << first) - 1)
        budget.poll(column.bit_count() // 4 + int(cost * len(met) ** 2) // 8)
        for rank, second in enumerate(met):
            both = column & by_place[second]
            if 3 * both.bit_count() < len(met) - rank:
                odd = places(reduce(xor, map(rows.__getitem__, places(both)), 0) & (2 << second) - 1)
            else:
                odd = [third for third in met[rank:] if (both & by_place[third]).bit_count() & 1]
            yield from ((first, second, third) for third in odd)


def projected(rotations: Sequence[Eighths], width: int, budget: Budget) -> Projection | None:
    """The same product on the fewest independent axes, or None if it has no more than those already.

    The rotations must commute, and each must be by an odd number of eighths.
    """
    basis = _Basis([each.axis for each in rotations], width, budget)
    rows = [basis.coordinates(each.axis) for each in rotations]
    slices: defaultdict[tuple[int, int], int] = defaultdict(int)
    for first, second, third in odd_triples(rows, budget):
        slices[first, second] |= 1 << third
        slices[first, third] |= 1 << second
        slices[second, third] |= 1 << first
    essential = Span()
    for vector in slices.values():
        budget.poll(3 + vector.bit_count() // 4)
        essential.add(vector)
        if essential.pivots.bit_count() == basis.size:
            return None

    counts, phase = [], 0
    for (axis, count), row in zip(rotations, rows, strict=True):
        budget.poll(3 + row.bit_count() // 4)
        negated = basis.product(row).power != axis.power
        counts.append(-count if negated else count)
        phase += count * negated
    images = [row ^ essential.reduced(row) for row in rows] if essential.pivots else []
    kept = [row for (row, _), times in Counter((row, fingerprint(row)) for row in images).items() if row and times & 1]
    cliffords = _clifford_part([*rows, *kept], counts + [-1] * len(kept), budget)
    return Projection(
        [Eighths(basis.product(row), 1) for row in kept],
        [Eighths(basis.product(row), count) for row, count in cliffords if count % 8],
        phase,
    )


def _clifford_part(rows: Sequence[int], counts: Sequence[int], budget: Budget) -> Iterator[tuple[int, int]]:
    """For odd numbers of eighths on parities whose tensor is zero, even numbers on a few with the same polynomial."""
    by_place, planes = columns(rows), columns([count % 8 for count in counts])

    def total(mask: int) -> int:
        return sum((mask & plane).bit_count() << bit for bit, plane in planes.items())

    for place, column in by_place.items():
        met = places(reduce(or_, map(rows.__getitem__, places(column))) & (1 << place) - 1)
        budget.poll(column.bit_count() // 4 + 3 * len(met))
        yield 1 << place, total(column)
        if partners := sum(1 << other for other in met if total(column & by_place[other]) & 2):
            # A sign where two parities are both 1 is a quarter turn on each, and one back on their sum.
            yield from ((1 << place, 2), (partners, 2), (partners | 1 << place, -2))


class _Basis:
    """Independent Pauli operators of which commuting axes are products, up to their signs."""

    def __init__(self, axes: Sequence[Pauli], width: int, budget: Budget) -> None:
        self._width, self._span = width, Span()
        for axis in axes:
            budget.poll(2)
            self._span.add(axis.x << width | axis.z)
        rows = {pivot: self._span.row(pivot) for pivot in places(self._span.pivots)}
        self._axes: Mapping[int, Pauli] = {
            pivot: positive(row >> width, row & (1 << width) - 1) for pivot, row in rows.items()
        }
        self.size = len(rows)
        # The operators that are a single X or Z, on a qubit on which no other has the other letter, bring no sign.
        xs, zs = (reduce(or_, [axis[kind] for axis in self._axes.values()], 0) for kind in range(2))
        self._plain = sum(row for row in rows.values() if row.bit_count() == 1 and not row & (zs << width | xs))

    def coordinates(self, axis: Pauli) -> int:
        return (axis.x << self._width | axis.z) & self._span.pivots

    def product(self, coordinates: int) -> Pauli:
        plain = coordinates & self._plain
        start = Pauli(plain >> self._width, plain & (1 << self._width) - 1)
        return reduce(Pauli.times, map(self._axes.__getitem__, places(coordinates ^ plain)), start)
