"""Keeps one object for each list of parameters, in bounded memory. Every angle of a file is looked up here."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from qmddcheck.circuit.angles import ZERO
from qmddcheck.circuit.formulas import Formula

GENERATION = 1 << 18


class Interned:
    """What has gone unused for a whole generation is forgotten."""

    def __init__(self, make: Callable[[tuple[Any, ...]], Any]) -> None:
        self._make = make
        self._young: dict[Any, Any] = {}
        self._old: dict[Any, Any] = {}
        # Whether the last result had to be made.
        self.was_new = False

    def get(self, parameters: tuple[Any, ...]) -> Any:
        key = _key(parameters[0]) if len(parameters) == 1 else tuple([_key(each) for each in parameters])
        found = self._young.get(key)
        self.was_new = False
        if found is None:
            found = self._old.get(key)
            if found is None:
                found, self.was_new = self._make(parameters), True
            if len(self._young) >= GENERATION:
                self._young, self._old = {}, self._young
            self._young[key] = found
        return found


def _key(number: Any) -> Any:
    """An inexact 0.5 must stay apart from the exact 1/2, and a Fraction is slow to hash."""
    if isinstance(number, float):
        return number
    if number is ZERO:
        return None
    if type(number) is Formula:
        # A float is equal to the integer of its value, but only one of them is exact.
        return number.terms, _key(number.constant), *[type(term[1]) for term in number.terms]
    if type(number) is not Fraction:
        return "", number
    ratio = number.as_integer_ratio()
    return ratio if ratio[0] else None
