"""Translates a term on words into a polynomial of their bits, modulo a power of two or another constant.

Sums, products, powers and choices are polynomials as they stand. Slices and bitwise operators are taken bit by bit,
where their operands are words. The single bits of a sum or a product have no small polynomial.
"""

from collections.abc import Mapping, Sequence
from functools import cache

from qmddcheck.limits.budget import Budget, TooLarge, mask_bytes
from qmddcheck.logic.polynomials import Polynomial, combination, constant, product
from qmddcheck.logic.terms import Term

# How much of x + y, and of xy, makes each operator on bits.
_BITWISE = {"&": (0, 1), "|": (1, -1), "^": (1, -2)}
_MOST_TERMS_OF_A_BIT = 256
_NO_POLYNOMIAL = "the specification is not a small polynomial"


def polynomial_of(
    whole: Term, width: int, words: Mapping[str, Sequence[Polynomial]], budget: Budget, modulus: int | None = None
) -> Polynomial:
    """The term modulo 2 ** width, given a polynomial for each bit of each word. Raises TooLarge.

    With a modulus the polynomial is congruent to the term modulo that instead, and its coefficients are not reduced.
    """
    mask = -1 if modulus else (1 << width) - 1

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
        budget.poll(10, mask_bytes(min(width, term.width)))
        operands: Sequence[Term] = term.operands
        if modulus:
            if term.remainder_of is not None and term.remainder_of[1] % modulus == 0:
                return value(term.remainder_of[0])
            if term.operator == "within":
                return value(operands[0])
        elif (part := as_slice(term, width))[1] == 0 and part[0] is not term:
            return value(part[0])
        match term.operator:
            case "constant":
                return constant(term.low & mask)
            case "+" | "-":
                sign = 1 if term.operator == "+" else -1
                return combination([(1, value(operands[0])), (sign, value(operands[1]))], mask)
            case "*":
                return times(*map(value, operands))
            case "<<":
                places = operands[1].low if modulus else min(operands[1].low, width)
                return combination([(1 << places, value(operands[0]))], mask)
            case "if":
                return chosen(operands[0], value(operands[1]), value(operands[2]))
            case "popcount":
                return combination([(1, bit(operands[0], place)) for place in range(operands[0].width)], mask)
            case "^" if operands[1].is_constant and operands[1].low == -1:
                return combination([(-1, constant(1)), (-1, value(operands[0]))], mask)
        if modulus and term.low < 0:
            raise TooLarge(_NO_POLYNOMIAL)
        count = term.width if modulus else width if term.low < 0 else min(width, term.width)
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


def as_slice(term: Term, width: int) -> tuple[Term, int]:
    """A term without masks and shifts around it, and a shift to the right, that give the same low bits."""
    if term.remainder_of is not None and term.remainder_of[1] % (1 << width) == 0:
        return as_slice(term.remainder_of[0], width)
    if term.operator == "within":
        return as_slice(term.operands[0], width)
    if term.operator == ">>":
        inner, shift = as_slice(term.operands[0], width + term.operands[1].low)
        return inner, shift + term.operands[1].low
    if term.operator == "&":
        for value, mask in (term.operands, term.operands[::-1]):
            if mask.is_constant and not ~mask.low & (1 << width) - 1:
                return as_slice(value, width)
    return term, 0
