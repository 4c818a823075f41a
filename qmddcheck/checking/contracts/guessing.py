"""Guesses from the samples which sum of other words a word of the netlist is."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

from qmddcheck.logic.congruences import Symbol, Value
from qmddcheck.logic.symbols import Symbols

_LARGEST_FACTOR, _MOST_TERMS, _MOST_SOURCES = 4, 3, 8


class Sum(NamedTuple):
    """Some symbols, each times a factor, plus an offset, modulo a constant."""

    terms: Sequence[tuple[int, Symbol]]
    offset: int
    modulus: int

    def value(self, apply: Callable[[str, Value, Value], Value]) -> Value:
        """Builds it with a function that applies an operator to two values."""
        total: Value = self.offset
        for factor, source in sorted(self.terms, key=lambda term: -term[0]):
            term = apply("*", source, abs(factor)) if abs(factor) > 1 else source
            total = term if total == 0 and factor > 0 else apply("+-"[factor < 0], total, term)
        return apply("%", total, self.modulus)


def odd_moduli(symbols: Symbols) -> list[int]:
    """The moduli so far that are no powers of two."""
    return [each for each in symbols.congruences.moduli if each.bit_count() > 1]


def sums_like(word: Symbol, symbols: Symbols, wrapping: bool) -> Iterator[Sum]:
    """Sums of the symbols that the word depends on, which equal it on all samples. Small factors come first.

    With `wrapping`, the modulus may also be 2 to the power of the word's width.
    """
    if len(sources := symbols.support(word.bits)) > _MOST_SOURCES:
        return
    moduli = [each for each in odd_moduli(symbols) if each > max(word.samples)] + [1 << len(word.bits)] * wrapping
    for largest, size in product(range(1, _LARGEST_FACTOR + 1), range(1, _MOST_TERMS + 1)):
        choices = product([factor for factor in range(-largest, largest + 1) if factor], repeat=size)
        factor_lists = [factors for factors in choices if largest in map(abs, factors)]
        for modulus, chosen in product(moduli, combinations(sources, size)):
            symbols.budget.poll(5 * len(factor_lists))
            lanes = list(zip(word.samples, *[each.samples for each in chosen], strict=True))[::-1]
            for factors in factor_lists:
                rests = ((value - sum(map(int.__mul__, factors, parts))) % modulus for value, *parts in lanes)
                offset = next(rests)
                if all(rest == offset for rest in rests):
                    yield Sum(list(zip(factors, chosen, strict=True)), offset, modulus)
