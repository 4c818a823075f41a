"""Makes sure that a specification on words asks something: some input is admitted, and each has its values.

Ranges and congruences settle most of this, corner values nearly all the rest, and the SAT solver whatever is left.
"""

from collections.abc import Mapping
from contextlib import suppress
from itertools import islice

from qmddcheck.circuit.ranges import Ranges, ValueLimitError
from qmddcheck.circuit.specification import WordSpecification
from qmddcheck.circuit.words import Expression, both, either, evaluate, integer_text, operators_in, with_signs
from qmddcheck.limits.budget import Budget, OutOfBudget, OutOfSteps, TooLarge
from qmddcheck.methods.common.corners import Inputs
from qmddcheck.problem.problem import Problem, WordDemands
from qmddcheck.problem.worded import ranges_of

_CORNERS = 200
_FEW_LINES = 10
_STEPS_OF_ALGEBRA = 1_000_000


def admitted(problem: Problem, specification: WordSpecification, budget: Budget) -> Problem:
    """The problem with one of its admitted inputs. Raises InputError, or OutOfBudget if it cannot tell."""
    assert problem.words is not None
    demands, search = problem.words, _Search(problem, problem.words, budget)
    undefined = search.ranges.undefined
    gaps = either([gap for each in demands.results if (gap := undefined(each)) != 0])
    # In this order, as the second means something only if the assumption always has a value.
    searched = undefined(demands.assumption), gaps and both([demands.assumption, gaps])
    for gap in () if any(searched) and _is_defined_by_algebra(search.ranges, demands, budget) else searched:
        if (bits := search.input_where(gap)) is not None:
            _refuse_undefined(specification, demands, search.inputs.values(bits))
    if (bits := search.input_where(demands.assumption)) is None:
        count = len(specification.assumptions)
        subject = "this assumption" if count == 1 else f"all {count} assumptions"
        cause = f"no input satisfies {subject}, with constant lines at their values, so nothing would be checked"
        raise specification.error(specification.assumptions[-1], cause)
    ones = frozenset(line for line in problem.free if bits >> line & 1)
    return problem._replace(target=demands._replace(admitted=ones))


def _is_defined_by_algebra(ranges: Ranges, demands: WordDemands, budget: Budget) -> bool:
    """Whether congruences show that each inverse exists. A solver could not even be given a wide one."""
    if operators_in([demands.assumption, *demands.results]).isdisjoint(("inverse", "pow")):
        return False

    from qmddcheck.logic.symbols import Symbols

    with suppress(TooLarge, ValueLimitError, OutOfSteps):
        symbols = Symbols(0, budget.limited(_STEPS_OF_ALGEBRA))
        # Words that overlap count as unrelated, which asks more.
        words = {name: symbols.unknown(high.bit_length(), ()) for name, (_, high) in ranges.words.items()}
        return symbols.assume(demands.assumption, words) and all(
            symbols.is_defined(each, words) for each in demands.results
        )
    budget.poll()
    return False


def _refuse_undefined(specification: WordSpecification, demands: WordDemands, values: Mapping[str, int]) -> None:
    clauses = *specification.assumptions, *specification.assignments, *specification.phases
    widths = {name: len(lines) for name, lines in demands.words.items()}
    for clause, value in zip(clauses, with_signs([each.value for each in clauses], widths), strict=True):
        try:
            evaluate(value, values)
        except (ValueError, ZeroDivisionError) as error:
            cause = "division by zero" if isinstance(error, ZeroDivisionError) else str(error)
            place = " ".join(f"{name}={integer_text(value)}" for name, value in values.items()) or "any input"
            is_assumption = any(clause is each for each in specification.assumptions)
            advice = "rule that out in an earlier `assume`" if is_assumption else "rule that out with `assume`"
            raise specification.error(clause, f"this has no value on {place}: {cause}; {advice}") from None
    raise RuntimeError("an expression was found to have no value on an input where it has one")


class _Search:
    def __init__(self, problem: Problem, demands: WordDemands, budget: Budget) -> None:
        self.problem, self.demands, self.budget = problem, demands, budget
        self.ranges = ranges_of(demands, problem.constants)
        read = {line for lines in demands.words.values() for line in lines}
        self.inputs = Inputs(problem, demands, sorted(read - problem.constants.keys()))

    def input_where(self, expression: Expression) -> int | None:
        """One on which the expression is not 0."""
        if isinstance(expression, int):
            return self.inputs.fixed if expression else None
        inputs, budget = self.inputs, self.budget
        few = inputs.free.width <= _FEW_LINES
        for bits in inputs.every() if few else islice(inputs.corners(budget.random), _CORNERS):
            budget.poll(inputs.cost)
            if evaluate(expression, inputs.values(bits)):
                return bits
        return None if few else self._solved(expression)

    def _solved(self, expression: Expression) -> int | None:
        from qmddcheck.diagrams.stack import with_room
        from qmddcheck.methods.common.satisfying import input_where

        problem = self.problem
        try:
            values = with_room(
                problem.width + 1000, lambda: input_where(problem, self.demands, expression, self.budget)
            )
        except (TooLarge, OutOfBudget) as error:
            raise OutOfBudget(f"{error}, in asking if any input is admitted and all values exist") from None
        if values is not None and not evaluate(expression, values):
            raise RuntimeError("the solver gave an input that does not satisfy the expression")
        return None if values is None else self.inputs.with_values(values)
