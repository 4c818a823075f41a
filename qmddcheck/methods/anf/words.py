"""The `anf` method on a circuit and a specification on words."""

from qmddcheck.limits.budget import Budget, TooLarge
from qmddcheck.methods.anf.forms import Forms, Swollen
from qmddcheck.methods.anf.lines import compared, final_forms, starting_forms
from qmddcheck.methods.anf.sums import Sums
from qmddcheck.methods.common.trials import NOT_BOOLEAN
from qmddcheck.methods.common.word_demands import blasted_demands, pinned
from qmddcheck.methods.description import Traits
from qmddcheck.methods.findings import Finding, Verdict, cannot_tell
from qmddcheck.problem.problem import Problem, WordDemands


def check(problem: Problem, demands: WordDemands, budget: Budget) -> Finding:
    if not Traits(problem).boolean:
        return cannot_tell(NOT_BOOLEAN)
    try:
        return _compare(pinned(problem, demands, budget), demands, budget)
    except (Swollen, TooLarge) as error:
        return cannot_tell(str(error))


def _compare(problem: Problem, demands: WordDemands, budget: Budget) -> Finding:
    forms = Forms(problem.width, budget)
    ends = final_forms(problem, problem.first, forms, budget)
    if isinstance(ends, Finding):
        return ends
    sums = Sums(forms)
    starts = [sums.of(form) for form in starting_forms(problem, budget)]
    # A comparison has no small normal form, so the rest of the assumption is left to the trial of a difference.
    wanted = blasted_demands(demands._replace(assumption=1), sums, starts, budget).ends
    finding = compared(problem, ((ends[line], sums.form(each)) for line, each in wanted.items()), forms, budget)
    varying = (line for line, form in enumerate(ends) if line not in wanted and form not in ({}, {0: 1}))
    if finding.verdict is Verdict.EQUIVALENT and not problem.measured and next(varying, None) is not None:
        return cannot_tell("a line outside the words does not end as a constant")
    return finding
