"""What a specification on words demands of a problem's lines: as bits, as polynomials, and as constants."""

from collections.abc import Callable, Iterator, Sequence
from typing import Generic, NamedTuple

from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.words import Applied
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import polled
from qmddcheck.logic.algebra import Algebra, Bit
from qmddcheck.logic.bit_blasting import bit_blast
from qmddcheck.logic.polynomials import Polynomial, mask_of
from qmddcheck.logic.terms import Term, Translation
from qmddcheck.problem.problem import Problem, WordDemands


class Blasted(NamedTuple, Generic[Bit]):
    # Where the assumption holds. It is right on every input.
    assumed: Bit
    # What each line that is assigned or kept must end as, by its last place. Right only where the assumption holds.
    ends: dict[Line, Bit]


def blasted_demands(demands: WordDemands, algebra: Algebra[Bit], starts: Sequence[Bit], budget: Budget) -> Blasted[Bit]:
    """Bit-blasts the assumption and the assignments. `starts` has each line's value at the start. Raises TooLarge."""
    words = demands.words_of(starts.__getitem__)
    wanted = [(each.value, len(each.lines)) for each in demands.assignments]
    assumed, values = bit_blast(algebra, words, demands.assumption, wanted, budget)
    ends: dict[Line, Bit] = {}
    for assignment, bits in zip(demands.assignments, values, strict=True):
        ends.update(zip(assignment.lines, bits, strict=True))
    return Blasted(assumed, ends | {end: starts[start] for end, start in demands.kept})


def blasted_relation(
    demands: WordDemands, algebra: Algebra[Bit], starts: Sequence[Bit], end_of: Callable[[Line], Bit], budget: Budget
) -> list[Bit]:
    """For each `ensure` statement, the bit that says that it holds. Right only where the assumption holds."""
    if demands.relation is None:
        return []
    words = demands.words_of(starts.__getitem__)
    words |= {name: list(map(end_of, lines)) for name, lines in demands.relation.finals.items()}
    wanted = [(Applied("!=", (condition, 0)), 1) for condition in demands.conditions]
    return [holds for (holds,) in bit_blast(algebra, words, demands.assumption, wanted, budget)[1]]


def pinned(problem: Problem, demands: WordDemands, budget: Budget) -> Problem:
    """The problem with a constant on each line that `p == 0`, `a < 256` or the like leaves no choice.

    This is all that a method which proves identities can use of an assumption. Raises TooLarge.
    """
    terms = Translation({name: (0, mask_of(lines)) for name, lines in demands.words.items()}, budget)
    terms.assume(demands.assumption)
    constants = {}
    for name, lines in demands.words.items():
        word = terms.of(name)
        for place in range((word.low ^ word.high).bit_length(), len(lines)):
            constants[lines[place]] = word.low >> place & 1
    return problem._replace(constants={**constants, **problem.constants})


def demanded_polynomials(
    demands: WordDemands, start_of: Callable[[Line], Polynomial], budget: Budget
) -> Iterator[tuple[Sequence[Line], Polynomial]]:
    """The lines of each word that counts, with the polynomial that it must end as. Raises TooLarge.

    The polynomials hold on every input on which the expressions have a value. The bits of a product have no small
    polynomial, so a word that takes the low bits of a value and one that takes the next are joined into one.
    """
    from qmddcheck.logic.word_polynomials import as_slice, polynomial_of

    terms = Translation({name: (0, mask_of(lines)) for name, lines in demands.words.items()}, budget)
    slices = [(*as_slice(terms.of(value), len(lines)), lines) for _, lines, value in demands.assignments]
    joined: list[tuple[Term, int, Sequence[Line]]] = []
    for term, shift, lines in polled(sorted(slices, key=lambda each: each[1]), budget):
        for place, (other, start, lower) in enumerate(joined):
            if other is term and start + len(lower) == shift:
                joined[place] = term, start, [*lower, *lines]
                break
        else:
            joined.append((term, shift, lines))
    words = demands.words_of(start_of)
    for term, shift, lines in joined:
        yield lines, polynomial_of(terms.right(term, shift), len(lines), words, budget)
    for end, start in demands.kept:
        yield [end], start_of(start)
