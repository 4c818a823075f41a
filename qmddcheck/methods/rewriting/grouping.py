"""Guesses which outputs of a circuit make up words, and in which order, where no specification says.

A word grows from its lowest bit, by any line with which it is still a polynomial of low degree on random cubes. A wrong
guess cannot mislead: however the outputs are grouped, the circuits agree just if all the groups do.
"""

from collections.abc import Iterator, Sequence

from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import polled
from qmddcheck.methods.common.trials import run, with_constants
from qmddcheck.methods.rewriting.cubes import Borrows, Cubes
from qmddcheck.problem.problem import Problem

_CUBES = 128
_TRIES, _TRIES_PER_OUTPUT = 2000, 100


def grouped(problem: Problem, degree: int, budget: Budget) -> list[list[int]] | None:
    """The indices of the pairs, word by word. None if some output fits in no word."""
    cubes = Cubes(_CUBES, degree, budget.random, leaning=False)
    starts = with_constants(problem, [cubes.plane(line) for line in polled(range(problem.width), budget)], cubes.every)
    ends = run(problem.first, list(starts), cubes.every, budget)
    pairs = sorted(range(len(problem.pairs)), key=problem.pairs.__getitem__)
    lines = [problem.pairs[pair][0] for pair in pairs]
    planes = [ends[line] for line in lines]
    changed = {output for output, line in enumerate(lines) if ends[line] != starts[line]}
    left, words = set(range(len(lines))), []
    tangled = {output for output in changed if not cubes.is_simple(planes[output])}
    while tangled:
        word = _longest_word(cubes, planes, left, changed, tangled, budget)
        if not word:
            return None
        words.append(word)
        left.difference_update(word)
        tangled.difference_update(word)
    return [[pairs[output] for output in word] for word in [*words, *[[output] for output in sorted(left)]]]


def _longest_word(
    cubes: Cubes, planes: Sequence[int], left: set[int], changed: set[int], tangled: set[int], budget: Budget
) -> list[int]:
    """A search in depth, for the word with the most outputs that cannot stand alone."""
    word: dict[int, None] = {}
    others, tries = sorted(changed & left), _TRIES + _TRIES_PER_OUTPUT * len(changed)

    def extensions(last: int, borrows: Borrows) -> Iterator[tuple[int, Borrows]]:
        nonlocal tries
        # A bit that never changes, as in a square, is looked for only beside the last.
        beside = [each for each in (last + 1, last - 1) if each in left and word]
        for output in (each for group in (beside, others) for each in group if group is beside or each not in beside):
            if tries <= 0:
                return
            if output not in word:
                tries -= 1
                budget.poll(10)
                if (following := cubes.after(borrows, planes[output])) is not None:
                    yield output, following

    best: list[int] = []
    most = count = 0
    stack = [extensions(0, cubes.no_borrows)]
    while stack and most < len(tangled):
        if (step := next(stack[-1], None)) is None:
            stack.pop()
            count -= bool(word) and word.popitem()[0] in tangled
            continue
        word[step[0]] = None
        count += step[0] in tangled
        if count > most:
            best, most = list(word), count
        stack.append(extensions(*step))
    return best
