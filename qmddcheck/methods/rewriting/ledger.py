"""What has been proved of a circuit's lines after some of its gates."""

from collections.abc import Callable, Mapping, Sequence

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.limits.budget import Budget, mask_bytes
from qmddcheck.limits.polling import polled
from qmddcheck.methods.rewriting.polynomials import Polynomial, add_to, combination, constant, mask_of, variable
from qmddcheck.problem.problem import Problem

# Lines, least significant first.
Word = Sequence[Line]


def starting_value(problem: Problem, line: Line) -> Polynomial:
    return constant(problem.constants[line]) if line in problem.constants else variable(line)


class Ledger:
    """Words of several lines are the accumulators. Variables are the inputs, numbered by their lines."""

    def __init__(self, problem: Problem, gates: Sequence[Gate], words: Sequence[Word], budget: Budget) -> None:
        self.gates = gates
        # How many gates have acted.
        self.time = 0
        self.accumulators = [word for word in words if len(word) > 1]
        self.places = {line: (k, place) for k, word in enumerate(self.accumulators) for place, line in enumerate(word)}
        # Modulo 2. A line of an accumulator that is missing here is opaque: it is known only as a part of its word.
        self.lines = {line: starting_value(problem, line) for line in polled(range(problem.width), budget)}
        budget.poll(0, sum(2 * mask_bytes(len(word)) for word in self.accumulators))
        self.totals = [
            combination([(1 << place, self.lines[line]) for place, line in enumerate(word)], mask_of(word))
            for word in self.accumulators
        ]
        # No accumulator exceeds the sum of its coefficients. That is how a sum is known not to overflow.
        self.bounds = [sum(total.values()) for total in self.totals]
        # After so many gates, a line no longer matters.
        self.lifetimes = {line: time for time, gate in enumerate(polled(gates, budget), 1) for line, _ in gate[2]}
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

    def plane(self, line: Line, inputs: Callable[[Line], int], every: int) -> int:
        """The values of a line that is not opaque, from those of the inputs."""
        plane = 0
        for monomial in self.lines[line]:
            term = every
            for each in monomial:
                term &= inputs(each)
            plane ^= term
        return plane
