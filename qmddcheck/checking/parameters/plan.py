"""Decides a problem with parameters.

Only a method that takes formulas can prove. Only an instance, with numbers for all parameters, can refute, because such
methods take sin(x) and cos(x) for independent. Instances that agree prove nothing.
"""

from qmddcheck.checking.options import Options
from qmddcheck.checking.parameters.search import Search
from qmddcheck.checking.parameters.suspects import suspects
from qmddcheck.checking.plan import Decision, Plan
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.findings import Verdict, cannot_tell
from qmddcheck.methods.table import described
from qmddcheck.passes.reduction import Reduction
from qmddcheck.problem.problem import Problem


class ParametricPlan(Plan):
    def __init__(self, problem: Problem, options: Options, budget: Budget) -> None:
        super().__init__(problem, budget, replaying=False)
        self._search = Search(problem, options, budget, self.attempts)
        self._has_looked = False

    def decide(self, options: Options) -> Decision:
        is_auto, formal = options.method == "auto", None
        if is_auto or described(options.method).serves(self.problem):
            formal = self.quickly() if is_auto else super().decide(options)
        if not _is_final(formal):
            # Numbers are easier than formulas, so the long search for a proof starts only if they agree.
            found = self._first_look() or self._search.at_random() or self._search.at_length()
            formal = found or formal or (super().decide(options) if is_auto else None)
        if formal is not None and formal.finding.verdict is Verdict.EQUIVALENT:
            return formal
        self.bounds.withdraw_difference()
        if formal is None or formal.instance is None:
            return Decision(cannot_tell(_why_undecided(formal, options)))
        simplest = self._search.simplest(formal)
        self.bounds.at_least, self.bounds.parting = self._search.bounds.at_least, self._search.bounds.parting
        return simplest

    def _attempt(self, name: str, reduction: Reduction, steps: float) -> Decision | None:
        """Where one method has failed to prove, a fault is likelier than that the next one succeeds."""
        return super()._attempt(name, reduction, steps) or self._first_look()

    def _first_look(self) -> Decision | None:
        if self._has_looked:
            return None
        self._has_looked = True
        self.bounds.parameters = suspects(self.problem, self.bounds.parameters, self.budget)
        return self._search.at_simple_values(self.bounds.parameters)


def _is_final(decision: Decision | None) -> bool:
    return decision is not None and (decision.instance is not None or decision.finding.verdict is Verdict.EQUIVALENT)


def _why_undecided(formal: Decision | None, options: Options) -> str:
    if formal is None:
        cause = f"{options.method} cannot prove that they agree for all"
    elif formal.finding.verdict is Verdict.NOT_EQUIVALENT:
        cause = "they would if the products and functions in their angles were independent"
    else:
        cause = f"there is no proof for all ({formal.finding.reason})"
    return f"no values were found at which the circuits differ, but {cause}; --bind checks given values"
