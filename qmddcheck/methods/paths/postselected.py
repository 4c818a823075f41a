"""Compares post-selected circuits by their overlaps, each of which is one sum over paths.

Two maps A and B agree up to a factor just if |<A, B>|^2 = <A, A> <B, B> (Cauchy and Schwarz). Where nothing is measured
or discarded, the product is the trace of A^dagger B, and otherwise that of their Choi matrices. Where the circuits are
joined, their gates cancel from both ends inwards, so the sums close even if an optimiser has rewritten all phases at
once. The same test on one input, which then starts both circuits, gives a counterexample.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from qmddcheck.limits.budget import Budget, OutOfSteps, TooLarge
from qmddcheck.logic.exponential_sums import ExponentialSum, Number, Parity
from qmddcheck.logic.phase_polynomials import MOST_FACTORS, product_as_parities
from qmddcheck.methods.common.simple_inputs import simple_inputs
from qmddcheck.methods.findings import Chances, Finding, Verdict, cannot_tell, different
from qmddcheck.methods.paths import tuning
from qmddcheck.passes.decomposition import FLIP, HADAMARD, SHIFT, Decomposer
from qmddcheck.problem.dilation import Dilation, dilations
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness

# The sizes of exact numbers are known to six digits, so a bound that is made of a few of them is lowered by this.
_MARGIN = 0.9999


def check(problem: Problem, budget: Budget) -> Finding:
    overlaps, steps = _Overlaps(problem, budget), tuning.BRIEF + tuning.MIXED_PER_GATE * problem.size
    for splits in tuning.SPLITS:
        overlaps.splits = splits
        means = overlaps.chances(None)
        ours, theirs = (None if each is None else each.size() for each in means)
        chances = ours, theirs
        if 0 in chances:
            return cannot_tell("the condition never holds")._replace(success=chances)
        if all(chances) and overlaps.are_proportional(means, math.inf if splits == tuning.SPLITS[-1] else steps):
            return _agreement(problem, min(filter(None, chances)))._replace(success=chances)
        if finding := _refuted(overlaps, chances):
            return finding._replace(success=chances)
    return cannot_tell("the sums over paths give no proof, and no input that differs")._replace(success=chances)


def _agreement(problem: Problem, chance: Fraction) -> Finding:
    """The finding on circuits that agree exactly as they were read. A small chance magnifies what reading has moved."""
    if problem.order is not None:
        return Finding(Verdict.EQUIVALENT)
    squared = Fraction(4 * problem.precision.misread) ** 2 / chance
    if squared > problem.tolerance**2:
        return cannot_tell("reading the large angles may have moved the circuits by more than the tolerance")
    return Finding(Verdict.EQUIVALENT, deviation=math.sqrt(squared))


class _Gap(NamedTuple):
    """<A, A> <B, B> - |<A, B>|^2, and its two first factors."""

    difference: Number
    norms: Sequence[Number]


class _Overlaps:
    """Each circuit as a sum whose legs are its inputs, its outputs and its discarded lines, in this order.

    A witness is the input to both circuits. None stands for the mean over all inputs.
    """

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.sides = dilations(problem)
        self.splits = 0
        decomposer = Decomposer(problem.with_order(problem.order or _order_of_floats(problem)))
        self._turn = decomposer.turn << MOST_FACTORS + 1
        self._sums = [self._sum_of(side, decomposer) for side in self.sides]
        if decomposer.error:
            raise TooLarge("an angle had to be rounded, and post-selection would magnify the error")
        self._inputs, self._quantum = len(self.sides[0].inputs), len(self.sides[0].quantum)
        self._kept = self._inputs + len(self.sides[0].pairs)
        for each in self._sums:
            # A line that ends at a constant takes nothing with it.
            each.legs[self._kept :] = [leg for leg in each.legs[self._kept :] if leg > 1]
        self._discard_alike = len(self._sums[0].legs) == len(self._sums[1].legs)
        self.is_pure = not self.sides[0].classical and all(len(each.legs) == self._kept for each in self._sums)

    def _sum_of(self, side: Dilation, decomposer: Decomposer) -> ExponentialSum:
        total, half = ExponentialSum(self._turn, self.budget), self._turn // 2
        starts = [total.variable() for _ in side.inputs]
        lines = starts + [0] * (side.width - len(starts))

        def hadamard(line: int) -> None:
            before, lines[line] = lines[line], total.variable()
            total.add_sign(before, lines[line])
            total.scale -= 1

        def add_product(weight: int, factors: list[Parity]) -> None:
            if len(factors) > MOST_FACTORS:
                raise TooLarge("a gate has too many controls")
            if weight == half and len(factors) == 2:
                total.add_sign(*factors)
            else:
                for parity, share in product_as_parities(weight, factors):
                    total.add(parity, share)

        for kind, target, controls, amount in decomposer.moves(side.gates, self.budget):
            factors = [lines[line] ^ value ^ 1 for line, value in controls]
            if kind == HADAMARD:
                hadamard(target)
            elif kind != FLIP:
                add_product(amount * (self._turn // decomposer.turn), factors + [lines[target]] * (kind != SHIFT))
            elif len(factors) < 2:
                lines[target] ^= factors[0] if factors else 1
            else:
                hadamard(target)
                add_product(half, [*factors, lines[target]])
                hadamard(target)
        total.legs = starts + [
            lines[line] for line in (*side.quantum, *side.classical, *side.discarded, *side.selected)
        ]
        for _ in side.selected:
            total.require(total.legs.pop())
        total.simplify()
        return total

    def chances(self, witness: Witness | None) -> list[Number | None]:
        """Each circuit's chance of success, or None where its sum does not close."""
        certain = Number(self._turn, [(0, Fraction(1))])
        return [self._joined([side, side], witness) if self.sides[side].selected else certain for side in range(2)]

    def are_proportional(self, means: Sequence[Number | None], steps: float) -> bool:
        """Whether that could be proved. The steps limit the attempt on density matrices, which is far larger."""
        ours, theirs = means
        if ours is not None and theirs is not None and (self.is_pure or self._discard_alike):
            # Whole states that agree still do so once some lines are measured or discarded.
            across = self._joined([0, 1], None)
            if across is not None and not (ours * theirs - across * across.conjugate()).terms:
                return True
        if self.is_pure:
            return False
        budget, self.budget = self.budget, self.budget.limited(steps)
        try:
            gap = self.gap(None, means)
        except OutOfSteps:
            budget.poll()
            return False
        finally:
            self.budget = budget
        return gap is not None and not gap.difference.terms

    def gap(self, witness: Witness | None, chances: Sequence[Number | None]) -> _Gap | None:
        if (across := self._joined([0, 1] if self.is_pure else [0, 0, 1, 1], witness)) is None:
            return None
        ours, theirs = chances if self.is_pure else [self._joined([side] * 4, witness) for side in range(2)]
        if ours is None or theirs is None:
            return None
        self.budget.poll(10 * (len(ours.terms) * len(theirs.terms) + len(across.terms) ** 2))
        return _Gap(ours * theirs - across * across.conjugate(), (ours, theirs))

    def _joined(self, sides: Sequence[int], witness: Witness | None) -> Number | None:
        """For two sides, the product of their states. For four, the trace of the product of two density matrices."""
        total = ExponentialSum(self._turn, self.budget)
        copies = [total.include(self._sums[side], conjugate=bool(place & 1)) for place, side in enumerate(sides)]
        joints: list[tuple[int, int]] = []
        first_joined, first_traced = 0 if witness is None else self._inputs, self._inputs + self._quantum
        for place in range(0, len(copies), 2):
            ket, bra, next_bra = copies[place], copies[place + 1], copies[place - 1]
            joints += zip(ket[first_joined : self._kept], next_bra[first_joined : self._kept], strict=True)
            joints += zip(ket[first_traced:], bra[first_traced:], strict=True)
        count = len(total.legs)
        if witness is None:
            total.scale -= self._inputs * len(copies)
        else:
            for place, legs in enumerate(copies):
                self._start(total, legs, witness, -1 if place & 1 else 1)
        for ours, theirs in joints:
            total.require(total.legs[ours] ^ total.legs[theirs])
        del total.legs[:count]
        try:
            return total.value(self.splits)
        except TooLarge:
            return None

    def _start(self, total: ExponentialSum, legs: range, witness: Witness, sign: int) -> None:
        """Fixes the inputs of one copy. For a superposition, a further leg says which of its two terms they hold."""
        other = witness.other or witness.basis
        if witness.other:
            total.legs.append(total.variable())
            total.add(total.legs[-1], sign * int(Fraction(float(witness.turn)) * self._turn / 2))
            total.scale -= 1
        for leg, line in zip(legs, self.sides[0].inputs, strict=False):
            varying = total.legs[-1] if witness.basis[line] != other[line] else 0
            total.require(total.legs[leg] ^ witness.basis[line] ^ varying)


