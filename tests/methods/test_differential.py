from collections import Counter

import pytest
from differential import try_pair

from qmddcheck.checking.options import METHODS
from qmddcheck.methods.findings import Verdict

PAIRS = 900


@pytest.fixture(scope="module")
def tally():
    return sum(map(try_pair, range(PAIRS)), Counter())


@pytest.mark.parametrize("method", METHODS)
def test_no_method_is_wrong_and_each_decides_its_share(tally, method):
    proofs, refutations = tally[method, Verdict.EQUIVALENT], tally[method, Verdict.NOT_EQUIVALENT]
    assert proofs == 0 if method == "simulation" else proofs > 30
    assert refutations > 30


@pytest.mark.parametrize("method", ["auto", "qmdd", "miter"])
def test_the_complete_methods_always_decide(tally, method):
    assert tally[method, Verdict.UNDECIDED] == 0
