"""Gate matrices in a form that any number system can evaluate: sums of unit phases over one square root."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from qmddcheck.circuit.angles import HALF_PI, QUARTER_PI, ZERO, Angle, unit

Entry = tuple[Angle, ...]


class Matrix(NamedTuple):
    """Row by row, inputs as columns. An entry stands for sum(exp(i pi angle)) / sqrt(norm)."""

    entries: tuple[Entry, ...]
    norm: int = 1

    def numbers(self) -> tuple[complex, ...]:
        scale = math.sqrt(1 / self.norm)
        return tuple(_sum_of_units(entry) * scale for entry in self.entries)


def _sum_of_units(entry: Entry) -> complex:
    if len(entry) != 2:
        return sum((unit(angle) for angle in entry), 0j)
    # As a product, so that a small sine keeps its digits and a vanishing one is exactly zero.
    return 2 * unit((entry[0] - entry[1]) / 2).real * unit((entry[0] + entry[1]) / 2)


def monomial(images: Sequence[int], phases: Sequence[Angle] | None = None) -> Matrix:
    """Takes value j to images[j], turned by phases[j]."""
    size = len(images)
    entries: list[Entry] = [()] * (size * size)
    for column, row in enumerate(images):
        entries[row * size + column] = (phases[column] if phases else ZERO,)
    return Matrix(tuple(entries))


def diagonal(*phases: Angle) -> Matrix:
    return monomial(range(len(phases)), phases)


def fourier(radix: int, sign: int, size: int = 0) -> Matrix:
    """The Fourier transform of `radix` values. Given a larger `size`, it keeps the further values as they are."""

    def entry(row: int, column: int) -> Entry:
        if max(row, column) < radix:
            return (Fraction(2 * sign * row * column, radix) % 2,)
        return _square_root(radix) if row == column else ()

    values = range(size or radix)
    return Matrix(tuple(entry(row, column) for row in values for column in values), radix)


def _square_root(number: int) -> Entry:
    """The square root as a sum of unit phases: a quadratic Gauss sum, turned onto the real axis."""
    factor, turn = (1, QUARTER_PI) if number % 2 == 0 else (2, HALF_PI if number % 4 == 3 else ZERO)
    return tuple((Fraction(factor * k * k, number) - turn) % 2 for k in range(number))


def root_of_not(sign: int) -> Matrix:
    kept, flipped = (sign * QUARTER_PI,), (-sign * QUARTER_PI,)
    return Matrix((kept, flipped, flipped, kept), 2)


def euler(theta: Angle, phi: Angle, lam: Angle, gamma: Angle) -> Matrix:
    """exp(i gamma) [[cos, -exp(i lam) sin], [exp(i phi) sin, exp(i (phi + lam)) cos]] of theta / 2."""
    right: Angle = HALF_PI
    angles = theta, phi, lam, gamma
    if float in map(type, angles) and all(type(each) is float or _is_eighths(each) for each in angles):
        # The gate is inexact anyway, these floats lose nothing more, and fractions would take most of the time.
        theta, phi, lam, gamma, right = *map(float, angles), 0.5
    half = theta / 2

    def cosine(turn: Angle) -> Entry:
        return (turn + half, turn - half)

    def sine(turn: Angle) -> Entry:
        return (turn + half - right, turn - half + right)

    return Matrix((cosine(gamma), sine(gamma + lam + 2 * right), sine(gamma + phi), cosine(gamma + phi + lam)), 4)


def _is_eighths(angle: Angle) -> bool:
    return isinstance(angle, Fraction) and 8 % angle.denominator == 0


def two_level(radix: int, low: int, high: int, theta: Angle, phi: Angle) -> Matrix:
    """exp(-i theta/2 (cos(phi) X + sin(phi) Y)) on two values, and the identity on the others."""
    entries: list[Entry] = [(ZERO, ZERO) if index % (radix + 1) == 0 else () for index in range(radix * radix)]
    places = [row * radix + column for row in (low, high) for column in (low, high)]
    for place, entry in zip(places, euler(theta, phi - HALF_PI, HALF_PI - phi, ZERO).entries, strict=True):
        entries[place] = entry
    return Matrix(tuple(entries), 4)
