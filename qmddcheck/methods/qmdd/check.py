"""The `qmdd` method on two circuits."""

from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import REFERENCE_BYTES, tracked
from qmddcheck.methods.common.arithmetic import qualified
from qmddcheck.methods.common.diagram_tools import judge, root_statistics
from qmddcheck.methods.findings import Finding
from qmddcheck.problem.problem import Problem
from qmddcheck.simulators.diagram_state import allowed_inputs, new_builder


def check(problem: Problem, budget: Budget) -> Finding:
    if problem.demands is not None:
        from qmddcheck.methods.qmdd import specified

        return specified.check(problem, problem.demands, budget)
    if problem.measured:
        from qmddcheck.methods.common.measurement import compare_distributions

        return compare_distributions(problem, budget)

    budget.poll(0, REFERENCE_BYTES * len(problem.second))
    builder = new_builder(problem, budget)
    if problem.reorder:
        from qmddcheck.diagrams.reordering.dynamic import QmddReorderer

        builder.after_collection = QmddReorderer()
    for before, gates in ((0, problem.first), (len(problem.first), [*problem.second, *problem.realignment()])):
        root = builder.apply(tracked(gates, budget, before, problem.size), allowed_inputs(problem, builder))
        builder.held.append(root)
    statistics = root_statistics(builder)
    return qualified(judge(problem, builder, *builder.held), problem)._replace(statistics=statistics)
