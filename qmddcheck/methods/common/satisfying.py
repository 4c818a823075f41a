"""Asks the SAT solver for values of the words on which an expression of a specification holds."""

from collections.abc import Mapping

from qmddcheck.circuit.words import Expression
from qmddcheck.limits.budget import Budget
from qmddcheck.logic.sat.linear_xag import LinearXag
from qmddcheck.logic.xag import FALSE
from qmddcheck.problem.problem import Problem, WordDemands
from qmddcheck.problem.stand_in import word_values


def input_where(
    problem: Problem, demands: WordDemands, expression: Expression, budget: Budget
) -> Mapping[str, int] | None:
    """Values of the words on which the expression is not 0, whatever the assumption. Raises TooLarge.

    A part of the expression that has no value there may have been given any.
    """
    from qmddcheck.logic.bit_blasting import bit_blast
    from qmddcheck.logic.sat.solver import Prover

    free = sorted({line for lines in demands.words.values() for line in lines} - problem.constants.keys())
    graph = LinearXag(free, budget)
    words = {
        name: [graph.inputs.get(line) or problem.constants[line] for line in lines]
        for name, lines in demands.words.items()
    }
    holds, _ = bit_blast(graph, words, expression, [], budget)
    if holds == FALSE or (values := Prover(graph, budget).input_where(holds, budget)) is None:
        return None
    return word_values(demands, problem.basis_input(values))
