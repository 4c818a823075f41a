"""The `blocks` method on two circuits."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from qmddcheck.blocks.bounds import upper_bound
from qmddcheck.blocks.circuits import Blocks
from qmddcheck.blocks.matching import Matching
from qmddcheck.blocks.sides import End, Sides
from qmddcheck.circuit.formulas import total
from qmddcheck.circuit.steps import MOST_CONTROLS
from qmddcheck.limits.budget import Budget, OutOfSteps
from qmddcheck.methods.findings import Finding, Interrupted, Verdict, agreeing, cannot_tell, different, phase_gap
from qmddcheck.passes.parameter_isolation import isolated
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Parting, Witness


class _Level(NamedTuple):
    # The typical loss up to which a block dissolves, and up to which a wire splits off the miter.
    dissolving: float
    splitting: float
    # The most qubits in a cluster.
    limit: int


# Looser levels get past more, at a larger bound. None depends on the tolerance, so a bound once found is found again.
_FINE = _Level(1e-11, 1e-9, 6)
_USUAL = (_Level(1e-8, 1e-6, 6), _Level(1e-9, 2e-4, 6), _Level(1e-9, 4e-3, 6))
_LARGE = _Level(1e-9, 1e-7, 10)
_LARGEST_FAULT = 8
_BASIS_INPUTS = 4
_STEPS_FOR_LARGE_SERIES = 3e6


def check(problem: Problem, budget: Budget) -> Finding:
    if problem.radix != 2 or problem.most_controls() > MOST_CONTROLS:
        return cannot_tell(f"the circuits are not on qubits, or a gate has more than {MOST_CONTROLS} controls")
    search = _Search(isolated(problem), budget)
    levels = (_FINE, *_USUAL) if problem.tolerance < 1e-4 else (*_USUAL, _FINE)
    attempts: list[Callable[[], Finding | None]] = [partial(search.at, level) for level in levels]
    if problem.parametric:
        # Getting stuck is costly with terms, and where the loosest level does, those between will.
        between = [partial(search.unless_stuck, level) for level in levels[1:] if level is not _USUAL[-1]]
        attempts[1:] = [partial(search.at, _USUAL[-1]), *between]
    try:
        for attempt in (*attempts, search.on_basis_inputs, search.at_length):
            if finding := attempt():
                return finding._replace(arithmetic="floating", statistics=search.statistics)
    except OutOfSteps:
        raise Interrupted(search.so_far()) from None
    return search.so_far()


class _Search:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.sides = Sides(problem, budget)
        self.statistics: dict[str, object] = {}
        self._at_least, self._at_most = 0.0, math.inf
        self._parting: Parting | None = None
        self._suspects: Sequence[str] = ()

    def so_far(self) -> Finding:
        if self._at_most < 1:
            reason = f"the circuits agree to within {self._at_most:.2g}, but that is above the tolerance"
        else:
            reason = "the circuits did not fall back into step"
        return cannot_tell(reason)._replace(
            at_least=self._at_least, at_most=self._at_most, parting=self._parting, parameters=self._suspects
        )

    def unless_stuck(self, level: _Level) -> Finding | None:
        return self.at(level) if self._at_most < 1 else None

    def at_length(self) -> Finding | None:
        """Larger clusters help only where the smaller ones got stuck."""
        if self._suspects and self.budget.steps < _STEPS_FOR_LARGE_SERIES:
            # Numbers for the parameters would show a fault much sooner.
            raise OutOfSteps
        return self.at(_LARGE) if self._at_most == math.inf else None

    def at(self, level: _Level) -> Finding | None:
        problem = self.problem
        circuits = self.sides.at(level.dissolving)
        forward, ends = self._matched(circuits, level), self.sides.ends(circuits)
        bound, turn = upper_bound(forward, ends)
        if bound > problem.tolerance and not problem.whole:
            bound = min(bound, self._without_last_blocks(level))
        phase = turn / math.pi + self.sides.phase - total(forward.zipper.drifts)
        gap = phase_gap(problem, phase)
        self._at_most = min(self._at_most, bound + gap)
        if bound > problem.tolerance and gap - bound <= problem.tolerance:
            return None if problem.varies else self._refutation(forward, ends, level)
        finding = agreeing(problem.with_order(None), phase, bound)
        if finding.verdict is Verdict.EQUIVALENT and not problem.tolerant:
            return cannot_tell("the circuits agree in floating point, but their angles are exact")._replace(
                at_most=bound + gap
            )
        return finding

    def _matched(self, circuits: Sequence[Blocks], level: _Level) -> Matching:
        in_place = [(wire, wire) for wire in range(self.problem.width)]
        matching = Matching(circuits, in_place, level.splitting, self.budget)
        counts = [side.waiting for side in matching.sides]
        try:
            self.statistics = {"blocks": counts, "largest_block": matching.run(level.limit, False).largest}
        finally:
            self._suspects = self._suspects or matching.suspects()
        return matching

    def _without_last_blocks(self, level: _Level) -> float:
        from qmddcheck.blocks.measuring import strip

        circuits = self.sides.at(level.dissolving)
        for side, blocks in enumerate(circuits):
            strip(blocks, self.sides.fates(side))
        return upper_bound(self._matched(circuits, level), self.sides.ends(circuits))[0]

    def _refutation(self, forward: Matching, ends: Sequence[End], level: _Level) -> Finding | None:
        from qmddcheck.blocks.faults import Cut
        from qmddcheck.blocks.origins import Origins
        from qmddcheck.methods.blocks.witnesses import showing

        cut = Cut(forward, ends, min(level.limit, _LARGEST_FAULT))
        origins = [Origins(*each) for each in zip(cut.circuits, self.sides.gates, strict=True)]
        factor = cut.factors[0]
        shown = showing(self.problem, cut, factor, ends) if cut.error < factor.distance < math.inf else None
        if shown is not None and shown.deviation > self.problem.tolerance:
            finding = different(shown.witness(self.problem, factor, origins[0]), deviation=shown.deviation)
            return finding._replace(
                parting=cut.parting(factor, origins)._replace(size=shown.deviation), at_most=self._at_most
            )
        self._at_least = max(self._at_least, shown.deviation if shown else 0)
        worst = max(cut.factors, key=lambda each: (each.distance, bool(each.moves)))
        if worst.distance > self.problem.tolerance and (self._parting is None or cut.matched() > self._parting.matched):
            self._parting = cut.parting(worst, origins)
        return None

    def on_basis_inputs(self) -> Finding | None:
        from qmddcheck.methods.blocks.basis_runs import deviation_on

        if self.problem.varies:
            return None
        problem, circuits = self.problem, self.sides.at(_FINE.dissolving)
        ends, random = self.sides.ends(circuits), self.budget.random
        for turn in range(_BASIS_INPUTS):
            basis = problem.basis_input({line: random.getrandbits(1) if turn else 1 for line in problem.free})
            deviation = deviation_on(circuits, ends, basis, self.budget)
            if deviation is not None and deviation > problem.tolerance:
                finding = different(Witness(basis), deviation=deviation)
                return finding._replace(at_most=self._at_most, parting=self._parting)
            self._at_least = max(self._at_least, deviation or 0)
        return None
