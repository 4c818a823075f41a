"""The `channel` method on two circuits."""

from qmddcheck.diagrams.differences import place_under
from qmddcheck.diagrams.nodes import Edge
from qmddcheck.diagrams.norms import Norms
from qmddcheck.diagrams.qmdd import OPERATION_NAMES
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.common.arithmetic import qualified
from qmddcheck.methods.common.diagram_tools import suspects_of_entry, table_statistics
from qmddcheck.methods.findings import Finding, agreeing, cannot_tell, different
from qmddcheck.problem.problem import Problem
from qmddcheck.simulators.arithmetic import rounding
from qmddcheck.simulators.density import Densities, mixed_deviation_on


def check(problem: Problem, budget: Budget) -> Finding:
    if problem.whole:
        return cannot_tell("nothing is measured or discarded")
    if problem.has_equal_sides:
        return agreeing(problem, None)
    densities = Densities(problem, None, budget)
    finding = _judge(problem, densities, densities.difference(*densities.ends()), budget)
    return qualified(finding, problem, passes=2)._replace(statistics=table_statistics(densities.qmdd, OPERATION_NAMES))


def _judge(problem: Problem, densities: Densities, difference: Edge, budget: Budget) -> Finding:
    bound = 2 * rounding(problem)
    if difference and problem.order is None:
        # With N[i, j] the summed sizes of the entries that the input |i><j| gives, no state gives more than N's norm.
        bound += Norms(densities.qmdd, set(densities.output_levels)).norm(difference) / 2
    if not difference or (problem.order is None and bound <= problem.tolerance):
        return agreeing(problem, None, bound)
    references = {line: level for (use, line), level in densities.levels.items() if use == "reference"}
    row, column = (
        problem.basis_input({line: digits[level] for line, level in references.items()})
        for digits in place_under(densities.qmdd, {}, difference)
    )
    for witness in suspects_of_entry(row, column):
        if (deviation := mixed_deviation_on(problem, witness, budget)) is not None:
            return different(witness, deviation=deviation or None)
    return cannot_tell(f"the deviation is at most {bound:.2g}, and no input tried shows one above the tolerance")
