"""The `rewriting` method on a circuit and a specification on words."""

from qmddcheck.limits.budget import Budget
from qmddcheck.limits.budget import TooLarge as TooWide
from qmddcheck.methods.common.trials import NOT_BOOLEAN
from qmddcheck.methods.common.word_demands import pinned
from qmddcheck.methods.description import Traits
from qmddcheck.methods.findings import Finding, cannot_tell
from qmddcheck.methods.rewriting.expressions import assigned
from qmddcheck.methods.rewriting.ledger import starting_value
from qmddcheck.methods.rewriting.outcome import compared, polynomials_of
from qmddcheck.methods.rewriting.polynomials import UNIT, TooLarge, degree
from qmddcheck.problem.problem import Problem, WordDemands

_HIGHEST_DEGREE = 5


def check(problem: Problem, demands: WordDemands, budget: Budget) -> Finding:
    if not Traits(problem).boolean:
        return cannot_tell(NOT_BOOLEAN)
    try:
        problem = pinned(problem, demands, budget)
        expected = assigned(problem, demands, budget)
    except (TooLarge, TooWide) as error:
        return cannot_tell(str(error))
    expected += [([end], starting_value(problem, start)) for end, start in demands.kept]
    words, wanted = [word for word, _ in expected], [polynomial for _, polynomial in expected]
    counting = {line for word in words for line in word}
    spare = [] if problem.measured else [[line] for line in range(problem.width) if line not in counting]
    highest = min(max([2, *map(degree, wanted)]), _HIGHEST_DEGREE)
    found = polynomials_of(problem, problem.first, [*words, *spare], highest, budget)
    if isinstance(found, Finding):
        return found
    if found[: len(words)] == wanted and any(each.keys() - {UNIT} for each in found[len(words) :]):
        return cannot_tell("a line outside the words does not end as a constant")
    return compared(problem, words, found[: len(words)], wanted, budget)
