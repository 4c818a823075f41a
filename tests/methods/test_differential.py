from collections import Counter

import pytest
from differential import try_pair

from qmddcheck.checking.options import METHODS
from qmddcheck.methods.findings import Verdict

PAIRS = 900


def test_no_method_is_wrong_on_a_few_pairs():
    few = sum(map(try_pair, range(54)), Counter())
    assert min(few["auto", Verdict.EQUIVALENT], few["auto", Verdict.NOT_EQUIVALENT]) > 10


@pytest.mark.slow
def test_no_method_is_wrong_and_each_decides_its_share():
    """It is one test, since each process that ran one of several would compute the whole tally."""
    tally = sum(map(try_pair, range(PAIRS)), Counter())
    # These two take only a specification on words, and have their own comparisons with brute force.
    for method in sorted({*METHODS} - {"comparators", "stepwise"}):
        proofs, refutations = tally[method, Verdict.EQUIVALENT], tally[method, Verdict.NOT_EQUIVALENT]
        assert proofs == 0 if method == "simulation" else proofs > 30, method
        assert refutations > 30, method
    for complete in ("auto", "qmdd", "miter"):
        assert tally[complete, Verdict.UNDECIDED] == 0, complete
