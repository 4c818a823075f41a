"""What a method reports: equivalent, different, or that it cannot tell."""

import enum
import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from qmddcheck.circuit.angles import Angle, principal, unit
from qmddcheck.circuit.formulas import Formula
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Parting, Witness

Statistics = Mapping[str, object]
# The reason given where an exact difference may be within a tolerance that applies.
INEXACT = "the circuits are not exactly equal, but may be within the tolerance"


class Verdict(enum.StrEnum):
    EQUIVALENT = "equivalent"
    NOT_EQUIVALENT = "not equivalent"
    UNDECIDED = "undecided"


class Subproblem(NamedTuple):
    """A simpler problem that a method hands back to the scheduler, since no method calls another.

    It must be one that the method would not hand back again. It is not simplified, so witnesses hold for it as it is.
    """

    problem: Problem
    # Turns the scheduler's finding, which may be "undecided", into the method's finding on its own problem.
    carry_back: "Callable[[Finding], Finding]"
    # Whether it is worth more than one short turn of each method.
    patient: bool = True


class Finding(NamedTuple):
    verdict: Verdict
    # "exact", "modular" or "floating"; with "modular", the chance that "equivalent" is wrong.
    arithmetic: str = "exact"
    error_bound: float = 0.0
    # Equivalent: the second circuit's global phase against the first's, if known.
    phase: Angle | None = None
    # In floating point, a bound on the distance between outputs: from above if equivalent, from below if not.
    deviation: float | None = None
    # Inputs of which at least one should show a difference. They may come with "undecided", as suspects.
    witnesses: Sequence[Witness] = ()
    reason: str = ""
    statistics: Statistics = {}
    method: str = ""
    # Further bounds on the deviation that were proved on the way, whatever the verdict.
    at_least: float = 0.0
    at_most: float = math.inf
    parting: Parting | None = None
    # The parameters of the rotations that first failed to cancel.
    parameters: Sequence[str] = ()
    # What the method needs to have decided before it can go on. Only `running.py` sees a finding that has one.
    subproblem: Subproblem | None = None


def cannot_tell(reason: str, suspects: Sequence[Witness] = ()) -> Finding:
    return Finding(Verdict.UNDECIDED, reason=reason, witnesses=suspects)


def handed_back(subproblem: Subproblem) -> Finding:
    return Finding(Verdict.UNDECIDED, subproblem=subproblem)


def different(*witnesses: Witness, deviation: float | None = None) -> Finding:
    return Finding(Verdict.NOT_EQUIVALENT, witnesses=witnesses, deviation=deviation)


def implied(on_states: Finding) -> Finding:
    """What a finding on whole states says where some lines are measured or discarded, and so may differ unseen."""
    if on_states.verdict is Verdict.NOT_EQUIVALENT:
        reason = "the whole states differ, but perhaps only in what is measured or discarded"
        return on_states._replace(verdict=Verdict.UNDECIDED, deviation=None, reason=reason, at_least=0.0)
    return on_states._replace(phase=None, at_least=0.0)


def phase_gap(problem: Problem, phase: Angle) -> float:
    """What it adds to the deviation that the second list of gates is at this phase against the first."""
    if not problem.strict_phase:
        return 0.0
    total = principal(phase + problem.phase + problem.drift)
    return 2.0 if isinstance(total, Formula) else abs(unit(total) - 1)


def agreeing(problem: Problem, phase: Angle | None, deviation: float = 0.0) -> Finding:
    """The verdict on two gate lists found to agree, the second at this phase and to within this distance."""
    floating = problem.order is None
    total = None if phase is None or not problem.whole else principal(phase + problem.phase + problem.drift)
    if problem.strict_phase and not problem.measured and total != 0:
        witness = Witness(problem.basis_input(dict.fromkeys(problem.words.admitted if problem.words else (), 1)))
        if total is None or isinstance(total, Formula) or not floating:
            return different(witness)
        turned = abs(unit(total) - 1)
        if turned - deviation > problem.tolerance:
            return different(witness, deviation=turned - deviation)
        deviation += turned
    if floating and deviation > problem.tolerance:
        return cannot_tell(f"the circuits agree to within {deviation:.2g}, but that is above the tolerance")._replace(
            at_most=deviation
        )
    return Finding(Verdict.EQUIVALENT, phase=total, deviation=deviation if floating else None)
