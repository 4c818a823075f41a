"""Symbolic execution on words: makes a symbol for each value, and keeps what is known about them.

Values that are provably equal become one symbol, so that their bits in the netlist are the same signals. Samples say
which pairs are worth a proof. The bits of a computed symbol are fresh variables of the netlist, so no arithmetic is
bit-blasted here, and a product of 256 bits costs no more than one of 8.
"""

import itertools
from collections import deque
from collections.abc import Mapping, Sequence
from contextlib import suppress

from qmddcheck.circuit.ranges import Ranges
from qmddcheck.circuit.words import Applied, Expression, evaluate
from qmddcheck.limits.budget import GATE_STEPS, Budget
from qmddcheck.logic.congruences import Congruences, Symbol, Value, span
from qmddcheck.logic.gf2 import transposed
from qmddcheck.logic.terms import conjuncts
from qmddcheck.logic.xag import FALSE, TRUE, Signal, Xag

_NEGATIONS = {"==": "!=", "!=": "==", "<": "<=", "<=": "<"}
_COMMUTATIVE = ("+", "*", "&", "|", "^", "==", "!=")
_NAMES = "xyz"


class Symbols:
    """Each symbol has as many samples as there are `lanes`. Raises TooLarge and ValueLimitError."""

    def __init__(self, lanes: int, budget: Budget) -> None:
        self.lanes, self.budget = lanes, budget
        self.xag = Xag((), budget)
        self.congruences = Congruences(self._single_bits, budget)
        # Each symbol after its operands.
        self.made: list[Symbol] = []
        # The conditions that hold on every input that counts.
        self.facts: list[Symbol] = []
        # For each variable of the netlist, by its node, the symbol that it is a bit of.
        self.owners: dict[int, Symbol] = {}
        self._planes, self._indices = [0], itertools.count()
        self._applications: dict[tuple[object, ...], Value] = {}
        self._by_samples: dict[tuple[int, ...], list[Symbol]] = {}
        self._by_bits: dict[tuple[Signal, ...], Value] = {}

    def unknown(self, width: int, samples: Sequence[int]) -> Symbol:
        """A natural number of which nothing is known but its width."""
        symbol = self._added(Symbol(next(self._indices), 0, (1 << width) - 1, tuple(samples)))
        self.bits(symbol, width)
        return symbol

    def of(self, expression: Expression, words: Mapping[str, Value]) -> Value:
        known: dict[int, Value] = {}

        def value(part: Expression) -> Value:
            if not isinstance(part, Applied):
                return _folded(words[part]) if isinstance(part, str) else part
            if id(part) not in known:
                operator, operands = part
                if operator == "entry":
                    assert isinstance(operands[1], Applied)
                    known[id(part)] = self.applied(operator, value(operands[0]), operands[1])
                elif operator != "if":
                    known[id(part)] = self.applied(operator, *map(value, operands))
                elif isinstance(condition := self.truth(value(operands[0])), int):
                    known[id(part)] = value(operands[1 if condition else 2])
                else:
                    known[id(part)] = self.applied(operator, condition, *map(value, operands[1:]))
            return known[id(part)]

        return value(expression)

    def truth(self, value: Value) -> Value:
        low, high = span(value)
        return _folded(value) if low >= 0 and high <= 1 else self.applied("!=", value, 0)

    def is_defined(self, expression: Expression, words: Mapping[str, Value]) -> bool:
        """True only if the expression has a value on every input that counts."""
        return self.of(Ranges({name: span(each) for name, each in words.items()}).undefined(expression), words) == 0

    def assume(self, condition: Expression, words: Mapping[str, Value], unknowns: Sequence[Symbol] = ()) -> bool:
        """Learns that a condition holds, and solves its equations for the unknowns where it can.

        Returns whether each part of it is known to have a value where the earlier parts hold.
        """
        defined = True
        for part in conjuncts(condition, self.budget):
            defined = defined and self.is_defined(part, words)
            if isinstance(fact := self.truth(self.of(part, words)), Symbol):
                self._learn(fact, unknowns)
        return defined

    def applied(self, operator: str, *given: Value | Applied) -> Value:
        """An operator of an expression, applied to values. A condition must be 0 or 1, and a table stays as it is."""
        operands = [each if isinstance(each, Applied) else _folded(each) for each in given]
        values = [each for each in operands if not isinstance(each, Applied)]
        if operator in _COMMUTATIVE:
            values.sort(key=lambda each: (0, each.index) if isinstance(each, Symbol) else (1, each))
            operands[:] = values
        if operator in ("%", "inverse", "pow") and isinstance(modulus := values[-1], int) and modulus > 1:
            self.congruences.moduli[modulus] = None
        if (simpler := self._simplified(operator, values)) is not None:
            return simpler
        key = operator, *[id(each) if isinstance(each, Applied) else each for each in operands]
        if key not in self._applications:
            self._applications[key] = self._defined(operator, operands)
        return _folded(self._applications[key])

    def bits(self, value: Value, count: int) -> list[Signal]:
        """The signals of the value modulo 2 ** count, least significant first."""
        low, high = span(value)
        value = _folded(value) if low >= 0 and not high >> count else self.applied("%", value, 1 << count)
        if isinstance(value, int):
            return [value >> place & 1 for place in range(count)]
        if not value.bits:
            width = value.high.bit_length()
            self.budget.poll(width * (1 + self.lanes // 8))
            self.plane(2 * len(self.xag.nodes) - 2)
            value.bits, value.owns_bits = [self.xag.cut_point() for _ in range(width)], True
            self._planes += transposed(value.samples, width)
            self.owners |= {signal >> 1: value for signal in value.bits}
        # An input has all its bits, even if an assumption has narrowed it since.
        bits = value.bits[: value.high.bit_length()]
        return [*bits, *[FALSE] * (count - len(bits))]

    def plane(self, signal: Signal) -> int:
        """The signal's value on each sample, as the bits of one number."""
        return self.xag.plane(signal, self._planes, self.lanes)

    def packed(self, signals: Sequence[Signal]) -> Value:
        """The number that has these bits, least significant first."""
        key = tuple(signals[: max([place for place, each in enumerate(signals, 1) if each != FALSE], default=0)])
        if all(each <= TRUE for each in key):
            return sum([each << place for place, each in enumerate(key)])
        if (owner := self.owners.get(key[0] >> 1)) and owner.high >> len(key) == 0 and [*key] == owner.bits[: len(key)]:
            return _folded(owner)
        if key not in self._by_bits:
            self.budget.poll(len(key) * (2 + self.lanes // 8))
            samples = self.samples_of(list(map(self.plane, key)))
            opposite = self.packed([key[0] ^ 1]) if len(key) == 1 and key[0] & 1 else None
            symbol = Symbol(next(self._indices), 0, (1 << len(key)) - 1, samples, bits=key)
            if opposite is not None:
                symbol.operator, symbol.operands = "-", (1, opposite)
            self._by_bits[key] = self._added(symbol)
        return _folded(self._by_bits[key])

    def learn_bits(self, signals: Sequence[Signal], value: Value) -> None:
        """Notes that the number with these bits has been proved equal to a value."""
        if isinstance(symbol := self.packed(signals), Symbol):
            self._by_bits[tuple(symbol.bits)] = value

    def support(self, signals: Sequence[Signal]) -> list[Symbol]:
        """The symbols whose bits these signals depend on."""
        nodes, waiting, seen = self.xag.nodes, [signal >> 1 for signal in signals], {0}
        for node in waiting:
            if node not in seen:
                seen.add(node)
                waiting += nodes[node][1] >> 1, nodes[node][2] >> 1
        self.budget.poll(len(waiting))
        return sorted({self.owners[node] for node in seen if node in self.owners}, key=lambda each: each.index)

    def evaluated(self, inputs: Mapping[Symbol, int]) -> dict[Symbol, int]:
        """The values of the symbols on one input. They end before the first symbol that has no definition."""
        values, bits = dict(inputs), [0]
        self.budget.poll(GATE_STEPS * len(self.made) + len(self.xag.nodes))
        owned = deque(self.owners.items())

        def bit(signal: Signal) -> int:
            while owned and owned[0][0] <= signal >> 1:
                node, owner = owned.popleft()
                self.xag.plane(2 * node - 2, bits, 1)
                bits.append(values[owner] >> node - (owner.bits[0] >> 1) & 1)
            return self.xag.plane(signal, bits, 1)

        for symbol in self.made:
            if symbol.bits and not symbol.owns_bits:
                values[symbol] = sum([bit(signal) << place for place, signal in enumerate(symbol.bits)])
            elif symbol.operator:
                expression, words = _named(symbol.operator, symbol.operands)
                given = {name: values[each] for name, each in words.items()}
                values[symbol] = _value(expression, given, symbol.fallback)
            elif symbol not in values:
                break
        return values

    def samples(self, value: Value) -> tuple[int, ...]:
        return (value,) * self.lanes if isinstance(value, int) else value.samples

    def samples_of(self, planes: Sequence[int]) -> tuple[int, ...]:
        """The samples of the number whose bits have these planes."""
        return tuple(transposed(planes, self.lanes))

    def _single_bits(self, symbol: Symbol) -> list[Value]:
        return [self.packed([signal]) for signal in self.bits(symbol, symbol.high.bit_length())]

    def _added(self, symbol: Symbol) -> Symbol:
        self.made.append(symbol)
        self._by_samples.setdefault(symbol.samples, []).append(symbol)
        return symbol

    def _simplified(self, operator: str, values: Sequence[Value]) -> Value | None:
        """The result, where ranges or congruences show that it is a constant or is known by another name."""
        x, y = values[0], values[-1]
        (low, high), (least, most) = span(x), span(y)
        match operator:
            case "if" if isinstance(x, int) or values[1] == y:
                return y if x == 0 else values[1]
            case "%" if low >= 0 and high < least:
                return x
            case "&" if isinstance(y, int) and y > 0 and not y & y + 1:
                return self.applied("%", x, y + 1)
            case "<" | "<=" if high < least or most < low or x == y or (high == least, most == low)[operator == "<"]:
                return int(high < least if operator == "<" else high <= least or x == y)
            case "==" | "!=":
                if isinstance(x, Symbol) and y == 0 and x.operator in _NEGATIONS and operator == "==":
                    return self.applied(_NEGATIONS[x.operator], *x.operands[::-1])
                if x == y or (self.samples(x) == self.samples(y) and self.congruences.are_equal(x, y)):
                    return int(operator == "==")
                if high < least or most < low or self.congruences.are_distinct(x, y):
                    return int(operator == "!=")
        return None

    def unmerged(self, operator: str, *operands: Value | Applied) -> Value:
        """As `applied`, but the result is written in terms of these very operands, and no other symbol knows it."""
        self.budget.poll(GATE_STEPS * (4 + self.lanes))
        expression, words = _named(operator, operands)
        ranges = Ranges({name: span(each) for name, each in words.items()})
        low, high = ranges.span(expression)
        if not words or low == high:
            return _value(expression, {}, low) if not words else low
        lanes = zip(*[each.samples for each in words.values()], strict=True)
        samples = tuple([_value(expression, dict(zip(words, lane, strict=True)), low) for lane in lanes])
        misuse = self.truth(self.of(ranges.undefined(expression), words))
        return Symbol(next(self._indices), low, high, samples, operator, operands, misuse, low)

    def _defined(self, operator: str, operands: Sequence[Value | Applied]) -> Value:
        if not isinstance(symbol := self.unmerged(operator, *operands), Symbol):
            return symbol
        low, high = span(symbol)
        if (signals := self._on_bits(symbol)) is not None:
            result = self.packed(signals)
            if isinstance(result, Symbol) and result.index > symbol.index and not result.operator:
                result.operator, result.operands, result.high = operator, symbol.operands, min(high, result.high)
            return result
        self._added(symbol)
        if operator in _NEGATIONS:
            # Many conditions are alike on all samples, and `_simplified` has done what congruences can for them.
            return symbol
        constants = [*symbol.samples, 0][:1] if len(set(symbol.samples)) < 2 else []
        candidates: list[Value] = [*constants, *self._by_samples[symbol.samples][:-1]]
        equal = next((each for each in candidates if self.congruences.are_equal(symbol, each)), None)
        if equal is None:
            return symbol
        self._by_samples[symbol.samples].remove(symbol)
        if isinstance(equal, Symbol):
            equal.low, equal.high = max(low, equal.low), min(high, equal.high)
        return equal

    def _on_bits(self, symbol: Symbol) -> Sequence[Signal] | None:
        """The signals of a bitwise operation on natural numbers, or of a slice of a number that has bits."""
        match symbol.operator, *symbol.operands:
            case ">>", Symbol(bits=[_, *_] as bits), int(places) if places >= 0:
                return bits[places:]
            case "%", Symbol(bits=[_, *_] as bits), int(modulus) if modulus > 0 and modulus.bit_count() == 1:
                return bits[: modulus.bit_length() - 1]
            case "&" | "|" | "^", Symbol() as x, (Symbol() | int()) as y if min(x.low, span(y)[0]) >= 0:
                count, xag = max(x.high, span(y)[1]).bit_length(), self.xag
                gate = {"&": xag.both, "^": xag.xor, "|": lambda a, b: xag.any_of((a, b))}[symbol.operator]
                return list(map(gate, self.bits(x, count), self.bits(y, count)))
        return None

    def _learn(self, fact: Symbol, unknowns: Sequence[Symbol]) -> None:
        self.facts.append(fact)
        fact.low = 1
        if fact.operator not in _NEGATIONS:
            return
        x, y = (each for each in fact.operands if not isinstance(each, Applied))
        if fact.operator in ("<", "!="):
            self.congruences.learn_distinct(x, y)
        if fact.operator != "!=":
            self._order(x, y, int(fact.operator == "<"))
        if fact.operator == "==":
            self._order(y, x, 0)
            for unknown in unknowns:
                self.congruences.learn_equal(x, y, unknown)

    def _order(self, x: Value, y: Value, gap: int) -> None:
        """Narrows both ranges by the knowledge that x + gap <= y."""
        if isinstance(x, Symbol):
            x.high = min(x.high, span(y)[1] - gap)
        if isinstance(y, Symbol):
            y.low = max(y.low, span(x)[0] + gap)
            if y.low > 0:
                self.congruences.learn_distinct(y, 0)


def _named(operator: str, operands: Sequence[Value | Applied]) -> tuple[Applied, dict[str, Symbol]]:
    """The application as an expression, and the symbol for each word of that."""
    pairs = list(zip(_NAMES, operands, strict=False))
    expression = Applied(operator, tuple([name if isinstance(each, Symbol) else each for name, each in pairs]))
    return expression, {name: each for name, each in pairs if isinstance(each, Symbol)}


def _value(expression: Expression, words: Mapping[str, int], fallback: int) -> int:
    with suppress(ValueError, ZeroDivisionError):
        return evaluate(expression, words)
    return fallback


def _folded(value: Value) -> Value:
    return value.low if isinstance(value, Symbol) and value.low == value.high else value
