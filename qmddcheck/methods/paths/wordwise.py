"""Reads a phase as a polynomial, in which the bits that a Fourier transform gives back are variables of their own.

The inverse transform finds bit k of a number P from the phase D = (P - the lower bits) / 2^(k+1). A new variable s
stands for that bit, with the relation D + s / 2 = 0 modulo a turn. That D is 0 or a half needs no look at P's bits:
twice D is the relation of the bit before. The last relation says that the word is P. So the cost is the number of P's
monomials for each bit, where a diagram for the middle bit of a product is exponential.
"""

from collections.abc import Iterable, Sequence
from heapq import heapify, heappop, heappush

from qmddcheck.diagrams.evbdd import Function, Variable
from qmddcheck.limits.budget import GATE_STEPS
from qmddcheck.limits.polling import polled
from qmddcheck.logic.phase_polynomials import PhaseTerms, signed
from qmddcheck.logic.polynomials import UNIT, Monomial, Polynomial, combination, evaluated
from qmddcheck.methods.paths import tuning
from qmddcheck.methods.paths.sums import FIRST_PATH, Point, Sign, Space, Spread
from qmddcheck.passes.errors import Unsuitable

_NO_WORDS = "the circuits do not compute polynomials of words in the Fourier basis"
_LEAST_BOUND = 1e-300


class Wordwise:
    def __init__(self, space: Space, width: int) -> None:
        self.space = space
        # Each relation can halve the weights of the one before.
        self._finer = width + 1
        self.turn = space.turn << self._finer
        self._expansions: dict[Function, Polynomial] = {0: {}}
        # A collection must not give the number of an expanded function to another.
        space.held.append(self._expansions)
        self._relations: dict[Variable, Polynomial] = {}
        # The function whose expansion was too long.
        self.intricate: Function = 0
        # Variables that continue a word, less those that are plain Boolean functions of others.
        self._credit = tuning.SPARE_GATES

    def tidy(self, lines: Sequence[Function]) -> None:
        """Collects nothing, as expanded functions stay anyway. It gives up if the lines have become intricate."""
        for f in lines:
            self.expansion(f)
        self.space.crowd = 2 * self.space.graph.count

    def expansion(self, f: Function) -> Polynomial:
        """The function as a polynomial with whole coefficients. Raises Unsuitable if that is too long."""
        try:
            return self._expansions.get(f) or self._expanded(f)
        except Unsuitable:
            self.intricate = f
            raise

    def _expanded(self, f: Function) -> Polynomial:
        found = self._expansions.get(f)
        if found is None:
            if f & 1:
                found = combination([(1, {UNIT: 1}), (-1, self._expanded(f ^ 1))], -1)
            else:
                low, high, flips = self.space.graph.parts(f)
                lower, upper, top = self._expanded(low), self._expanded(high ^ bool(flips)), self.space.graph.top(f)
                steps = combination([(1, upper), (-1, lower)], -1)
                found = lower | {monomial | {top}: step for monomial, step in steps.items()}
            if len(found) > tuning.MOST_MONOMIALS_OF_A_BIT:
                raise Unsuitable(_NO_WORDS)
            self.space.budget.poll()
            self._expansions[f] = found
        return found

    def polynomial(self, terms: PhaseTerms) -> Polynomial:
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
        least, most = 3 * turn // 8, 5 * turn // 8
        result = {monomial: weight % turn for monomial, weight in polynomial.items() if weight % turn}

        def is_due(monomial: Monomial) -> bool:
            return least < result.get(monomial, 0) < most and max(monomial, default=-1) in relations

        waiting = [(-max(monomial), monomial) for monomial in result if is_due(monomial)]
        heapify(waiting)
        rewritten = 0
        while waiting:
            if not is_due(due := heappop(waiting)[1]):
                continue
            if (rewritten := rewritten + 1) > tuning.MOST_REWRITTEN:
                raise Unsuitable(_NO_WORDS)
            relation, rest = relations[max(due)], due - {max(due)}
            self.space.budget.poll(GATE_STEPS * len(relation))
            for monomial, weight in relation.items():
                product = monomial | rest
                if total := (result.pop(product, 0) - weight) % turn:
                    result[product] = total
                    if is_due(product):
                        heappush(waiting, (-max(product), product))
        return result

    def sign(self, terms: PhaseTerms, slack: float) -> Sign | None:
        graph, turn, half = self.space.graph, self.turn, self.turn // 2
        phase, function = self.polynomial(terms), 0
        for monomial in [monomial for monomial in phase if monomial and max(monomial) >= FIRST_PATH]:
            if phase.pop(monomial) != half:
                return None
            function = graph.xor(function, self._function([monomial]))
        excess = self.reduced({monomial: 2 * weight for monomial, weight in phase.items()})
        quarter = turn < 4 * excess.get(UNIT, 0) < 3 * turn
        if quarter:
            phase[UNIT], excess[UNIT] = phase.get(UNIT, 0) - turn // 4, (excess[UNIT] - half) % turn
        error = self._bound(excess) / 2
        if error > slack or any(weight % 2 for weight in excess.values()):
            return None
        for monomial, weight in excess.items():
            phase[monomial] = phase.get(monomial, 0) - signed(weight, turn) // 2
        return Sign(graph.xor(function, self._bit(self.reduced(phase))), quarter, error, self.points(excess))

    def spread(self, terms: PhaseTerms) -> Spread:
        phase = self.reduced(self.polynomial(terms))
        constant = (phase.get(UNIT, 0) + (1 << self._finer - 1)) >> self._finer
        phase[UNIT] = (phase.get(UNIT, 0) - (constant << self._finer)) % self.turn
        return Spread(constant, self._bound(phase), self.points(phase))

    def points(self, polynomial: Polynomial) -> list[Point]:
        """Where it is likely to be far from 0. A monomial of least degree is alone in being 1 on its own point."""
        sizes = {each: abs(signed(weight, self.turn)) for each, weight in polynomial.items() if each and weight}
        if not sizes:
            return []
        return [max(sizes, key=sizes.__getitem__), min(sizes, key=len), range(len(self.space.inputs))]

    def _bound(self, polynomial: Polynomial) -> float:
        """A bound in turns on how far the polynomial is from 0, which is 0 only for the polynomial 0."""
        total = sum(abs(signed(weight, self.turn)) for weight in polynomial.values())
        return max(total / self.turn, _LEAST_BOUND) if total else 0.0

    def _bit(self, phase: Polynomial) -> Function:
        """The function that is true where a phase, known to be 0 or a half, is a half."""
        half = self.turn // 2
        plain = all(weight == half for weight in phase.values())
        moving = [monomial for monomial in phase if monomial]
        if plain and len(moving) <= tuning.SHORT_PARITY and all(len(monomial) == 1 for monomial in moving):
            return self._function(phase)
        self._credit += -1 if plain else 2
        if self._credit < 0:
            raise Unsuitable(_NO_WORDS)
        variable = len(self.space.inputs) + len(self._relations)
        self._relations[variable] = phase | {frozenset([variable]): half}
        return self.space.graph.variable(variable)

    def _function(self, monomials: Iterable[Monomial]) -> Function:
        """The exclusive or of these products."""
        return evaluated(monomials, self.space.algebra, self.space.graph.variable)
