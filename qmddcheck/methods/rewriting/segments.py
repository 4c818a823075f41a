"""Proves with binary decision diagrams what the gates between two cut points add to each accumulator.

An accumulator is a word that is added to in place. At a cut point its value is a known polynomial of the inputs, but
most of its single lines are opaque: they have no small polynomial. An opaque line enters the next segment as a variable
of its own, which allows more states than can occur. If the difference between an accumulator's end and its start does
not depend on those variables, it is a function of the inputs, and has a polynomial in them. How the adder works does
not matter. The diagrams serve one segment, and live too briefly to need garbage collection.
"""

from collections.abc import Mapping, Sequence
from functools import reduce

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.diagrams.bdd import Bdd
from qmddcheck.diagrams.nodes import Edge, Level
from qmddcheck.limits.budget import Budget, TooLarge
from qmddcheck.limits.polling import polled
from qmddcheck.logic.algebra import OnEdges, Run
from qmddcheck.logic.orders import order_by_influence
from qmddcheck.logic.polynomials import UNIT, Polynomial, add_to, constant, evaluated, mask_of, variable, word_of
from qmddcheck.methods.common.local_search import Condition, Goal
from qmddcheck.methods.rewriting import tuning
from qmddcheck.problem.problem import Problem

# Lines, least significant first.
Word = Sequence[Line]
_GATES_PER_POLL = 64


def starting_value(problem: Problem, line: Line) -> Polynomial:
    return constant(problem.constants[line]) if line in problem.constants else variable(line)


class CutPoint:
    """What has been proved of a circuit's lines after its first `time` gates.

    The words of several lines are the accumulators. The variables are the inputs, numbered by their lines.
    """

    def __init__(self, problem: Problem, gates: Sequence[Gate], words: Sequence[Word], budget: Budget) -> None:
        self.gates = gates
        # How many gates have acted.
        self.time = 0
        self.accumulators = [word for word in words if len(word) > 1]
        self.places = {line: (k, place) for k, word in enumerate(self.accumulators) for place, line in enumerate(word)}
        # Modulo 2. A line of an accumulator that is missing here is opaque: it is known only as a part of its word.
        self.lines = {line: starting_value(problem, line) for line in polled(range(problem.width), budget)}
        self.totals = [word_of([self.lines[line] for line in word], budget) for word in self.accumulators]
        # No accumulator exceeds the sum of its coefficients. That is how a sum is known not to overflow.
        self.bounds = [sum(total.values()) for total in self.totals]
        # After so many gates, a line no longer matters.
        self.lifetimes = {line: time for time, gate in enumerate(polled(gates, budget), 1) for line, _ in gate.controls}
        self.lifetimes |= {line: len(gates) + 1 for word in words for line in word}

    def advance(self, time: int, changes: Mapping[int, Polynomial], lines: Mapping[Line, Polynomial | None]) -> None:
        """Takes what was added to each accumulator, and the lines that have changed, with None for an opaque one."""
        self.time = time
        for accumulator, change in changes.items():
            total = self.totals[accumulator]
            self.bounds[accumulator] -= sum(total.get(monomial, 0) for monomial in change)
            add_to(total, change, 1, mask_of(self.accumulators[accumulator]))
            self.bounds[accumulator] += sum(total.get(monomial, 0) for monomial in change)
        for line, polynomial in lines.items():
            if polynomial is None:
                self.lines.pop(line, None)
            else:
                self.lines[line] = polynomial


