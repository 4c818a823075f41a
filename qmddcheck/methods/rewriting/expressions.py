"""The words that a specification assigns, as polynomials of the inputs.

Sums, products, powers and choices are polynomials as they stand. Slices and bitwise operators are taken bit by bit,
where their operands are words. The bits of a sum or a product have no small polynomial, but a word that takes the low
bits of a value and one that takes the next are joined again.
"""

from collections.abc import Sequence
from functools import cache

from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import polled
from qmddcheck.logic.terms import Term, Translation
from qmddcheck.methods.rewriting.ledger import Word, starting_value
from qmddcheck.methods.rewriting.polynomials import Polynomial, TooLarge, combination, constant, mask_of, product
from qmddcheck.problem.problem import Problem, WordDemands

# How much of x + y, and of xy, makes each operator on bits.
_BITWISE = {"&": (0, 1), "|": (1, -1), "^": (1, -2)}
_MOST_TERMS_OF_A_BIT = 64
_NO_POLYNOMIAL = "the specification is not a small polynomial"


def assigned(problem: Problem, demands: WordDemands, budget: Budget) -> list[tuple[Word, Polynomial]]:
    """Raises TooLarge and TooWide. The polynomials hold on every input on which the expressions have a value."""
    terms = Translation({name: (0, mask_of(lines)) for name, lines in demands.words.items()}, budget)
    slices = [(*_slice(terms.of(value), len(lines)), lines) for _, lines, value in demands.assignments]
    joined: list[tuple[Term, int, Word]] = []
    for term, shift, lines in polled(sorted(slices, key=lambda each: each[1]), budget):
        for place, (other, start, lower) in enumerate(joined):
            if other is term and start + len(lower) == shift:
                joined[place] = term, start, [*lower, *lines]
                break
        else:
            joined.append((term, shift, lines))
    words = {name: [starting_value(problem, line) for line in lines] for name, lines in demands.words.items()}
    return [(lines, _polynomial(terms.right(term, shift), len(lines), words, budget)) for term, shift, lines in joined]


def _slice(term: Term, width: int) -> tuple[Term, int]:
    """A term and a shift to the right that give the same low bits."""
    if term.operator == "within":
        return _slice(term.operands[0], width)
    if term.operator == ">>":
        inner, shift = _slice(term.operands[0], width + term.operands[1].low)
        return inner, shift + term.operands[1].low
    if term.operator == "&":
        for value, mask in (term.operands, term.operands[::-1]):
            if mask.is_constant and not ~mask.low & (1 << width) - 1:
                return _slice(value, width)
    return term, 0


def _polynomial(whole: Term, width: int, words: dict[str, list[Polynomial]], budget: Budget) -> Polynomial:
    mask = (1 << width) - 1

    def times(x: Polynomial, y: Polynomial) -> Polynomial:
        return product(x, y, mask, budget)

    def chosen(condition: Term, x: Polynomial, y: Polynomial) -> Polynomial:
        return combination([(1, y), (1, times(value(condition), combination([(1, x), (-1, y)], mask)))], mask)

    def bitwise(operator: str, x: Polynomial, y: Polynomial) -> Polynomial:
        apart, together = _BITWISE[operator]
        return small(combination([(apart, x), (apart, y), (together, times(x, y))], mask))

    def small(polynomial: Polynomial) -> Polynomial:
        if len(polynomial) > _MOST_TERMS_OF_A_BIT:
            raise TooLarge(_NO_POLYNOMIAL)
        return polynomial

    @cache
    def value(term: Term) -> Polynomial:
        budget.poll(10, width * width // 8)
        operands: Sequence[Term] = term.operands
        if (sliced := _slice(term, width))[1] == 0 and sliced[0] is not term:
            return value(sliced[0])
        match term.operator:
            case "constant":
                return constant(term.low & mask)
            case "+" | "-":
                sign = 1 if term.operator == "+" else -1
                return combination([(1, value(operands[0])), (sign, value(operands[1]))], mask)
            case "*":
                return times(*map(value, operands))
            case "<<":
                return combination([(1 << min(operands[1].low, width), value(operands[0]))], mask)
            case "if":
                return chosen(operands[0], value(operands[1]), value(operands[2]))
            case "popcount":
                return combination([(1, bit(operands[0], place)) for place in range(operands[0].width)], mask)
            case "^" if operands[1].is_constant and operands[1].low == -1:
                return combination([(-1, constant(1)), (-1, value(operands[0]))], mask)
        count = width if term.low < 0 else min(width, term.width)
        return combination([(1 << place, bit(term, place)) for place in range(count)], mask)

    @cache
    def bit(term: Term, place: int) -> Polynomial:
        budget.poll(10)
        operands = term.operands
        if term.is_constant:
            return constant(term.low >> place & 1)
        if term.low >= 0 and place >= term.width:
            return {}
        match term.operator:
            case "word":
                return words[term.name][place]
            case "within":
                return bit(operands[0], place)
            case ">>":
                return bit(operands[0], place + operands[1].low)
            case "<<":
                return bit(operands[0], place - operands[1].low) if place >= operands[1].low else {}
            case "&" | "|" | "^":
                return bitwise(term.operator, bit(operands[0], place), bit(operands[1], place))
            case "if":
                return small(chosen(operands[0], bit(operands[1], place), bit(operands[2], place)))
            case "==":
                same = constant(1)
                for each in range(max(operand.width for operand in operands) + 1):
                    unlike = bitwise("^", bit(operands[0], each), bit(operands[1], each))
                    same = bitwise("&", same, bitwise("^", unlike, constant(1)))
                return same
        raise TooLarge(_NO_POLYNOMIAL)

    return value(whole)
