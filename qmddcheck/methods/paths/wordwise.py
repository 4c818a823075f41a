"""Reads a phase as a polynomial, in which the bits that a Fourier transform gives back are variables of their own.

The inverse transform finds bit k of a number P from the phase D = (P - the lower bits) / 2^(k+1). A new variable s
stands for that bit, with the relation D + s / 2 = 0 modulo a turn. That D is 0 or a half needs no look at P's bits:
twice D is the relation of the bit before. The last relation says that the word is P. So the cost is the number of P's
monomials for each bit, where a diagram for the middle bit of a product is exponential.
"""

from collections.abc import Sequence
from functools import reduce
from heapq import heapify, heappop, heappush

from qmddcheck.limits.budget import GATE_STEPS
from qmddcheck.limits.polling import polled
from qmddcheck.methods.paths.graphs.functions import Function
from qmddcheck.methods.paths.graphs.store import Variable
from qmddcheck.methods.paths.reading import Sign, Spread
from qmddcheck.methods.paths.space import FIRST_PATH, Point, Space, Terms, Unsuitable, signed

# Variables, the greatest first.
Monomial = tuple[Variable, ...]
Polynomial = dict[Monomial, int]

NO_WORDS = "the circuits do not compute polynomials of words in the Fourier basis"
_MOST_MONOMIALS_OF_A_BIT = 256
_MOST_REWRITTEN = 4000
_SPARE_GATES = 8
_SHORT_PARITY = 4
_LEAST_BOUND = 1e-300


def times(first: Monomial, second: Monomial) -> Monomial:
    return tuple(sorted({*first, *second}, reverse=True)) if first and second else first or second


