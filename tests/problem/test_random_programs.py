"""Whole checks of random programs, against a model that shares nothing with the product."""

from collections import Counter

import numpy as np
import pytest
from dense_channels import Gate, If, Measure, Reset, View, densities, distance
from random_channels import COMPARISONS, VERDICTS, try_pair

PAIRS = 1000


def tally(pairs):
    total = Counter()
    for seed in range(pairs):
        try:
            total += try_pair(seed)
        except Exception as error:
            error.add_note(f"to see the pair: python tests/support/random_channels.py 1 {seed}")
            raise
    return total


def test_a_few_pairs_agree_with_the_model():
    assert tally(80)["model", "agrees"] >= 72


@pytest.mark.slow
def test_each_comparison_agrees_with_the_model_on_both_verdicts():
    """It is one test, since each process that ran one of several would compute the whole tally."""
    total = tally(PAIRS)
    for title in [compare or "default" for compare in COMPARISONS]:
        assert all(total[title, verdict] >= 35 for verdict in VERDICTS), title
        assert not total[title, "undecided"], title
    assert total["model", "agrees"] >= 0.95 * PAIRS
    assert total["counterexamples", "replayed"] >= 500
    assert total["hints", "rerun"] >= 5
    assert all(total[way, verdict] >= 40 for way in ("routed", "swapped", "forced") for verdict in VERDICTS)


def test_the_model_teleports_only_with_both_corrections():
    steps = (
        *[Gate("h", (1,)), Gate("x", (2,), (1,)), Gate("x", (1,), (0,)), Gate("h", (0,)), Measure(0, 0), Measure(1, 1)],
        *[If(((1, 1),), (Gate("x", (2,)),)), If(((0, 1),), (Gate("z", (2,)),))],
    )
    idle = View((), 1, (0,), frozenset(), (0,))
    assert distance(View(steps, 3, (0,), frozenset(), (2,)), idle, coherent=False) < 1e-12
    assert distance(View(steps[:-1], 3, (0,), frozenset(), (2,)), idle, coherent=False) == pytest.approx(1)


def test_the_model_keeps_a_bit_through_a_reset():
    view = View((Gate("h", (0,)), Measure(0, 0), Reset(0)), 1, (), frozenset(), (0,), (("bit", 0),))
    found = densities(view)
    assert found.keys() == {(0,), (1,)}
    assert all(np.allclose(each, [[0.5, 0], [0, 0]]) for each in found.values())
