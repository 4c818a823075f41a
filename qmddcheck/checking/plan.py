"""Which methods run on a problem, in which order, and with how much work allowed."""

import math
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple, Self

from qmddcheck.checking.bounds import Bounds
from qmddcheck.checking.options import Options
from qmddcheck.checking.result import Attempt, ContractResult, Hint
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.parameters import Values
from qmddcheck.limits.budget import (
    Budget,
    OutOfBudget,
    OutOfMemory,
    OutOfSteps,
    available_cores,
    limit_reached,
)
from qmddcheck.methods import running as methods
from qmddcheck.methods.description import SMALL, Estimate, Objection, Traits
from qmddcheck.methods.findings import Effort, Finding, Interrupted, Subproblem, Verdict, cannot_tell, inexact
from qmddcheck.methods.table import NAMES, described
from qmddcheck.passes.reduction import Reduction
from qmddcheck.passes.table import Stage, after_passes
from qmddcheck.problem.narrowing import active_lines
from qmddcheck.problem.problem import Problem

if TYPE_CHECKING:
    from qmddcheck.checking.evidence.confirmation import Evidence

# Allowances in steps, of which a core does about three million in a second.
_GLANCE = 20_000
_GLANCE_WHEN_HANDED_BACK = 80_000
_BRIEF = 250_000
_STEPS_PER_SECOND = 3e6
_BRIEF_PER_GATE = 100
_SHARE_OF_SURE = 0.1
_VERY_NARROW, _SHORTENED_PER_GATE = 1 << 12, 5
# What measuring a wider pair may take, in units of what the method that measures expects to need for it.
_MEASURING = 3
_NEARLY, _SECONDS_WHEN_NEARLY = 0.1, 5.0
_FIRST_SLICE_SECONDS = 0.25
_SIMPLIFYING = 30


_NOT_DECIDED = cannot_tell("no method decided the problem that was handed back")


class _Inexact(Exception):
    """The circuits are not exactly equal, and a tolerance applies."""


class Decision(NamedTuple):
    finding: Finding
    evidence: "Evidence | None" = None
    # Where there are parameters: their values in the evidence, and the problem with those.
    instance: tuple[Values, Problem] | None = None
    # Where the specification has contracts: what became of each, and why they do not imply it.
    contracts: Sequence[ContractResult] = ()
    hints: Sequence[Hint] = ()


def _ranked(estimates: Mapping[str, Estimate | None]) -> list[tuple[str, Estimate]]:
    return sorted([(name, each) for name, each in estimates.items() if each], key=lambda each: each[1].likely)


def run_method(name: str, problem: Problem, budget: Budget, attempts: list[Attempt]) -> Finding:
    """One method's finding. A problem that it hands back gets a plan of its own, whose runs join the attempts."""
    purpose, decided = f"on a problem from {name}: ", Counter[str]()

    def schedule(smaller: Subproblem) -> Finding:
        if smaller.effort is Effort.GLANCE:
            return _glance(smaller.problem, budget, attempts, purpose)
        with Plan(smaller.problem, budget, replaying=False).listed_in(attempts, purpose) as plan:
            plan._simplified = plan._given
            decision = plan._briefly(decided.most_common(1)[0][0]) if decided else None
            decision = decision or plan._cheaply()
            if decision is None and smaller.effort is not Effort.BRIEF:
                decision = plan._at_length(plan._costly_methods(), 1)
        if decision and smaller.effort is Effort.SERIES:
            decided[decision.finding.method] += 1
        return decision.finding if decision else _NOT_DECIDED

    return methods.run(name, problem, budget, schedule)


def _glance(problem: Problem, budget: Budget, attempts: list[Attempt], purpose: str) -> Finding:
    """The finding of the cheapest complete method after one very short turn, with its bounds and suspects."""
    traits, started = Traits(problem), time.monotonic()
    complete = [name for name in NAMES if described(name).complete and described(name).serves(problem)]
    (name, _), *_ = _ranked({name: described(name).estimate(traits) for name in complete})
    try:
        finding = methods.run(name, problem, budget.limited(_GLANCE_WHEN_HANDED_BACK))
        outcome = finding.reason or finding.verdict.value
    except OutOfSteps:
        finding, outcome = _NOT_DECIDED, "set aside"
    attempts.append(Attempt(name, purpose + outcome, time.monotonic() - started))
    return finding


