"""Finds the polynomials of a circuit's words by whichever way works, and compares them with those of the other side."""

from collections.abc import Sequence
from functools import partial

from qmddcheck.circuit.angles import ZERO
from qmddcheck.circuit.gates import Gate
from qmddcheck.limits.budget import Budget, TooLarge
from qmddcheck.logic.polynomials import UNIT, Polynomial, combination, degree, mask_of
from qmddcheck.methods.common.local_search import cone_of_influence, difference_at, silent_gates
from qmddcheck.methods.common.trials import (
    NOT_ONLY_NOT,
    NOT_RESTORED,
    difference_on_terms,
    first_difference,
    input_with,
    random_inputs,
)
from qmddcheck.methods.description import Traits
from qmddcheck.methods.findings import Finding, agreeing, cannot_tell
from qmddcheck.methods.rewriting import tuning
from qmddcheck.methods.rewriting.backward import SweptNetlist, rewritten
from qmddcheck.methods.rewriting.cut_points import ForwardPass, by_controls
from qmddcheck.methods.rewriting.degree_test import guessed_words
from qmddcheck.methods.rewriting.segments import Word, starting_value
from qmddcheck.problem.problem import Problem, WordDemands


def check(problem: Problem, budget: Budget) -> Finding:
    if not Traits(problem).boolean:
        return cannot_tell(NOT_ONLY_NOT)
    if problem.words is not None:
        return _against_words(problem, problem.words, budget)
    if finding := first_difference(problem, random_inputs(problem, budget), budget):
        return finding
    for highest in tuning.DEGREES:
        if (groups := guessed_words(problem, highest, budget)) is not None:
            break
    else:
        return cannot_tell("the outputs make no words that are polynomials of a low degree")
    sides = []
    for side, gates in enumerate(problem.sides):
        words = [[problem.pairs[pair][side] for pair in group] for group in groups]
        found = _polynomials(problem, gates, words, highest, budget)
        if isinstance(found, Finding):
            return found
        sides.append(found)
    return _compared(problem, groups, sides[0], sides[1], budget)


def _against_words(problem: Problem, demands: WordDemands, budget: Budget) -> Finding:
    from qmddcheck.methods.common.word_demands import demanded_polynomials, pinned

    problem = pinned(problem, demands, budget)
    expected = list(demanded_polynomials(demands, partial(starting_value, problem), budget))
    words, wanted = [word for word, _ in expected], [polynomial for _, polynomial in expected]
    counting = {line for word in words for line in word}
    spare = [] if problem.measured else [[line] for line in range(problem.width) if line not in counting]
    highest = min(max([2, *map(degree, wanted)]), tuning.HIGHEST_DEGREE)
    found = _polynomials(problem, problem.first, [*words, *spare], highest, budget)
    if isinstance(found, Finding):
        return found
    if found[: len(words)] == wanted and any(each.keys() - {UNIT} for each in found[len(words) :]):
        return cannot_tell(NOT_RESTORED)
    return _compared(problem, words, found[: len(words)], wanted, budget)


def _polynomials(
    problem: Problem, gates: Sequence[Gate], words: Sequence[Word], highest: int, budget: Budget
) -> list[Polynomial] | Finding:
    """The polynomial that each word ends as, whose degree is likely to be at most `highest`.

    Where neither way finds them, the result is a difference that was found instead, or the reason.
    """
    budget.poll(len(gates))
    gates = cone_of_influence(gates, {line for word in words for line in word}, budget)
    forward = ForwardPass(problem, gates, words, highest, budget)
    if (polynomials := forward.polynomials()) is not None:
        return polynomials
    if finding := first_difference(problem, random_inputs(problem, budget, tuning.RANDOM_INPUTS), budget):
        return finding
    if forward.stuck:
        # An adder may have many gates that are silent by rights, so only the widest is tried.
        silent = silent_gates(problem, gates, budget, forward.stuck)[:1]
        if finding := difference_at(problem, gates, [*silent, *forward.suspects], budget):
            return finding
    if (reordered := by_controls(gates, budget)) != gates:
        forward = ForwardPass(problem, reordered, words, highest, budget)
        if (polynomials := forward.polynomials()) is not None:
            return polynomials
    try:
        netlist = SweptNetlist(problem, gates, budget)
        return [rewritten(netlist, word, budget) for word in words]
    except TooLarge as error:
        reason = str(error)
    return difference_at(problem, gates, silent_gates(problem, gates, budget), budget) or cannot_tell(reason)


def _compared(
    problem: Problem, words: Sequence[Word], ours: Sequence[Polynomial], theirs: Sequence[Polynomial], budget: Budget
) -> Finding:
    statistics = {"words": sum(len(word) > 1 for word in words), "terms": sum(map(len, ours))}
    if ours == theirs:
        return agreeing(problem, ZERO)._replace(statistics=statistics)
    terms = [
        term
        for word, left, right in zip(words, ours, theirs, strict=True)
        for term in combination([(1, left), (-1, right)], mask_of(word))
    ]
    finding = difference_on_terms(problem, map(input_with, terms), budget)
    finding = finding or cannot_tell("the polynomials differ, but perhaps only in what does not count")
    return finding._replace(statistics=statistics)
