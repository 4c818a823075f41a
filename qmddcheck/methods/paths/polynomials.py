"""An expression on words as a polynomial in their bits, modulo a power of two."""

from collections.abc import Mapping, Sequence

from qmddcheck.circuit.words import Applied, Expression
from qmddcheck.limits.budget import GATE_STEPS
from qmddcheck.methods.paths.graphs.functions import Function
from qmddcheck.methods.paths.space import Unsuitable
from qmddcheck.methods.paths.wordwise import Polynomial, Wordwise, times

_MOST_PRODUCTS = 2_000_000


class Expansion:
    def __init__(self, reader: Wordwise, words: Mapping[str, Sequence[Function]], bits: int) -> None:
        self._reader, self._words, self._modulus = reader, words, 1 << bits
        self._known: dict[int, Polynomial] = {}

    def word(self, bits: Sequence[Function]) -> Polynomial:
        total: Polynomial = {}
        for place, f in enumerate(bits):
            for monomial, weight in self._reader.expansion(f).items():
                total[monomial] = total.get(monomial, 0) + (weight << place)
        return self._cut(total)

    def plus(self, first: Polynomial, second: Polynomial, factor: int = 1) -> Polynomial:
        self._reader.space.budget.poll(GATE_STEPS * len(first) // 4 + GATE_STEPS * len(second) // 4)
        return self._cut(first | {each: first.get(each, 0) + factor * weight for each, weight in second.items()})

    def of(self, expression: Expression) -> Polynomial:
        """Raises Unsuitable for what is no polynomial."""
        if not isinstance(expression, Applied):
            return self.word(self._words[expression]) if isinstance(expression, str) else self._cut({(): expression})
        if id(expression) not in self._known:
            self._known[id(expression)] = self._applied(expression)
        return self._known[id(expression)]

    def _applied(self, expression: Applied) -> Polynomial:
        match expression:
            case ("+" | "-" as name, (left, right)):
                return self.plus(self.of(left), self.of(right), 1 if name == "+" else -1)
            case ("*", (left, right)):
                return self._product(self.of(left), self.of(right))
            case ("<<", (left, int(count))) if count >= 0:
                return self.plus({}, self.of(left), pow(2, count, self._modulus))
            case ("**", (left, int(exponent))) if exponent >= 0:
                power = self.of(1)
                for digit in f"{exponent:b}":
                    power = self._product(self._product(power, power), self.of(left if digit == "1" else 1))
                return power
            case ("%", (left, int(divisor))) if divisor and not divisor % self._modulus:
                return self.of(left)
            case ("&", (left, int(mask))) if not ~mask % self._modulus:
                return self.of(left)
            case ("^", (left, -1)):
                return self.plus(self.of(-1), self.of(left), -1)
            case ("if", (condition, then, otherwise)):
                change = self.plus(self.of(then), self.of(otherwise), -1)
                return self.plus(self.of(otherwise), self._product(self._truth(condition), change))
        return self.word(self._bits(expression))

    def _bits(self, expression: Expression) -> Sequence[Function]:
        match expression:
            case str(name):
                return self._words[name]
            case (">>", (left, int(count))) if count >= 0:
                return self._bits(left)[count:]
            case ("&", (left, int(mask))):
                return [f if mask >> place & 1 else 0 for place, f in enumerate(self._bits(left))]
            case ("==" | "!=" as name, (left, int(value))):
                graph, bits = self._reader.space.graph, self._bits(left)
                equal = int(not value >> len(bits))
                for place, f in enumerate(bits):
                    equal = graph.both(equal, f ^ value >> place & 1 ^ 1)
                return [equal ^ (name == "!=")]
            case ("if", (condition, then, 0)):
                graph, holds = self._reader.space.graph, self._holds(condition)
                return [graph.both(holds, f) for f in self._bits(then)]
        raise Unsuitable("the specification is no polynomial")

    def _holds(self, condition: Expression) -> Function:
        return self._bits(Applied("!=", (condition, 0)))[0]

    def _truth(self, condition: Expression) -> Polynomial:
        return self.word([self._holds(condition)])

    def _product(self, first: Polynomial, second: Polynomial) -> Polynomial:
        if len(first) * len(second) > _MOST_PRODUCTS:
            raise Unsuitable("the specification has too many monomials")
        total: Polynomial = {}
        for left, factor in first.items():
            self._reader.space.budget.poll(GATE_STEPS * len(second))
            for right, weight in second.items():
                product = times(left, right)
                total[product] = total.get(product, 0) + factor * weight
        return self._cut(total)

    def _cut(self, polynomial: Polynomial) -> Polynomial:
        return {each: weight % self._modulus for each, weight in polynomial.items() if weight % self._modulus}
