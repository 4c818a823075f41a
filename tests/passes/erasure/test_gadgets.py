import pytest
from texts import qasm

import qmddcheck
from qmddcheck.limits.budget import Budget
from qmddcheck.passes.decomposition import Decomposer
from qmddcheck.passes.erasure import gadgets
from qmddcheck.passes.errors import Unsuitable
from qmddcheck.problem.pairing import pair
from qmddcheck.problem.question import Question


def test_a_line_that_stays_in_superposition_is_given_up_after_few_tries(monkeypatch):
    circuit = qmddcheck.parse(qasm(1, "h q[0]; t q[0];" * 90))
    problem, lengths, multiply = pair(circuit, circuit, Question()).problem, [], gadgets.without_superpositions

    def counting(window, *others):
        lengths.append(len(window))
        return multiply(window, *others)

    monkeypatch.setattr(gadgets, "without_superpositions", counting)
    with pytest.raises(Unsuitable):
        list(gadgets.without_gadgets(problem.first, (), Decomposer(problem), Budget()))
    assert 0 < sum(lengths) < 5 * len(problem.first)
