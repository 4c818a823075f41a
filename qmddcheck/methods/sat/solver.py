"""CaDiCaL, in slices short enough for the limits and Ctrl-C to be heard between them."""

import time

import pysolvers
from pysat.solvers import Cadical195

from qmddcheck.limits.budget import Budget

# In conflicts, which are all that the binding can count down.
_FIRST_SLICE, _LARGEST_SLICE = 50, 2000
_STEPS_PER_CONFLICT = 1000
_PROPAGATIONS_PER_SLICE = 1_000_000
# On the slow side.
_PROPAGATIONS_PER_SECOND = 2e6
_SECONDS_OF_GRACE = 0.3


class Solver:
    def __init__(self) -> None:
        self._cadical = Cadical195()
        self.add_clause = self._cadical.add_clause

    def model_with(self, literal: int, budget: Budget) -> set[int] | None:
        """The literals of a model in which this one is true, if there is one."""
        conflicts = _FIRST_SLICE
        while True:
            conflicts, before = max(1, int(min(conflicts, self._affordable(budget)))), self._propagations()
            if answer := self._slice(literal, conflicts):
                break
            budget.poll(_STEPS_PER_CONFLICT * conflicts)
            fitting = conflicts * _PROPAGATIONS_PER_SLICE // (self._propagations() - before + 1)
            conflicts = min(2 * conflicts, _LARGEST_SLICE, max(fitting, _FIRST_SLICE))
        budget.poll(_STEPS_PER_CONFLICT * 2 * (answer < 0))
        return set(pysolvers.cadical195_model(self._cadical.cadical) or ()) if answer > 0 else None

    def _slice(self, literal: int, conflicts: int) -> int:
        """1 if satisfiable, -1 if not, and 0 if the conflicts ran out.

        On the main thread, `solve_limited` sets a handler for SIGINT that leaves the solver by `longjmp`. The signal
        then stays blocked, and the handler stays set with a dead frame to jump to. The last argument turns this off.
        """
        self._cadical.conf_budget(conflicts)
        answer: int = pysolvers.cadical195_solve_lim(self._cadical.cadical, [literal], 0)
        return answer

    def _affordable(self, budget: Budget) -> float:
        """The conflicts that end near the deadline even if each propagates every variable."""
        seconds = max(budget.deadline - time.monotonic(), 0) + _SECONDS_OF_GRACE
        variables: int = self._cadical.nof_vars()
        return seconds * _PROPAGATIONS_PER_SECOND / max(variables, 1)

    def _propagations(self) -> int:
        count: int = self._cadical.accum_stats()["propagations"]
        return count
