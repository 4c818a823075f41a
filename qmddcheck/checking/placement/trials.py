"""Checks of one pair under different placements. None is run twice."""

import math
from collections.abc import Callable, Iterable

from qmddcheck.checking.placement.placed import Check, Outcome, Placed
from qmddcheck.checking.placement.unplaced import Layout
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.findings import Verdict

_CUT_SHORT = "they differ under the best placement so far, but a limit was reached before others were ruled out"


class Trials:
    """`under` gives the circuits a layout, and `check` decides them as the caller has asked."""

    def __init__(self, under: Callable[[Layout], Placed], check: Check, budget: Budget) -> None:
        self.under, self.check, self._budget = under, check, budget
        self._outcomes: dict[Layout, Outcome] = {}
        self._verdicts: dict[Layout, Verdict] = {}

    def outcome(self, layout: Layout, steps: float = math.inf) -> Outcome:
        """The whole check. If it runs out of these steps, a later call starts it again."""
        if layout in self._outcomes:
            return self._outcomes[layout]
        outcome = self.check(self.under(layout), steps)
        self._verdicts[layout] = outcome.verdict
        if steps == math.inf or outcome.verdict is not Verdict.UNDECIDED or self._budget.is_exhausted:
            self._outcomes[layout] = outcome
        return outcome

    def is_finished(self, layout: Layout) -> bool:
        return layout in self._outcomes

    def is_refuted(self, layout: Layout) -> bool:
        return self._verdicts.get(layout) is Verdict.NOT_EQUIVALENT

    def final(self, layout: Layout) -> Outcome | None:
        """The outcome of the whole check if it ends the search, because it is a proof or a limit has been reached."""
        outcome = self.outcome(layout)
        if outcome.verdict is Verdict.EQUIVALENT:
            return outcome
        return outcome.doubted(_CUT_SHORT) if self._budget.is_exhausted else None

    def first_proof(self, layouts: Iterable[Layout], budget: Budget, thorough: bool = False) -> Outcome | None:
        """Gives each layout a quick verdict, and the whole check to one under which the circuits seem to agree."""
        for layout in layouts:
            if layout not in self._verdicts or (thorough and self._verdicts[layout] is Verdict.UNDECIDED):
                self._verdicts[layout] = self.under(layout).quick_verdict(budget, thorough)
            if self._verdicts[layout] is Verdict.EQUIVALENT and (outcome := self.final(layout)):
                return outcome
        return None
