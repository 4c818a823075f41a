"""The polynomials of a circuit's words, by whichever way works, and the verdict that a comparison of them gives."""

from collections.abc import Sequence
from heapq import nsmallest

from qmddcheck.circuit.angles import ZERO
from qmddcheck.circuit.gates import Gate
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.common.rare_inputs import difference_at, silent_gates
from qmddcheck.methods.common.trials import first_difference, input_with, random_inputs
from qmddcheck.methods.findings import Finding, agreeing, cannot_tell
from qmddcheck.methods.rewriting.backward import rewritten
from qmddcheck.methods.rewriting.ledger import Word
from qmddcheck.methods.rewriting.netlist import Netlist
from qmddcheck.methods.rewriting.polynomials import Polynomial, TooLarge, combination, mask_of
from qmddcheck.methods.rewriting.schedule import by_controls, needed_gates
from qmddcheck.methods.rewriting.stretches import Stretches
from qmddcheck.problem.problem import Problem

_MOST_TERMS_TRIED = 8
# Enough to find a fault that is too common for a stretch to end after it.
_RANDOM_INPUTS = 512


def polynomials_of(
    problem: Problem, gates: Sequence[Gate], words: Sequence[Word], degree: int, budget: Budget
) -> list[Polynomial] | Finding:
    """How the words end after these gates; or a difference met on the way, or why neither was found."""
    gates = needed_gates(gates, words, budget)
    stretches = Stretches(problem, gates, words, degree, budget)
    if (polynomials := stretches.polynomials()) is not None:
        return polynomials
    if finding := first_difference(problem, random_inputs(problem, budget, _RANDOM_INPUTS), budget):
        return finding
    if stretches.stuck:
        # An adder may have many gates that are silent by rights, so only the widest is tried.
        silent = silent_gates(problem, gates, budget, stretches.stuck)[:1]
        if finding := difference_at(problem, gates, [*silent, *stretches.suspects], budget):
            return finding
    if (reordered := by_controls(gates, budget)) != gates:
        stretches = Stretches(problem, reordered, words, degree, budget)
        if (polynomials := stretches.polynomials()) is not None:
            return polynomials
    try:
        netlist = Netlist(problem, gates, budget)
        return [rewritten(netlist, [netlist.lines[line] for line in word], budget) for word in words]
    except TooLarge as error:
        reason = str(error)
    return difference_at(problem, gates, silent_gates(problem, gates, budget), budget) or cannot_tell(reason)


def compared(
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
    # With just the variables of a shortest term set, every other term is 0.
    shortest = [input_with(term) for term in nsmallest(_MOST_TERMS_TRIED, terms, key=len)]
    finding = first_difference(problem, [*shortest, *random_inputs(problem, budget)], budget)
    finding = finding or cannot_tell("the polynomials differ, but perhaps only in what does not count")
    return finding._replace(statistics=statistics)