class Segment:
    """The diagrams of the gates from a cut point up to `end`. Making them and using them may raise TooLarge."""

    def __init__(self, cut: CutPoint, end: int, budget: Budget) -> None:
        self.cut, self.end, self.budget = cut, end, budget
        gates = cut.gates[cut.time : end]
        self.targets = {gate.targets[0] for gate in gates}
        lines = self.targets.union([line for gate in gates for line, _ in gate.controls])
        # An input is numbered by its line, and the value of an opaque line is the variable ~line.
        starts = {line: cut.lines[line] if line in cut.lines else variable(~line) for line in lines}
        places = {line: cut.places[line][1] for line in lines if line in cut.places}
        self.variables = order_by_influence(gates, starts, places, budget)
        allowance = _Allowance(tuning.SEGMENT_STEPS + tuning.STEPS_PER_VARIABLE * len(self.variables), budget)
        self.bdd = bdd = Bdd(len(self.variables), allowance.spend)
        self.literals = {each: bdd.variable(level) for level, each in enumerate(self.variables)}
        algebra = _Diagrams(bdd)
        self.starts = {line: evaluated(start, algebra, self.literals.__getitem__) for line, start in starts.items()}
        self.ends = dict(self.starts)
        run = Run(algebra, self.ends)
        for done in range(0, len(gates), _GATES_PER_POLL):
            budget.poll(5 * _GATES_PER_POLL)
            allowance.earn(tuning.STEPS_PER_GATE * _GATES_PER_POLL)
            run.apply(gates[done : done + _GATES_PER_POLL])
        allowance.earn(allowance.most)
        # The opaque lines alone cannot take a word beyond its bound.
        opaque_parts = [[self.literals.get(~line, 0) for line in word] for word in cut.accumulators]
        limits = [_at_most(bdd, *each) for each in zip(opaque_parts, cut.bounds, strict=True)]
        self.possible = algebra.flipped(0, limits)
        self._cleared = _Cofactor(bdd, {level: 0 for level, each in enumerate(self.variables) if each < 0})
        # Functions that kept the segment from being proved.
        self._obstacles: list[Edge] = []

    def enter(self) -> bool:
        """Moves the cut point to the end of the segment, if all that it needs can be proved."""
        cut = self.cut
        lines: dict[Line, Polynomial | None] = {}
        for line in self.targets:
            if self.ends[line] != self.starts[line] and cut.lifetimes[line] > self.end:
                lines[line] = self._polynomial(
                    [self.ends[line]], tuning.FEW_TERMS if line in cut.places else tuning.MOST_TERMS
                )
                if lines[line] is None and line not in cut.places:
                    self._obstacles.append(self.bdd.exclusive(self.ends[line], self.starts[line]))
        changes = {}
        for accumulator in {cut.places[line][0] for line in self.targets if line in cut.places}:
            word = cut.accumulators[accumulator]
            new, old = ([side.get(line, 0) for line in word] for side in (self.ends, self.starts))
            bits = _difference(self.bdd, new, old)
            if (change := self._polynomial(bits, tuning.MOST_TERMS + 4 * len(self.variables) ** 2)) is None:
                self._obstacles += bits
            else:
                changes[accumulator] = change
        if not self._obstacles:
            cut.advance(self.end, changes, lines)
        return not self._obstacles

    def suspects(self) -> list[Goal]:
        """After `enter` has failed, returns states in which the opaque lines have a say that they should not."""
        bdd = self.bdd
        usual = _Cofactor(bdd, {level: self.budget.random.getrandbits(1) for level in self._cleared.values})
        goals: list[Goal] = []
        for obstacle in self._obstacles:
            if rare := bdd.both(self.possible, bdd.exclusive(obstacle, usual.of(obstacle))):
                path = _shortest_path(bdd, rare)
                goals.append([self._condition(self.variables[level], value) for level, value in path.items()])
        return sorted(goals, key=len)[: tuning.MOST_SUSPECTS]

    def _condition(self, number: int, value: int) -> Condition:
        return Condition(0, number, value) if number >= 0 else Condition(self.cut.time, ~number, value)

    def _polynomial(self, word: Sequence[Edge], most_terms: int) -> Polynomial | None:
        """The word's polynomial. None if it has too many terms, or depends on opaque lines in a possible state."""
        bits = []
        for bit in word:
            bits.append(self._cleared.of(bit))
            if self.bdd.meets(self.possible, self.bdd.exclusive(bit, bits[-1])):
                return None
        return _expanded(self.bdd, bits, self.variables, most_terms, self.budget)


