import operator
from functools import reduce
from itertools import product
from random import Random

import pytest

from qmddcheck.logic.gf2 import Echelon, Span, columns, coordinates, fingerprint, lowest, places, transposed


def span(vectors):
    found = {0}
    for vector in vectors:
        found |= {each ^ vector for each in found}
    return found


@pytest.mark.parametrize("seed", range(20))
def test_reduction_gives_the_least_of_each_coset_and_coordinates_add_up(seed):
    random = Random(seed)
    basis = [random.getrandbits(6) for _ in range(random.randrange(7))]
    for vector in range(64):
        assert Echelon(basis).reduced(vector) == min(vector ^ each for each in span(basis))
        if (found := coordinates([vector], basis)) is None:
            assert vector not in span(basis)
        else:
            assert reduce(operator.xor, [each for k, each in enumerate(basis) if found[0] >> k & 1], 0) == vector


@pytest.mark.parametrize(("seed", "lowest_first"), list(product(range(10), [False, True])))
def test_a_system_that_has_a_solution_is_solved(seed, lowest_first):
    random = Random(seed)
    secret, rows = random.getrandbits(12), [random.getrandbits(12) for _ in range(2 * seed)]
    solution = Echelon([row << 1 | (row & secret).bit_count() % 2 for row in rows], 1, lowest_first).solution()
    assert all((row & (solution ^ secret)).bit_count() % 2 == 0 for row in rows)


@pytest.mark.parametrize("density", [0.02, 0.5])
def test_places_and_columns_list_the_ones(density):
    random = Random(density)
    ones = [[place for place in reversed(range(300)) if random.random() < density] for _ in range(20)]
    rows = [sum(1 << place for place in each) for each in ones]
    assert [places(row) for row in rows] == ones
    expected = {place: sum(1 << index for index, each in enumerate(ones) if place in each) for place in range(300)}
    assert columns(rows) == {place: column for place, column in expected.items() if column}


@pytest.mark.parametrize("seed", range(10))
def test_a_span_reduces_just_its_members_to_zero_and_gives_the_parities_of_its_rows(seed):
    random = Random(seed)
    vectors, members = [random.getrandbits(8) & random.getrandbits(8) for _ in range(5)], {0}
    for vector in vectors:
        members |= {each ^ vector for each in members}
    span = Span(vectors)
    for vector in range(256):
        assert vector ^ span.reduced(vector) in members and not span.reduced(vector) & span.pivots
        assert (span.reduced(vector) == 0) == (vector in members)
        odd = [pivot for pivot in places(span.pivots) if (span.row(pivot) & vector).bit_count() % 2]
        assert places(span.parities(vector)) == odd


def test_shifted_vectors_have_different_fingerprints():
    assert len({fingerprint(0b111 << 61 * shift) for shift in range(100)}) == 100


@pytest.mark.parametrize(("rows", "count"), [([5, 2, 7, 0], 3), ([5, 2], 6), ([29, -2], 3), ([], 2), ([1], 0)])
def test_transposing_gives_the_columns_that_are_asked_for(rows, count):
    wanted = [sum((row >> place & 1) << index for index, row in enumerate(rows)) for place in range(count)]
    assert transposed(rows, count) == wanted


def test_the_lowest_coordinate():
    assert [lowest(vector) for vector in (1, 6, 40, 3 << 200)] == [0, 1, 3, 200]
