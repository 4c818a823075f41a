"""Builds one DDMF per line of a semi-classical circuit, and holds each output against its column's diagrams."""

from qmddcheck.diagrams.building import LABEL
from qmddcheck.diagrams.ddmf import OPERATION_NAMES
from qmddcheck.diagrams.line_functions import LineFunctions, NotSemiClassical
from qmddcheck.diagrams.nodes import Edge
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import tracked
from qmddcheck.methods.common.arithmetic import qualified
from qmddcheck.methods.common.demands import Demand, as_diagrams, new_functions
from qmddcheck.methods.common.diagram_tools import table_statistics
from qmddcheck.methods.findings import Finding, agreeing, cannot_tell, different
from qmddcheck.problem.problem import Demands, Problem
from qmddcheck.problem.witness import Witness
from qmddcheck.simulators.arithmetic import rounding


def check(problem: Problem, demands: Demands, budget: Budget) -> Finding:
    functions = new_functions(problem, budget)
    try:
        ends = functions.run(tracked(problem.first, budget), problem.constants)
    except NotSemiClassical:
        return cannot_tell("the circuit is not semi-classical")
    finding = _judge(problem, demands, functions, [ends[line] for line, _ in problem.pairs])
    if problem.order is None and finding.witnesses:
        return cannot_tell("the diagrams differ, but perhaps only by rounding", finding.witnesses)
    return qualified(finding, problem)._replace(statistics=table_statistics(functions.ddmf, OPERATION_NAMES))


def _judge(problem: Problem, given: Demands, functions: LineFunctions, ends: list[Edge]) -> Finding:
    ddmf, matrices = functions.ddmf, functions.ddmf.matrices

    def input_where(condition: Edge) -> tuple[int, ...]:
        return problem.basis_input(dict(enumerate(functions.input_where(condition))))

    demands = as_diagrams(given.specification, ddmf, [functions.levels[line] for line in given.inputs])
    starts = functions.run([], problem.constants)
    demands += [Demand(starts[line] ^ 1, starts[line]) for _, line in problem.pairs[len(demands) :]]
    not_zero = ddmf.add_map(lambda matrix: int(matrices.classical_value(matrix) != 0))
    not_one = ddmf.add_map(lambda matrix: int(matrices.classical_value(matrix) != 1))
    for end, demand in zip(ends, demands, strict=True):
        for inputs, breach in zip(demand, (not_zero, not_one), strict=True):
            if wrong := ddmf.select(inputs, ddmf.mapped(end, breach)):
                return different(Witness(input_where(wrong)))
    if problem.measured:
        return agreeing(problem, None, rounding(problem))

    # Every line is classical by now, so one of its two amplitudes is zero and the other is its phase.
    phase_of = ddmf.add_map(lambda matrix: matrices.of_scalar(max(matrices.state(matrix))))
    phases = 0
    for end in ends:
        phases = ddmf.product(phases, ddmf.mapped(end, phase_of))
    if phases >> 32:
        return different(Witness(problem.basis_input({}), input_where(phases & ~LABEL)))
    phase = matrices.weights.angle(matrices.weights.divide(1, matrices.state(phases)[0]))
    return agreeing(problem, phase, rounding(problem))
