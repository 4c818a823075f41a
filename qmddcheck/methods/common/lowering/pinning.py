"""Turns what an assumption says about the top bits of words into constants, for methods that prove identities."""

from qmddcheck.limits.budget import Budget
from qmddcheck.methods.common.lowering.translation import Translation
from qmddcheck.problem.problem import Problem, WordDemands


def pinned(problem: Problem, demands: WordDemands, budget: Budget) -> Problem:
    """With a constant on each line that `p == 0`, `a < 256` or the like leaves no choice. Raises TooWide."""
    terms = Translation({name: (0, (1 << len(lines)) - 1) for name, lines in demands.words.items()}, budget)
    terms.assume(demands.assumption)
    constants = {}
    for name, lines in demands.words.items():
        word = terms.of(name)
        for place in range((word.low ^ word.high).bit_length(), len(lines)):
            constants[lines[place]] = word.low >> place & 1
    return problem._replace(constants={**constants, **problem.constants})
