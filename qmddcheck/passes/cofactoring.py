"""Splits a problem into its cofactors on a few inputs that switch large parts of the circuits, as an opcode does.

One circuit may control every gate of a multiplier, and another only the copying of its result. Their netlists then
share nothing, but with the opcode fixed they are the same. The circuits must have only NOT and V gates, so that no
phase between two cofactors can be lost. A counterexample to a cofactor is one to the problem as it stands.
"""

import itertools
from collections import Counter

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import tracked
from qmddcheck.problem.problem import Problem

# Each selector doubles the number of cofactors.
_MOST = 4
# The share of all gates that a selector must switch.
_LEAST_SHARE = 0.1


def cofactors(problem: Problem, budget: Budget) -> list[Problem]:
    """Problems that all hold just if this one does. The list is empty if no split is likely to help."""
    # That a line outside the pairs ends in one state on all inputs cannot be shown case by case.
    separable = problem.measured or len(problem.pairs) == problem.width
    if not (lines := separable and _selectors(problem, budget)):
        return []
    cases = itertools.product(range(2), repeat=len(lines))
    return [problem._replace(constants={**problem.constants, **dict(zip(lines, each, strict=True))}) for each in cases]


def _selectors(problem: Problem, budget: Budget) -> list[Line]:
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
