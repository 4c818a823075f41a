"""The `simulation` method on two circuits; `words.py` has it on a specification."""

from collections.abc import Iterator
from itertools import cycle, islice

from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import polled
from qmddcheck.logic.patterns import in_quarters
from qmddcheck.methods.common.trials import compare_on
from qmddcheck.methods.description import Traits
from qmddcheck.methods.findings import Finding, cannot_tell, different
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.random_inputs import random_inputs
from qmddcheck.problem.witness import Witness
from qmddcheck.simulators.bit_parallel import Planes, constant_planes

_BASIS_INPUTS = 1 << 12
_STATES = 16
_NARROWED_STATES = 32
_FEW_OUTPUTS = 6
_NOTHING_FOUND = "random inputs showed no difference, which is no proof"


def check(problem: Problem, budget: Budget) -> Finding:
    if problem.words is not None:
        from qmddcheck.methods.simulation import words

        return words.check(problem, problem.words, budget)
    if not problem.mixed and Traits(problem).reversible:
        # The inputs, and each circuit's outputs.
        budget.poll(0, 3 * problem.width * problem.radix * _BASIS_INPUTS // 8)
        every = (1 << _BASIS_INPUTS) - 1
        finding = compare_on(problem, _random_planes(problem, budget, every), every, budget)
        if finding is None:
            return cannot_tell(_NOTHING_FOUND)
        if finding.witnesses:
            return finding

    from qmddcheck.methods.common.state_runs import deviation_on

    for witness in _suspects(problem, budget):
        deviation = deviation_on(problem, witness, budget)
        if deviation is not None:
            return different(witness, deviation=deviation if problem.order is None else None)
    return cannot_tell(_NOTHING_FOUND)


def _suspects(problem: Problem, budget: Budget) -> Iterator[Witness]:
    if problem.whole:
        yield from random_inputs(problem, budget.random, _STATES)
        return

    from qmddcheck.methods.simulation.views import narrowed, silent_output

    if silent := silent_output(problem):
        yield silent
    if problem.mixed and len(problem.pairs) > _FEW_OUTPUTS:
        inputs = cycle(random_inputs(problem, budget.random, _NARROWED_STATES))
        yield from narrowed(problem, islice(inputs, _NARROWED_STATES), budget)
    yield from random_inputs(problem, budget.random, _STATES)


def _random_planes(problem: Problem, budget: Budget, every: int) -> Planes:
    """A quarter of the inputs lean to the highest value and a quarter to 0, to reach gates with many controls."""
    lines, bias = [], in_quarters(_BASIS_INPUTS, strength=2)
    for line in polled(range(problem.width), budget):
        if line in problem.constants:
            lines.append(constant_planes(problem.constants[line], problem.radix, every))
            continue
        planes = [every] + [0] * (problem.radix - 1)
        for value in range(1, problem.radix_of(line)):
            chosen = bias.plane(budget.random)
            planes = [plane & ~chosen for plane in planes]
            planes[value] = chosen
        lines.append(planes)
    return lines
