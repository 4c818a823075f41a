from random import Random

import pytest

from qmddcheck.checking.loops.alignment import aligned
from qmddcheck.circuit.loops import Loop, listed_size, loops_in


def unrolled(parts):
    return [each for part in parts for each in (unrolled(part.body) * part.passes if isinstance(part, Loop) else part)]


def shape(parts):
    return [(loop.passes, shape(loop.body)) for loop in loops_in(parts)]


def random_parts(random, depth=0):
    return [
        Loop(random.randrange(2, 12), random_parts(random, depth + 1))
        if depth < 2 and random.random() < 0.4
        else range(start := random.randrange(100), start + random.randrange(1, 4))
        for _ in range(random.randrange(1, 4))
    ]


def test_aligned_parts_have_like_loops_and_unroll_to_the_same_gates():
    random, with_loops = Random(1), 0
    for _ in range(200):
        given = random_parts(random), random_parts(random)
        if (found := aligned(*given)) is not None:
            assert shape(found[0]) == shape(found[1])
            assert [*map(unrolled, found)] == [*map(unrolled, given)]
            with_loops += bool(shape(found[0]))
    assert with_loops > 40


@pytest.mark.parametrize(
    ("passes", "common", "listed"),
    [
        ((400_000, 399_999), 399_999, (2, 1)),
        ((399_999, 200_000), 199_999, (3, 2)),
        ((300_000, 200_000), 100_000, (3, 2)),
    ],
)
def test_few_passes_are_written_out(passes, common, listed):
    found = aligned(*[[Loop(count, [range(1)])] for count in passes])
    assert shape(found[0]) == [(common, [])] and tuple(map(listed_size, found)) == listed


def test_a_long_loop_is_not_aligned_with_none():
    assert aligned([Loop(10**9, [range(5)])], [range(5)]) is None
