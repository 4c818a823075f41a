"""Runs both circuits on every input, tens of thousands at a time, one bit of a long integer for each.

It settles any pair of reversible or V-gate circuits exactly, at a cost of the gates times the number of inputs.
"""

import math

from qmddcheck.limits.budget import GATE_STEPS
from qmddcheck.methods.description import Estimate, Method, Traits
from qmddcheck.problem.problem import Problem

_MOST_INPUTS = 1 << 36
# Against a specification, all inputs are held at once.
MOST_SPECIFIED_INPUTS = 26
_BITS_PER_STEP = 2000


def cost(problem: Problem) -> float:
    """In steps; infinite if there are too many inputs to try."""
    inputs = problem.radix ** min(len(problem.free), 64)
    if inputs > (_MOST_INPUTS if problem.demands is None else 1 << MOST_SPECIFIED_INPUTS):
        return math.inf
    planes = sum(len(gate.controls) + 1 for gates in (problem.first, problem.second) for gate in gates[::16]) * 16
    return float(inputs * planes * (problem.radix - 1) ** 2 / _BITS_PER_STEP + problem.size * GATE_STEPS)


def _estimate(traits: Traits) -> Estimate | None:
    steps = cost(traits.problem)
    return Estimate(steps, steps, patience=math.inf) if steps < math.inf and traits.reversible else None


# Trying every input can take less than simplifying would.
METHOD = Method(_estimate, at_once=_estimate, specifications=True)