def _order_of_floats(problem: Problem) -> int:
    """A floating angle is a fraction too, so a fine enough unit holds each one without rounding."""
    turns = [operation.turns for operation in problem.operations()]
    angles = [angle for phase, axes in turns for angle in (phase, *[angle for _, angle in axes])]
    return math.lcm(
        8, *[2 * (each if isinstance(each, Fraction) else Fraction(float(each))).denominator for each in angles]
    )


class _Run(NamedTuple):
    """An input on which both circuits' chances of success are known."""

    witness: Witness
    chances: Sequence[Number]
    sizes: Sequence[Fraction]


def _refuted(overlaps: _Overlaps, means: Chances) -> Finding | None:
    """A difference on one of a few simple inputs, once each circuit is known to succeed on some input."""
    problem, succeeds = overlaps.problem, [bool(mean) for mean in means]
    baseline: _Run | None = None
    found: Finding | None = None
    for run in _runs(overlaps):
        succeeds = [known or bool(size) for known, size in zip(succeeds, run.sizes, strict=True)]
        for witnesses, deviation in () if found else _differences(overlaps, run, baseline, means):
            if not problem.tolerant:
                found = different(*witnesses)
            elif deviation > problem.tolerance:
                found = different(*witnesses, deviation=deviation)._replace(arithmetic="floating")
            if found:
                break
        if found and all(succeeds):
            return found
        if baseline is None and all(run.sizes) and run.witness.other is None:
            baseline = run
    return None


