from random import Random

import pytest

from qmddcheck.logic.patterns import Bias, at_random, in_quarters


def share(plane, mask):
    return (plane & mask).bit_count() / mask.bit_count()


@pytest.mark.parametrize(("strength", "rare"), [(2, 1 / 8), (3, 1 / 16)])
def test_lanes_lean_as_strongly_as_they_are_asked_to(strength, rare):
    plane, quarter = in_quarters(40_000, strength).plane(Random(0)), (1 << 10_000) - 1
    assert [share(plane >> 10_000 * k, quarter) for k in range(4)] == pytest.approx(
        [1 - rare, rare, 0.5, 0.5], abs=0.02
    )
    assert share(Bias(10_000).plane(Random(0)), quarter) == pytest.approx(0.5, abs=0.02)


def test_strict_lanes_have_no_exceptions():
    bias = at_random(1000, Random(0))
    plane = bias.plane(Random(1))
    assert (share(plane, bias.to_one & bias.strict), share(plane, bias.to_zero & bias.strict)) == (1, 0)
