"""Finds out whether a truth table demands a value of any output on any input. If not, every circuit would meet it."""

from collections.abc import Sequence
from functools import reduce
from operator import or_

from qmddcheck.circuit.specification import Column, Cube

# Cubes looked at. Telling whether cubes cover all inputs is hard in general, and quick for any table in use.
_MOST_WORK = 5_000_000


def demands_something(columns: Sequence[Column]) -> bool | None:
    """None if the don't-cares are too intricate to tell.

    The search splits the inputs of each row by Shannon's expansion, until a part is free of don't-cares or all in one.
    """
    work = 0
    for column in columns:
        for row in [*column.ones, *column.zeros] if column.otherwise is None else [Cube(0, 0)]:
            parts = [(column.free, row)]
            while parts:
                cubes, part = parts.pop()
                if (work := work + len(cubes)) > _MOST_WORK:
                    return None
                cubes = _within(cubes, part)
                if not cubes:
                    return True
                narrowest = min(cubes, key=lambda cube: cube.mask.bit_count()).mask
                if not narrowest:
                    continue
                # A column that no cube has at 1, or none at 0, can take that value and escape all that mention it.
                ones = reduce(or_, [cube.value for cube in cubes])
                zeros = reduce(or_, [cube.mask & ~cube.value for cube in cubes])
                if one_sided := ones ^ zeros:
                    parts.append((cubes, Cube(one_sided, one_sided & zeros)))
                else:
                    bit = narrowest & -narrowest
                    parts += [(cubes, Cube(bit, 0)), (cubes, Cube(bit, bit))]
    return False


def _within(cubes: Sequence[Cube], part: Cube) -> list[Cube]:
    """The cubes that meet this one, without the columns that it fixes."""
    rest = ~part.mask
    return [Cube(mask & rest, value & rest) for mask, value in cubes if not (value ^ part.value) & mask & part.mask]
