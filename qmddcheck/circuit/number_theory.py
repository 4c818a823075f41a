"""Arithmetic modulo an integer, and modulo a polynomial over GF(2), whose coefficient of x^k is bit k of an integer.

A function raises ValueError where it has no value.
"""

import math
from collections.abc import Iterable
from functools import lru_cache
from random import Random

_LARGEST_TRIAL_DIVISOR = 1 << 12
# A composite number passes each round of Miller and Rabin's test with a chance of at most a quarter.
_ROUNDS = 24


def gcd(x: int, modulus: int) -> int:
    if modulus < 1:
        raise ValueError("gcd needs a positive modulus")
    return math.gcd(x, modulus)


def inverse(x: int, modulus: int) -> int:
    if modulus < 1 or math.gcd(x, modulus) != 1:
        raise ValueError("inverse needs a positive modulus that has no factor in common with the number")
    return pow(x, -1, modulus)


def modular_power(base: int, exponent: int, modulus: int) -> int:
    if modulus < 1 or (exponent < 0 and math.gcd(base, modulus) != 1):
        raise ValueError("pow needs a positive modulus, and for a negative exponent a base that has an inverse")
    return pow(base, exponent, modulus)


def passes_miller_rabin(number: int, witnesses: Iterable[int]) -> bool:
    """Whether an odd number is a strong probable prime to all these bases."""
    twos = ((number - 1) & (1 - number)).bit_length() - 1
    for witness in witnesses:
        power = pow(witness, number >> twos, number)
        if power == 1:
            continue
        for _ in range(twos):
            if power == number - 1:
                break
            power = power * power % number
        else:
            return False
    return True


@lru_cache(64)
def easy_prime_factors(number: int) -> tuple[int, ...] | None:
    """The distinct prime factors of a positive number, or None if more than one of them is large."""
    factors, random = [], Random(number)
    for divisor in range(2, _LARGEST_TRIAL_DIVISOR):
        factors += [divisor] * (number % divisor == 0)
        while number % divisor == 0:
            number //= divisor
    if number == 1:
        return tuple(factors)
    witnesses = (random.randrange(2, number - 1) for _ in range(_ROUNDS))
    return (*factors, number) if passes_miller_rabin(number, witnesses) else None


def gfmul(a: int, b: int, modulus: int) -> int:
    """The product of two polynomials, reduced by a third."""
    if a < 0 or b < 0 or modulus < 1:
        raise ValueError("gfmul takes no negative numbers, and no modulus of 0")
    product = 0
    for place in range(b.bit_length()):
        if b >> place & 1:
            product ^= a << place
    while (excess := product.bit_length() - modulus.bit_length()) >= 0:
        product ^= modulus << excess
    return product


def gfinv(x: int, modulus: int) -> int:
    """The polynomial whose reduced product with this one is 1."""
    divisor, factor = _euclid(x, modulus) if x >= 0 and modulus > 0 else (0, 0)
    if divisor != 1:
        raise ValueError("gfinv takes no negative numbers, and needs a polynomial with no factor of the modulus")
    return gfmul(factor, 1, modulus)


def gfgcd(x: int, modulus: int) -> int:
    """The greatest common divisor of two polynomials."""
    if x < 0 or modulus < 1:
        raise ValueError("gfgcd takes no negative numbers, and no modulus of 0")
    return _euclid(x, modulus)[0]


@lru_cache(64)
def is_irreducible(polynomial: int) -> bool:
    """Ben-Or's test: a factor of degree k would divide x^(2^k) - x."""
    power = 2
    for _ in range((polynomial.bit_length() - 1) // 2):
        power = gfmul(power, power, polynomial)
        if gfgcd(power ^ 2, polynomial) != 1:
            return False
    return polynomial > 1


def _euclid(x: int, modulus: int) -> tuple[int, int]:
    """The greatest common divisor of two polynomials, and a factor that takes the first to it modulo the second."""
    ours, theirs = 1, 0
    while x:
        if (shift := x.bit_length() - modulus.bit_length()) < 0:
            x, modulus, ours, theirs, shift = modulus, x, theirs, ours, -shift
        x, ours = x ^ modulus << shift, ours ^ theirs << shift
    return modulus, theirs
