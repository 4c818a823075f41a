from random import Random

import dense
import numpy as np
import pytest
from random_circuits import cnot, random_gates

from qmddcheck.passes.shared_ends import drop_shared_end


def quotient(first, second):
    return dense.product(second, 4, 2).conj().T @ dense.product(first, 4, 2)


@pytest.mark.parametrize("shared", [0, 5, 300])
def test_the_quotient_of_the_circuits_stays_the_same(shared):
    random = Random(shared)
    first, second, end = (random_gates(random, "clifford", 4, count) for count in (8, 8, shared))
    ours, theirs = first + end, second + end
    drop_shared_end(ours, theirs, None, lambda _: True)
    assert len(ours) <= 8
    assert np.allclose(quotient(ours, theirs), quotient(first + end, second + end))


@pytest.mark.parametrize(("other", "left"), [(cnot(2, 3), 0), (cnot(1, 2), 2)])
def test_gates_may_change_places_only_if_they_share_no_line(other, left):
    first, second = [cnot(0, 1), other], [other, cnot(0, 1)]
    drop_shared_end(first, second, None, lambda _: True)
    assert len(first) == len(second) == left


def test_a_gate_that_must_stay_keeps_those_before_it():
    first = [cnot(2, 3), cnot(0, 1), cnot(1, 0), cnot(0, 1)]
    second = list(first)
    drop_shared_end(first, second, None, lambda gate: gate != cnot(1, 0))
    assert first == second == [cnot(0, 1), cnot(1, 0)]


def test_gates_are_compared_on_the_lines_that_are_paired():
    first, second = [cnot(0, 1), cnot(0, 1)], [cnot(0, 1), cnot(1, 0)]
    drop_shared_end(first, second, [1, 0], lambda _: True)
    assert first == second == [cnot(0, 1)]
