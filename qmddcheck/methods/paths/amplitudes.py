"""How far a path sum on one basis input is from the basis state that it should be.

Once the outputs are fixed, the variables that a fault has kept open mostly fall apart into small groups, and the
amplitude is a product over those. So this works where the state itself has far too many terms to list.
"""

import cmath
import math
from collections.abc import Mapping, Sequence

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import GATE_STEPS
from qmddcheck.methods.paths.graphs.functions import Function
from qmddcheck.methods.paths.graphs.store import Variable
from qmddcheck.methods.paths.sums import PathSum

_LARGEST_GROUP = 10
# Far above the rounding in the distance, and in the logarithm of an amplitude whose factors are not all below 1.
_ROUNDING, _ROUNDING_IF_SCALED = 1e-12, 1e-9


def distance(state: PathSum, wanted: Mapping[Line, Function]) -> float:
    """A lower bound, whatever the global phase. Every line must be wanted. The state is used up."""
    for line, value in wanted.items():
        gap = state.lines[line] ^ value
        if gap == 1:
            return math.sqrt(2)
        if gap:
            if (pivot := state.pivot(gap)) is None:
                return 0.0
            state.impose(gap, pivot)
    state.simplify(list(state.users))
    groups = _groups(state)
    if any(len(group) > _LARGEST_GROUP for group in groups):
        return 0.0
    scale = state.scale + 2 * len(state.users)
    logarithm = scale * math.log(2) / 2 + (_ROUNDING_IF_SCALED if scale else 0)
    logarithm += sum(math.log1p(-min(_variance(state, group), 1 - _ROUNDING)) for group in groups) / 2
    return max(0.0, math.sqrt(max(0.0, -2 * math.expm1(min(logarithm, 0)))) - _ROUNDING)


def _groups(state: PathSum) -> list[list[Variable]]:
    groups, left = [], set(state.users)
    while left:
        group = [left.pop()]
        for variable in group:
            linked = left & {each for f in state.users[variable] for each in state.space.paths(f)}
            group += linked
            left -= linked
        groups.append(group)
    return groups


def _variance(state: PathSum, group: Sequence[Variable]) -> float:
    """Of the phase factors on the group's paths. It is 1 less the squared size of their mean, without cancellation."""
    space, terms = state.space, {f for variable in group for f in state.users[variable]}
    factors = []
    for path in range(1 << len(group)):
        space.budget.poll(GATE_STEPS * len(terms))
        point = {variable for place, variable in enumerate(group) if path >> place & 1}
        weight = sum(state.terms[f] for f in terms if space.value(f, point))
        factors.append(cmath.rect(1, math.tau * (weight % space.turn) / space.turn))
    mean = sum(factors) / len(factors)
    return sum(abs(factor - mean) ** 2 for factor in factors) / len(factors)
