"""What the rotations on one line do between Hadamard gates, and the NOT gates that this amounts to.

A gadget gathers the phases on one open line. They depend on a few other lines, its partners. Simulating the line
exactly for each value of the partners shows whether it ends classical again, and where it has been flipped.

In an `Action`, a parity is a small mask: bit 0 is the constant 1, and bit k + 1 is the k-th partner.
"""

import cmath
import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from qmddcheck.circuit.gates import Control, Gate, Line
from qmddcheck.logic.gf2 import coordinates
from qmddcheck.logic.phase_polynomials import Parity, moebius_transform, product_as_parities, signed
from qmddcheck.simulators.cyclotomic import after_flip, after_hadamard, after_phases, as_basis_state, times_root_two

# The simulation takes time that doubles with each partner.
MOST_PARTNERS = 7
# Roots of unity pile up where the angles are not simple, and then the line never closes.
_MOST_ROOTS = 128

# Weights of parities.
Turns = tuple[tuple[int, int], ...]
# Between two Hadamard gates: turns on the line plus each parity, and then a flip by a parity.
Layer = tuple[Turns, int]


class Action(NamedTuple):
    """What a gadget does to its line, as a function of the partners."""

    # The target is flipped by the sum of these products, each a mask of lines from bit 0.
    products: list[int]
    # The same as one product, if it is one: the lines in it, and their values.
    cube: tuple[int, int] | None
    # The phase that is left, with the target as one more line: as it was before, and as it is after.
    phases: tuple[Turns, Turns]


class Place(NamedTuple):
    """A place in the recovered circuit for NOT gates, and the values of the partners there."""

    gates: list[Gate]
    values: dict[Line, Parity]


class Solution(NamedTuple):
    """The NOT gates that a gadget amounts to, each with its place and controls, and the phase that is left."""

    flips: list[tuple[Place, tuple[Control, ...]]]
    # As in an Action, on these parities.
    phases: tuple[Turns, Turns]
    basis: list[Parity]


class Gadget:
    """The phases that an open line has gathered since it was last classical."""

    def __init__(self, target: Line, turn: int) -> None:
        self.target, self.turn = target, turn
        # Other lines that show its variable.
        self.guests: set[Line] = set()
        self.forget()

    def forget(self) -> None:
        # The weight of the variable plus each parity, since the last Hadamard gate.
        self.turns: dict[Parity, int] = {}
        # The same for the layers before, each with the parity that the line showed at its end.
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
        """What the gadget amounts to, if a Hadamard gate at this moment would leave the line classical."""
        low, high = self._state
        if abs(low * low - high * high) > 1e-9:
            return None
        layers = [*self.earlier, (self.turns, shown)]
        parities = [parity for turns, last in layers for parity in (*turns, last)]
        places = self.places or [Place(here, {})]
        for held in _bases(places):
            basis = [value for _, value in held]
            if (found := coordinates(parities, [1, *basis])) is not None:
                local = iter(found)
                key = [(tuple([(next(local), each) for each in turns.values()]), next(local)) for turns, _ in layers]
                if (action := _action_of(tuple(key), len(basis), self.turn)) is None:
                    return None
                if (flips := _placed(action, held, places)) is not None:
                    return Solution(flips, action.phases, basis)
        return None


def _bases(places: list[Place]) -> Iterator[list[tuple[Line, Parity]]]:
    """The partners at one place; or else at all, for a gadget that stays open while its control is changed."""
    for place in reversed(places):
        yield list(place.values.items())
    held: list[tuple[Line, Parity]] = []
    for place in places:
        for line, value in place.values.items():
            if coordinates([value], [1, *[each for _, each in held]]) is None:
                held.append((line, value))
    if len(held) <= MOST_PARTNERS:
        yield held


def _placed(
    action: Action, held: list[tuple[Line, Parity]], places: list[Place]
) -> list[tuple[Place, tuple[Control, ...]]] | None:
    """For each product of the action, a place at which its factors were on their lines. None if one has no place."""
    flips = []
    for chosen, wanted in [action.cube] if action.cube else [(product, product) for product in action.products]:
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


@lru_cache(maxsize=4096)
def _action_of(layers: tuple[Layer, ...], count: int, turn: int) -> Action | None:
    """The action of the layers with Hadamard gates before, between and after. None unless it ends classical."""
    points = range(1 << count)
    flips, phases = [], []
    for target in (0, 1):
        for point in points:
            if (end := _end(layers, point << 1 | 1, target, turn)) is None:
                return None
            phases.append(end[1])
            flips += [end[0]] if not target else []
    after = [phases[(target ^ flips[point]) << count | point] for target in (0, 1) for point in points]
    # Half a turn on a product has two forms in parities. With opposite ones, a gate and its inverse cancel.
    weights = _as_parities(phases, turn, 1), _as_parities(after, turn, -1)
    products = [product for product, weight in enumerate(moebius_transform(flips)) if weight % 2]
    return Action(products, _cube([point for point in points if flips[point]], count), weights)


def _end(layers: tuple[Layer, ...], point: int, start: int, turn: int) -> tuple[int, int] | None:
    """The value and the phase that the line ends with at this point of the partners. None for a superposition."""
    state = after_hadamard({(start, 0): 1}, 1, turn)
    for turns, flip in layers:
        weights = [0, 0]
        for parity, weight in turns:
            weights[(parity & point).bit_count() + 1 & 1] += weight
        state = after_phases(state, weights.__getitem__, turn)
        if (flip & point).bit_count() % 2:
            state = after_flip(state, 1, lambda _: True)
        if len(state := after_hadamard(state, 1, turn)) > _MOST_ROOTS:
            return None
    # An odd number of Hadamard gates leaves a square root of 2, which is no single root of unity.
    return as_basis_state(state if len(layers) % 2 else times_root_two(state, turn), turn)


def _as_parities(values: list[int], turn: int, sign: int) -> Turns:
    total: dict[int, int] = {}
    for product, weight in enumerate(moebius_transform(values)):
        if weight % turn:
            factors = [2 << place for place in range(product.bit_length()) if product >> place & 1]
            for parity, share in product_as_parities(sign * signed(sign * weight % turn, turn), factors):
                total[parity] = total.get(parity, 0) + share
    return tuple(each for each in total.items() if each[1] % turn)


def _cube(ones: list[int], count: int) -> tuple[int, int] | None:
    """The mask of the fixed bits and one point, if these points in ascending order are exactly those of a cube."""
    if not ones:
        return None
    varying = ones[0] ^ ones[-1]
    if len(ones) != 1 << varying.bit_count() or any((point ^ ones[0]) & ~varying for point in ones):
        return None
    return (1 << count) - 1 & ~varying, ones[0]
