"""Looks for an input of the whole circuit on which a call gets the words that break its contract.

Each word of a call is a known function of the input words. Most are linear in some input, or a quotient of two linear
functions of it, so three values of that input determine the one that is needed. The words are met one after another,
each by an input that leaves the earlier ones as they are. It is a heuristic, and what it finds counts only if the whole
circuit fails on it.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice, permutations

from qmddcheck.logic.congruences import Symbol, Value
from qmddcheck.logic.symbols import Symbols

_MOST_ORDERS, _MOST_INPUTS = 6, 12


def inputs_reaching(
    goals: Sequence[tuple[Value, int]], inputs: Sequence[Symbol], symbols: Symbols
) -> Iterator[dict[Symbol, int]]:
    """Values of the inputs for which each symbol has the number that it is paired with."""
    wanted = [(symbol, number) for symbol, number in goals if isinstance(symbol, Symbol)]
    for lane, order in enumerate(islice(permutations(wanted), _MOST_ORDERS), 1):
        values: dict[Symbol, int] | None = {each: each.samples[-lane % symbols.lanes] for each in inputs}
        for count in range(1, len(order) + 1):
            values = None if values is None else _meeting(order[:count], values, symbols)
        if values is not None:
            yield values


def _meeting(
    goals: Sequence[tuple[Symbol, int]], values: dict[Symbol, int], symbols: Symbols
) -> dict[Symbol, int] | None:
    """Changes at most one input so that the last goal is met too."""
    symbol, number = goals[-1]
    changes = (
        values | {varied: solution}
        for varied in islice(values, _MOST_INPUTS)
        for solution in _solutions(symbol, number, varied, values, symbols)
    )
    for candidate in (values, *changes):
        found = symbols.evaluated(candidate)
        if all(found.get(each) == wanted for each, wanted in goals):
            return candidate
    return None


def _solutions(
    symbol: Symbol, number: int, varied: Symbol, values: Mapping[Symbol, int], symbols: Symbols
) -> Iterator[int]:
    """For each modulus, where the symbol would be the number if it were (a x + b) / (c x + d) in the varied input x."""
    start = values[varied]
    points = [start, *[start + step * (1 if start + 2 <= varied.high else -1) for step in (1, 2)]]
    found = [symbols.evaluated({**values, varied: point}).get(symbol) for point in points]
    (u, v, w), (a, b, c) = points, [(each or 0) - number for each in found]
    for modulus in (*symbols.congruences.moduli, 1 << len(varied.bits)):
        # Such a function keeps the cross-ratio of four points. A linear one needs only two of them.
        ours, theirs = a * (b - c) * (v - u), c * (b - a) * (v - w)
        for numerator, denominator in ((u * b - v * a, b - a), (w * ours - u * theirs, ours - theirs)):
            with suppress(ValueError):
                if varied.low <= (solution := numerator * pow(denominator, -1, modulus) % modulus) <= varied.high:
                    yield solution
