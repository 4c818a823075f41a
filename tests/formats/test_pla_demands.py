from random import Random

import pytest
from format_samples import assert_refused

from qmddcheck.circuit.specification import Column, Cube
from qmddcheck.formats import parse, pla_demands


@pytest.mark.parametrize(
    ("rows", "line"),
    [
        (".type fr", 1),
        ("-- --", 3),
        ("0- --\n10 --\n11 --", 5),
        (".type fdr\n01 10\n-1 --", 5),
        (".type fr\n01 ~-", 4),
        (".type dr\n00 00\n-0 --\n-1 --", 6),
    ],
)
def test_a_table_that_demands_nothing_is_refused(rows, line):
    assert_refused(f".i 2\n.o 2\n{rows}\n.e\n", "pla", line, "nothing would be checked")


@pytest.mark.parametrize("rows", ["", "-- -1", "0- --\n10 --", ".type fr\n11 -0"])
def test_one_demand_is_enough(rows):
    assert parse(f".i 2\n.o 2\n{rows}\n.e\n", format="pla").warnings == ()


def test_random_columns_against_all_their_inputs():
    random, answers = Random(1), set()

    def cubes(count):
        masks = [random.getrandbits(4) for _ in range(random.randrange(count))]
        return [Cube(mask, random.getrandbits(4) & mask) for mask in masks]

    def covers(given, x):
        return any(x & mask == value for mask, value in given)

    for _ in range(1000):
        column = Column(cubes(3), [], cubes(14), random.choice([0, None]))
        demanded = [x for x in range(16) if column.otherwise == 0 or covers(column.ones, x)]
        answers.add(expected := any(not covers(column.free, x) for x in demanded))
        assert pla_demands.demands_something([column]) == expected
    assert answers == {False, True}


def test_a_search_that_gives_up_warns(monkeypatch):
    monkeypatch.setattr(pla_demands, "_MOST_WORK", 1)
    assert "too intricate" in parse(".i 1\n.o 1\n0 -\n1 -\n.e\n", format="pla").warnings[0]
