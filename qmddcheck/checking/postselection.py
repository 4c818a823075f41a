"""Decides a post-selected problem, with the methods that declare that they take one.

No pass is applied: gates that both circuits share, or that reach no output, can still change the chance of success.
"""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property

from qmddcheck.checking.evidence.confirmation import Evidence
from qmddcheck.checking.evidence.outcomes import Replay
from qmddcheck.checking.evidence.postselected_replay import replay_postselected
from qmddcheck.checking.options import Options
from qmddcheck.checking.plan import Decision, Plan
from qmddcheck.circuit import rounding
from qmddcheck.circuit.errors import InputError
from qmddcheck.limits.budget import Budget, OutOfBudget, OutOfSteps, TooLarge, limit_reached
from qmddcheck.methods import running as methods
from qmddcheck.methods.common.simple_inputs import simple_inputs
from qmddcheck.methods.description import Estimate
from qmddcheck.methods.findings import Finding, Verdict, cannot_tell, different
from qmddcheck.methods.table import described
from qmddcheck.passes.reduction import Reduction
from qmddcheck.problem.dilation import dilations
from qmddcheck.problem.problem import Postselected, Problem

# The steps of a short turn, beyond what the method expects to need.
_BRIEF = 3_000_000


class PostselectedPlan(Plan):
    """`decide` raises InputError if a circuit's condition can never hold."""

    def __init__(self, problem: Problem, circuits: Sequence[str], budget: Budget) -> None:
        """It takes the names of the two circuits for that error."""
        super().__init__(problem, budget)
        self._circuits = circuits
        # The mean chances of success, as far as any method has found them.
        self._success: list[Fraction | None] = [None, None]

    def decide(self, options: Options) -> Decision:
        try:
            decision = next(filter(None, self._decisions(options.method)), None) or self._undecided()
        except (OutOfBudget, MemoryError) as limit:
            decision = Decision(cannot_tell(limit_reached(limit)))
        finding = decision.finding
        if finding.verdict is Verdict.EQUIVALENT:
            self.bounds.at_most = finding.deviation or 0.0
        elif finding.verdict is Verdict.NOT_EQUIVALENT:
            self.bounds.at_least = finding.deviation or 0.0
        if finding.verdict is not Verdict.UNDECIDED and None in self._success and options.method == "auto":
            self._find_chances()
        return decision._replace(finding=finding._replace(success=(self._success[0], self._success[1])))

    def _decisions(self, chosen: str) -> Iterator[Decision | None]:
        """A short turn for each method, all that it takes for one that is sure to end, some inputs, and the rest."""
        if chosen != "auto":
            if chosen not in self._names:
                raise InputError(f"--method {chosen} takes no post-selection; {' and '.join(self._names)} do")
            yield self._attempt(chosen, self._given, math.inf)
            return
        brief = min([each.likely for each in self._finite().values()], default=math.inf)
        for name, estimate in sorted(self._estimates, key=lambda each: each[1].finite):
            steps = math.inf if estimate.finite else min(brief, _BRIEF + estimate.likely)
            yield self._attempt(name, self._given, steps)
        yield self._simulated()
        for name, _ in self._estimates:
            if name not in self._spent:
                yield self._attempt(name, self._given, math.inf)

    def _find_chances(self) -> None:
        """Asks the methods that are sure to end for the chances of success alone. The verdict stands regardless."""
        for name in self._finite():
            with suppress(OutOfBudget, MemoryError):
                found = methods.run(name, self.problem, self.budget).success
                self._success = [known or new or None for known, new in zip(self._success, found, strict=True)]

    @cached_property
    def _estimates(self) -> list[tuple[str, Estimate]]:
        estimators = {name: described(name).postselected for name in self._names}
        return [(name, found) for name, each in estimators.items() if each and (found := each(self.problem))]

    def _subject(self, name: str, simplified: bool = True) -> Reduction:
        return self._given

    def _accept(self, finding: Finding, reduction: Reduction, started: float, final: bool = True) -> Decision | None:
        for side, chance in enumerate(finding.success):
            if chance == 0:
                raise InputError("the condition of --postselect can never hold, on any input", self._circuits[side])
            self._success[side] = self._success[side] or chance
        outcome = "stopped"
        try:
            decision = self._confirmed(finding) if finding.witnesses else Decision(finding)
            outcome = self._spent[finding.method] = decision.finding.reason or decision.finding.verdict.value
        finally:
            self._note(finding.method, outcome, started)
        self.bounds.at_most = min(self.bounds.at_most, finding.at_most)
        return None if decision.finding.verdict is Verdict.UNDECIDED else decision

    def _confirmed(self, finding: Finding) -> Decision:
        witness, *others = finding.witnesses
        try:
            replay = replay_postselected(self.problem, witness, others[0] if others else None, self.budget)
        except TooLarge:
            return Decision(finding, Evidence(Replay(witness.terms(), (), {}, {}, 0.0), "none"))
        if replay is None:
            return Decision(cannot_tell("a replay did not confirm the difference found"))
        if not self.problem.tolerant:
            finding = finding._replace(arithmetic="exact", deviation=None)
        return Decision(finding, Evidence(replay, "whole"))

    def _simulated(self) -> Decision | None:
        """A difference that the replay itself finds on simple inputs. It needs only few qubits to be alive at once."""
        problem, budget, started = self.problem, self.budget.limited(_BRIEF, "simulating"), time.monotonic()
        inputs = list(simple_inputs(problem, dilations(problem)[0].inputs, budget.random))
        with suppress(TooLarge, OutOfSteps):
            for witness in inputs:
                replay = replay_postselected(problem, witness, inputs[0], budget)
                # A circuit that fails on this input may fail on all, which would be no difference but bad input.
                if (
                    replay
                    and replay.success
                    and all(replay.success)
                    and (finding := self._shown(replay, replay.success))
                ):
                    self._note(finding.method, finding.verdict.value, started)
                    return Decision(finding, Evidence(replay, "whole"))
        return None

    def _shown(self, replay: Replay, chances: Sequence[float]) -> Finding | None:
        """The difference, if it exceeds the tolerance and the rounding, which a small chance of success magnifies."""
        problem, observed = self.problem, self.problem.observed
        assert isinstance(observed, Postselected)
        noise = 8 * (rounding.of_simulation(problem.size) + problem.precision.misread) / math.sqrt(min(chances))
        finding = different()._replace(method="simulation")
        if not problem.tolerant:
            ratios = [a / b for a, b in zip(replay.baseline.success, chances, strict=True)] if replay.baseline else []
            gap = abs(ratios[0] - ratios[1]) / max(*ratios, 1) if ratios else replay.deviation
            return finding if gap > 2 * noise else None
        # The outputs are divided by the mean chances, and scaling one towards the other at most halves their distance.
        means = [mean if lines else Fraction(1) for mean, lines in zip(self._success, observed.lines, strict=True)]
        traces = [float(min(Fraction(a) / b, Fraction(1))) for a, b in zip(chances, means, strict=True) if b]
        deviation = max(traces, default=0) * (replay.deviation - noise) / 2
        return finding._replace(arithmetic="floating", deviation=deviation) if deviation > problem.tolerance else None
