"""Looks for values of the parameters at which two circuits differ, and then for simpler ones."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import combinations

from qmddcheck.checking.bounds import Bounds
from qmddcheck.checking.options import Options
from qmddcheck.checking.plan import Decision, Plan
from qmddcheck.checking.result import Attempt
from qmddcheck.circuit.angles import ZERO
from qmddcheck.circuit.formulas import HALF_TURN, Real, UndefinedError
from qmddcheck.circuit.parameters import Values, names_of_gates
from qmddcheck.limits.budget import Budget, OutOfBudget, OutOfSteps
from qmddcheck.methods.findings import Verdict
from qmddcheck.problem.instances import instance
from qmddcheck.problem.problem import Problem

# A quarter turn keeps most circuits easy to replay. One radian is simple too, and no rational multiple of it a period.
_SIMPLE: tuple[Real, ...] = (HALF_TURN / 2, Fraction(1))
_SUSPECTS_TRIED = 3
# Random values come from these. Some functions need a small or a negative one, and close coefficients a large one.
_RANGES = ((0.3, 2.9), (0.05, 0.95), (-7, 7), (-7, -0.1), (1, 50), (1e3, 1e4), (1e5, 1e6))
_STEPS_TO_SIMPLIFY, _STEPS_PER_GATE, _TRIES_TO_SIMPLIFY = 3_000_000, 300, 60


class Search:
    """Parameters that are left out of some values are 0."""

    def __init__(self, problem: Problem, options: Options, budget: Budget, attempts: list[Attempt]) -> None:
        self._problem, self._options, self._budget, self._attempts = problem, options, budget, attempts
        # Of the last refutation.
        self.bounds = Bounds(problem)
        self._tried: set[frozenset[tuple[str, Real]]] = set()
        self._hard: list[Values] = []
        self._likely: Sequence[str] = ()

    @cached_property
    def _names(self) -> list[str]:
        return names_of_gates(*self._problem.sides, phase=self._problem.drift)

    def at_simple_values(self, suspects: Sequence[str]) -> Decision | None:
        likely = self._likely = list(dict.fromkeys([*suspects, *self._names]))[:_SUSPECTS_TRIED]
        singles: list[Values] = [{name: value} for name in likely for value in _SIMPLE]
        return self._first([{}, *singles, *[dict.fromkeys(pair, _SIMPLE[1]) for pair in combinations(likely, 2)]])

    def at_random(self) -> Decision | None:
        random = self._budget.random
        return self._first({name: round(random.uniform(*each), 2) for name in self._names} for each in _RANGES)

    def at_length(self) -> Decision | None:
        """On the most general values that the cheap methods have left open."""
        return self._refutation(max(self._hard, key=len), self._budget, at_length=True) if self._hard else None

    def simplest(self, refutation: Decision) -> Decision:
        budget = self._budget.limited(_STEPS_TO_SIMPLIFY + _STEPS_PER_GATE * self._problem.size, "simplifying values")
        with suppress(OutOfSteps, OutOfBudget):
            for _ in range(_TRIES_TO_SIMPLIFY):
                values = next(filter(self._is_new, self._rivals(refutation)), None)
                if values is None:
                    break
                bounds, rival = self.bounds, self._refutation(values, budget)
                if rival and (_is_replayed(rival) or (not _is_replayed(refutation) and _count(refutation) > 1)):
                    refutation = rival
                else:
                    self.bounds = bounds
        return refutation

    def _rivals(self, refutation: Decision) -> Iterator[Values]:
        """With ever shorter runs of the values at 0, and then with rounder ones."""
        assert refutation.instance is not None
        values = {name: value for name, value in refutation.instance[0].items() if value}
        names, run = list(values), len(values)
        if run == 1 and not _is_replayed(refutation):
            yield from ({name: value} for value in (HALF_TURN, _SIMPLE[0]) for name in self._likely)
        while run > 1:
            run = (run + 1) // 2
            for start in range(0, len(names), run):
                yield {name: values[name] for name in names[:start] + names[start + run :]}
        for name, value in values.items():
            if isinstance(value, float):
                yield from (values | {name: each} for each in (*_SIMPLE, Fraction(-1), Fraction(f"{value:.0e}")))

    def _is_new(self, values: Values) -> bool:
        return frozenset(values.items()) not in self._tried

    def _first(self, candidates: Iterable[Values]) -> Decision | None:
        return next(
            filter(None, (self._refutation(each, self._budget) for each in filter(self._is_new, candidates))), None
        )

    def _refutation(self, values: Values, budget: Budget, at_length: bool = False) -> Decision | None:
        self._tried.add(frozenset(values.items()))
        complete = dict.fromkeys(self._names, ZERO) | dict(values)
        try:
            plan = Plan(instance(self._problem, complete), budget)
        except UndefinedError:
            return None
        try:
            decision = plan.decide(self._options) if at_length or self._options.method != "auto" else plan.quickly()
        finally:
            self._attempts += map(_at_sampled_values, plan.attempts)
        if decision is None:
            self._hard.append(values)
        if decision is None or decision.finding.verdict is not Verdict.NOT_EQUIVALENT:
            return None
        self.bounds = plan.bounds
        return decision._replace(instance=(complete, plan.problem))


def _at_sampled_values(attempt: Attempt) -> Attempt:
    """A difference at some values is one of the circuits, but their agreement there must not read as a proof."""
    agrees = attempt.outcome.rpartition(": ")[2] == Verdict.EQUIVALENT
    return attempt._replace(outcome=f"{attempt.outcome} at sampled values") if agrees else attempt


def _is_replayed(refutation: Decision) -> bool:
    return refutation.evidence is not None and refutation.evidence.scope != "none"


def _count(refutation: Decision) -> int:
    """Of the values that are not 0."""
    return sum(map(bool, refutation.instance[0].values())) if refutation.instance else 0