def _runs(overlaps: _Overlaps) -> Iterator[_Run]:
    failures = 0
    for witness in simple_inputs(overlaps.problem, overlaps.sides[0].inputs, overlaps.budget.random):
        chances = [each for each in overlaps.chances(witness) if each is not None]
        sizes = [size for each in chances if (size := each.size()) is not None]
        if len(sizes) == 2:
            yield _Run(witness, chances, sizes)
        elif (failures := failures + 1) == tuning.MOST_OPEN_RUNS:
            return


def _differences(
    overlaps: _Overlaps, run: _Run, baseline: _Run | None, means: Chances
) -> Iterator[tuple[list[Witness], float]]:
    """Each way in which the circuits differ on this input, with a lower bound on the deviation that it shows."""
    # The outputs are divided by the mean chances, which gives them these traces.
    traces = {side: run.sizes[side] / mean for side, mean in enumerate(means) if mean}
    largest = float(min(max(traces.values(), default=0), 1)) * _MARGIN
    if not all(run.sizes):
        if any(run.sizes):
            yield [run.witness], largest / 2
        return
    if (gap := overlaps.gap(run.witness, run.chances)) and (size := gap.difference.size()):
        norms = [each.size() or Fraction(0) for each in gap.norms]
        # Between mixed states, the sine of the angle and either one's length bound the distance in the Frobenius norm.
        share = size / (norms[0] * norms[1]) if all(norms) else Fraction(0)
        distance = math.sqrt(share) if overlaps.is_pure else math.sqrt(share * norms[0] / run.sizes[0] ** 2) / 2
        yield [run.witness], largest * distance / 2
    if baseline and (size := (run.chances[0] * baseline.chances[1] - run.chances[1] * baseline.chances[0]).size()):
        # Whatever the factor is, it misses one of the two inputs by this much.
        misses = [
            size / mean / (run.sizes[1 - side] + baseline.sizes[1 - side]) for side, mean in enumerate(means) if mean
        ]
        yield [run.witness, baseline.witness], float(min(max(misses, default=0), 1)) * _MARGIN / 2
