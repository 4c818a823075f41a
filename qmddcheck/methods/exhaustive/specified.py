"""Runs a reversible or V-gate circuit on all inputs at once, and holds each output against its column."""

import math

from qmddcheck.circuit.angles import ZERO
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.common import bit_planes
from qmddcheck.methods.common.demands import Demand, as_planes
from qmddcheck.methods.common.diagram_tools import tracked
from qmddcheck.methods.exhaustive import TOO_MANY, costs
from qmddcheck.methods.findings import Finding, agreeing, cannot_tell, different
from qmddcheck.problem.problem import Demands, Problem
from qmddcheck.problem.witness import Witness


def check(problem: Problem, given: Demands, budget: Budget) -> Finding:
    free = list(dict.fromkeys([*given.inputs, *problem.free]))
    if not bit_planes.applies(problem):
        return cannot_tell(bit_planes.NOT_REVERSIBLE)
    steps, in_kernel = costs(problem)
    if in_kernel < steps:
        from qmddcheck.methods.exhaustive import search

        return search.check(problem, budget)
    if steps == math.inf:
        return cannot_tell(TOO_MANY.format(len(free)))
    budget.poll(0, (problem.width + len(problem.pairs) + 8) << len(free) >> 1)
    every = (1 << (1 << len(free))) - 1
    counting = {line: bit_planes.counting_planes(digit, len(free), 2) for digit, line in enumerate(free)}
    starts = [
        counting.get(line) or bit_planes.constant_planes(problem.constants[line], 2, every)
        for line in range(problem.width)
    ]
    ends = bit_planes.run_qubits(tracked(problem.first, budget), starts, every)
    if ends is None:
        return cannot_tell(bit_planes.NOT_CLASSICAL)
    demands = as_planes(given.specification, list(counting.values()), budget)
    demands += [Demand(*starts[start]) for _, start in problem.pairs[len(demands) :]]
    for (line, _), (zeros, ones) in zip(problem.pairs, demands, strict=True):
        value, superposed = ends[line]
        if wrong := zeros & value | ones & (value ^ every) | (zeros | ones) & superposed:
            number = (wrong & -wrong).bit_length() - 1
            return different(Witness(problem.basis_input({each: number >> k & 1 for k, each in enumerate(free)})))
    return agreeing(problem, ZERO)._replace(statistics={"inputs_tried": 1 << len(free)})
