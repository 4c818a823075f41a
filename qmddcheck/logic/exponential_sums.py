"""Sums of exp(2 pi i f(x) / turn) over Boolean variables x, where f is a phase polynomial: weights on parities.

Every circuit is such a sum, with parities for its inputs and outputs, and so is every number that comes of joining
circuits end to end. The Clifford part of f is held as a quadratic form, and the other weights one by one.

A direction d can be summed out if f(x + d) - f(x) is a half turn on a parity, plus whole quarter turns. These are the
rules of Amy, "Towards Large-scale Functional Verification of Universal Quantum Circuits". For weights that are odd
eighths of a turn, that holds just if the cubic form T(d, a, b), the sum of p(d) p(a) p(b) over their parities p, is 0
for all a and b. T-count optimisers change the parities, but keep this form (Heyfron and Campbell, "An Efficient Quantum
Compiler that Reduces T Count"). The condition is linear in d, so elimination finds the directions in whatever basis
the variables are. Random values for a and b propose them, and each is checked exactly before it is used.
"""

import cmath
import copy
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction

from qmddcheck.circuit import rounding
from qmddcheck.limits.budget import Budget, TooLarge
from qmddcheck.logic.gf2 import Echelon

# Bit 0 is the constant 1, and each other bit is a variable.
Parity = int

# A sketch has so many bits more than there are variables, which makes false proposals rare.
_SPARE_BITS = 96
# Ranks are told apart up to this many, when a parity is chosen to split the sum at.
_PROBES = 8
_DEEPEST_SPLIT = 64


def _bits(mask: int) -> Iterator[int]:
    while mask:
        place = mask.bit_length() - 1
        yield place
        mask ^= 1 << place


