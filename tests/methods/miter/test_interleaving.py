from random import Random

import pytest
from random_circuits import cnot, random_gates, rewritten

from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import H
from qmddcheck.methods.miter.interleaving import interleaved


@pytest.mark.parametrize("count", [0, 1, 10, 200])
def test_each_list_is_taken_whole_and_in_order(count):
    left = random_gates(Random(count), "exact", 6, count)
    right = [*rewritten(Random(1), left, "exact", 6), cnot(0, 1)]
    order = list(interleaved(left, right))
    assert [gate for is_left, gate in order if is_left] == left
    assert [gate for is_left, gate in order if not is_left] == right


def test_equal_gates_stay_side_by_side_after_a_long_insertion():
    shared = [cnot(line, line + 1) for line in range(30)]
    order = [gate for _, gate in interleaved(shared, [*shared[:5], *[Gate(H, (0,))] * 100, *shared[5:]])]
    assert order[-50:] == [gate for gate in shared[5:] for _ in range(2)]
