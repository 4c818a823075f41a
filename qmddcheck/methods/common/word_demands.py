"""What a specification on words demands of a problem's lines, as bits and as constants."""

from collections.abc import Sequence
from typing import Generic, NamedTuple

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import Budget
from qmddcheck.logic.algebra import Algebra, Bit
from qmddcheck.logic.bit_blasting import bit_blast
from qmddcheck.logic.terms import Translation
from qmddcheck.problem.problem import Problem, WordDemands


class Blasted(NamedTuple, Generic[Bit]):
    # Where the assumption holds. It is right on every input.
    assumed: Bit
    # What each line that counts must end as, by the line on which it ends. Right only where the assumption holds.
    ends: dict[Line, Bit]


def blasted_demands(demands: WordDemands, algebra: Algebra[Bit], starts: Sequence[Bit], budget: Budget) -> Blasted[Bit]:
    """Bit-blasts the specification. `starts` has each line's value at the start. Raises TooLarge."""
    words = {name: [starts[line] for line in lines] for name, lines in demands.words.items()}
    wanted = [(each.value, len(each.lines)) for each in demands.assignments]
    assumed, values = bit_blast(algebra, words, demands.assumption, wanted, budget)
    ends: dict[Line, Bit] = {}
    for assignment, bits in zip(demands.assignments, values, strict=True):
        ends.update(zip(assignment.lines, bits, strict=True))
    return Blasted(assumed, ends | {end: starts[start] for end, start in demands.kept})


def pinned(problem: Problem, demands: WordDemands, budget: Budget) -> Problem:
    """The problem with a constant on each line that `p == 0`, `a < 256` or the like leaves no choice.

    This is all that a method which proves identities can use of an assumption. Raises TooLarge.
    """
    terms = Translation({name: (0, (1 << len(lines)) - 1) for name, lines in demands.words.items()}, budget)
    terms.assume(demands.assumption)
    constants = {}
    for name, lines in demands.words.items():
        word = terms.of(name)
        for place in range((word.low ^ word.high).bit_length(), len(lines)):
            constants[lines[place]] = word.low >> place & 1
    return problem._replace(constants={**constants, **problem.constants})
