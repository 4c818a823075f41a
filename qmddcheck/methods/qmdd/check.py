"""The `qmdd` method on two circuits."""

from qmddcheck.diagrams.building import LABEL, Builder
from qmddcheck.diagrams.inspection import vertices
from qmddcheck.diagrams.qmdd import OPERATION_NAMES
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import REFERENCE_BYTES, tracked
from qmddcheck.methods.common.arithmetic import qualified
from qmddcheck.methods.common.diagram_tools import judge, table_statistics
from qmddcheck.methods.findings import Finding
from qmddcheck.problem.problem import Problem
from qmddcheck.simulators.diagram_state import new_builder


def check(problem: Problem, budget: Budget) -> Finding:
    if problem.demands is not None:
        from qmddcheck.methods.qmdd import specified

        return specified.check(problem, problem.demands, budget)
    if problem.measured:
        from qmddcheck.methods.common.measurement import Measurement

        measurement = Measurement(problem, budget)
        finding = measurement.judge()
        return qualified(finding, problem, passes=2)._replace(statistics=_statistics(measurement.builder))

    budget.poll(0, REFERENCE_BYTES * len(problem.second))
    builder = new_builder(problem, budget)
    if problem.reorder:
        from qmddcheck.diagrams.reordering.dynamic import QmddReorderer

        builder.after_collection = QmddReorderer()
    for before, gates in ((0, problem.first), (len(problem.first), [*problem.second, *problem.realignment()])):
        root = builder.apply(tracked(gates, budget, before, problem.size), builder.projector(problem.constants))
        builder.held.append(root)
    statistics = _statistics(builder)
    return qualified(judge(problem, builder, *builder.held), problem)._replace(statistics=statistics)


def _statistics(builder: Builder) -> dict[str, object]:
    return {
        "root_edges": [{"node": root >> 32, "weight": root & LABEL} for root in builder.held],
        "vertices": [vertices(builder.qmdd, root) for root in builder.held],
        **table_statistics(builder.qmdd, OPERATION_NAMES),
    }
