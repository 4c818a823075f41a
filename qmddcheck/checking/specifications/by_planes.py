"""Runs a reversible or V-gate circuit on all inputs at once, and holds each output against its column."""

from qmddcheck.checking.specifications.binding import Binding
from qmddcheck.circuit.angles import ZERO
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.common import bit_planes
from qmddcheck.methods.common.demands import Demand, as_planes
from qmddcheck.methods.common.diagram_tools import tracked
from qmddcheck.methods.exhaustive.check import counting_planes
from qmddcheck.methods.findings import Finding, agreeing, cannot_tell, different
from qmddcheck.problem.witness import Witness

_MOST_INPUTS = 26


def check(binding: Binding, budget: Budget) -> Finding:
    problem = binding.problem
    free = list(dict.fromkeys([*binding.inputs, *problem.free]))
    if not bit_planes.applies(problem):
        return cannot_tell(bit_planes.NOT_REVERSIBLE)
    if len(free) > _MOST_INPUTS:
        return cannot_tell(f"{len(free)} free inputs are too many to try all their values")
    budget.poll(0, (problem.width + len(binding.outputs) + 8) << len(free) >> 1)
    every = (1 << (1 << len(free))) - 1
    counting = {line: counting_planes(digit, len(free), 2) for digit, line in enumerate(free)}
    starts = [
        counting.get(line) or bit_planes.constant_planes(problem.constants[line], 2, every)
        for line in range(problem.width)
    ]
    ends = bit_planes.run_qubits(tracked(problem.first, budget), starts, every)
    if ends is None:
        return cannot_tell(bit_planes.NOT_CLASSICAL)
    demands = as_planes(binding.specification, list(counting.values()), budget)
    demands += [Demand(*starts[start]) for _, start in binding.kept]
    for (line, _), (zeros, ones) in zip(problem.pairs, demands, strict=True):
        value, superposed = ends[line]
        if wrong := zeros & value | ones & (value ^ every) | (zeros | ones) & superposed:
            number = (wrong & -wrong).bit_length() - 1
            return different(Witness(problem.basis_input({each: number >> k & 1 for k, each in enumerate(free)})))
    return agreeing(problem, ZERO)._replace(statistics={"inputs_tried": 1 << len(free)})
