"""Runs each side on algebraic normal forms, and compares the forms of the outputs."""

from collections.abc import Iterable, Sequence

from qmddcheck.circuit.angles import ZERO
from qmddcheck.circuit.gates import Gate
from qmddcheck.limits.budget import Budget, TooLarge, mask_bytes
from qmddcheck.limits.polling import polled, tracked
from qmddcheck.logic.algebra import Run
from qmddcheck.methods.anf.forms import Form, Forms, LazySums, of_line
from qmddcheck.methods.common.local_search import difference_at, silent_gates
from qmddcheck.methods.common.trials import NOT_ONLY_NOT, NOT_RESTORED, difference_on_terms
from qmddcheck.methods.description import Traits
from qmddcheck.methods.findings import Finding, Verdict, agreeing, cannot_tell
from qmddcheck.problem.problem import Problem, WordDemands


def check(problem: Problem, budget: Budget) -> Finding:
    if not Traits(problem).boolean:
        return cannot_tell(NOT_ONLY_NOT)
    if problem.words is not None:
        return _against_words(problem, problem.words, budget)
    forms, sides = _forms_for(problem, budget), []
    for gates in problem.sides:
        ends = _final_forms(problem, gates, forms, budget)
        if isinstance(ends, Finding):
            return ends
        sides.append(ends)
    return _compared(problem, [(sides[0][ours], sides[1][theirs]) for ours, theirs in problem.pairs], forms, budget)


def _against_words(problem: Problem, demands: WordDemands, budget: Budget) -> Finding:
    from qmddcheck.methods.common.word_demands import blasted_demands, pinned

    problem, forms = pinned(problem, demands, budget), _forms_for(problem, budget)
    ends = _final_forms(problem, problem.first, forms, budget)
    if isinstance(ends, Finding):
        return ends
    sums = LazySums(forms)
    starts = [sums.of(form) for form in _starting_forms(problem, budget)]
    # A comparison has no small normal form, so the rest of the assumption is left to the trial of a difference.
    wanted = blasted_demands(demands._replace(assumption=1), sums, starts, budget).ends
    finding = _compared(problem, ((ends[line], sums.form(each)) for line, each in wanted.items()), forms, budget)
    varying = any(line not in wanted and form not in (forms.false, forms.true) for line, form in enumerate(ends))
    if finding.verdict is Verdict.EQUIVALENT and not problem.measured and varying:
        return cannot_tell(NOT_RESTORED)
    return finding


def _forms_for(problem: Problem, budget: Budget) -> Forms:
    """Packing helps CNOT gates far more than it hinders Toffoli gates, so it pays from one gate in ten."""
    sample = [gate for gates in problem.sides for gate in gates[::7]]
    return Forms(
        problem.width, problem.constants, 10 * sum(len(gate.controls) == 1 for gate in sample) > len(sample), budget
    )


def _starting_forms(problem: Problem, budget: Budget) -> list[Form]:
    budget.poll(problem.width, mask_bytes(problem.width))
    constants = problem.constants
    return [
        of_line(line) if line not in constants else {0: 1} if constants[line] else {}
        for line in polled(range(problem.width), budget)
    ]


def _final_forms(problem: Problem, gates: Sequence[Gate], forms: Forms, budget: Budget) -> list[Form] | Finding:
    """How the lines end. If the forms grow too large, a difference that was found instead, or the reason."""
    lines, done = _starting_forms(problem, budget), 0
    try:
        for _ in Run(forms, lines).steps(tracked(gates, budget)):
            done += 1
    except TooLarge as error:
        # Forms grow in an adder, and also at a fault that waits for a rare pattern.
        goals = silent_gates(problem, gates, budget, range(min(done + 1, len(gates))))[:1]
        return difference_at(problem, gates, goals, budget) or cannot_tell(str(error))
    return lines


def _compared(problem: Problem, pairs: Iterable[tuple[Form, Form]], forms: Forms, budget: Budget) -> Finding:
    terms = 0
    for ours, theirs in polled(pairs, budget):
        if ours != theirs:
            unlike = {key: ours.get(key, 0) ^ theirs.get(key, 0) for key in ours.keys() | theirs.keys()}
            finding = difference_on_terms(problem, forms.monomials(unlike), budget)
            return finding or cannot_tell("the normal forms differ, but perhaps only in what does not count")
        terms += sum(map(int.bit_count, ours.values()))
    return agreeing(problem, ZERO)._replace(statistics={"terms": terms})
