"""Which methods run on a problem, in which order, and with how much work allowed."""

import math
import time
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from qmddcheck.checking.result import Attempt
from qmddcheck.limits.budget import Budget, OutOfBudget, OutOfSteps, available_cores
from qmddcheck.methods import running as methods
from qmddcheck.methods.findings import Finding, Verdict, cannot_tell
from qmddcheck.problem.options import Options
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.simplifying.reduction import Reduction, simplify

if TYPE_CHECKING:
    from qmddcheck.checking.evidence.confirmation import Evidence

# Up to this many gates the circuits' own diagrams are tried first, unsimplified, since they make the best report.
_SMALL = 400
# The AND-XOR graph's bit masks grow with the lines, so beyond this many it is no longer the cheapest try.
_WIDE = 2000
# Allowances in steps, of which a core does about three million in a second.
_GLANCE = 20_000
_BRIEF = 250_000
_TURN = 1_000_000


class Decision(NamedTuple):
    finding: Finding
    evidence: "Evidence | None" = None


def _has_many_wide_gates(problem: Problem) -> bool:
    return any(
        sum(len(gate.controls) > 2 for gate in gates) > len(gates) / 20 for gates in (problem.first, problem.second)
    )


class Plan:
    """Runs methods until one has a proof, and keeps a list of what was tried."""

    def __init__(self, problem: Problem, budget: Budget, replaying: bool = True) -> None:
        self.problem = problem
        self.budget = budget
        # Off for a caller that acts only on "equivalent".
        self.replaying = replaying
        self.attempts: list[Attempt] = []
        self._raw = Reduction(problem, problem)
        self._simplified: Reduction | None = None
        # Methods that ran to their end without a verdict, and why.
        self._spent: dict[str, str] = {}

    def decide(self, options: Options) -> Decision:
        workers = options.workers or available_cores()
        if options.method == "auto":
            decision = self.quickly() or self._at_length(self._costly_methods(), workers)
        elif options.method == "sat" and workers > 1 and (options.timeout or options.max_memory):
            # Only another process can be stopped in the middle of a call to the solver.
            decision = self._race(["sat"], workers)
        else:
            small = self.problem.size <= _SMALL and options.method in ("qmdd", "ddmf")
            decision = self._attempt(options.method, self._raw if small else self._subject(options.method), math.inf)
        reasons = "; ".join(f"{name}: {reason}" for name, reason in self._spent.items())
        return decision or Decision(cannot_tell(reasons))

    def quickly(self) -> Decision | None:
        """The cheap methods alone."""
        for name, reduction, steps in self._cheap_attempts():
            if name not in self._spent and (decision := self._attempt(name, reduction, steps)):
                return decision
        return None

    def simplified(self) -> Reduction:
        if self._simplified is None:
            self._simplified = simplify(self.problem, self.budget)
        return self._simplified

    def _cheap_attempts(self) -> Iterator[tuple[str, Reduction, float]]:
        if self.problem.size <= _SMALL:
            yield "ddmf", self._raw, _GLANCE
            yield "qmdd", self._raw, _GLANCE

        from qmddcheck.methods.common import bit_planes
        from qmddcheck.methods.exhaustive import check as exhaustive

        # Trying every input can take less than simplifying would.
        reversible = bit_planes.applies(self.problem)
        if reversible and exhaustive.cost(self.problem) <= _BRIEF + 30 * self.problem.size:
            yield "exhaustive", self._raw, math.inf
        reduction = self.simplified()
        problem = reduction.problem
        if problem.size <= _SMALL // 10:
            yield "miter", reduction, _GLANCE
        brief = _BRIEF + 100 * problem.size
        # Structural hashing and rotations are at their weakest on gates with many controls; the miter does not mind.
        if bit_planes.applies(problem):
            if exhaustive.cost(problem) <= brief:
                yield "exhaustive", reduction, math.inf
            miter_first = not problem.measured and (problem.width > _WIDE or _has_many_wide_gates(problem))
            names = ["simulation", *(["miter", "sat"] if miter_first else ["sat", "miter"]), "ddmf"]
        elif _has_many_wide_gates(problem) or problem.most_controls() > 4:
            names = ["miter", "rotations", "simulation", "blocks", "ddmf"]
        else:
            names = ["rotations", "blocks", "miter", "simulation", "ddmf"]
        for name in names:
            if name == "blocks" and problem.order is not None:
                continue
            yield name, self._subject(name), 2 * brief if name in ("rotations", "blocks") else brief

    def _subject(self, name: str) -> Reduction:
        """Pruning what is not measured cuts the two circuits at different places, which only hinders cancelling."""
        return self._raw if self.problem.measured and name in ("rotations", "blocks") else self.simplified()

    def _costly_methods(self) -> list[str]:
        """The most promising first."""
        from qmddcheck.methods.common import bit_planes
        from qmddcheck.methods.exhaustive import check as exhaustive

        problem = self.simplified().problem
        names = ["simulation", "miter", "rotations", "ddmf", "qmdd"]
        if problem.order is None:
            names.insert(1, "blocks")
        if bit_planes.applies(problem):
            names = ["sat", "miter", "ddmf", "simulation"]
            names.insert(0 if exhaustive.cost(problem) < 30 * _TURN else len(names), "exhaustive")
        return [name for name in names if name not in self._spent]

    def _at_length(self, names: Sequence[str], workers: int) -> Decision | None:
        if workers > 1 and len(names) > 1:
            return self._race(names, workers)
        steps = 4 * _TURN
        while waiting := [name for name in names if name not in self._spent]:
            for name in waiting:
                if decision := self._attempt(name, self.simplified(), steps if len(waiting) > 1 else math.inf):
                    return decision
            steps *= 4
        return None

    def _race(self, names: Sequence[str], workers: int) -> Decision | None:
        from qmddcheck.checking.race import Race

        reduction, started = self.simplified(), time.monotonic()
        with Race(names, reduction.problem, self.budget, workers) as race:
            try:
                for finding in race.findings():
                    if decision := self._accept(finding, reduction, started):
                        return decision
            finally:
                for name in race.unfinished():
                    self._note(name, "stopped", started)
        return None

    def _attempt(self, name: str, reduction: Reduction, steps: float) -> Decision | None:
        started = time.monotonic()
        try:
            finding = methods.run(name, reduction.problem, self.budget.limited(steps, name))
        except OutOfSteps:
            self._note(name, "set aside", started)
            self.budget.poll()
            return None
        except (OutOfBudget, MemoryError):
            self._note(name, "stopped", started)
            raise
        # What the circuits as given do not allow, their simplified form may.
        final = reduction is not self._raw or steps == math.inf
        return self._accept(finding, reduction, started, final)

    def _accept(self, finding: Finding, reduction: Reduction, started: float, final: bool = True) -> Decision | None:
        name, evidence = finding.method, None
        if finding.witnesses and self.replaying:
            from qmddcheck.checking.evidence.confirmation import confirm

            try:
                finding, evidence = confirm(finding, reduction, self.budget, time.monotonic() - started)
            except OutOfBudget:
                self._note(name, "stopped", started)
                raise
        self._note(name, finding.reason or finding.verdict.value, started)
        if finding.verdict is not Verdict.UNDECIDED:
            return Decision(finding, evidence)
        if final:
            self._spent[name] = finding.reason
        return None

    def _note(self, name: str, outcome: str, started: float) -> None:
        self.attempts.append(Attempt(name, outcome, time.monotonic() - started))
