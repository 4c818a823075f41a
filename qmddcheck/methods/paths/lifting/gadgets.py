"""What one open line has met, and the NOT gates that this amounts to."""

import cmath
import math
from collections.abc import Iterator
from typing import NamedTuple

from qmddcheck.circuit.gates import Control, Gate, Line
from qmddcheck.methods.paths.lifting.residue import Parity
from qmddcheck.methods.paths.lifting.shapes import Shape, Turns, shape_of

MOST_PARTNERS = 7


class Place(NamedTuple):
    """A place in the lifted circuit for NOT gates, and the values of the partners there."""

    gates: list[Gate]
    values: dict[Line, Parity]


class Solution(NamedTuple):
    flips: list[tuple[Place, tuple[Control, ...]]]
    # As in a Shape, on these parities.
    phases: tuple[Turns, Turns]
    basis: list[Parity]


class Gadget:
    def __init__(self, target: Line, turn: int) -> None:
        self.target, self.turn = target, turn
        # Other lines that show its variable.
        self.guests: set[Line] = set()
        self.forget()

    def forget(self) -> None:
        # The weight of the variable plus each parity, since the last Hadamard gate.
        self.turns: dict[Parity, int] = {}
        # The same for the stretches before, each with the parity that the line showed at its end.
        self.earlier: list[tuple[dict[Parity, int], Parity]] = []
        self.partners: dict[Line, None] = {}
        self.places: list[Place] = []
        # The line's state if it began as 0 and all parities are 0, which rules out most tries at no cost.
        self._state = 1 + 0j, 1 + 0j

    def add(self, parity: Parity, weight: int) -> None:
        if total := (self.turns.pop(parity, 0) + weight) % self.turn:
            self.turns[parity] = total
        factor, (low, high) = cmath.rect(1, math.tau * weight / self.turn), self._state
        self._state = (low * factor, high) if parity & 1 else (low, high * factor)

    def pass_hadamard(self, shown: Parity) -> None:
        self.earlier.append((self.turns, shown))
        self.turns = {}
        low, high = self._state[::-1] if shown & 1 else self._state
        self._state = (low + high) * math.sqrt(0.5), (low - high) * math.sqrt(0.5)

    def solution(self, shown: Parity, here: list[Gate]) -> Solution | None:
        """If a Hadamard gate now would leave the line classical."""
        low, high = self._state
        if abs(low * low - high * high) > 1e-9:
            return None
        stretches = [*self.earlier, (self.turns, shown)]
        parities = [parity for turns, last in stretches for parity in (*turns, last)]
        places = self.places or [Place(here, {})]
        for held in _bases(places):
            basis = [value for _, value in held]
            if (found := _coordinates(parities, basis)) is not None:
                local = iter(found)
                key = [(tuple([(next(local), each) for each in turns.values()]), next(local)) for turns, _ in stretches]
                if (shape := shape_of(tuple(key), len(basis), self.turn)) is None:
                    return None
                if (flips := _placed(shape, held, places)) is not None:
                    return Solution(flips, shape.phases, basis)
        return None


def _bases(places: list[Place]) -> Iterator[list[tuple[Line, Parity]]]:
    """The partners at one place; or else at all, for a gadget that stays open while its control is changed."""
    for place in reversed(places):
        yield list(place.values.items())
    held: list[tuple[Line, Parity]] = []
    for place in places:
        for line, value in place.values.items():
            if _coordinates([value], [each for _, each in held]) is None:
                held.append((line, value))
    if len(held) <= MOST_PARTNERS:
        yield held


def _placed(
    shape: Shape, held: list[tuple[Line, Parity]], places: list[Place]
) -> list[tuple[Place, tuple[Control, ...]]] | None:
    flips = []
    for chosen, wanted in [shape.cube] if shape.cube else [(product, product) for product in shape.products]:
        factors = [
            (line, value, wanted >> index & 1) for index, (line, value) in enumerate(held) if chosen >> index & 1
        ]
        place = next(
            (each for each in places if all(each.values.get(line) == value for line, value, _ in factors)), None
        )
        if place is None:
            return None
        flips.append((place, tuple(sorted((line, bit) for line, _, bit in factors))))
    return flips


def _coordinates(parities: list[Parity], basis: list[Parity]) -> list[int] | None:
    """Each as a sum of the constant 1 and the basis. None if one is not."""
    rows: list[tuple[Parity, int]] = []
    found = []
    for index, parity in enumerate([1, *basis, *parities]):
        local = 1 << index if index <= len(basis) else 0
        for row, origin in rows:
            if (less := parity ^ row) < parity:
                parity, local = less, local ^ origin
        if index <= len(basis):
            rows.append((parity, local))
        elif parity:
            return None
        else:
            found.append(local)
    return found
