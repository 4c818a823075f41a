"""Runs a circuit of NOT gates on normal forms, and compares the results."""

from collections.abc import Iterable, Sequence
from heapq import nsmallest

from qmddcheck.circuit.angles import ZERO
from qmddcheck.circuit.gates import Gate
from qmddcheck.limits.budget import Budget, mask_bytes
from qmddcheck.limits.polling import polled
from qmddcheck.methods.anf.forms import Form, Forms, Swollen, of_line
from qmddcheck.methods.common.diagram_tools import tracked
from qmddcheck.methods.common.rare_inputs import difference_at, silent_gates
from qmddcheck.methods.common.trials import first_difference, random_inputs
from qmddcheck.methods.findings import Finding, agreeing, cannot_tell
from qmddcheck.problem.problem import Problem

_MOST_TERMS_TRIED = 8


def starting_forms(problem: Problem, budget: Budget) -> list[Form]:
    budget.poll(problem.width, mask_bytes(problem.width))
    constants = problem.constants
    return [
        of_line(line) if line not in constants else {0: 1} if constants[line] else {}
        for line in polled(range(problem.width), budget)
    ]


def final_forms(problem: Problem, gates: Sequence[Gate], forms: Forms, budget: Budget) -> list[Form] | Finding:
    """How the lines end; or a difference met on the way, or why neither was found."""
    lines, time = starting_forms(problem, budget), 0
    try:
        for time, (_, (target,), controls) in enumerate(tracked(gates, budget)):  # noqa: B007
            factors = [lines[line] if value else _opposite(lines[line], forms) for line, value in controls]
            if len(factors) < 2:
                forms.add(lines[target], factors[0] if factors else {0: 1})
                continue
            while len(factors) > 2:
                product: Form = {}
                forms.add_product(product, factors.pop(), factors.pop())
                factors.append(product)
            forms.add_product(lines[target], factors[0], factors[1])
    except Swollen as error:
        # Forms swell in an adder, and also at a fault that waits for a rare pattern.
        goals = silent_gates(problem, gates, budget, range(time + 1))[:1]
        return difference_at(problem, gates, goals, budget) or cannot_tell(str(error))
    return lines


def _opposite(form: Form, forms: Forms) -> Form:
    opposite = {0: 1}
    forms.add(opposite, form)
    return opposite


def compared(problem: Problem, pairs: Iterable[tuple[Form, Form]], forms: Forms, budget: Budget) -> Finding:
    terms = 0
    for ours, theirs in polled(pairs, budget):
        if ours != theirs:
            unlike = {key: ours.get(key, 0) ^ theirs.get(key, 0) for key in ours.keys() | theirs.keys()}
            # With just the variables of a shortest term set, every other term is 0.
            shortest = nsmallest(_MOST_TERMS_TRIED, polled(forms.monomials(unlike), budget), key=int.bit_count)
            finding = first_difference(problem, [*shortest, *random_inputs(problem, budget)], budget)
            return finding or cannot_tell("the normal forms differ, but perhaps only in what does not count")
        terms += sum(map(int.bit_count, ours.values()))
    return agreeing(problem, ZERO)._replace(statistics={"terms": terms})
