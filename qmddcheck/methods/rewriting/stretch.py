"""Proves with decision diagrams what one stretch of gates adds to each accumulator.

An opaque line starts as a variable of its own, which allows more states than can occur. If the difference between an
accumulator's end and its start does not depend on those variables, it is a function of the inputs, and expanding it
one variable at a time, as f(0) + x (f(1) - f(0)), gives its polynomial. How the adder works does not matter.
"""

from collections.abc import Sequence

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.common.rare_inputs import Condition, Goal
from qmddcheck.methods.rewriting.bdd import Diagrams, Node
from qmddcheck.methods.rewriting.ledger import Ledger
from qmddcheck.methods.rewriting.ordering import ordered_variables
from qmddcheck.methods.rewriting.polynomials import UNIT, Polynomial

_WORK, _WORK_PER_GATE = 40_000, 300
_GATES_PER_POLL = 64
# A line of an accumulator with more terms than this becomes opaque. Any other line has to stay within the second.
_FEW_TERMS, _MOST_TERMS = 4, 256


class Stretch:
    def __init__(self, ledger: Ledger, end: int, budget: Budget) -> None:
        """Raises TooLarge."""
        self.ledger, self.end, self.budget = ledger, end, budget
        gates = ledger.gates[ledger.time : end]
        self.targets = {gate[1][0] for gate in gates}
        lines = self.targets.union([line for gate in gates for line, _ in gate[2]])
        self.variables = ordered_variables(ledger, gates, lines, budget)
        # An allowance that is saved up would only put off the end where the diagrams explode.
        most = _WORK + _WORK_PER_GATE * len(self.variables)
        self.diagrams = diagrams = Diagrams(budget, most)
        self.literals = {each: diagrams.node(level, 0, 1) for level, each in enumerate(self.variables)}
        self.starts = {line: self._start(line) for line in lines}
        self.ends = ends = dict(self.starts)
        for count, (_, (target,), controls) in enumerate(gates):
            if not count % _GATES_PER_POLL:
                budget.poll(5 * _GATES_PER_POLL)
                diagrams.allowance = min(diagrams.allowance + _WORK_PER_GATE * _GATES_PER_POLL, most)
            factors = [ends[line] if value else diagrams.xor(ends[line], 1) for line, value in controls]
            ends[target] = diagrams.xor(ends[target], self._all(factors))
        diagrams.allowance = most
        self.possible = self._all([self._within_bound(k) for k in range(len(ledger.accumulators))])
        self._cleared = {level: 0 for level, each in enumerate(self.variables) if each < 0}
        self._known: dict[Node, Node] = {}
        # Functions that kept the stretch from being proved.
        self._obstacles: list[Node] = []

    def enter(self) -> bool:
        """Brings the ledger to the end of the stretch, if all that it needs can be proved."""
        ledger = self.ledger
        lines: dict[Line, Polynomial | None] = {}
        for line in self.targets:
            if self.ends[line] != self.starts[line] and ledger.lifetimes[line] > self.end:
                if line in ledger.places:
                    lines[line] = self._few_terms(self.ends[line])
                elif (polynomial := self._polynomial([self.ends[line]], _MOST_TERMS)) is None:
                    self._obstacles.append(self.diagrams.xor(self.ends[line], self.starts[line]))
                else:
                    lines[line] = polynomial
        changes = {}
        for accumulator in {ledger.places[line][0] for line in self.targets if line in ledger.places}:
            word = ledger.accumulators[accumulator]
            bits = self.diagrams.difference(
                *([side.get(line, 0) for line in word] for side in (self.ends, self.starts))
            )
            if (change := self._polynomial(bits, _MOST_TERMS + 4 * len(self.variables) ** 2)) is None:
                self._obstacles += bits
            else:
                changes[accumulator] = change
        if self._obstacles:
            return False
        for accumulator, change in changes.items():
            ledger.add(accumulator, change)
        for line, polynomial in lines.items():
            if polynomial is None:
                ledger.lines.pop(line, None)
            else:
                ledger.lines[line] = polynomial
        ledger.time = self.end
        return True

    def suspects(self) -> list[Goal]:
        """After `enter` has failed: states in which something has a say that should have none."""
        diagrams = self.diagrams
        goals: list[Goal] = []
        for obstacle in self._obstacles:
            values = {level: self.budget.random.getrandbits(1) for level in self._cleared}
            if rare := diagrams.both(self.possible, diagrams.xor(obstacle, diagrams.fixed(obstacle, values, {}))):
                path = diagrams.shortest_path(rare)
                goals.append([self._condition(self.variables[level], value) for level, value in path.items()])
        return sorted(goals, key=len)[:2]

    def _condition(self, variable: int, value: int) -> Condition:
        return Condition(0, variable, value) if variable >= 0 else Condition(self.ledger.time, ~variable, value)

    def _all(self, factors: list[Node]) -> Node:
        if len(factors) > 2:
            factors.sort(key=self.diagrams.levels.__getitem__)
        product = 1
        for factor in factors:
            product = self.diagrams.both(product, factor)
        return product

    def _start(self, line: Line) -> Node:
        if line not in self.ledger.lines:
            return self.literals[~line]
        total = 0
        for monomial in self.ledger.lines[line]:
            total = self.diagrams.xor(total, self._all([self.literals[each] for each in monomial]))
        return total

    def _within_bound(self, accumulator: int) -> Node:
        """Where the opaque lines alone do not take the word beyond its bound."""
        word, bound, diagrams = self.ledger.accumulators[accumulator], self.ledger.bounds[accumulator], self.diagrams
        if bound >> len(word):
            return 1
        beyond = 0
        for place, line in enumerate(word):
            bit = self.literals.get(~line, 0)
            both = diagrams.both(bit, beyond)
            beyond = both if bound >> place & 1 else diagrams.xor(diagrams.xor(bit, beyond), both)
        return diagrams.xor(beyond, 1)

    def _of_inputs(self, function: Node) -> Node | None:
        """The function without the opaque variables, if they make no difference in any state that is possible."""
        cleared = self.diagrams.fixed(function, self._cleared, self._known)
        return None if self.diagrams.both(self.possible, self.diagrams.xor(function, cleared)) else cleared

    def _few_terms(self, function: Node) -> Polynomial | None:
        if self.diagrams.fixed(function, self._cleared, self._known) not in (function, 0):
            return None
        return self._polynomial([function], _FEW_TERMS)

    def _polynomial(self, word: Sequence[Node], most_terms: int) -> Polynomial | None:
        """None if it depends on opaque lines, or has more terms."""
        bits = []
        for each in word:
            if (bit := self._of_inputs(each)) is None:
                return None
            bits.append(bit)
        diagrams = self.diagrams
        polynomial: Polynomial = {}
        levels, lows, highs = diagrams.levels, diagrams.lows, diagrams.highs
        waiting = [(UNIT, bits)]
        while waiting:
            monomial, bits = waiting.pop()
            while (top := max(map(levels.__getitem__, bits))) >= 0:
                self.budget.poll(5 + len(bits) // 2)
                high = [highs[bit] if levels[bit] == top else bit for bit in bits]
                bits = [lows[bit] if levels[bit] == top else bit for bit in bits]
                waiting.append((monomial | {self.variables[top]}, diagrams.difference(high, bits)))
                # Each of these differences is not 0, and so holds a term.
                if len(polynomial) + len(waiting) > most_terms:
                    return None
            if any(bits):
                polynomial[monomial] = sum([1 << place for place, bit in enumerate(bits) if bit])
        return polynomial
