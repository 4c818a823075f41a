"""Says how far off two narrow circuits are, whichever method has found that they differ."""

from collections.abc import Callable

from qmddcheck.circuit.specification import Permutation
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.findings import Finding
from qmddcheck.methods.running import measure
from qmddcheck.problem.narrowing import active_lines
from qmddcheck.problem.problem import Problem


def measured(
    method: str, problem: Problem, simplified: Callable[[], Problem], most_amplitudes: int, budget: Budget
) -> Finding | None:
    """A finding with only bounds. None if the circuits are too wide, or if one side is a table or formulas."""
    demands = problem.demands
    if active_lines(problem, most_amplitudes, demands.inputs if demands else ()) is None:
        return None
    if demands is not None and isinstance(demands.specification, Permutation) and problem.whole and not problem.resets:
        from qmddcheck.problem.stand_in import permutation_gates

        problem = problem._replace(second=permutation_gates(demands.specification.images, demands.inputs), target=None)
    else:
        problem = simplified()
    # Fresh lines for resets may have made it wider.
    if problem.specified or active_lines(problem, most_amplitudes) is None:
        return None
    return measure(method, problem, budget)
