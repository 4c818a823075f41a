"""What a method reports: equivalent, different, or that it cannot tell."""

import enum
import math
from collections.abc import Callable, Generator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from qmddcheck.circuit.angles import Angle, principal, unit
from qmddcheck.circuit.formulas import Formula
from qmddcheck.limits.budget import OutOfSteps
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Parting, Witness

Statistics = Mapping[str, object]
# Each circuit's chance of success as a mean over all inputs, if it is known. It can be too small for a float.
Chances = tuple[Fraction | None, Fraction | None]


class Verdict(enum.StrEnum):
    EQUIVALENT = "equivalent"
    NOT_EQUIVALENT = "not equivalent"
    UNDECIDED = "undecided"


class Effort(enum.Enum):
    """How much work a problem that is handed back is worth."""

    # One very short turn of the cheapest method that could decide any pair.
    GLANCE = enum.auto()
    # One short turn of each method.
    BRIEF = enum.auto()
    # All the work that the method which handed it back may still do.
    FULL = enum.auto()
    # The same, for one of many problems that are alike. The method that has decided most of them has the first turn.
    SERIES = enum.auto()


class Subproblem(NamedTuple):
    """A simpler problem that a method hands back to the scheduler, since no method calls another.

    It must be one that the method would not hand back again. It is not simplified, so witnesses hold for it as it is.
    """

    problem: Problem
    # Turns the scheduler's finding, which may be "undecided", into the method's finding on its own problem.
    carry_back: "Callable[[Finding], Finding]"
    effort: Effort = Effort.FULL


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
    # The circuits differ exactly, but a tolerance applies, so the scheduler starts again in floating point.
    needs_floating_point: bool = False
    # Under post-selection, where a difference has as its witnesses an input and perhaps a basis input to compare its
    # chances of success with. A chance of 0 says that the circuit's condition never holds.
    success: Chances = None, None


class Interrupted(OutOfSteps):
    """A method has used up its turn, and has proved bounds or found suspects that are worth keeping."""

    def __init__(self, so_far: Finding) -> None:
        super().__init__()
        self.so_far = so_far


# A method's work, written as a generator. It yields each problem that it hands back, is sent the scheduler's finding on
# that problem, and returns its own finding.
Dialogue = Generator[Problem, Finding, Finding]


def cannot_tell(reason: str, suspects: Sequence[Witness] = ()) -> Finding:
    return Finding(Verdict.UNDECIDED, reason=reason, witnesses=suspects)


def handed_back(subproblem: Subproblem) -> Finding:
    return Finding(Verdict.UNDECIDED, subproblem=subproblem)


def in_dialogue(dialogue: Dialogue, effort: Effort, answer: Finding | None = None) -> Finding:
    """Runs a method that may hand back several problems, up to the next of them or to its end."""
    try:
        problem = next(dialogue) if answer is None else dialogue.send(answer)
    except StopIteration as end:
        finding: Finding = end.value
        return finding
    return handed_back(Subproblem(problem, partial(in_dialogue, dialogue, effort), effort))


def inexact(finding: Finding) -> Finding:
    """What is left of an exact difference where a tolerance applies."""
    reason = "the circuits are not exactly equal, but may be within the tolerance"
    return finding._replace(verdict=Verdict.UNDECIDED, deviation=None, reason=reason, needs_floating_point=True)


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
