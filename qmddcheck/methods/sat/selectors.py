"""Finds a few inputs that switch large parts of the circuits on and off, as the opcode of an arithmetic unit does.

One circuit may control every gate of a multiplier, and another only the copying of its result. Their graphs then share
nothing, but with the opcode fixed they are the same.
"""

from collections import Counter

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.common.diagram_tools import tracked
from qmddcheck.problem.problem import Problem

# Each doubles the number of cases.
_MOST = 4
_LEAST_SHARE = 0.1


def selectors(problem: Problem, budget: Budget) -> list[Line]:
    switched = Counter[frozenset[Line]]()
    for gates in problem.sides:
        # The inputs that each line depends on, as long as they are few.
        supports = dict.fromkeys(problem.constants, frozenset[Line]()) | {
            line: frozenset([line]) for line in problem.free
        }
        for _, (target,), controls in tracked(gates, budget):
            few = [supports[line] for line, _ in controls if line in supports]
            if len(controls) > 1:
                switched.update(few)
            support = supports.pop(target, None)
            if support is not None and len(few) == len(controls) and len(support := support.union(*few)) <= _MOST:
                supports[target] = support
    chosen = frozenset[Line]()
    for support, count in switched.most_common():
        if count >= _LEAST_SHARE * problem.size and len(chosen | support) <= _MOST:
            chosen |= support
    return sorted(chosen)
