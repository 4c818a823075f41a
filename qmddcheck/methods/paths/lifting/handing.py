"""A problem without its rotations, and what a proof of that says about the true one."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from qmddcheck.circuit.angles import ZERO
from qmddcheck.limits.budget import Budget, OutOfMemory, OutOfSteps, mask_bytes
from qmddcheck.limits.polling import paced
from qmddcheck.methods.description import Traits
from qmddcheck.methods.findings import Finding
from qmddcheck.methods.paths.lifting.lifter import Lifter
from qmddcheck.methods.paths.lifting.residue import Residue
from qmddcheck.methods.paths.lifting.windows import without_superpositions
from qmddcheck.methods.paths.space import Unsuitable
from qmddcheck.methods.paths.spelling import Spelling
from qmddcheck.methods.running import run
from qmddcheck.methods.table import NAMES, described
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.simplifying.neighbours import cancel

_STEPS_FOR_PHASES, _STEPS_FOR_PHASES_PER_GATE = 200_000, 200
_MOST_PATIENCE = 8


class Lifted(NamedTuple):
    problem: Problem
    # If its two sides agree, the true ones do at this phase and to within this distance, which may be infinite.
    phase: Fraction
    error: float

    def findings(self, steps: float, patient: bool, budget: Budget) -> Iterator[Finding]:
        """The methods take turns, which grow longer if `patient`."""
        traits = Traits(self.problem)
        estimates = {name: described(name).estimate(traits) for name in NAMES if described(name).serves(self.problem)}
        waiting = {name: estimate for name, estimate in estimates.items() if estimate}
        while waiting:
            for name, estimate in sorted(waiting.items(), key=lambda each: each[1].likely):
                if estimate.likely > steps and (estimate.patience == math.inf or estimate.at_length > 100 * steps):
                    continue
                finding = None
                try:
                    finding = run(name, self.problem, budget.limited(steps * min(estimate.patience, _MOST_PATIENCE)))
                except OutOfSteps:
                    budget.poll()
                    continue
                except OutOfMemory:
                    pass
                del waiting[name]
                if finding is None:
                    # Not in the handler, where the traceback still holds all that the method built.
                    budget.resume()
                else:
                    yield finding
            waiting = {name: each for name, each in waiting.items() if patient and each.at_length < math.inf}
            steps *= 4


def lifted(problem: Problem, budget: Budget) -> Lifted:
    """Raises Unsuitable."""
    if problem.mixed:
        raise Unsuitable("some lines are discarded")
    try:
        return _lifted(problem, Spelling(problem), budget)
    except Unsuitable:
        spelling = Spelling(problem)
    first, second = (list(without_superpositions(gates, spelling, budget)) for gates in problem.sides)
    return _lifted(problem._replace(first=first, second=second), spelling, budget)


def _lifted(problem: Problem, spelling: Spelling, budget: Budget) -> Lifted:
    residue = Residue(problem.width, spelling.turn, budget)
    budget.poll(0, mask_bytes(problem.width))
    first = Lifter(residue).lift(problem.first, spelling)
    residue.negate()
    second = Lifter(residue).lift(problem.second, spelling)
    first, second = (cancel(paced(gates), problem.width, False)[0] for gates in (first, second))
    reversible = problem._replace(
        first=first, second=second, phase=ZERO, drift=ZERO, strict_phase=False, order=8, lenient=False, misread=0.0
    )
    if problem.measured:
        return Lifted(reversible, ZERO, spelling.error)
    try:
        residue.budget = budget.limited(_STEPS_FOR_PHASES + _STEPS_FOR_PHASES_PER_GATE * problem.size)
        constant, bound = residue.spread(problem.constants)
    except (OutOfSteps, Unsuitable):
        budget.poll()
        return Lifted(reversible, ZERO, math.inf)
    return Lifted(reversible, Fraction(2 * constant, residue.turn), spelling.error + math.tau * bound / residue.turn)