class Number:
    """An exact sum of roots of unity with rational coefficients, each filed under its angle in 1 / turn of a circle.

    No coefficient at all proves that it is 0. The converse holds only if `turn` is a power of two.
    """

    def __init__(self, turn: int, terms: Sequence[tuple[int, Fraction]] = ()) -> None:
        self.turn = turn
        sums: defaultdict[int, Fraction] = defaultdict(Fraction)
        for angle, coefficient in terms:
            halves, rest = divmod(angle, turn // 2)
            sums[rest] += -coefficient if halves & 1 else coefficient
        self.terms = [each for each in sums.items() if each[1]]

    def __add__(self, other: "Number") -> "Number":
        return Number(self.turn, self.terms + other.terms)

    def __sub__(self, other: "Number") -> "Number":
        return Number(self.turn, self.terms + [(angle, -coefficient) for angle, coefficient in other.terms])

    def __mul__(self, other: "Number") -> "Number":
        return Number(self.turn, [(a + b, ours * theirs) for a, ours in self.terms for b, theirs in other.terms])

    def conjugate(self) -> "Number":
        return Number(self.turn, [(-angle, coefficient) for angle, coefficient in self.terms])

    def size(self) -> Fraction | None:
        """The absolute value to six digits or more, or None if so much cancels that floating point cannot tell."""
        if not self.terms:
            return Fraction(0)
        unit = max(abs(coefficient) for _, coefficient in self.terms)
        parts = [cmath.rect(each / unit, math.tau * (angle / self.turn)) for angle, each in self.terms]
        size = abs(sum(parts))
        return Fraction(size) * unit if size > 1e6 * rounding.OF_A_TERM * len(parts) * sum(map(abs, parts)) else None


class ExponentialSum:
    """For each value of its `legs`, the sum is over the x at which those parities have that value."""

    def __init__(self, turn: int, budget: Budget) -> None:
        """`turn` is a multiple of 8."""
        self.turn, self.budget = turn, budget
        self.legs: list[Parity] = []
        # The sum is multiplied by the square root of 2 to this power.
        self.scale = 0
        self.is_zero = False
        self._variables, self._count = 0, 1
        self._constant = 0
        # The variables that add a quarter turn, those that add a half, and for each those with which it adds a half.
        self._quarters = self._halves = 0
        self._partners: dict[int, int] = {}
        # The weights that are no whole quarter turns, on parities without the constant.
        self._terms: dict[Parity, int] = {}
        self._sketches: _Sketches | None = None

    def variable(self) -> Parity:
        self._partners[self._count] = 0
        self._variables |= 1 << self._count
        self._count += 1
        return 1 << self._count - 1

    def add(self, parity: Parity, weight: int) -> None:
        """Adds the weight to the phase wherever the parity is 1."""
        if parity & 1:
            self._constant += weight
            parity, weight = parity ^ 1, -weight
        if not parity:
            return
        weight = (weight + self._take(parity)) % self.turn
        quarters, rest = divmod(weight, self.turn // 4)
        if rest:
            self._terms[parity] = weight
            if self._sketches:
                self._sketches.toggle_term(parity, weight)
            return
        if quarters & 2:
            self._halves ^= parity
        if quarters & 1:
            # Modulo 4, a parity is the sum of its variables and twice the products of any two of them.
            self._halves ^= self._quarters & parity
            self._quarters ^= parity
            self.budget.poll(parity.bit_count())
            for each in _bits(parity):
                self._partners[each] ^= parity ^ 1 << each

    def add_sign(self, first: Parity, second: Parity) -> None:
        """Adds a half turn wherever both parities are 1."""
        p, q = first & ~1, second & ~1
        self._constant += (first & second & 1) * self.turn // 2
        self._halves ^= p & q ^ (first & 1) * q ^ (second & 1) * p
        if p and q:
            self.budget.poll(p.bit_count() + q.bit_count())
            for ours, theirs in ((p, q), (q, p)):
                for each in _bits(ours):
                    self._partners[each] ^= theirs

    def require(self, parity: Parity) -> None:
        """Keeps only the x at which the parity is 0."""
        if parity > 1:
            pivot = parity.bit_length() - 1
            self._substitute(pivot, parity ^ 1 << pivot)
        elif parity:
            self.is_zero = True

    def include(self, other: "ExponentialSum", conjugate: bool = False) -> range:
        """Multiplies by another sum, or its conjugate, on new variables. Returns where its legs are among the legs."""
        places = {0: 1} | {each: self.variable() for each in sorted(other._partners)}

        def moved(parity: Parity) -> Parity:
            self.budget.poll(1 + parity.bit_count())
            return sum([places[each] for each in _bits(parity)])

        sign = -1 if conjugate else 1
        self.scale += other.scale
        self.is_zero |= other.is_zero
        self._constant += sign * other._constant
        self._quarters |= moved(other._quarters)
        self._halves |= moved(other._halves ^ other._quarters * conjugate)
        self._partners |= {places[each].bit_length() - 1: moved(mask) for each, mask in other._partners.items()}
        self._terms |= {moved(parity): sign * weight % self.turn for parity, weight in other._terms.items()}
        self.legs += map(moved, other.legs)
        return range(len(self.legs) - len(other.legs), len(self.legs))

    def simplify(self) -> None:
        """Sums out every direction that allows it, and that no leg depends on."""
        self._sketches = sketches = _Sketches(list(self._partners), self.turn, self.budget)
        for index, leg in enumerate(self.legs):
            sketches.toggle_leg(index, leg)
        for parity, weight in self._terms.items():
            sketches.toggle_term(parity, weight)
        while self._sum_out_all(sketches.single_variables()) or self._sum_out_all(sketches.kernel()):
            pass
        self._sketches = None

    def value(self, most_splits: int) -> Number:
        """The sum over all x, which is first split by the values of the legs. It uses the sum up.

        Raises TooLarge if the rules leave so much that it has to be split in two more often than allowed.
        """
        return self._value(iter(range(most_splits)), 0)

    def _value(self, splits: Iterator[int], depth: int) -> Number:
        self.legs = [leg for leg in self.legs if leg > 1]
        if self.legs and not self.is_zero:
            return self._split(self.legs[-1], splits, depth)
        self.simplify()
        if self.is_zero:
            return Number(self.turn)
        # The square root of 2 is the sum of two eighth roots of unity.
        angles = (self.turn // 8, -self.turn // 8) if self.scale & 1 else (0,)
        total = Number(self.turn, [(self._constant + angle, Fraction(2) ** (self.scale >> 1)) for angle in angles])
        for part in self._independent_parts():
            if next(splits, None) is None or depth > _DEEPEST_SPLIT:
                raise TooLarge("the sum over paths does not close")
            factor = part._split(part._telling_parity(), splits, depth + 1)
            self.budget.poll(10 * len(total.terms) * len(factor.terms))
            total *= factor
        return total

    def _split(self, parity: Parity, splits: Iterator[int], depth: int) -> Number:
        other = copy.copy(self)
        other.legs, other._partners, other._terms = list(self.legs), dict(self._partners), dict(self._terms)
        self.require(parity)
        other.require(parity ^ 1)
        return self._value(splits, depth) + other._value(splits, depth)

    def _independent_parts(self) -> Iterator["ExponentialSum"]:
        """Sums on groups of variables that nothing links, whose product is this one but for its scale and constant."""
        left = self._variables
        while left:
            group, seen = left & -left, 0
            while new := group ^ seen:
                seen = group
                self.budget.poll(len(self._terms))
                for mask in [self._partners[each] for each in _bits(new)] + [p for p in self._terms if p & new]:
                    group |= mask
            left ^= group
            part = ExponentialSum(self.turn, self.budget)
            part._variables, part._count = group, self._count
            part._quarters, part._halves = self._quarters & group, self._halves & group
            part._partners = {each: self._partners[each] for each in _bits(group)}
            part._terms = {parity: weight for parity, weight in self._terms.items() if parity & group}
            yield part

    def _telling_parity(self) -> Parity:
        """A parity whose value removes an obstacle from the variable that has the fewest."""
        probes = [self.budget.random.getrandbits(self._count) for _ in range(_PROBES)]
        # For each variable v, the parities T(v, a, .) for all probes a, side by side, and those of finer weights.
        images = dict.fromkeys(self._partners, 0)
        finer: defaultdict[int, list[Parity]] = defaultdict(list)
        for parity, weight in self._terms.items():
            self.budget.poll(_PROBES + parity.bit_count())
            packed = sum(parity << k * self._count for k, a in enumerate(probes) if (parity & a).bit_count() & 1)
            for each in _bits(parity):
                if weight % (self.turn // 8):
                    finer[each].append(parity)
                else:
                    images[each] ^= packed
        self.budget.poll(_PROBES * _PROBES * len(images))
        obstacles = [
            finer[each] + Echelon([packed >> k * self._count & (1 << self._count) - 1 for k in range(_PROBES)]).rows
            for each, packed in images.items()
        ]
        return min(filter(None, obstacles), key=len, default=[self._variables & -self._variables])[0]

    def _sum_out_all(self, directions: Sequence[int]) -> bool:
        """Says whether any of them could be summed out. Each changes the sum, so a later one may have lapsed."""
        assert self._sketches is not None
        count = len(self._partners)
        for direction in directions:
            direction &= self._variables
            if direction and not self.is_zero and self._sketches.proposes(direction):
                self._sum_out(direction)
        return len(self._partners) < count and not self.is_zero

    def _sum_out(self, direction: int) -> None:
        if (slope := self._slope(direction)) is None:
            return
        eighths, sign = slope
        # The x at which one variable of the direction is 0 stand for the pairs x and x + direction.
        variable = direction.bit_length() - 1
        self._substitute(variable, 0)
        sign &= ~(1 << variable)
        if eighths % 4 == 0:
            self.scale += 2
            self.require(sign | eighths // 4)
        else:
            # 1 + i (-1)^s is the square root of 2 times exp(i pi / 4) (-i)^s.
            way = 1 if eighths == 2 else -1
            self.scale += 1
            self._constant += way * (self.turn // 8)
            self.add(sign, -way * (self.turn // 4))

    def _slope(self, direction: int) -> tuple[int, Parity] | None:
        """f(x + direction) - f(x) as eighths of a turn and a parity with a half turn; None if it is no such thing."""
        self.budget.poll(10 + (len(self._terms) + len(self.legs)) // 3)
        if any((leg & direction).bit_count() & 1 for leg in self.legs):
            return None
        eighths = 2 * (self._quarters & direction).bit_count() + 4 * (self._halves & direction).bit_count()
        sign = self._quarters & direction
        for each in _bits(direction):
            sign ^= self._partners[each]
            eighths += 2 * (self._partners[each] & direction).bit_count()
        # A weight w on p adds w (1 - 2 p). For each variable, `odd` and `sign` count the weights modulo 4.
        odd, form = 0, defaultdict[int, int](int)
        for parity in [parity for parity in self._terms if (parity & direction).bit_count() & 1]:
            weight, rest = divmod(self._terms[parity], self.turn // 8)
            if rest:
                return None
            eighths += weight
            sign ^= odd & parity ^ (weight >> 1 & 1) * parity
            odd ^= parity
            self.budget.poll(parity.bit_count())
            for each in _bits(parity):
                form[each] ^= parity
        return None if any(form.values()) else (eighths % 8, sign)

    def _take(self, parity: Parity) -> int:
        weight = self._terms.pop(parity, 0)
        if weight and self._sketches:
            self._sketches.toggle_term(parity, weight)
        return weight

    def _substitute(self, variable: int, value: Parity) -> None:
        bit = 1 << variable
        self.budget.poll(10 + (len(self._terms) + len(self.legs)) // 6)
        partners = self._partners.pop(variable)
        for each in _bits(partners):
            self._partners[each] ^= bit
        quarters = (self._quarters >> variable & 1) + 2 * (self._halves >> variable & 1)
        self._variables ^= bit
        self._quarters &= ~bit
        self._halves &= ~bit
        self.add_sign(partners, value)
        self.add(value, quarters * (self.turn // 4))
        for parity in [parity for parity in self._terms if parity & bit]:
            self.add(parity ^ bit ^ value, self._take(parity))
        for index in [index for index, leg in enumerate(self.legs) if leg & bit]:
            self.legs[index] ^= bit ^ value
            if self._sketches:
                self._sketches.toggle_leg(index, bit ^ value)
        if self._sketches:
            del self._sketches.of_variables[variable]


class _Sketches:
    """For each variable, random linear measurements of all that keeps it from being summed out.

    Over a direction that can be summed out, the variables' sketches add up to 0.
    """

    def __init__(self, variables: Sequence[int], turn: int, budget: Budget) -> None:
        self._width, self._eighth, self._budget = len(variables) + _SPARE_BITS, turn // 8, budget
        budget.poll(len(variables), len(variables) * self._width // 2)
        self.of_variables = dict.fromkeys(variables, 0)
        # The variables' values in each a, and above those in each b.
        self._points = {each: budget.random.getrandbits(2 * self._width) for each in variables}
        # A leg or a finer weight must not depend on the direction at all, so each has a random sketch of its own.
        self._of_legs: defaultdict[int, int] = defaultdict(self._fresh)
        self._of_finer: defaultdict[Parity, int] = defaultdict(self._fresh)

    def _fresh(self) -> int:
        return self._budget.random.getrandbits(self._width)

    def toggle_leg(self, index: int, change: Parity) -> None:
        self._toggle(list(_bits(change & ~1)), self._of_legs[index])

    def toggle_term(self, parity: Parity, weight: int) -> None:
        variables = list(_bits(parity))
        if weight % self._eighth:
            self._toggle(variables, self._of_finer[parity])
            return
        values = 0
        for each in variables:
            values ^= self._points[each]
        self._toggle(variables, values >> self._width & values)

    def _toggle(self, variables: Sequence[int], sketch: int) -> None:
        self._budget.poll(2 + len(variables))
        for each in variables:
            self.of_variables[each] ^= sketch

    def proposes(self, direction: int) -> bool:
        total = 0
        for each in _bits(direction):
            total ^= self.of_variables[each]
        return not total

    def single_variables(self) -> list[int]:
        self._budget.poll(len(self.of_variables) // 6)
        return [1 << each for each, sketch in self.of_variables.items() if not sketch]

    def kernel(self) -> list[int]:
        self._budget.poll(len(self.of_variables) ** 2 // 4)
        tags = max(self.of_variables, default=0) + 1
        return Echelon([sketch << tags | 1 << each for each, sketch in self.of_variables.items()], tags).dependencies
