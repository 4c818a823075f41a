"""Decides a post-selected problem, with the methods that declare that they take one.

No pass is applied: gates that both circuits share, or that reach no output, can still change the chance of success.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

from qmddcheck.checking.bounds import Bounds
from qmddcheck.checking.evidence.confirmation import Evidence
from qmddcheck.checking.evidence.outcomes import Replay
from qmddcheck.checking.evidence.postselected_replay import replay_postselected
from qmddcheck.checking.placement.placed import Outcome, Placed
from qmddcheck.checking.plan import Decision
from qmddcheck.checking.result import Attempt
from qmddcheck.circuit import rounding
from qmddcheck.circuit.errors import InputError
from qmddcheck.limits.budget import Budget, OutOfBudget, OutOfSteps, TooLarge, limit_reached
from qmddcheck.methods import running as methods
from qmddcheck.methods.common.simple_inputs import simple_inputs
from qmddcheck.methods.description import Estimate
from qmddcheck.methods.findings import Finding, Verdict, cannot_tell, different
from qmddcheck.methods.table import NAMES, described
from qmddcheck.problem.dilation import dilations
from qmddcheck.problem.pairing import Pairing
from qmddcheck.problem.problem import Postselected, Problem

# The steps of a short turn, beyond what the method expects to need.
_BRIEF = 3_000_000


def postselected_outcome(placed: Placed, pairing: Pairing, method: str, budget: Budget) -> Outcome:
    """Raises InputError if a circuit's condition can never hold."""
    plan = _Plan(pairing.problem, (placed.first.name, placed.second.name), budget)
    finding, evidence, *_ = plan.decide(method)
    decision = Decision(finding._replace(success=(plan.success[0], plan.success[1])), evidence)
    return Outcome(placed, pairing, decision, plan.bounds, plan.attempts)


def _able_methods() -> dict[str, Callable[[Problem], Estimate | None]]:
    return {name: estimate for name in NAMES if (estimate := described(name).postselected)}


class _Plan:
    def __init__(self, problem: Problem, names: Sequence[str], budget: Budget) -> None:
        """The names are those of the two circuits."""
        self.problem, self.budget, self._names = problem, budget, names
        self.attempts: list[Attempt] = []
        self.bounds = Bounds(problem)
        # The mean chances of success, as far as any method has found them.
        self.success: list[Fraction | None] = [None, None]
        # The methods that have run to their end, and what came of it.
        self._spent: dict[str, str] = {}

    def decide(self, method: str) -> Decision:
        try:
            for decision in self._decisions(method):
                if decision and decision.finding.verdict is not Verdict.UNDECIDED:
                    break
            else:
                return Decision(cannot_tell("; ".join(f"{name}: {reason}" for name, reason in self._spent.items())))
        except (OutOfBudget, MemoryError) as limit:
            return Decision(cannot_tell(limit_reached(limit)))
        if decision.finding.verdict is Verdict.EQUIVALENT:
            self.bounds.at_most = decision.finding.deviation or 0.0
        else:
            self.bounds.at_least = decision.finding.deviation or 0.0
        if None in self.success and method == "auto":
            self._find_chances()
        return decision

    def _decisions(self, chosen: str) -> Iterator[Decision | None]:
        """A short turn for each method, all that it takes for one that is sure to end, some inputs, and the rest."""
        if chosen != "auto":
            if chosen not in (able := _able_methods()):
                raise InputError(f"--method {chosen} takes no post-selection; {' and '.join(able)} do")
            yield self._attempt(chosen, math.inf)
            return
        estimates = self._estimates()
        brief = min([each.likely for each in estimates.values() if each.finite], default=math.inf)
        for name, estimate in sorted(estimates.items(), key=lambda each: each[1].finite):
            yield self._attempt(name, math.inf if estimate.finite else min(brief, _BRIEF + estimate.likely))
        yield self._simulated()
        for name in estimates.keys() - self._spent.keys():
            yield self._attempt(name, math.inf)

    def _find_chances(self) -> None:
        """Asks the methods that are sure to end for the chances of success alone. The verdict stands regardless."""
        for name, estimate in self._estimates().items():
            if estimate.finite and name not in self._spent:
                with suppress(OutOfBudget, MemoryError):
                    found = methods.run(name, self.problem, self.budget).success
                    self.success = [known or new or None for known, new in zip(self.success, found, strict=True)]

    def _estimates(self) -> dict[str, Estimate]:
        return {name: found for name, estimate in _able_methods().items() if (found := estimate(self.problem))}

    def _attempt(self, name: str, steps: float) -> Decision | None:
        """None if the steps run out."""
        started, outcome = time.monotonic(), "stopped"
        try:
            finding = methods.run(name, self.problem, self.budget.limited(steps, name))
            for side, chance in enumerate(finding.success):
                if chance == 0:
                    raise InputError("the condition of --postselect can never hold, on any input", self._names[side])
                self.success[side] = self.success[side] or chance
            decision = self._confirmed(finding) if finding.witnesses else Decision(finding)
            outcome = self._spent[name] = decision.finding.reason or decision.finding.verdict.value
        except OutOfSteps:
            outcome = "set aside"
            return None
        finally:
            self.attempts.append(Attempt(name, outcome, time.monotonic() - started))
        self.bounds.at_most = min(self.bounds.at_most, finding.at_most)
        return decision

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
                    self.attempts.append(Attempt(finding.method, finding.verdict.value, time.monotonic() - started))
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
        means = [mean if lines else Fraction(1) for mean, lines in zip(self.success, observed.lines, strict=True)]
        traces = [float(min(Fraction(a) / b, Fraction(1))) for a, b in zip(chances, means, strict=True) if b]
        deviation = max(traces, default=0) * (replay.deviation - noise) / 2
        return finding._replace(arithmetic="floating", deviation=deviation) if deviation > problem.tolerance else None
