"""Phase polynomials: a phase as a sum of weights, each on a Boolean function. `turn` is the weight of a full circle.

In the usual form the functions are parities of the inputs. Here a parity may also hold products of other parities,
which is what a Toffoli gate puts on its target. The phases of a Toffoli gate cancel among themselves, and those of one
that is right only up to relative phases cancel against its inverse. To see that, the products are taken out from the
newest down: what one adds to the phase matters only where its factors are 1, and there it is mostly a constant.
"""

from collections.abc import Iterable, Mapping
from heapq import heappop, heappush

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import GATE_STEPS, Budget, TooLarge
from qmddcheck.limits.polling import polled
from qmddcheck.logic.gf2 import Echelon

# The weight of each of some functions, among which `f ^ 1` is the complement of f. The constant is the weight of 1.
PhaseTerms = dict[int, int]
# Bit 0 is the constant 1, bit k + 1 is line k at the start, and the higher ones are products.
Parity = int
# Weights are held so much finer that a product of this many factors can be written in parities.
MOST_FACTORS = 10
_TERM_BYTES = 150


def add_term(terms: PhaseTerms, f: int, weight: int, turn: int) -> None:
    """Adds a weight on a function, in place. Of a function and its complement only the even one becomes a key."""
    if f & 1:
        terms[1] = (terms.get(1, 0) + weight) % turn
        f, weight = f ^ 1, -weight
    if f and (total := (terms.pop(f, 0) + weight) % turn):
        terms[f] = total


def signed(weight: int, turn: int) -> int:
    """For a weight from 0 to a turn, the same direction within half a turn of 0."""
    return weight - turn if 2 * weight > turn else weight


def product_as_parities(weight: int, factors: list[int]) -> list[tuple[int, int]]:
    """A weight on a product of parities, as weights on all sums of those parities.

    There are 2 ** len(factors) - 1 of them. The weight must be a multiple of 2 ** (len(factors) - 1).
    """
    found = [(0, -weight >> len(factors) - 1)] if factors else [(0, 0), (1, weight)]
    for factor in factors:
        found += [(parity ^ factor, -share) for parity, share in found]
    return found[1:]


def moebius_transform(values: list[int]) -> list[int]:
    """From a function's value at each point, the coefficient of each product of variables, both by their masks."""
    weights = list(values)
    for place in range(len(values).bit_length() - 1):
        for point in range(len(values)):
            if point >> place & 1:
                weights[point] -= weights[point ^ 1 << place]
    return weights


class PhasePolynomial:
    """Weights on parities of the inputs and of products."""

    def __init__(self, width: int, turn: int, budget: Budget) -> None:
        self.width, self.budget = width, budget
        self.turn = turn << MOST_FACTORS
        self.terms: PhaseTerms = {}
        self._places: dict[tuple[Parity, ...], int] = {}

    def product(self, factors: Iterable[Parity]) -> Parity:
        """The parity that stands for the product of these."""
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
        """A weight, and a bound on how far the phase is from it on any input. Raises TooLarge."""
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
        by_length: dict[int, PhaseTerms] = {0: {}, 1: {}}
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

        for term in polled(terms, self.budget):
            add(*term)
        while (length := max(halves.bit_length(), -lengths[0])) > 1:
            if length in by_length:
                heappop(lengths)
            top, filed = 1 << length - 1, by_length.pop(length, {})
            self.budget.poll(GATE_STEPS * (1 + len(filed)))
            # The product is 1 where all of these are 0.
            rows = Echelon([factor ^ 1 for factor in products.get(length, ())])
            slope: PhaseTerms = {1: sum(filed.values()) % turn}
            if halves & top:
                halves ^= top
                add_term(slope, 1, turn // 2, turn)
            for parity, weight in filed.items():
                add(parity ^ top, weight)
                add_term(slope, rows.reduced(parity ^ top), -2 * weight, turn)
            constant, varying = self._eliminated(slope.items(), {}) if len(slope) > 1 else (slope[1], 0)
            if length not in products:
                bound += abs(signed(constant, turn)) + varying
            elif rows.reduced(1):
                for parity, weight in slope.items() if varying else [(1, constant)]:
                    for term in polled(
                        self._as_parities(signed(weight, turn), [*products[length], parity]), self.budget
                    ):
                        add(*term)
        return by_length[1].get(1, 0), bound

    def _as_parities(self, weight: int, factors: list[Parity]) -> list[tuple[Parity, int]]:
        factors = [each for each in factors if each != 1]
        if factors and weight % (1 << len(factors) - 1):
            raise TooLarge("the phases are too intricate")
        if not weight:
            return []
        # The steps come first, as running out of them ends only this attempt.
        self.budget.poll(1 << min(len(factors), 64))
        self.budget.poll(0, _TERM_BYTES + max(factors, default=0).bit_length() // 8 << len(factors))
        return product_as_parities(weight, factors)
