"""Chooses between the kernel and Python's long integers, and tries every input on the latter."""

import itertools
import math
import operator
from functools import reduce

from qmddcheck.circuit.angles import ZERO
from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import tracked
from qmddcheck.logic.algebra import BitPlanes
from qmddcheck.logic.gf2 import lowest
from qmddcheck.methods.common.trials import NOT_CLASSICAL, NOT_REVERSIBLE, compare_on, with_constants
from qmddcheck.methods.description import Traits
from qmddcheck.methods.exhaustive import costs
from qmddcheck.methods.findings import Finding, agreeing, cannot_tell, different
from qmddcheck.problem.problem import Demands, Problem, WordDemands
from qmddcheck.problem.witness import Witness
from qmddcheck.simulators.bit_parallel import constant_planes, counting_planes, run_qubits

# Planes of this many bits stay in the processor's cache.
_BATCH = 1 << 17
# Up to this many free lines, running a specification on all inputs takes less time than compiling it for the kernel.
_FEW_LINES = 14


def check(problem: Problem, budget: Budget) -> Finding:
    if not Traits(problem).reversible:
        return cannot_tell(NOT_REVERSIBLE)
    if problem.words is not None and problem.measured and len(problem.free) <= _FEW_LINES and Traits(problem).boolean:
        return _against_words(problem, problem.words, budget)
    on_integers, in_kernel = costs(problem)
    if in_kernel < on_integers:
        from qmddcheck.methods.exhaustive.program import check_in_kernel

        return check_in_kernel(problem, budget)
    if on_integers == math.inf:
        return cannot_tell(f"{len(problem.free)} free inputs are too many to try all their values")
    if problem.demands is not None:
        finding = _against_table(problem, problem.demands, budget)
    else:
        finding = _against_circuit(problem, on_integers, budget)
    return finding or agreeing(problem, ZERO)._replace(statistics={"inputs_tried": problem.radix ** len(problem.free)})


def _against_circuit(problem: Problem, steps: float, budget: Budget) -> Finding | None:
    """Runs batches of inputs, within each of which the first few free lines take all their values."""
    radix, free = problem.radix, problem.free
    inner = max(count for count in range(min(len(free), 64) + 1) if radix**count <= _BATCH)
    every = (1 << radix**inner) - 1
    counting = {line: counting_planes(digit, inner, radix) for digit, line in enumerate(free[:inner])}
    batches = radix ** (len(free) - inner)
    quiet = budget.limited(math.inf)
    quiet.progress = budget.progress if batches == 1 else None
    for done, values in enumerate(itertools.product(range(radix), repeat=len(free) - inner)):
        budget.advance(done, batches, int(steps / batches))
        fixed = problem.basis_input(dict(zip(free[inner:], values, strict=True)))
        inputs = [counting.get(line) or constant_planes(fixed[line], radix, every) for line in range(problem.width)]
        if finding := compare_on(problem, inputs, every, quiet):
            return finding
    return None


def _against_words(problem: Problem, demands: WordDemands, budget: Budget) -> Finding:
    """Runs NOT gates and the specification on all inputs at once, and compares only the values."""
    from qmddcheck.methods.common.word_demands import blasted_demands, blasted_relation

    free = problem.free
    algebra, planes = BitPlanes(1 << len(free)), [0] * problem.width
    for digit, line in enumerate(free):
        planes[line] = counting_planes(digit, len(free), 2)[1]
    assumed, wanted = blasted_demands(demands, algebra, with_constants(problem, planes, algebra.true), budget)
    algebra.run(problem.first, ends := list(planes), budget)
    failures = [
        algebra.opposite(holds) for holds in blasted_relation(demands, algebra, planes, ends.__getitem__, budget)
    ]
    if wrong := assumed & algebra.any_of([*failures, *[ends[line] ^ plane for line, plane in wanted.items()]]):
        return _different_at(problem, free, wrong)
    return agreeing(problem, ZERO)._replace(statistics={"inputs_tried": algebra.lanes})


def _different_at(problem: Problem, free: list[Line], wrong: int) -> Finding:
    """The finding on the first input of a plane, in which the k-th free line is the k-th digit of a counter."""
    number = lowest(wrong)
    return different(Witness(problem.basis_input({each: number >> k & 1 for k, each in enumerate(free)})))


def _against_table(problem: Problem, given: Demands, budget: Budget) -> Finding | None:
    """Runs all inputs at once, and holds each output against its column."""
    from qmddcheck.methods.common.demands import Demand, as_planes

    free = list(dict.fromkeys([*given.inputs, *problem.free]))
    budget.poll(0, (problem.width + len(problem.pairs) + 8) << len(free) >> 1)
    algebra = BitPlanes(1 << len(free))
    counting = {line: counting_planes(digit, len(free), 2) for digit, line in enumerate(free)}
    starts = [
        counting.get(line) or constant_planes(problem.constants[line], 2, algebra.true) for line in range(problem.width)
    ]
    ends = run_qubits(tracked(problem.first, budget), [ones for _, ones in starts], algebra.true)
    if ends is None:
        return cannot_tell(NOT_CLASSICAL)
    demands = as_planes(given.specification, list(counting.values()), budget)
    demands += [Demand(*starts[start]) for _, start in problem.pairs[len(demands) :]]
    for (line, _), demand in zip(problem.pairs, demands, strict=True):
        if wrong := reduce(operator.or_, demand.breaches(algebra, *ends[line])):
            return _different_at(problem, free, wrong)
    return None