class Plan:
    """Runs methods until one has a proof, and keeps a list of what was tried."""

    def __init__(self, problem: Problem, budget: Budget, replaying: bool = True) -> None:
        self.problem = problem
        self.budget = budget
        # Off for a caller that acts only on "equivalent".
        self.replaying = replaying
        self.attempts: list[Attempt] = []
        self._given = Reduction(problem, problem)
        self.bounds = Bounds(problem)
        self._names = [name for name in NAMES if described(name).serves(problem)]
        # Methods that ran to their end without a verdict, and why.
        self._spent: dict[str, str] = {}
        self._deadline = math.inf
        # Steps in a second, as measured on each method's last turn.
        self._speeds: dict[str, float] = {}

    def decide(self, options: Options) -> Decision:
        decision = self._with_erasure(lambda plan: plan._fully(options), first=options.method == "auto")
        if self.replaying and options.diagnose and decision and decision.finding.verdict is Verdict.NOT_EQUIVALENT:
            self._measure(decision.finding.method)
        return decision or self._undecided()

    def quickly(self) -> Decision | None:
        """The cheap methods alone."""
        return self._with_erasure(Plan._cheaply)

    def within(self, steps: float, thorough: bool = False) -> Decision:
        """What the cheap methods find in so many steps. If `thorough`, the costly ones take turns with the rest."""
        outer, self.budget = self.budget, self.budget.limited(steps)
        try:
            with suppress(OutOfSteps):
                if decision := self.decide(Options(workers=1)) if thorough else self.quickly():
                    return decision
        finally:
            self.budget = outer
        outer.poll()
        return Decision(cannot_tell("it was tried only briefly"))

    @contextmanager
    def listed_in(self, attempts: list[Attempt], purpose: str) -> Iterator[Self]:
        """For a plan on a part of a check. Its attempts join those of the whole, with the purpose before each."""
        try:
            yield self
        finally:
            attempts += [each._replace(outcome=purpose + each.outcome) for each in self.attempts]

    def _undecided(self) -> Decision:
        return Decision(cannot_tell("; ".join(f"{name}: {reason}" for name, reason in self._spent.items())))

    def _with_erasure(self, run: "Callable[[Plan], Decision | None]", first: bool = True) -> Decision | None:
        """Tries a dynamic problem as NOT gates with sign lines: first, or after a forced method has given up on it."""
        problem = self.problem
        if not problem.may_erase or problem.has_equal_sides:
            return self._exactly_first(run)
        if not first and (decision := self._exactly_first(run)):
            return decision

        from qmddcheck.checking.erasing import decided_by_erasure
        from qmddcheck.passes.erasure.erased import Erased

        def decide(erased: Erased) -> Finding | None:
            plan = Plan(erased.problem, self.budget, replaying=False)
            try:
                with plan.listed_in(self.attempts, "with sign lines for the erasures: "):
                    return (decision := run(plan)) and decision.finding
            finally:
                # A step that was not proved is worth naming even if time runs out later.
                self.bounds.parting = erased.in_original(plan.bounds.parting) or self.bounds.parting

        if found := decided_by_erasure(problem, decide, self.budget, self.replaying):
            self.bounds.learn(found[0], self._given)
            return Decision(*found)
        return self._exactly_first(run) if first else None

    def _measure(self, method: str) -> None:
        """Where the circuits are narrow, brings the bounds on a difference together. The verdict stands regardless."""
        if self.bounds.agree or self.budget.exhausted:
            return

        from qmddcheck.checking.measuring import measured

        name, widths = next((name, widths) for name in NAMES if (widths := described(name).measures))
        measure = partial(measured, name, self.problem, lambda: self._simplified.problem)
        with suppress(OutOfBudget, OutOfSteps, MemoryError):
            finding = measure(widths.after_any_method, self.budget)
            if finding is None and method == name and (estimate := self._finite().get(name)):
                # Nothing cheaper has worked, so the diagnosis would spend more in vain on a tolerance that passes.
                finding = measure(widths.after_its_own_verdict, self.budget.limited(_MEASURING * estimate.likely))
            if finding is not None:
                self.bounds.learn(self.bounds.with_misreading(finding), self._given)

    def _exactly_first(self, run: "Callable[[Plan], Decision | None]") -> Decision | None:
        """Where a tolerance applies, an exact difference that may be within it starts all over in floating point."""
        try:
            return run(self)
        except _Inexact:
            floating = Plan(self.problem.with_order(None), self.budget, self.replaying)
            floating.attempts, floating.bounds = self.attempts, self.bounds
            self._spent = floating._spent
            return run(floating)

    def _fully(self, options: Options) -> Decision | None:
        workers = self.budget.cores = options.workers or available_cores()
        if options.method != "auto":
            return self._alone(options.method, workers if options.timeout or options.max_memory else 1)
        if decision := self._cheaply():
            return decision
        nearly = self.bounds.at_most < _NEARLY and options.timeout is None
        # A method that is sure to end should neither meet the deadline below, nor start afresh in every slice of time.
        for name in self._finite() if nearly or workers == 1 else ():
            if decision := self._attempt(name, self._subject(name), math.inf):
                return decision
        if self.bounds.at_most < _NEARLY and options.timeout is None:
            # Little but the tolerance stands in the way, and saying so helps more than a search without end.
            self._deadline = time.monotonic() + _SECONDS_WHEN_NEARLY
        return self._at_length(self._costly_methods(), workers)

    def _cheaply(self) -> Decision | None:
        for name, reduction, steps in self._cheap_attempts():
            if name not in self._spent and (decision := self._attempt(name, reduction, steps)):
                return decision
        return None

    def _briefly(self, name: str) -> Decision | None:
        """A short turn of one method, if it expects to need no more."""
        estimate = described(name).estimate(Traits(self.problem)) if name in self._names else None
        brief = _BRIEF + _BRIEF_PER_GATE * self.problem.size
        if estimate is None or estimate.likely > brief:
            return None
        return self._attempt(name, self._subject(name), brief * estimate.patience)

    @cached_property
    def _unitary(self) -> Reduction:
        """The problem with a fresh line for each reset."""
        return after_passes(Stage.UNITARY, self._given, self.budget)

    @cached_property
    def _simplified(self) -> Reduction:
        return after_passes(Stage.SIMPLIFIED, self._unitary, self.budget)

    def _alone(self, name: str, workers: int) -> Decision | None:
        method = described(name)
        if (objection := method.objection(self.problem)) is Objection.SPECIFICATION:
            raise InputError(f"--method {name} needs two circuits; a specification takes {', '.join(self._names)}")
        if objection is not None:
            self._spent[name] = objection.value
            return None
        if workers > 1 and not method.interruptible:
            return self._race([name], workers)
        as_given = (self.problem.size <= SMALL or method.cancels) and method.at_once(Traits(self.problem))
        decision = self._attempt(name, self._subject(name, simplified=not as_given), math.inf)
        if decision or not method.complete or method.channels or not self.problem.mixed or self.problem.specified:
            return decision
        for_channels = next(each for each in NAMES if described(each).complete and described(each).channels)
        return self._alone(for_channels, workers)

    def _cheap_attempts(self) -> Iterator[tuple[str, Reduction, float]]:
        traits, had = Traits(self.problem), dict[str, float]()
        for name, estimate in _ranked({name: described(name).at_once(traits) for name in self._names}):
            if estimate.likely <= _BRIEF + _SIMPLIFYING * self.problem.size:
                had[name] = self._shortened(_GLANCE * estimate.patience)
                yield name, self._subject(name, simplified=False), had[name]
        brief = _BRIEF + _BRIEF_PER_GATE * self._simplified.problem.size
        # Before a method that is sure to end, others get only a share of what that one would take.
        sure = min([estimate.likely for estimate in self._finite().values()], default=math.inf)
        capped = min(brief, max(_BRIEF, _SHARE_OF_SURE * sure))
        # What is certain to end within a turn goes first.
        for name, estimate in sorted(self._estimates, key=lambda each: each[1].patience < math.inf):
            steps = (brief if estimate.finite else capped) * estimate.patience
            if estimate.likely <= min(brief, steps) and (sure == math.inf or steps > had.get(name, 0)):
                yield name, self._subject(name), steps

    def _shortened(self, steps: float) -> float:
        """A long first turn is wasted on a pair so narrow that running it on whole states takes little longer."""
        enough = 2 * _BRIEF + _SHORTENED_PER_GATE * self.problem.size
        if (
            not enough < steps < math.inf
            or self.problem.resets
            or not any(described(name).measures for name in self._names)
        ):
            return steps
        return steps if active_lines(self.problem, _VERY_NARROW) is None else enough

    @cached_property
    def _estimates(self) -> list[tuple[str, Estimate]]:
        traits = Traits(self._simplified.problem, self.problem.mixed)
        # Simplifying may have removed all parameters.
        names = [name for name in NAMES if described(name).serves(self._subject(name).problem)]
        return _ranked({name: described(name).estimate(traits) for name in names})

    def _finite(self) -> dict[str, Estimate]:
        """The methods that are sure to end, and have not yet."""
        return {name: estimate for name, estimate in self._estimates if estimate.finite and name not in self._spent}

    def _subject(self, name: str, simplified: bool = True) -> Reduction:
        method = described(name)
        if method.channels and (self.problem.resets or not simplified):
            return self._given
        harmful = method.uncut or (method.cancels and not self.problem.whole)
        return self._simplified if simplified and not harmful else self._unitary

    def _costly_methods(self) -> list[str]:
        """The most promising first."""
        ranked = sorted(self._estimates, key=lambda each: each[1].at_length)
        return [name for name, estimate in ranked if estimate.at_length < math.inf and name not in self._spent]

    def _at_length(self, names: Sequence[str], workers: int) -> Decision | None:
        if workers > 1 and len(names) > 1:
            steps = sum(estimate.likely * estimate.patience for estimate in self._finite().values())
            return self._race(names, workers, steps / _STEPS_PER_SECOND)
        # A step costs several times more in some methods than in others, so each gets the steps that fill its time.
        seconds = _FIRST_SLICE_SECONDS
        while waiting := [name for name in names if name not in self._spent]:
            for name in waiting:
                if time.monotonic() > self._deadline:
                    return None
                alone = len(waiting) == 1 and self._deadline == math.inf
                steps = math.inf if alone else seconds * self._speeds.get(name, _STEPS_PER_SECOND)
                if decision := self._attempt(name, self._subject(name), steps):
                    return decision
            seconds *= 4
        return None

    def _race(self, names: Sequence[str], workers: int, undisturbed: float = 0.0) -> Decision | None:
        from qmddcheck.checking.race import Race

        subjects, started = {name: self._subject(name) for name in names}, time.monotonic()
        problems = {name: each.problem for name, each in subjects.items()}
        with Race(run_method, problems, self.budget, workers, self.attempts, undisturbed) as race:
            try:
                for finding in race.findings(self._deadline):
                    if decision := self._accept(finding, subjects[finding.method], started):
                        return decision
            finally:
                for name in race.unfinished():
                    self._note(name, "stopped", started)
        return None

    def _attempt(self, name: str, reduction: Reduction, steps: float) -> Decision | None:
        started, shortage = time.monotonic(), ""
        try:
            finding = run_method(name, reduction.problem, self.budget.limited(steps, name), self.attempts)
        except OutOfSteps as interrupted:
            if isinstance(interrupted, Interrupted):
                self.bounds.learn(self.bounds.with_misreading(interrupted.so_far), reduction)
            self._note(name, "set aside", started)
            self._speeds[name] = steps / max(self.attempts[-1].seconds, 1e-3)
            self.budget.poll()
            return None
        except (OutOfMemory, MemoryError) as limit:
            shortage = limit_reached(limit)
        except OutOfBudget:
            self._note(name, "stopped", started)
            raise
        if not shortage:
            return self._accept(finding, reduction, started, steps == math.inf)
        # Not in the handler, where the traceback still holds all that the method built.
        self._note(name, "stopped", started)
        self.budget.resume()
        self._give_up(name, shortage, reduction, steps == math.inf)
        return None

    def _give_up(self, name: str, reason: str, reduction: Reduction, final: bool) -> None:
        # What the circuits as given do not allow, their simplified form may.
        if final or reduction is self._subject(name):
            self._spent[name] = reason

    def _accept(self, finding: Finding, reduction: Reduction, started: float, final: bool = True) -> Decision | None:
        name, evidence, finding = finding.method, None, self.bounds.with_misreading(finding)
        if finding.witnesses and self.replaying:
            from qmddcheck.checking.evidence.confirmation import confirm

            try:
                finding, evidence = confirm(finding, reduction, self.budget, time.monotonic() - started)
            except OutOfBudget:
                self._note(name, "stopped", started)
                raise
        elif (
            finding.verdict is Verdict.NOT_EQUIVALENT
            and self.problem.precision.lenient
            and finding.arithmetic != "floating"
        ):
            finding = inexact(finding)
        self._note(name, finding.reason or finding.verdict.value, started)
        self.bounds.learn(finding, reduction)
        if finding.needs_floating_point:
            raise _Inexact
        if finding.verdict is not Verdict.UNDECIDED:
            return Decision(finding, evidence)
        self._give_up(name, finding.reason, reduction, final)
        return None

    def _note(self, name: str, outcome: str, started: float) -> None:
        self.attempts.append(Attempt(name, outcome, time.monotonic() - started))
