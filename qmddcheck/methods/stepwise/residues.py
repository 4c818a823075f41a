"""Composes proved steps into a polynomial for each word, which is congruent to the word modulo a constant.

A step multiplies its accumulator by a power of two and adds something, so a word is the sum of all addends, each times
the factors of the later steps. Where the bits of a computed word control a step, they are variables of their own. If
they then occur as that word's binary expansion, its polynomial takes their place.
"""

from qmddcheck.limits.budget import Budget
from qmddcheck.logic.polynomials import TERM_STEPS, Polynomial, add_to, combination, constant, cube, modulo, product
from qmddcheck.methods.stepwise.cuts import Word

_NO_MASK = -1


def expansion(word: Word) -> Polynomial:
    """The word's value in the variables of its own bits."""
    return {frozenset([variable]): 1 << place for place, variable in enumerate(word.variables)}


class Residues:
    def __init__(self, modulus: int, budget: Budget) -> None:
        self.modulus, self._budget = modulus, budget
        self._known: dict[Word, Polynomial] = {}
        # The words whose bits have occurred as controls.
        self.controlling: dict[Word, None] = {}

    def of(self, word: Word) -> Polynomial:
        """The word's polynomial in the bits of the inputs, and in those of the computed words that were controls."""
        if word not in self._known:
            self._known[word] = self._composed(word)
        return self._known[word]

    def zero(self, word: Word) -> Polynomial:
        """The word's polynomial less its own bits, which is congruent to 0."""
        return combination([(1, self.of(word)), (-1, expansion(word))], _NO_MASK)

    def in_inputs(self, word: Word) -> Polynomial:
        """As `of`, but without the bits of computed words wherever they can be replaced. Raises TooLarge."""
        total, done = dict(self.of(word)), set[Word]()
        while waiting := [each for each in self.controlling if each.step and each not in done]:
            done.add(latest := max(waiting, key=lambda each: each.variables[0]))
            lowest = latest.variables[0]
            self._budget.poll(len(total))
            cofactor = {monomial - {lowest}: value for monomial, value in total.items() if lowest in monomial}
            # Adding any multiple of 0 is sound, whether or not the bits cancel.
            add_to(total, product(cofactor, self.zero(latest), _NO_MASK, self._budget), 1, _NO_MASK)
            total = modulo(total, self.modulus)
        return total

    def _composed(self, word: Word) -> Polynomial:
        total: Polynomial = {}
        factor, budget = 1, self._budget
        earlier: Word | None = word
        while earlier is not None and earlier not in self._known and (step := earlier.step) is not None:
            assert step.update is not None
            self.controlling |= {bit.word: None for bit in step.controls}
            factors: Polynomial = {}
            for case, addend in enumerate(step.update.addends):
                ones, zeros = (
                    [bit.variable for k, bit in enumerate(step.controls) if case >> k & 1 == value] for value in (1, 0)
                )
                selected = cube(ones, zeros)
                budget.poll(2 * TERM_STEPS * len(selected))
                add_to(total, selected, factor * addend.constant, _NO_MASK)
                add_to(factors, selected, factor * addend.factor, _NO_MASK)
            if step.operand is not None:
                add_to(total, product(factors, self.of(step.operand), _NO_MASK, budget), 1, _NO_MASK)
            factor = factor * pow(2, step.update.shift, self.modulus) % self.modulus
            earlier = step.accumulator
        first = constant(0) if earlier is None else self._known.get(earlier, expansion(earlier))
        add_to(total, first, factor, _NO_MASK)
        return modulo(total, self.modulus)
