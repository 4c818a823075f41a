"""Proves with decision diagrams what one stretch of gates adds to each accumulator.

An opaque line starts as a variable of its own, which allows more states than can occur. If the difference between an
accumulator's end and its start does not depend on those variables, it is a function of the inputs, and has a
polynomial in them. How the adder works does not matter.
"""

from collections.abc import Sequence

from qmddcheck.circuit.gates import Line
from qmddcheck.diagrams.bdd import Bdd
from qmddcheck.diagrams.nodes import Edge
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.common.rare_inputs import Condition, Goal
from qmddcheck.methods.rewriting import bit_vectors
from qmddcheck.methods.rewriting.bit_vectors import Allowance, Restriction, product_of
from qmddcheck.methods.rewriting.ledger import Ledger
from qmddcheck.methods.rewriting.ordering import ordered_variables
from qmddcheck.methods.rewriting.polynomials import Polynomial

_STEPS, _STEPS_PER_VARIABLE, _STEPS_PER_GATE = 100_000, 500, 600
_GATES_PER_POLL = 64
# A line of an accumulator with more terms than this becomes opaque. Any other line has to stay within the second.
_FEW_TERMS, _MOST_TERMS = 4, 256
_MOST_SUSPECTS = 2


class Stretch:
    """It and its methods raise TooLarge."""

    def __init__(self, ledger: Ledger, end: int, budget: Budget) -> None:
        self.ledger, self.end, self.budget = ledger, end, budget
        gates = ledger.gates[ledger.time : end]
        self.targets = {gate[1][0] for gate in gates}
        lines = self.targets.union([line for gate in gates for line, _ in gate[2]])
        self.variables = ordered_variables(ledger, gates, lines, budget)
        allowance = Allowance(_STEPS + _STEPS_PER_VARIABLE * len(self.variables), budget)
        self.bdd = bdd = Bdd(len(self.variables), allowance.spend)
        self.literals = {each: bdd.variable(level) for level, each in enumerate(self.variables)}
        self.starts = {line: self._start(line) for line in lines}
        self.ends = ends = dict(self.starts)
        for count, (_, (target,), controls) in enumerate(gates):
            if not count % _GATES_PER_POLL:
                budget.poll(5 * _GATES_PER_POLL)
                allowance.earn(_STEPS_PER_GATE * _GATES_PER_POLL)
            active = product_of(bdd, [ends[line] ^ 1 - value for line, value in controls])
            ends[target] = bdd.exclusive(ends[target], active)
        allowance.earn(allowance.most)
        # The opaque lines alone cannot take a word beyond its bound.
        opaque_parts = [[self.literals.get(~line, 0) for line in word] for word in ledger.accumulators]
        limits = [bit_vectors.at_most(bdd, *each) for each in zip(opaque_parts, ledger.bounds, strict=True)]
        self.possible = product_of(bdd, limits)
        self._cleared = Restriction(bdd, {level: 0 for level, each in enumerate(self.variables) if each < 0})
        # Functions that kept the stretch from being proved.
        self._obstacles: list[Edge] = []

    def enter(self) -> bool:
        """Brings the ledger to the end of the stretch, if all that it needs can be proved."""
        ledger = self.ledger
        lines: dict[Line, Polynomial | None] = {}
        for line in self.targets:
            if self.ends[line] != self.starts[line] and ledger.lifetimes[line] > self.end:
                lines[line] = self._polynomial([self.ends[line]], _FEW_TERMS if line in ledger.places else _MOST_TERMS)
                if lines[line] is None and line not in ledger.places:
                    self._obstacles.append(self.bdd.exclusive(self.ends[line], self.starts[line]))
        changes = {}
        for accumulator in {ledger.places[line][0] for line in self.targets if line in ledger.places}:
            word = ledger.accumulators[accumulator]
            new, old = ([side.get(line, 0) for line in word] for side in (self.ends, self.starts))
            bits = bit_vectors.difference(self.bdd, new, old)
            if (change := self._polynomial(bits, _MOST_TERMS + 4 * len(self.variables) ** 2)) is None:
                self._obstacles += bits
            else:
                changes[accumulator] = change
        if not self._obstacles:
            ledger.advance(self.end, changes, lines)
        return not self._obstacles

    def suspects(self) -> list[Goal]:
        """After `enter` has failed: states in which the opaque lines have a say that they should not have."""
        bdd = self.bdd
        usual = Restriction(bdd, {level: self.budget.random.getrandbits(1) for level in self._cleared.values})
        goals: list[Goal] = []
        for obstacle in self._obstacles:
            if rare := bdd.both(self.possible, bdd.exclusive(obstacle, usual.of(obstacle))):
                path = bit_vectors.shortest_path(bdd, rare)
                goals.append([self._condition(self.variables[level], value) for level, value in path.items()])
        return sorted(goals, key=len)[:_MOST_SUSPECTS]

    def _condition(self, variable: int, value: int) -> Condition:
        return Condition(0, variable, value) if variable >= 0 else Condition(self.ledger.time, ~variable, value)

    def _start(self, line: Line) -> Edge:
        if line not in self.ledger.lines:
            return self.literals[~line]
        total = 0
        for monomial in self.ledger.lines[line]:
            total = self.bdd.exclusive(total, product_of(self.bdd, [self.literals[each] for each in monomial]))
        return total

    def _polynomial(self, word: Sequence[Edge], most_terms: int) -> Polynomial | None:
        """None if it has more terms, or if the opaque lines make a difference to it in a state that is possible."""
        bits = []
        for bit in word:
            bits.append(self._cleared.of(bit))
            if self.bdd.meets(self.possible, self.bdd.exclusive(bit, bits[-1])):
                return None
        return bit_vectors.expanded(self.bdd, bits, self.variables, most_terms, self.budget)
