"""Each order puts the bits of an adder column by column, with the least significant at the bottom."""

from arithmetic_circuits import cuccaro, registers

from qmddcheck.limits.budget import Budget
from qmddcheck.logic.algebra import Run
from qmddcheck.logic.orders import order_by_first_use, order_by_influence, order_by_structure
from qmddcheck.logic.polynomials import variable
from qmddcheck.logic.xag import FALSE, Xag

A, B, CLEAN = registers(16, 16, 1)
GATES = cuccaro(A, B, CLEAN)
PLACES = {line: place for word in (A, B) for place, line in enumerate(word)}


def assert_by_columns(lines):
    places = [PLACES[line] for line in lines if line in PLACES]
    assert len(places) == 32 and all(abs(place - index // 2) <= 1 for index, place in enumerate(places))


def test_by_structure():
    xag = Xag([*A, *B], Budget())
    Run(xag, ends := [*xag.inputs.values(), FALSE]).apply(GATES)
    order = order_by_structure(xag, xag.cone(ends), [ends, []], [], Budget())
    assert_by_columns([node - 1 for node in order.columns])


def test_by_influence():
    starts = {line: variable(line) for line in A} | {line: variable(~line) for line in B} | {CLEAN[0]: {}}
    order = order_by_influence(GATES, starts, {line: PLACES[line] for line in B}, Budget(seed=0))
    assert_by_columns([max(each, ~each) for each in order])


def test_by_first_use():
    assert_by_columns(order_by_first_use([GATES], [*A, *B]))
