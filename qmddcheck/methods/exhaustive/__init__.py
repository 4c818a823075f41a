"""Runs both sides on every input, thousands at a time, one bit for each.

It settles any pair of reversible or V-gate circuits exactly, at a cost of the gates times the number of inputs. On
qubits the problem becomes one straight-line program, which a kernel runs in vector registers on all cores. Few inputs,
qudits and tables of single rows go on Python's long integers, which need no preparation.
"""

import math

from qmddcheck.circuit.specification import TruthTable
from qmddcheck.limits.budget import GATE_STEPS
from qmddcheck.methods.description import Estimate, Method, Traits
from qmddcheck.problem.problem import Problem

# On long integers, a table's inputs are all held at once.
_MOST_TABLE_INPUTS = 1 << 26
# More inputs than these would take too long, on long integers and in the kernel.
_MOST_INPUTS, _MOST_KERNEL_INPUTS = 1 << 36, 1 << 40
# The lanes of one operation that take as long as a step. These measured rates choose between the two ways.
_QUBITS_PER_STEP, _QUDITS_PER_STEP = 30_000, 2000
KERNEL_BITS_PER_STEP = 200_000
# The steps to load the kernel, and to prepare an instruction.
_STEPS_TO_START, _STEPS_PER_INSTRUCTION = 10_000, 20


def costs(problem: Problem) -> tuple[float, float]:
    """The steps to try all inputs on long integers, and in the kernel. Each is infinite where that way cannot."""
    free = len(problem.free)
    if (inputs := problem.radix ** min(free, 64)) > _MOST_KERNEL_INPUTS:
        return math.inf, math.inf
    planes = sum(len(gate.controls) + 1 for gates in problem.sides for gate in gates[::16]) * 16
    rate = _QUBITS_PER_STEP if problem.radix == 2 else _QUDITS_PER_STEP / (problem.radix - 1) ** 2
    on_integers = inputs * planes / rate + problem.size * GATE_STEPS
    instructions: float = max(planes - problem.size, problem.size) if problem.radix == 2 else math.inf
    most = _MOST_INPUTS
    if problem.words is not None:
        # As for a product of two words.
        most, instructions = 0, instructions + free**2 * len([*problem.words.assignments, *problem.words.conditions])
    elif problem.demands is not None:
        most, table = _MOST_TABLE_INPUTS, problem.demands.specification
        if isinstance(table, TruthTable):
            instructions += table.width * sum(len(cubes) for column in table.columns for cubes in column[:3])
        else:
            instructions = math.inf
    in_kernel = _STEPS_TO_START + instructions * (_STEPS_PER_INSTRUCTION + inputs / KERNEL_BITS_PER_STEP)
    return on_integers if inputs <= most else math.inf, in_kernel


def _estimate(traits: Traits) -> Estimate | None:
    steps = min(costs(traits.problem))
    return Estimate(steps, steps, patience=math.inf) if steps < math.inf and traits.reversible else None


# Trying every input can take less than simplifying would.
METHOD = Method(_estimate, at_once=_estimate, specifications=True, words=True, relations=True)
