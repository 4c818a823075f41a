"""Work that grows faster than the input is counted in steps, and memory is asked for before it is taken."""

import tracemalloc

import pytest
import spelled_arithmetic as spelled
from spelled_arithmetic import circuit, row

from qmddcheck.circuit.words import Applied
from qmddcheck.limits.budget import Budget, OutOfSteps
from qmddcheck.logic.terms import Translation
from qmddcheck.methods.paths import space
from qmddcheck.methods.paths.check import check
from qmddcheck.methods.paths.lifting.handing import lifted
from qmddcheck.methods.paths.wordwise import Wordwise
from qmddcheck.problem.pairing import pair
from qmddcheck.problem.question import Question


def test_a_phase_on_a_product_of_thirty_lines_is_not_expanded():
    compute = row("ctrl(30) @ x", *range(31))
    rows = [compute, row("t", 30), compute, row("p(0.123)", 0)]
    problem = pair(circuit(rows, 31), circuit([], 31), Question()).problem._replace(constants={30: 0})
    tracemalloc.start()
    try:
        assert lifted(problem, Budget(max_memory=1 << 40)).error == float("inf")
        assert tracemalloc.get_traced_memory()[1] < 20 << 20
    finally:
        tracemalloc.stop()


def test_a_power_with_a_wide_exponent_counts_its_steps():
    with pytest.raises(OutOfSteps):
        Translation({"a": (0, 1), "e": (0, (1 << 5000) - 1)}, Budget().limited(2000)).of(Applied("**", ("a", "e")))


def test_a_conjunction_of_shared_parts_counts_its_steps():
    assumption = "a"
    for _ in range(60):
        assumption = Applied("if", (assumption, assumption, 0))
    with pytest.raises(OutOfSteps):
        Translation({"a": (0, 1)}, Budget().limited(2000)).assume(assumption)


def test_no_node_is_collected_while_expansions_are_filed_under_its_number(monkeypatch):
    """Collecting frees numbers for other functions, which would then be given a stale expansion."""
    crowded, tidy = [], Wordwise.tidy
    monkeypatch.setattr(space, "_FEW_NODES", 8)
    monkeypatch.setattr(Wordwise, "tidy", lambda reader, lines: crowded.append(tidy(reader, lines)))
    monkeypatch.setattr(space.Space, "tidy", lambda *_: pytest.fail("nodes were collected"))
    rows, width, spec = spelled.fourier_multiplier(4)
    assert spelled.checked(rows, width, spec).verdict == "equivalent"
    problem = pair(circuit(rows, width), circuit(rows, width), Question()).problem
    assert check(problem, Budget()).verdict == "equivalent"
    assert len(crowded) > 4
