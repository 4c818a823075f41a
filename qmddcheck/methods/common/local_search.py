"""A local search for an input on which given lines hold given values at given times, which sets off a rare fault.

It is Newton's method over GF(2). One run gives the effect of flipping each input alone, and elimination picks the
flips that would meet the goal if their effects added up. They do in a bilinear circuit once one operand is left alone.
In integer arithmetic the system is triangular, so that each round settles at least the lowest bit that is still
wrong. It is a heuristic, at one run of the circuit a round, and may find nothing.
"""

from collections.abc import Iterable, Sequence
from heapq import nlargest
from itertools import chain, islice
from random import Random
from typing import NamedTuple

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import polled
from qmddcheck.logic.algebra import BitPlanes, Run
from qmddcheck.logic.gf2 import Echelon
from qmddcheck.methods.common.trials import Input, first_difference, input_with, with_constants
from qmddcheck.methods.findings import Finding
from qmddcheck.problem.problem import Problem

# More goals, inputs, conditions and rounds find more faults, and cost more time on a circuit that has none.
_MOST_GOALS, _MOST_INPUTS, _MOST_CONDITIONS = 6, 4096, 512
_ROUNDS, _ROUNDS_WITHOUT_GAIN = 40, 5
# The searches that run side by side share about this many lanes.
_LANES = 4096
# A gate is silent if it fires on no more than the second number of so many random inputs.
_RANDOM_LANES, _HARDLY_EVER = 1024, 8


class Condition(NamedTuple):
    """A line holds a value after some of the gates."""

    # The number of gates that have acted.
    time: int
    line: Line
    value: int


Goal = Sequence[Condition]


def difference_at(problem: Problem, gates: Sequence[Gate], goals: Iterable[Goal], budget: Budget) -> Finding | None:
    """A difference on an input that takes these gates to one of the first few goals."""
    for goal in islice(goals, _MOST_GOALS):
        if finding := first_difference(problem, _inputs_reaching(problem, gates, goal, budget), budget):
            return finding
    return None


def silent_gates(problem: Problem, gates: Sequence[Gate], budget: Budget, among: range | None = None) -> list[Goal]:
    """Goals that would fire the gates which random inputs hardly ever do, those with the most conditions first."""
    algebra = BitPlanes(_RANDOM_LANES)
    planes = with_constants(
        problem, [budget.random.getrandbits(_RANDOM_LANES) for _ in range(problem.width)], algebra.true
    )
    # A product on a clean line gives the search no slope to follow, so its factors stand in for it.
    factors: dict[Line, Goal] = {}
    goals: list[Goal] = []
    among = among or range(len(gates))
    budget.poll(5 * among.stop)
    for time, before in enumerate(Run(algebra, planes).steps(polled(gates[: among.stop], budget))):
        _, (target,), controls = gates[time]
        clean = not before and target not in factors
        silent = time in among and (planes[target] ^ before).bit_count() <= _HARDLY_EVER
        factors.pop(target, None)
        if clean or silent:
            parts = [(value and factors.get(line)) or [Condition(time, line, value)] for line, value in controls]
            goal = list(set(chain(*parts)))
            if clean and len(goal) <= _MOST_CONDITIONS:
                factors[target] = goal
            if silent and len(goal) <= _MOST_CONDITIONS:
                goals.append(goal)
    return nlargest(_MOST_GOALS, goals, key=len)


def _inputs_reaching(problem: Problem, gates: Sequence[Gate], goal: Goal, budget: Budget) -> list[Input]:
    """Inputs on which all conditions of the goal hold, or none if the search fails."""
    legs, lines = _cone(gates, goal, budget)
    free = sorted(lines - problem.constants.keys())
    if not 0 < len(free) <= _MOST_INPUTS:
        return []
    block, random = len(free) + 1, budget.random
    searches = [_Search(len(free), random) for _ in range(min(max(_LANES // block, 4), 32))]
    algebra = BitPlanes(block * len(searches))
    every, full = algebra.true, (1 << block) - 1
    firsts = every // full
    for _ in range(_ROUNDS):
        budget.poll(len(searches) * (len(free) + len(goal) ** 2 // 8), len(lines) * every.bit_length() // 8)
        # Each search has a lane for every flip, and a last one for none.
        points = sum(search.point << block * k for k, search in enumerate(searches))
        planes = with_constants(problem, [0] * problem.width, every)
        for place, line in enumerate(free):
            planes[line] = (points >> place & firsts) * full ^ firsts << place
        misses = []
        for leg, (_, line, value) in legs:
            algebra.run(leg, planes, budget)
            misses.append(planes[line] ^ every * value)
        met = [each.point for k, each in enumerate(searches) if each.step([m >> block * k & full for m in misses])]
        if met:
            others = ~input_with(free)
            chosen = [input_with(line for place, line in enumerate(free) if point >> place & 1) for point in met]
            return [each | others & random.getrandbits(problem.width) for each in chosen for _ in range(2)]
    return []


def cone_of_influence(gates: Sequence[Gate], lines: set[Line], budget: Budget) -> list[Gate]:
    """The NOT gates that have a part in how these lines end. The lines that they read are added to the set."""
    needed = []
    for gate in polled(reversed(gates), budget):
        if gate.targets[0] in lines:
            needed.append(gate)
            for line, _ in gate.controls:
                lines.add(line)
    return needed[::-1]


def _cone(gates: Sequence[Gate], goal: Goal, budget: Budget) -> tuple[list[tuple[list[Gate], Condition]], set[Line]]:
    """Each condition after the gates that lead to it from the one before, and the lines that matter."""
    conditions = sorted(goal)
    lines: set[Line] = set()
    legs = []
    for place in reversed(range(len(conditions))):
        time, line, _ = conditions[place]
        lines.add(line)
        start = conditions[place - 1].time if place else 0
        legs.append((cone_of_influence(gates[start:time], lines, budget), conditions[place]))
    return legs[::-1], lines


class _Search:
    """One point that moves towards the goal. Bit k of it is the k-th free line that matters."""

    def __init__(self, size: int, random: Random) -> None:
        self.size = size
        self.random = random
        self._restart()

    def _restart(self) -> None:
        """Half of the starts are 0 outside a range of lines, since a product with a short factor is nearly linear."""
        random, size = self.random, self.size
        self.point = random.getrandbits(size)
        self.downward = random.random() < 0.5
        if random.random() < 0.5:
            low, high = sorted(random.randrange(size + 1) for _ in range(2))
            self.point &= random.choice([-1 << low, (1 << high) - (1 << low), (1 << high) - 1])
        self.fewest, self.patience = _MOST_CONDITIONS, _ROUNDS_WITHOUT_GAIN

    def step(self, misses: Sequence[int]) -> bool:
        """Returns whether the point meets the goal, and moves it if not.

        For each condition, `misses` has a bit for each single flip under which it fails, and a top bit if it fails as
        it is.
        """
        unflipped = 1 << self.size
        wrong = sum(each >= unflipped for each in misses)
        if not wrong:
            return True
        self.patience = _ROUNDS_WITHOUT_GAIN if wrong < self.fewest else self.patience - 1
        self.fewest = min(wrong, self.fewest)
        # An equation has the flips that change a condition, and as its right side whether it has to change.
        equations = (
            ((each ^ unflipped - 1) - unflipped) << 1 | 1 if each >= unflipped else each << 1 for each in misses
        )
        flips = Echelon(equations, tags=1, lowest_first=not self.downward).solution()
        self.point ^= flips
        if not flips or not self.patience:
            self._restart()
        return False
