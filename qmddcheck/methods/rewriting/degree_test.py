"""Guesses from simulation whether a word is a polynomial of low degree in the inputs, and which outputs make words.

The inputs are the corners of random cubes, each direction of which flips a set of inputs of its own. A monomial of
fewer variables than there are directions is constant along one of them. So a polynomial of such a degree has an
alternating sum of 0 over every cube, which almost nothing else has. The test only guides, and never proves.
"""

from collections.abc import Iterable, Iterator, Sequence
from random import Random

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import polled
from qmddcheck.logic.algebra import BitPlanes
from qmddcheck.logic.patterns import Bias, at_random
from qmddcheck.methods.common.trials import with_constants
from qmddcheck.methods.rewriting import tuning
from qmddcheck.problem.problem import Problem

# What the bits so far have borrowed, in the subtraction along each direction.
Borrows = tuple[int, ...]


class Cubes:
    """The inputs of a degree test, with one lane for each corner of each cube."""

    def __init__(self, count: int, degree: int, random: Random, leaning: bool) -> None:
        """Inputs that lean to 0 or to 1 reach long carries, but may also set off a rare fault."""
        self.count = count
        self.random = random
        self.lanes = count << degree + 1
        self.algebra = BitPlanes(self.lanes)
        self.no_borrows: Borrows = (0,) * (degree + 1)
        self._halves = [(count << k, (1 << (count << k)) - 1) for k in reversed(range(degree + 1))]
        self._biases = {size: at_random(size, random) if leaning else Bias(size) for size in (count, self.lanes)}
        self._planes: dict[Line, int] = {}
        self._noise: dict[Line, int] = {}

    def plane(self, line: Line) -> int:
        """The values of an input line on all corners."""
        if line not in self._planes:
            plane, unused = self._biases[self.count].plane(self.random), (1 << self.count) - 1
            for size, half in reversed(self._halves):
                flips = unused & self.random.getrandbits(self.count) & self.random.getrandbits(self.count)
                unused ^= flips
                plane |= (plane ^ flips * (half // ((1 << self.count) - 1))) << size
            self._planes[line] = plane
        return self._planes[line]

    def noise(self, line: Line) -> int:
        """Values that have nothing to do with the cubes, so that no alternating sum is 0 if they have a part in it."""
        if line not in self._noise:
            self._noise[line] = self._biases[self.lanes].plane(self.random)
        return self._noise[line]

    def is_simple(self, plane: int) -> bool:
        """Whether one bit has a low degree modulo 2."""
        for size, half in self._halves:
            plane = plane >> size ^ plane & half
        return not plane

    def after(self, borrows: Borrows, plane: int) -> Borrows | None:
        """Takes the next bit of a word. None if that leaves an alternating sum that is not 0."""
        following = []
        for (size, half), borrow in zip(self._halves, borrows, strict=True):
            low = plane & half
            unlike = plane >> size ^ low
            plane = unlike ^ borrow
            following.append(borrow ^ unlike & (low ^ borrow))
        return None if plane else tuple(following)

    def is_simple_change(self, bits: Iterable[tuple[int, int]]) -> bool:
        """Whether the difference of two words has a low degree. They come in pairs of bits, the lowest first."""
        borrows: Borrows | None = self.no_borrows
        borrow = 0
        for new, old in bits:
            if borrows is None:
                break
            unlike = new ^ old
            borrows = self.after(borrows, unlike ^ borrow)
            borrow ^= unlike & (old ^ borrow)
        return borrows is not None


def guessed_words(problem: Problem, degree: int, budget: Budget) -> list[list[int]] | None:
    """Groups the problem's pairs into words, as lists of their indices. None if some output fits in no word.

    A word grows from its lowest bit, by any line with which it still passes the degree test. A wrong guess cannot
    mislead: however the outputs are grouped, the circuits agree just if all the groups do.
    """
    cubes = Cubes(tuning.CUBES, degree, budget.random, leaning=False)
    starts = with_constants(
        problem, [cubes.plane(line) for line in polled(range(problem.width), budget)], cubes.algebra.true
    )
    cubes.algebra.run(problem.first, ends := list(starts), budget)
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
    others, tries = sorted(changed & left), tuning.WORD_TRIES + tuning.WORD_TRIES_PER_OUTPUT * len(changed)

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
