"""How far apart two mixed states are, from their diagrams."""

import math

from qmddcheck.diagrams.nodes import Level
from qmddcheck.diagrams.norms import Norms
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.common.arithmetic import rounding
from qmddcheck.methods.common.densities import Densities
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness


class _Frobenius(Norms):
    """The blocks of each classical outcome, by their Frobenius norms, added up. That is at most the trace norm."""

    def __init__(self, densities: Densities) -> None:
        levels, problem = densities.output_levels, densities.problem
        classical = {level for pair, level in enumerate(levels) if problem.is_classical(pair)}
        super().__init__(densities.qmdd, classical)

    def _combined(self, level: Level, sizes: list[float]) -> float:
        return sum(sizes) if level in self.summed else math.hypot(*sizes)


def distance_at_least(densities: Densities, difference: int) -> float:
    """In floating point, a lower bound on the trace distance. For outputs that are all classical it is exact."""
    return _Frobenius(densities).norm(difference) / 2


def mixed_deviation_on(problem: Problem, witness: Witness, budget: Budget) -> float | None:
    """None if the circuits agree on this input. Else, in floating point, at least how far apart they are."""
    densities = Densities(problem.watching(witness.watched), witness, budget)
    difference = densities.difference(*densities.ends(witness.outcome))
    if problem.order is not None:
        return 0.0 if difference else None
    # What one outcome gains, the others lose.
    distance = distance_at_least(densities, difference) * (1 if witness.outcome is None else 2) - 2 * rounding(problem)
    return distance if distance > problem.tolerance else None
