"""The parameters that are most likely to show a difference."""

from collections import defaultdict
from collections.abc import Sequence

from qmddcheck.checking.block_matching import briefly_matched
from qmddcheck.circuit.formulas import Coefficient
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.parameters import formulas_of, symbolic_operations
from qmddcheck.limits.budget import Budget
from qmddcheck.problem.problem import Problem

_STEPS = 100_000


def suspects(problem: Problem, unmatched: Sequence[str], budget: Budget) -> list[str]:
    """Those that `blocks` could not match, with those first whose coefficients differ between the circuits."""
    if not unmatched and problem.parametric:
        unmatched = briefly_matched(problem, budget, _STEPS).parameters
    ours, theirs = map(coefficients, problem.sides)
    changed = dict.fromkeys(name for name in {**ours, **theirs} if ours.get(name) != theirs.get(name))
    # A compiler halves some angles, so a change means little if most parameters have one.
    telling = changed if len(changed) <= max(2, len(ours) // 4) else {}
    return list(dict.fromkeys([*[name for name in unmatched if name in telling], *unmatched, *telling, *changed]))


def coefficients(gates: Sequence[Gate]) -> dict[str, set[Coefficient]]:
    """For each parameter, the sizes of the coefficients that it has by itself."""
    found: defaultdict[str, set[Coefficient]] = defaultdict(set)
    for formula in formulas_of(symbolic_operations(gates)):
        for (factors, _), coefficient in formula.terms:
            if len(factors) == 1 and type(factors[0]) is str:
                found[factors[0]].add(max(coefficient, -coefficient))
    return dict(found)
