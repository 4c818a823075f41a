"""The phase that lifted circuits leave behind, as weights of parities of their inputs and of products.

The phases of a Toffoli gate cancel among themselves, and those of one that is right only up to relative phases cancel
against its inverse. To see that, the products are taken out from the newest down: what one adds to the phase matters
only where its factors are 1, and there it is mostly a constant.
"""

from collections.abc import Iterable, Mapping, Sequence
from heapq import heappop, heappush

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import GATE_STEPS, Budget
from qmddcheck.limits.polling import polled
from qmddcheck.methods.paths.lifting.shapes import product_as_parities
from qmddcheck.methods.paths.space import Terms, Unsuitable, add_term, signed

# Bit 0 is the constant 1, bit k + 1 is line k at the start, and the higher ones are products.
Parity = int

# Products of this many factors can be spelled in parities.
MOST_FACTORS = 10
_TERM_BYTES = 150


class Residue:
    def __init__(self, width: int, turn: int, budget: Budget) -> None:
        self.width, self.budget = width, budget
        self.turn = turn << MOST_FACTORS
        self.terms: Terms = {}
        self._places: dict[tuple[Parity, ...], int] = {}

    def product(self, factors: Iterable[Parity]) -> Parity:
        key = tuple(sorted(factors))
        if len(key) < 2:
            return key[0] if key else 1
        if len(key) == 2 and (key[0] | key[1]) & 1:
            a, b = key[0] & ~1, key[1] & ~1
            return self.product((a, b)) ^ a * (key[1] & 1) ^ b * (key[0] & 1) ^ key[0] & key[1] & 1
        return 2 << self._places.setdefault(key, self.width + len(self._places))

    def negate(self) -> None:
        self.terms.update({parity: -weight % self.turn for parity, weight in self.terms.items()})

    def spread(self, constants: Mapping[Line, int]) -> tuple[int, int]:
        """A weight, and a bound on how far the phase is from it. Raises Unsuitable."""
        count = len(self.terms) + sum(map(len, self._places))
        self.budget.poll(0, count * (self.width + len(self._places)) // 16)
        held = sum(2 << line for line in constants)
        ones = sum(value << line + 1 for line, value in constants.items())

        def known(parity: Parity) -> Parity:
            return parity & ~held ^ (parity & ones).bit_count() & 1

        factors = {place + 2: list(map(known, key)) for key, place in polled(self._places.items(), self.budget)}
        return self._eliminated(
            [(known(parity), weight) for parity, weight in polled(self.terms.items(), self.budget)], factors
        )

    def _eliminated(self, terms: Iterable[tuple[Parity, int]], products: Mapping[int, list[Parity]]) -> tuple[int, int]:
        """Parities and products are filed by the length of their masks."""
        turn, bound, halves = self.turn, 0, 0
        by_length: dict[int, Terms] = {0: {}, 1: {}}
        # A heap, and so negated.
        lengths = [-1]

        def add(parity: Parity, weight: int) -> None:
            nonlocal halves
            if parity & 1:
                add_term(by_length[1], 1, weight, turn)
                parity, weight = parity ^ 1, -weight
            if (filed := by_length.get(parity.bit_length())) is None:
                filed = by_length[parity.bit_length()] = {}
                heappush(lengths, -parity.bit_length())
            add_term(filed, parity, weight, turn)
            if 2 * filed.get(parity, 0) == turn:
                halves ^= parity
                del filed[parity]

        for term in terms:
            add(*term)
        while (length := max(halves.bit_length(), -lengths[0])) > 1:
            if length in by_length:
                heappop(lengths)
            top, filed = 1 << length - 1, by_length.pop(length, {})
            self.budget.poll(GATE_STEPS * (1 + len(filed)))
            rows = _echelon([factor ^ 1 for factor in products.get(length, ())])
            slope: Terms = {1: sum(filed.values()) % turn}
            if halves & top:
                halves ^= top
                add_term(slope, 1, turn // 2, turn)
            for parity, weight in filed.items():
                add(parity ^ top, weight)
                add_term(slope, _modulo(parity ^ top, rows), -2 * weight, turn)
            constant, varying = self._eliminated(slope.items(), {}) if len(slope) > 1 else (slope[1], 0)
            if length not in products:
                bound += abs(signed(constant, turn)) + varying
            elif 1 not in rows:
                for parity, weight in slope.items() if varying else [(1, constant)]:
                    for term in self._spelled(signed(weight, turn), [*products[length], parity]):
                        add(*term)
        return by_length[1].get(1, 0), bound

    def _spelled(self, weight: int, factors: list[Parity]) -> list[tuple[Parity, int]]:
        factors = [each for each in factors if each != 1]
        if factors and weight % (1 << len(factors) - 1):
            raise Unsuitable("the phases are too intricate")
        if not weight:
            return []
        # The steps come first, as running out of them ends only this attempt.
        self.budget.poll(1 << min(len(factors), 64))
        self.budget.poll(0, _TERM_BYTES + max(factors, default=0).bit_length() // 8 << len(factors))
        return product_as_parities(weight, factors)


def _modulo(parity: Parity, rows: Sequence[Parity]) -> Parity:
    for row in rows:
        parity = min(parity, parity ^ row)
    return parity


def _echelon(parities: Iterable[Parity]) -> list[Parity]:
    rows: list[Parity] = []
    for parity in parities:
        rows.append(_modulo(parity, rows))
    return rows
