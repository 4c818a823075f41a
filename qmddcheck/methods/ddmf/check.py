"""The `ddmf` method on two circuits."""

from collections.abc import Sequence

from qmddcheck.circuit.angles import ZERO
from qmddcheck.diagrams.building import LABEL
from qmddcheck.diagrams.ddmf import OPERATION_NAMES, Ddmf
from qmddcheck.diagrams.line_functions import LineFunctions, NotSemiClassical
from qmddcheck.diagrams.matrix_table import MatrixTable
from qmddcheck.diagrams.nodes import Edge
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import tracked
from qmddcheck.methods.common.arithmetic import qualified
from qmddcheck.methods.common.diagram_tools import table_statistics
from qmddcheck.methods.findings import Finding, Verdict, agreeing, cannot_tell, different
from qmddcheck.problem.line_order import good_levels
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness
from qmddcheck.simulators.arithmetic import new_weights, rounding

Roots = Sequence[tuple[Edge, Edge]]


def check(problem: Problem, budget: Budget) -> Finding:
    if problem.demands is not None:
        from qmddcheck.methods.ddmf import specified

        return specified.check(problem, problem.demands, budget)
    matrices = MatrixTable(problem.radix, new_weights(problem, budget.random))
    functions = LineFunctions(Ddmf(problem.width, matrices, budget.poll), good_levels(problem))
    if problem.reorder:
        from qmddcheck.diagrams.reordering.dynamic import DdmfReorderer

        functions.after_collection = DdmfReorderer()
    for side, gates in enumerate((problem.first, problem.second)):
        try:
            ends = functions.run(tracked(gates, budget, side * len(problem.first), problem.size), problem.constants)
        except NotSemiClassical:
            return cannot_tell(f"the {('first', 'second')[side]} circuit is not semi-classical")
        functions.held += [ends[pair[side]] for pair in problem.pairs]
    count = len(problem.pairs)
    sides = functions.held[:count], functions.held[count:]
    roots = list(zip(*sides, strict=True))
    statistics = {
        "roots_compared": count,
        "roots_equal": sum(ours == theirs for ours, theirs in roots),
        "nodes": [len(functions.ddmf.nodes(side)) + 1 for side in sides],
    }
    finding = (_judge_values if problem.measured else _judge_states)(problem, functions, roots)
    if problem.order is None and finding.verdict is Verdict.NOT_EQUIVALENT and finding.deviation is None:
        finding = cannot_tell("the diagrams differ, but perhaps only by rounding", finding.witnesses)
    # The few matrices that the table starts with are distinct modulo any prime.
    if len(matrices.entries) > matrices.commuting:
        finding = qualified(finding, problem)
    return finding._replace(statistics=statistics | table_statistics(functions.ddmf, OPERATION_NAMES))


def _witness(problem: Problem, functions: LineFunctions, condition: Edge) -> Witness:
    return Witness(problem.basis_input(dict(enumerate(functions.input_where(condition)))))


def _judge_values(problem: Problem, functions: LineFunctions, roots: Roots) -> Finding:
    """Outputs that are classical on every basis input cannot interfere, so basis inputs settle all the others."""
    undecided = None
    for ours, theirs in roots:
        for value in range(1, problem.radix):
            left, right = functions.holds(ours, value), functions.holds(theirs, value)
            if left is None or right is None:
                undecided = cannot_tell("a measured output is in a superposition")
            elif left != right:
                return different(_witness(problem, functions, functions.ddmf.product(left, right)))
    return undecided or agreeing(problem, None, rounding(problem))


def _judge_states(problem: Problem, functions: LineFunctions, roots: Roots) -> Finding:
    ddmf, matrices = functions.ddmf, functions.ddmf.matrices
    moves_zero = ddmf.add_map(lambda matrix: int(matrices.classical_value(matrix) != 0))
    phase_of_zero = ddmf.add_map(lambda matrix: matrices.of_scalar(matrices.state(matrix)[0]))
    phases = 0
    for ours, theirs in roots:
        if ours != theirs:
            quotient = ddmf.product(functions.inverse(ours), theirs)
            if moved := ddmf.mapped(quotient, moves_zero):
                return different(_witness(problem, functions, moved))
            phases = ddmf.product(phases, ddmf.mapped(quotient, phase_of_zero))
    if phases >> 32:
        return different(Witness(problem.basis_input({}), _witness(problem, functions, phases & ~LABEL).basis))
    return agreeing(problem, matrices.weights.angle(matrices.state(phases)[0]) if phases else ZERO, rounding(problem))
