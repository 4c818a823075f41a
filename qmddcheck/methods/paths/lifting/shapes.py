"""What the rotations on one line do between Hadamard gates, in terms of the few lines that take part.

Here a parity is a small mask: bit 0 is the constant 1, and bit k + 1 is the k-th of those lines.
"""

from functools import lru_cache
from typing import NamedTuple

from qmddcheck.methods.paths.space import signed

# Weights of parities.
Turns = tuple[tuple[int, int], ...]
# Between two Hadamard gates: turns on the line plus each parity, and then a flip by a parity.
Stretch = tuple[Turns, int]
# A sum of roots of unity: the whole factor of each, by its weight below half a turn.
Number = dict[int, int]

_MOST_ROOTS = 64


class Shape(NamedTuple):
    # The target is flipped by the sum of these products, each a mask of lines from bit 0.
    products: list[int]
    # The same as one product, if it is one: the lines in it, and their values.
    cube: tuple[int, int] | None
    # The phase that is left, with the target as one more line: as it was before, and as it is after.
    phases: tuple[Turns, Turns]


@lru_cache(maxsize=4096)
def shape_of(stretches: tuple[Stretch, ...], count: int, turn: int) -> Shape | None:
    """With a Hadamard gate before, between and after the stretches. None unless that only flips and turns the line."""
    points = range(1 << count)
    flips, phases = [], []
    for target in (0, 1):
        for point in points:
            if (end := _end(stretches, point << 1 | 1, target, turn)) is None:
                return None
            phases.append(end[1])
            flips += [end[0]] if not target else []
    after = [phases[(target ^ flips[point]) << count | point] for target in (0, 1) for point in points]
    # Half a turn on a product has two spellings in parities. With opposite ones, a gate and its inverse cancel.
    spelled = _as_parities(phases, turn, 1), _as_parities(after, turn, -1)
    products = [product for product, weight in enumerate(monomials(flips)) if weight % 2]
    return Shape(products, _cube([point for point in points if flips[point]], count), spelled)


def product_as_parities(weight: int, factors: list[int]) -> list[tuple[int, int]]:
    """The weight must be a multiple of 2 to the number of factors less one."""
    found = [(0, -weight >> len(factors) - 1)] if factors else [(0, 0), (1, weight)]
    for factor in factors:
        found += [(parity ^ factor, -share) for parity, share in found]
    return found[1:]


def _end(stretches: tuple[Stretch, ...], point: int, start: int, turn: int) -> tuple[int, int] | None:
    """The value and the phase that the line ends with, in exact arithmetic; None for a superposition."""
    half = turn // 2

    def combined(*parts: tuple[Number, int]) -> Number:
        total: Number = {}
        for number, turned in parts:
            for weight, factor in number.items():
                halves, rest = divmod(weight + turned, half)
                total[rest] = total.get(rest, 0) + (-factor if halves % 2 else factor)
        return {weight: factor for weight, factor in total.items() if factor}

    low, high = {0: 1}, {0: -1 if start else 1}
    for turns, flip in stretches:
        weights = [0, 0]
        for parity, weight in turns:
            weights[(parity & point).bit_count() + 1 & 1] += weight
        sign = half * (flip & point).bit_count()
        low, high = (
            combined((low, weights[0]), (high, weights[1])),
            combined((low, weights[0] + sign), (high, weights[1] + sign + half)),
        )
        if len(low) > _MOST_ROOTS:
            return None
    if low and high:
        return None
    amplitude = low or high
    if not len(stretches) % 2:
        # The square root of 2 that an odd number of Hadamard gates leaves.
        amplitude = combined((amplitude, turn // 8), (amplitude, -(turn // 8)))
    (weight, factor), *others = amplitude.items()
    return None if others else (int(not low), weight + half * (factor < 0))


def monomials(values: list[int]) -> list[int]:
    """A function of the bits of its index, as multiples of their products."""
    weights = list(values)
    for place in range(len(values).bit_length() - 1):
        for point in range(len(values)):
            if point >> place & 1:
                weights[point] -= weights[point ^ 1 << place]
    return weights


def _as_parities(values: list[int], turn: int, sign: int) -> Turns:
    total: dict[int, int] = {}
    for product, weight in enumerate(monomials(values)):
        if weight % turn:
            factors = [2 << place for place in range(product.bit_length()) if product >> place & 1]
            for parity, share in product_as_parities(sign * signed(sign * weight % turn, turn), factors):
                total[parity] = total.get(parity, 0) + share
    return tuple(each for each in total.items() if each[1] % turn)


def _cube(ones: list[int], count: int) -> tuple[int, int] | None:
    if not ones:
        return None
    varying = ones[0] ^ ones[-1]
    if len(ones) != 1 << varying.bit_count() or any((point ^ ones[0]) & ~varying for point in ones):
        return None
    return (1 << count) - 1 & ~varying, ones[0]
