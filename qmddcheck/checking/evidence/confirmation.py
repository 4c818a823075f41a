"""Holds a method's "not equivalent" against a replay before anyone is told."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from qmddcheck.checking.evidence.outcomes import Replay, Trajectory
from qmddcheck.checking.evidence.replay import listed_input, replay
from qmddcheck.circuit import rounding
from qmddcheck.limits.budget import Budget, OutOfBudget, OutOfSteps
from qmddcheck.methods.findings import Finding, Verdict, inexact
from qmddcheck.passes.reduction import Reduction
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness

# Rounding in a replay of a million gates stays below this.
_REPLAY_NOISE = 1e-9
_REPLAY_STEPS = 100_000
_STEPS_PER_SECOND = 5_000_000
_PLAIN_TRIES = 3
_FEW_PREPARING = 20
_EXACT_STEPS = 5_000_000


class _NotShown(RuntimeError):
    def __init__(self, method: str) -> None:
        super().__init__(f"the {method} method found a difference that a replay does not show")


class Evidence(NamedTuple):
    replay: Replay
    # "whole": on the circuits as given. "core": on what simplification left of them. "modular": in a second prime
    # field, as floating point shows nothing. "branch": on the trajectory alone. "none": too large to replay.
    scope: str
    # The indices of the problem's pairs that the replay's outputs are about; None for all.
    shown: Sequence[int] | None = None
    # For a circuit that erases by measurement, the outcomes on which it goes wrong.
    trajectory: Trajectory | None = None


def confirm(finding: Finding, reduction: Reduction, budget: Budget, seconds: float) -> tuple[Finding, Evidence | None]:
    """The finding as far as it holds. Suspects that a replay bears out turn "undecided" into "not equivalent".

    A replay may take somewhat longer than the `seconds` that the method did.
    """
    if not finding.witnesses:
        return finding, None
    if reduction.original.demands is not None:
        return _against_specification(finding, reduction, budget, seconds)
    if reduction.original.words is not None:
        return _against_words(finding, reduction, budget, seconds)
    problem = reduction.original
    floating = finding.arithmetic == "floating"
    noise = rounding.of_simulation(problem.size, problem.radix) + problem.precision.misread
    threshold = problem.tolerance + noise if floating or problem.tolerant else _REPLAY_NOISE
    # States that a method has had to prepare by many gates are hardly ever small diagrams.
    prepared = min(len(witness.preparation) for witness in finding.witnesses) > _FEW_PREPARING
    is_hopeless = prepared and (finding.parting or problem.mixed)
    steps = _REPLAY_STEPS + (0 if is_hopeless else 50 * problem.size + _STEPS_PER_SECOND * seconds)
    scope, too_large = "none", False
    try:
        for evidence in _replays(finding, reduction, threshold, budget, steps):
            if evidence is None:
                too_large = True
                continue
            deviation = evidence.replay.deviation
            finding = finding._replace(at_least=max(finding.at_least, deviation - noise))
            if deviation > threshold:
                found = deviation - problem.precision.misread if floating else None
                return finding._replace(verdict=Verdict.NOT_EQUIVALENT, deviation=found, reason=""), evidence
        if not too_large and finding.verdict is Verdict.NOT_EQUIVALENT:
            if floating:
                reason = "a replay did not confirm the deviation found"
                return finding._replace(verdict=Verdict.UNDECIDED, deviation=None, reason=reason), None
            scope = "none" if problem.tolerant else _confirm_exactly(reduction.problem, finding, budget)
    except OutOfBudget:
        # The method's own proof stands, as it does where the states are too large.
        if finding.verdict is Verdict.UNDECIDED:
            raise
    if finding.verdict is Verdict.UNDECIDED:
        return finding, None
    if problem.tolerant and not floating and finding.at_least <= threshold:
        return inexact(finding), None
    witness = reduction.lifted(finding.witnesses[0])
    return finding, Evidence(Replay(witness.terms(), witness.preparation, {}, {}, 0.0), scope)


def _against_specification(
    finding: Finding, reduction: Reduction, budget: Budget, seconds: float
) -> tuple[Finding, Evidence | None]:
    from qmddcheck.problem.stand_in import stand_in

    for witness in map(reduction.lifted, finding.witnesses):
        problem, cared = stand_in(reduction.original, witness)
        confirmed, evidence = confirm(
            finding._replace(witnesses=[witness]), Reduction(problem, problem), budget, seconds
        )
        if evidence is not None:
            return confirmed, evidence._replace(shown=cared)
    return confirmed, None


def _against_words(
    finding: Finding, reduction: Reduction, budget: Budget, seconds: float
) -> tuple[Finding, Evidence | None]:
    """Wrong values on one input are the plainest evidence, so each input is tried alone before any two together."""
    from qmddcheck.checking.evidence.in_words import trials_of
    from qmddcheck.problem.stand_in import stand_in_for_words

    trials = trials_of(reduction.original, [reduction.lifted(witness) for witness in finding.witnesses])

    if reduction.original.words is not None and reduction.original.words.relation is not None:
        return _against_relation(finding, trials, budget, seconds)

    def tried(claim: Finding, problem: Problem, witness: Witness) -> tuple[Finding, Evidence | None]:
        if (pair := stand_in_for_words(problem, witness)) is None:
            return claim._replace(verdict=Verdict.NOT_EQUIVALENT, reason=""), merged_inputs(witness)
        return confirm(claim._replace(witnesses=[witness]), Reduction(pair, pair), budget, seconds)

    try:
        for trial in trials:
            confirmed, evidence = tried(finding._replace(verdict=Verdict.UNDECIDED), *trial)
            if evidence is not None:
                return confirmed, evidence
    except OutOfBudget:
        if finding.verdict is Verdict.UNDECIDED:
            raise
    if finding.verdict is Verdict.UNDECIDED:
        return finding, None
    if reduction.original.classical_inputs:
        reason = "the difference found may be only a phase between classical inputs"
        return finding._replace(verdict=Verdict.UNDECIDED, deviation=None, reason=reason, at_least=0.0), None
    # The difference is too small for floating point, or the states are too large.
    for trial in reversed(trials):
        with suppress(_NotShown):
            return tried(finding, *trial)
    raise _NotShown(finding.method)


def _against_relation(
    finding: Finding, trials: Sequence[tuple[Problem, Witness]], budget: Budget, seconds: float
) -> tuple[Finding, Evidence | None]:
    """Only an output that the replay finds, and that the specification forbids, makes a difference."""
    from qmddcheck.checking.evidence.relation_replay import forbidden_outputs

    floating, is_tolerant = finding.arithmetic == "floating", False
    for problem, witness in trials:
        noise = rounding.of_simulation(problem.size, problem.radix) + problem.precision.misread
        is_tolerant = floating or problem.tolerant
        found = forbidden_outputs(
            problem, witness, budget, _REPLAY_STEPS + 50 * problem.size + _STEPS_PER_SECOND * seconds
        )
        if found and found.deviation > (problem.tolerance + noise if is_tolerant else _REPLAY_NOISE):
            finding = finding._replace(at_least=max(finding.at_least, found.deviation - noise), reason="")
            deviation = found.deviation - problem.precision.misread if floating else None
            return finding._replace(verdict=Verdict.NOT_EQUIVALENT, deviation=deviation), Evidence(found, "whole")
    if finding.verdict is Verdict.UNDECIDED:
        return finding, None
    if is_tolerant and not floating:
        return inexact(finding), None
    reason = "a replay did not confirm the deviation found"
    return finding._replace(verdict=Verdict.UNDECIDED, deviation=None, reason=reason, at_least=0.0), None


def merged_inputs(witness: Witness) -> Evidence:
    """The evidence where a specification takes both inputs to one state, which no circuit can do.

    What tells the two apart is discarded, and their phase with it.
    """
    return Evidence(Replay(witness.terms(), (), {}, {}, 0.5), "whole")


def _replays(
    finding: Finding, reduction: Reduction, threshold: float, budget: Budget, steps: float
) -> Iterator[Evidence | None]:
    """Replays in order of their worth to a reader, and None for each witness that is too large for any."""
    problem = reduction.original
    for witness in finding.witnesses:
        lifted, fits = reduction.lifted(witness), True
        has_core = reduction.problem.size < problem.size / 2 or witness.state is not None
        is_plain = witness.watched is not None or (
            witness.observable and all(not each.controls for each in lifted.preparation)
        )
        if lifted.preparation and not is_plain and listed_input(problem, lifted, budget) is None:
            # A state that takes many gates to prepare is little help, and most faults show on random inputs too.
            from qmddcheck.problem.random_inputs import random_inputs

            for candidate in random_inputs(problem, budget.random, _PLAIN_TRIES):
                plain = replay(problem, candidate, budget, steps)
                if plain is None:
                    fits = False
                    break
                if plain.deviation > threshold:
                    yield Evidence(plain, "whole")
        if fits and (whole := replay(problem, lifted, budget, steps)):
            yield Evidence(whole, "whole", witness.watched)
        elif has_core and (core := replay(reduction.problem, witness, budget, steps)):
            yield Evidence(
                core._replace(inputs=lifted.terms(), preparation=lifted.preparation), "core", witness.watched
            )
        else:
            yield None


def _confirm_exactly(problem: Problem, finding: Finding, budget: Budget) -> str:
    """An exact difference can be too small for floating point to see, but not for a second prime field."""
    from qmddcheck.diagrams.fields import root_order
    from qmddcheck.diagrams.stack import with_room
    from qmddcheck.methods.common.state_runs import deviation_on

    # The gates that prepare a witness can have finer angles than the circuits.
    preparing = {gate.operation for witness in finding.witnesses for gate in witness.preparation}
    order = root_order(preparing, Fraction(2, problem.order or 1), problem.radix)
    if order is None:
        return "none"

    def shows(witness: Witness) -> bool:
        return deviation_on(problem.with_order(order), witness, budget.limited(_EXACT_STEPS)) is not None

    try:
        confirmed = with_room(2 * problem.width, lambda: any(map(shows, finding.witnesses)))
    except OutOfSteps:
        return "none"
    if not confirmed:
        raise _NotShown(finding.method)
    return "modular"
