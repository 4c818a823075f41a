"""The condition under which gates apply, as disjoint cubes."""

from collections.abc import Sequence

from qmddcheck.formats.qasm.refusals import DiscreetError
from qmddcheck.formats.qasm.results import Cube

_MOST_LITERALS = 1_000_000
_MOST_PAIRS = 256


def cubes_for_value(bits: Sequence[int], value: int) -> list[Cube]:
    """The first bit is the least significant."""
    return [] if value >> len(bits) else [{bit: value >> place & 1 for place, bit in enumerate(bits)}]


def both(first: Sequence[Cube], second: Sequence[Cube]) -> list[Cube]:
    _check_size(sum(map(len, first)) * len(second) + sum(map(len, second)) * len(first))
    return [a | b for a in first for b in second if all(a.get(bit, value) == value for bit, value in b.items())]


def opposite(cubes: Sequence[Cube]) -> list[Cube]:
    result: list[Cube] = [{}]
    for cube in cubes:
        _check_size(len(cube) ** 2 // 2)
        literals = list(cube.items())
        # One cube for each bit that can be the first to differ.
        result = both(result, [dict(literals[:k]) | {bit: 1 - value} for k, (bit, value) in enumerate(literals)])
    return result


def implies(first: Sequence[Cube], second: Sequence[Cube]) -> bool:
    """Whether it is plain to see that the second condition holds wherever the first does."""
    if len(first) * len(second) > _MOST_PAIRS:
        return False
    return all(any(wide.items() <= narrow.items() for wide in second) for narrow in first)


def excludes(first: Sequence[Cube], second: Sequence[Cube]) -> bool:
    """Whether it is plain to see that the two conditions never hold together."""
    return len(first) * len(second) <= _MOST_PAIRS and not both(first, second)


def _check_size(literals: int) -> None:
    if literals > _MOST_LITERALS:
        raise DiscreetError("this condition has too many cases")
