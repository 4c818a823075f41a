from collections import Counter

import pytest
from differential import try_pair

from qmddcheck.checking.options import METHODS
from qmddcheck.methods.findings import Verdict

PAIRS = 900


@pytest.fixture(scope="module")
def tally():
    return sum(map(try_pair, range(PAIRS)), Counter())


def test_no_method_is_wrong_on_a_few_pairs():
    few = sum(map(try_pair, range(54)), Counter())
    assert min(few["auto", Verdict.EQUIVALENT], few["auto", Verdict.NOT_EQUIVALENT]) > 10


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.slow
def test_no_method_is_wrong_and_each_decides_its_share(tally, method):
    proofs, refutations = tally[method, Verdict.EQUIVALENT], tally[method, Verdict.NOT_EQUIVALENT]
    assert proofs == 0 if method == "simulation" else proofs > 30
    assert refutations > 30


@pytest.mark.parametrize("method", ["auto", "qmdd", "miter"])
@pytest.mark.slow
def test_the_complete_methods_always_decide(tally, method):
    assert tally[method, Verdict.UNDECIDED] == 0