class _Allowance:
    """Steps that are spent on diagrams and earned with gates. Few can be saved up, so an explosion ends early."""

    def __init__(self, most: int, budget: Budget) -> None:
        self.most = self.left = most
        self.budget = budget

    def earn(self, steps: int) -> None:
        self.left = min(self.left + steps, self.most)

    def spend(self, steps: int, allocation: int) -> None:
        self.left -= steps
        if self.left < 0:
            raise TooLarge("the diagrams of a segment grew too large")
        self.budget.poll(steps // 2, allocation)


class _Diagrams(OnEdges):
    def __init__(self, bdd: Bdd) -> None:
        super().__init__(bdd.exclusive, bdd.both)
        self.bdd = bdd

    def flipped(self, target: Edge, factors: list[Edge]) -> Edge:
        """A product is cheapest from the bottom of the diagrams up."""
        bdd = self.bdd
        if len(factors) == 1:
            return bdd.exclusive(target, factors[0])
        if len(factors) > 2:
            factors.sort(key=bdd.level)
        return bdd.exclusive(target, reduce(bdd.both, factors) if factors else 1)


def _difference(bdd: Bdd, first: Sequence[Edge], second: Sequence[Edge]) -> list[Edge]:
    """The first word less the second, both with the least significant bit first."""
    bits, borrow = [], 0
    for a, b in zip(first, second, strict=True):
        if a == b:
            bits.append(borrow)
        else:
            unlike = bdd.exclusive(a, b)
            bits.append(bdd.exclusive(unlike, borrow))
            borrow = bdd.exclusive(borrow, bdd.both(unlike, bdd.exclusive(b, borrow)))
    return bits


def _at_most(bdd: Bdd, bits: Sequence[Edge], bound: int) -> Edge:
    """The function that is true where the word is at most the bound."""
    within = 1
    for place, bit in enumerate(() if bound >> len(bits) else bits):
        within = bdd.both(bit, within ^ 1) ^ 1 if bound >> place & 1 else bdd.both(bit ^ 1, within)
    return within


def _branches(bdd: Bdd, edge: Edge) -> tuple[Edge, Edge]:
    low, high = bdd.children(edge)
    return low ^ edge & 1, high ^ edge & 1


class _Cofactor:
    """Gives functions with the variables of some levels set to constants."""

    def __init__(self, bdd: Bdd, values: Mapping[Level, int]) -> None:
        self.bdd = bdd
        self.values = values
        self._known = {0: 0, 1: 1}

    def of(self, function: Edge) -> Edge:
        if function not in self._known:
            bdd = self.bdd
            level, sides = bdd.level(function), _branches(bdd, function)
            if level in self.values:
                self._known[function] = self.of(sides[self.values[level]])
            else:
                low, high = self.of(sides[0]), self.of(sides[1])
                self._known[function] = bdd.exclusive(low, bdd.both(bdd.variable(level), bdd.exclusive(low, high)))
        return self._known[function]


def _shortest_path(bdd: Bdd, function: Edge) -> dict[Level, int]:
    """Values for as few levels as make the function true. It must not be 0."""
    parents: dict[Edge, tuple[Edge, int]] = {}
    waiting = [function]
    for edge in waiting:
        if edge == 1:
            break
        for value, branch in enumerate(_branches(bdd, edge)):
            if branch and branch not in parents:
                parents[branch] = edge, value
                waiting.append(branch)
    path, edge = [], 1
    while edge != function:
        edge, value = parents[edge]
        path.append((bdd.level(edge), value))
    return dict(reversed(path))


def _expanded(
    bdd: Bdd, word: list[Edge], variables: Sequence[int], most_terms: int, budget: Budget
) -> Polynomial | None:
    """Expands the word as f(0) + x (f(1) - f(0)), one variable after another. None if that has too many terms."""
    polynomial: Polynomial = {}
    waiting = [(UNIT, word)]
    while waiting:
        monomial, bits = waiting.pop()
        levels = list(map(bdd.level, bits))
        while (top := max(levels)) >= 0:
            budget.poll(5 + len(bits) // 2)
            low, high = list(bits), list(bits)
            for place in [place for place, level in enumerate(levels) if level == top]:
                low[place], high[place] = _branches(bdd, bits[place])
                levels[place] = bdd.level(low[place])
            bits = low
            waiting.append((monomial | {variables[top]}, _difference(bdd, high, low)))
            # Each of these differences is not 0, and so holds a term.
            if len(polynomial) + len(waiting) > most_terms:
                return None
        if any(bits):
            polynomial[monomial] = sum([1 << place for place, bit in enumerate(bits) if bit])
            most_terms -= len(variables) * (len(monomial) > tuning.HIGH_DEGREE)
    return polynomial
