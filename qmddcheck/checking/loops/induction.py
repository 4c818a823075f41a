"""Proves two circuits with aligned loops equivalent, from checks in which each loop is run at most once.

Write a circuit in the order of time as S, then k passes of B, then P. There are two ways to cut the pair into pieces.

- In place: S against S, B against B, and P against P. This needs both circuits to hold the same state between passes.
- In a frame: the circuit is also k passes of W, then S, then P, where W is S, then B, then the inverse of S. So compare
  W with W, and S P with S P. Whatever the second circuit keeps between its passes, such as another basis, another
  layout or half a step, cancels within its W. Further loops and inner loops move to the front in the same way, with
  all gates before them as their S, except those of the loops that have moved already.

Either way both circuits are the same product of pieces. Unitary gates do not magnify an error, so the deviation of the
whole is at most the sum of those of the pieces, each as often as it is run, and the global phases add up likewise.

A piece may take a line as constant only if all pieces before it give the constant back. That is plain where one
circuit does not act on the line. Otherwise the line is copied to a fresh one after the second circuit's piece alone, so
that the two agree only if the copy is 0. Both outputs are then within the deviation of a state that has the constants,
and the deviation counts twice.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from qmddcheck.circuit import rounding
from qmddcheck.circuit.angles import ZERO, Angle, constant_part, principal, varying_part
from qmddcheck.circuit.gates import Gate, Line, inverted
from qmddcheck.circuit.loops import Loop, Part
from qmddcheck.circuit.operations import X
from qmddcheck.circuit.parameters import has_parameters
from qmddcheck.diagrams.fields import root_order
from qmddcheck.methods.findings import Finding, Verdict, agreeing, cannot_tell
from qmddcheck.problem.posing import misread
from qmddcheck.problem.problem import Precision, Problem, WholeStates

Sides = tuple[list[Gate], list[Gate]]
Decide = Callable[[Problem], Finding]


class LoopedProblem(NamedTuple):
    """A question about two circuits on qubits with loops, and without resets."""

    # Its gates hold each body once, so no method may be asked it as it is.
    listing: Problem
    parts: tuple[Sequence[Part], Sequence[Part]]


class _Piece(NamedTuple):
    sides: Sides
    # How often the whole circuits run it.
    runs: int


class _Obligation(NamedTuple):
    problem: Problem
    runs: int
    # How often its deviation counts.
    weight: int


def by_induction(looped: LoopedProblem, decide: Decide) -> Finding:
    """A finding on the whole circuits, whose loops are aligned. It is "not equivalent" only for a global phase."""
    best = cannot_tell("one pass of the loops was not proved to do the same in both")
    known: dict[tuple[object, ...], Finding] = {}

    def decide_once(piece: Problem) -> Finding:
        # Aligning copies inner loops, and the cuttings have pieces in common.
        lists = tuple(piece.first), tuple(piece.second), tuple(piece.pairs), tuple(piece.constants.items())
        key = *lists, piece.observed, piece.precision, piece.phase, piece.drift
        if key not in known:
            known[key] = decide(piece)
        return known[key]

    for obligations in _cuttings(looped):
        finding = _proved(looped.listing, obligations, decide_once)
        if finding is not None and finding.verdict is not Verdict.UNDECIDED:
            return finding
        best = finding if finding is not None and finding.at_most < best.at_most else best
    return best


def _cuttings(looped: LoopedProblem) -> Iterator[list[_Obligation]]:
    """Lists of problems, each of which proves the whole if all its problems are equivalent."""
    problem = looped.listing
    in_place, in_frame = _pieces(looped)
    *before_end, _ = in_place
    opening, ending = _targets(in_place[0].sides), _targets(in_place[-1].sides)
    changed = [{gate.targets[0] for piece in before_end for gate in piece.sides[side]} for side in range(2)]
    idle = max((problem.constants.keys() - lines for lines in changed), key=len)
    # Helpers are lines that the circuits use and clean again. Lines on which a state is prepared are none.
    guesses = idle, idle | (problem.constants.keys() - opening - ending), idle | (problem.constants.keys() - opening)
    for lines in dict.fromkeys(map(frozenset, (*guesses, problem.constants))):
        held = {line: problem.constants[line] for line in lines}
        for pieces in (in_place, in_frame) if any(in_place[0].sides) or len(in_place) > 3 else (in_place,):
            starts = [problem.constants, *[held] * (len(pieces) - 1)] if pieces is in_place else [held] * len(pieces)
            yield [
                *[
                    _between(problem, piece, constants, {line: held[line] for line in sorted(lines - idle)})
                    for piece, constants in zip(pieces[:-1], starts, strict=False)
                    if any(piece.sides)
                ],
                _Obligation(_with_gates(problem, pieces[-1].sides)._replace(constants=held), 1, 1),
            ]


def _targets(sides: Sides) -> set[Line]:
    return {gate.targets[0] for gates in sides for gate in gates}


def _pieces(looped: LoopedProblem) -> tuple[list[_Piece], list[_Piece]]:
    """The pieces in place, and those in a frame. The last of each list is the one whose outputs are observed."""
    in_place, in_frame = list[_Piece](), list[_Piece]()

    def walk(parts: Sequence[Sequence[Part]], before: Sides, runs: int) -> Sides:
        """Adds the pieces of these parts, and returns their gates that are in no loop."""
        (ours, our_loops), (theirs, their_loops) = map(_split, looped.listing.sides, parts)
        outside: Sides = [], []
        for index, between in enumerate(zip(ours, theirs, strict=True)):
            in_place.append(_Piece(between, runs))
            outside = outside[0] + between[0], outside[1] + between[1]
            if index < len(our_loops):
                frames, inner_runs = (before[0] + outside[0], before[1] + outside[1]), runs * our_loops[index].passes
                bodies = walk((our_loops[index].body, their_loops[index].body), frames, inner_runs)
                first, second = (frame + body + inverted(frame) for frame, body in zip(frames, bodies, strict=True))
                in_frame.append(_Piece((first, second), inner_runs))
        return outside

    skeleton = walk(looped.parts, ([], []), 1)
    return in_place, [*in_frame, _Piece(skeleton, 1)]


def _split(gates: Sequence[Gate], parts: Sequence[Part]) -> tuple[list[list[Gate]], list[Loop]]:
    """The gates before, between and after the outermost loops, and those loops."""
    between: list[list[Gate]] = [[]]
    loops = []
    for part in parts:
        if isinstance(part, Loop):
            loops.append(part)
            between.append([])
        else:
            between[-1] += gates[part.start : part.stop]
    return between, loops


def _between(problem: Problem, piece: _Piece, constants: Mapping[Line, int], copied: Mapping[Line, int]) -> _Obligation:
    """The problem for a piece that others follow. Whole states must agree, and the copied lines have their values."""
    width = problem.width + len(copied)
    fresh = range(problem.width, width)
    copies = [Gate(X, (copy,), ((line, 1 - copied[line]),)) for line, copy in zip(copied, fresh, strict=True)]
    whole = problem._replace(
        width=width,
        constants={**constants, **dict.fromkeys(fresh, 0)},
        pairs=[(line, line) for line in range(width)],
        observed=WholeStates(),
    )
    weight = piece.runs * (2 if copied else 1)
    return _Obligation(_with_gates(whole, (piece.sides[0], piece.sides[1] + copies)), piece.runs, weight)


def _with_gates(problem: Problem, sides: Sides) -> Problem:
    """The same question about other gates, up to a global phase."""
    observed = WholeStates() if problem.whole else problem.observed
    part = problem._replace(first=sides[0], second=sides[1], observed=observed, phase=ZERO, drift=ZERO)
    precision = Precision(root_order(part.operations(), ZERO, problem.radix), problem.tolerance, problem.tolerant)
    part = part._replace(precision=precision, parametric=problem.parametric and has_parameters(*sides))
    return part._replace(precision=precision._replace(misread=misread(part)))


def _proved(problem: Problem, obligations: Sequence[_Obligation], decide: Decide) -> Finding | None:
    """None if some piece was not proved."""
    # A method stops at the first bound that is good enough. If those add up to too much, each gets an equal share.
    for share in dict.fromkeys((1, len(obligations))):
        findings = []
        for each in obligations:
            piece = each.problem.with_tolerance(problem.tolerance / (share * each.weight))
            finding = _with_certain_phase(piece, decide) if problem.strict_phase else decide(piece)
            if finding.verdict is not Verdict.EQUIVALENT:
                return None
            findings.append(finding)
        whole = _added_up(problem, obligations, findings)
        if whole.verdict is not Verdict.UNDECIDED:
            break
    return whole


def _with_certain_phase(piece: Problem, decide: Decide) -> Finding:
    """A finding whose deviation holds at the very phase that it gives, and not only at the best one."""
    finding = decide(piece)
    if finding.verdict is not Verdict.EQUIVALENT or (phase := finding.phase) is None:
        return cannot_tell("the global phase is not known")
    if finding.arithmetic != "floating":
        return finding
    strict = piece._replace(observed=WholeStates(True), phase=-constant_part(phase), drift=-varying_part(phase))
    return decide(strict.with_order(None))._replace(phase=phase)


def _added_up(problem: Problem, obligations: Sequence[_Obligation], findings: Sequence[Finding]) -> Finding:
    phase: Angle | None = ZERO
    deviation = 0.0
    for each, finding in zip(obligations, findings, strict=True):
        phase = None if phase is None or finding.phase is None else principal(phase + finding.phase * each.runs)
        deviation += each.weight * max(finding.deviation or 0.0, _error_in_reading(each.problem))
    is_floating = any(finding.arithmetic == "floating" for finding in findings) or deviation > 0
    if problem.strict_phase and problem.tolerant:
        assert phase is not None
        is_floating = is_floating or principal(phase + problem.phase + problem.drift) != 0
        # Each phase has been rounded before it was multiplied.
        deviation += is_floating * rounding.PER_GATE * sum(each.runs for each in obligations)
    chance = min(1.0, sum(finding.error_bound for finding in findings))
    is_modular = any(finding.arithmetic == "modular" for finding in findings)
    # Only the order's presence matters here, and `agreeing` reads none as floating point.
    whole = agreeing(problem.with_order(None if is_floating else problem.order or 1), phase, deviation)
    most_run = findings[max(range(len(findings)), key=lambda index: obligations[index].runs)]
    return whole._replace(
        arithmetic="floating" if is_floating else "modular" if is_modular else "exact",
        error_bound=chance,
        method=most_run.method,
        statistics=most_run.statistics,
    )


def _error_in_reading(piece: Problem) -> float:
    """Equal gates cancel without any allowance, but two decimals that differ can be read as the same angle."""
    if piece.order is not None:
        return 0.0
    angles = ((count, constant_part(angle)) for each, count in piece.operations().items() for angle in each.parameters)
    return rounding.ROUNDOFF * math.pi * sum(count * abs(angle) for count, angle in angles if type(angle) is float)
