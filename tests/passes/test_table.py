"""The scheduler's passes run in order, and a witness is carried back through all of them."""

from arithmetic_circuits import posed, x

from qmddcheck.limits.budget import Budget
from qmddcheck.passes.reduction import Reduction
from qmddcheck.passes.table import Stage, after_passes
from qmddcheck.problem.witness import Witness

PROBLEM = posed([x(0, 1), x(1)], [x(0, 1), x(0)], 2, 2)


def test_a_stage_in_which_no_pass_applies_changes_nothing():
    given = Reduction(PROBLEM, PROBLEM)
    assert after_passes(Stage.UNITARY, given, Budget()) is given


def test_a_witness_undoes_the_openings_from_the_last_to_the_first():
    earlier = Reduction(PROBLEM._replace(first=[x(1, 0), *PROBLEM.first]), PROBLEM, [x(1, 0)])
    both = after_passes(Stage.SIMPLIFIED, earlier, Budget())
    assert (both.original, both.problem.sides) == (earlier.original, ([x(1)], [x(0)]))
    assert both.lifted(Witness((0, 0))).preparation == [x(0, 1), x(1, 0)]