class Wordwise:
    def __init__(self, space: Space, width: int) -> None:
        self.space = space
        # Each relation can halve the weights of the one before.
        self._finer = width + 1
        self.turn = space.turn << self._finer
        self._expansions: dict[Function, Polynomial] = {0: {}}
        self._relations: dict[Variable, Polynomial] = {}
        # The function whose expansion was too long.
        self.intricate: Function = 0
        # Variables that continue a word, less those that are plain Boolean functions of others.
        self._credit = _SPARE_GATES

    def tidy(self, lines: Sequence[Function]) -> None:
        """Collects no nodes, as expansions are filed under their numbers. Only intricate lines make many."""
        for f in lines:
            self.expansion(f)
        self.space.crowd = 2 * self.space.graph.count

    def expansion(self, f: Function) -> Polynomial:
        """With whole coefficients."""
        try:
            return self._expansions.get(f) or self._expanded(f)
        except Unsuitable:
            self.intricate = f
            raise

    def _expanded(self, f: Function) -> Polynomial:
        found = self._expansions.get(f)
        if found is None:
            if f & 1:
                found = {(): 1} | {monomial: -weight for monomial, weight in self._expanded(f ^ 1).items()}
            else:
                low, high, flips = self.space.graph.parts(f)
                lower, upper, top = self._expanded(low), self._expanded(high ^ bool(flips)), self.space.graph.top(f)
                steps = {(top, *each): upper.get(each, 0) - lower.get(each, 0) for each in lower.keys() | upper.keys()}
                found = lower | {monomial: step for monomial, step in steps.items() if step}
            if len(found) > _MOST_MONOMIALS_OF_A_BIT:
                raise Unsuitable(NO_WORDS)
            self.space.budget.poll()
            self._expansions[f] = found
        return found

    def polynomial(self, terms: Terms) -> Polynomial:
        total: Polynomial = {}
        for f, weight in polled(terms.items(), self.space.budget):
            for monomial, factor in self.expansion(f).items():
                total[monomial] = total.get(monomial, 0) + weight * factor
        self.space.budget.poll(GATE_STEPS * len(terms), len(total) * self._finer // 8)
        turn = self.space.turn
        return {monomial: weight % turn << self._finer for monomial, weight in total.items() if weight % turn}

    def reduced(self, polynomial: Polynomial) -> Polynomial:
        """The same function modulo a turn. Each bit with a weight of about a half gives way to what defines it."""
        turn, relations = self.turn, self._relations
        result = {monomial: weight % turn for monomial, weight in polynomial.items() if weight % turn}

        def is_due(monomial: Monomial) -> bool:
            return bool(monomial) and monomial[0] in relations and 3 * turn < 8 * result.get(monomial, 0) < 5 * turn

        waiting = [(-monomial[0], monomial) for monomial in result if is_due(monomial)]
        heapify(waiting)
        rewritten = 0
        while waiting:
            if not is_due(due := heappop(waiting)[1]):
                continue
            if (rewritten := rewritten + 1) > _MOST_REWRITTEN:
                raise Unsuitable(NO_WORDS)
            relation, rest = relations[due[0]], due[1:]
            self.space.budget.poll(GATE_STEPS * len(relation))
            for monomial, weight in relation.items():
                product = times(monomial, rest)
                if total := (result.pop(product, 0) - weight) % turn:
                    result[product] = total
                    if is_due(product):
                        heappush(waiting, (-product[0], product))
        return result

    def sign(self, terms: Terms, slack: float) -> Sign | None:
        graph, turn, half = self.space.graph, self.turn, self.turn // 2
        phase, function = self.polynomial(terms), 0
        for monomial in [monomial for monomial in phase if monomial and monomial[0] >= FIRST_PATH]:
            if phase.pop(monomial) != half:
                return None
            function = graph.xor(function, self._product(monomial))
        excess = self.reduced({monomial: 2 * weight for monomial, weight in phase.items()})
        quarter = turn < 4 * excess.get((), 0) < 3 * turn
        if quarter:
            phase[()], excess[()] = phase.get((), 0) - turn // 4, (excess[()] - half) % turn
        error = self._bound(excess) / 2
        if error > slack or any(weight % 2 for weight in excess.values()):
            return None
        for monomial, weight in excess.items():
            phase[monomial] = phase.get(monomial, 0) - signed(weight, turn) // 2
        return Sign(graph.xor(function, self._bit(self.reduced(phase))), quarter, error, self.points(excess))

    def spread(self, terms: Terms) -> Spread:
        phase = self.reduced(self.polynomial(terms))
        constant = (phase.get((), 0) + (1 << self._finer - 1)) >> self._finer
        phase[()] = (phase.get((), 0) - (constant << self._finer)) % self.turn
        return Spread(constant, self._bound(phase), self.points(phase))

    def points(self, polynomial: Polynomial) -> list[Point]:
        """Where it is likely to be far from 0. A monomial of least degree is alone in being 1 on its own point."""
        sizes = {each: abs(signed(weight, self.turn)) for each, weight in polynomial.items() if each and weight}
        if not sizes:
            return []
        return [max(sizes, key=sizes.__getitem__), min(sizes, key=len), range(len(self.space.inputs))]

    def _bound(self, polynomial: Polynomial) -> float:
        """0 only for the polynomial 0."""
        total = sum(abs(signed(weight, self.turn)) for weight in polynomial.values())
        return max(total / self.turn, _LEAST_BOUND) if total else 0.0

    def _bit(self, phase: Polynomial) -> Function:
        """The function that is true where a phase, known to be 0 or a half, is a half."""
        half = self.turn // 2
        plain = all(weight == half for weight in phase.values())
        moving = [monomial for monomial in phase if monomial]
        if plain and len(moving) <= _SHORT_PARITY and all(len(monomial) == 1 for monomial in moving):
            return reduce(self.space.graph.xor, map(self._product, phase), 0)
        self._credit += -1 if plain else 2
        if self._credit < 0:
            raise Unsuitable(NO_WORDS)
        variable = len(self.space.inputs) + len(self._relations)
        self._relations[variable] = phase | {(variable,): half}
        return self.space.graph.variable(variable)

    def _product(self, monomial: Monomial) -> Function:
        graph, product = self.space.graph, 1
        for variable in reversed(monomial):
            product = graph.both(product, graph.variable(variable))
        return product
