"""Two circuits that are ready to be paired, and what a difference between them would mean."""

import math
from contextlib import suppress
from typing import NamedTuple, Protocol

from qmddcheck.checking.bounds import Bounds
from qmddcheck.checking.placement.grounds import Ground
from qmddcheck.checking.plan import Decision, Plan
from qmddcheck.checking.result import Attempt
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.specification import Specification
from qmddcheck.limits.budget import Budget, OutOfSteps
from qmddcheck.methods.findings import Verdict, cannot_tell
from qmddcheck.problem.pairing import Pairing
from qmddcheck.problem.posing import posed
from qmddcheck.problem.question import Question

# The steps allowed for a quick verdict, and those that pairing the circuits and starting the methods take.
_STEPS, _STEPS_PER_GATE = 200_000, 60
_OVERHEAD, _OVERHEAD_PER_GATE = 3000, 5


class Placed(NamedTuple):
    """The two operands, one of them with the layout that was found if it needs one, and the question to ask of them."""

    first: Circuit
    second: Circuit | Specification
    question: Question
    # The layout is the result of a search, and that has not simply found each line in its place.
    searched: bool = False
    found: bool = False
    warnings: tuple[str, ...] = ()

    def quick_verdict(self, budget: Budget, thorough: bool = False) -> Verdict:
        """What the cheap methods say, at one sample of any parameters. Circuits that cannot be paired differ.

        If `thorough`, the costly methods then take turns until the budget has no steps left.
        """
        try:
            problem = posed(self.first, self.second, self.question).problem
        except InputError:
            return Verdict.NOT_EQUIVALENT
        if problem.varies:
            from qmddcheck.problem.instances import sample_of

            problem = sample_of(problem)
        with suppress(OutOfSteps):
            budget.poll(_OVERHEAD + _OVERHEAD_PER_GATE * problem.size)
            steps = math.inf if thorough else _STEPS + _STEPS_PER_GATE * problem.size
            return Plan(problem, budget, replaying=False).within(steps, thorough).finding.verdict
        return Verdict.UNDECIDED


class Outcome(NamedTuple):
    """A finished check under one placement."""

    placed: Placed
    pairing: Pairing
    decision: Decision
    bounds: Bounds
    attempts: list[Attempt]
    # Why a difference under this placement is one under all others too.
    ground: Ground | None = None

    @property
    def verdict(self) -> Verdict:
        return self.decision.finding.verdict

    def on_ground(self, ground: Ground) -> "Outcome":
        return self._replace(ground=ground) if self.verdict is Verdict.NOT_EQUIVALENT else self

    def doubted(self, reason: str) -> "Outcome":
        """The outcome for a placement that may not be the one meant, so that a difference under it means nothing."""
        self.bounds.withdraw_difference()
        if self.verdict is not Verdict.NOT_EQUIVALENT:
            return self
        last = [each._replace(outcome=f"{each.outcome} under that placement") for each in self.attempts[-1:]]
        return self._replace(decision=Decision(cannot_tell(reason)), attempts=self.attempts[:-1] + last)


class Check(Protocol):
    """Decides two circuits under one placement. It is undecided once it has used the steps that it is given."""

    def __call__(self, placed: Placed, steps: float = math.inf) -> Outcome: ...
