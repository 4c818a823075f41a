"""What the outputs on basis inputs, taken one at a time, say about a circuit on all their superpositions.

The output on input x is its demanded value times a state g(x) of the other lines, plus a wrong part w(x). The circuit
is right if every w(x) is 0 and, where phases count, all g(x) are equal; without other lines, g(x) is just the phase.
In floating point, the g(x) stand beside different values, so the largest of their errors counts. The w(x) can
interfere, so they count by the root of the sum of their squares.
"""

import cmath
import math
from collections.abc import Callable
from typing import NamedTuple

from qmddcheck.circuit.angles import ZERO, Angle, unit
from qmddcheck.methods.common.trials import input_with
from qmddcheck.methods.findings import Finding, agreeing, cannot_tell, different
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness
from qmddcheck.simulators.product_state import Simulator, Terms

# With more terms than this on the discarded lines, a run that cannot be a proof anyway looks only at the values.
_FEW_TERMS = 256
_TOO_FAR = "the outputs may be further from those demanded than the tolerance allows"


class Case(NamedTuple):
    """An input and the values that it demands on the lines that are assigned or kept, each with bit k for line k."""

    start: int
    goal: int
    # The phase that the state must gain.
    angle: Angle = ZERO
    # Where there is a relation: whether it holds if the lines end with these values.
    allows: Callable[[int], bool] | None = None


def witness_of(problem: Problem, *inputs: int) -> Witness:
    first, *others = [tuple(map(int, reversed(f"{bits:0{problem.width}b}"))) for bits in dict.fromkeys(inputs)]
    return Witness(first, others[0] if others else None)


class Judge:
    """For exact amplitudes."""

    def __init__(self, simulator: Simulator, proving: bool) -> None:
        self.simulator, self.problem, self.proving = simulator, simulator.problem, proving
        demands = self.problem.words
        assert demands is not None
        # The lines that have one right value, and those that a relation reads.
        self.counted = input_with(demands.determined)
        finals = demands.relation.finals.values() if demands.relation else ()
        self.related = input_with({line for lines in finals for line in lines})
        self.reference: tuple[int, Terms] | None = None

    def objection(self, case: Case) -> Finding | None:
        """Runs one more input."""
        state, start, goal = self.simulator, case.start, case.goal
        if (
            self._run(case)
            or state.bits & self.counted != goal
            or any(each.mask & self.counted for each in state.clusters)
        ):
            return different(witness_of(self.problem, start))
        if (rest := self._rest(goal)) is None:
            return None
        self.reference = self.reference or (start, rest)
        return None if rest == self.reference[1] else different(witness_of(self.problem, self.reference[0], start))

    def conclusion(self) -> Finding:
        """After all admitted inputs."""
        field, angle = self.simulator.field, None
        if field and self.reference and self.problem.whole:
            angle = field.angle(self.reference[1][0])
        return agreeing(self.problem, None if angle is None else -angle)

    def _run(self, case: Case) -> float:
        """Runs the input and takes its demanded phase off. Returns the chance that the relation fails."""
        state = self.simulator
        state.run(case.start)
        if case.angle:
            state.rotate(-case.angle)
        if case.allows is None:
            return 0
        return sum(chance for end, chance in state.chances(self.related).items() if not case.allows(end))

    def _rest(self, goal: int) -> Terms | None:
        """g(x), or None if it is not looked at."""
        state, counted = self.simulator, self.counted
        size = math.prod(len(each.terms) for each in state.clusters if each.mask & ~counted)
        if self.problem.measured or (size > _FEW_TERMS and not self.proving):
            return None
        rest = {state.bits & ~counted: state.factor}
        for each in state.clusters:
            wanted = goal & each.mask
            right = {basis & ~counted: number for basis, number in each.terms.items() if basis & counted == wanted}
            rest = state.product(rest, right)
        return rest


class TolerantJudge(Judge):
    """For floating point. It only names suspects, and leaves it to the replay to measure them."""

    def __init__(self, simulator: Simulator, proving: bool) -> None:
        super().__init__(simulator, proving)
        self.squares = self.error = 0.0
        # Each with the input that has it: the largest w(x), and the largest part of a g(x) across the first one.
        self.wrongest = self.askew = (0.0, -1)
        # The extreme phases of the g(x) against the first.
        self.earliest, self.latest = (math.inf, -1), (-math.inf, -1)

    def objection(self, case: Case) -> Finding | None:
        problem, state, start, goal = self.problem, self.simulator, case.start, case.goal
        wrong = math.hypot(math.sqrt(self._run(case)), self._wrong_part(goal))
        self.squares += (wrong + state.error) ** 2
        self.error, self.wrongest = max(self.error, state.error), max(self.wrongest, (wrong, start))
        if wrong > 0.9 or self._shows(wrong - state.error):
            return cannot_tell(_TOO_FAR, [witness_of(problem, start)])
        if (rest := self._rest(goal)) is None:
            return None
        length = math.hypot(*map(abs, rest.values()))
        rest = {basis: number / length for basis, number in rest.items()}
        origin, first = self.reference = self.reference or (start, rest)
        overlap = sum(number.conjugate() * rest.get(basis, 0) for basis, number in first.items())
        across = math.hypot(*[abs(rest.get(basis, 0) - overlap * first.get(basis, 0)) for basis in {*rest, *first}])
        turn = cmath.phase(overlap), start
        self.askew = max(self.askew, (across, start))
        self.earliest, self.latest = min(self.earliest, turn), max(self.latest, turn)
        if self._shows(max(across, abs(turn[0])) / 4 - 2 * self.error):
            return cannot_tell(_TOO_FAR, [witness_of(problem, origin, start)])
        return None

    def conclusion(self) -> Finding:
        problem, suspects = self.problem, [witness_of(self.problem, self.wrongest[1])]
        bound, phase = (self.wrongest[0] + self.error) ** 2, None
        if self.reference is not None:
            origin, first = self.reference
            # Scaling a g(x) to length one has moved it by less than the square of its w(x).
            bound += math.sqrt(self.squares) + self.askew[0] + self.askew[0] ** 2 + self.error
            bound += (self.latest[0] - self.earliest[0]) / 2
            suspects += [
                witness_of(problem, self.earliest[1], self.latest[1]),
                witness_of(problem, origin, self.askew[1]),
            ]
            if problem.whole:
                phase = -(cmath.phase(first[0]) + (self.latest[0] + self.earliest[0]) / 2) / math.pi
            if problem.strict_phase and phase is not None:
                suspects += [witness_of(problem, each[1]) for each in (self.earliest, self.latest)]
                bound += abs(unit(phase + problem.phase) - 1)
        if bound > problem.tolerance:
            return cannot_tell(_TOO_FAR, suspects)._replace(at_most=bound)
        return agreeing(problem, -problem.phase if problem.strict_phase else phase, bound)

    def _shows(self, distance: float) -> bool:
        """Whether a replay is sure to find more than the tolerance. Where lines are discarded, it sees the square."""
        return (distance if self.problem.whole else max(distance, 0) ** 2) > 1.01 * self.problem.tolerance + 1e-12

    def _wrong_part(self, goal: int) -> float:
        """Its length. Summing the wrong terms keeps the digits that one less the right ones would lose."""
        state, counted = self.simulator, self.counted
        if (state.bits ^ goal) & counted & ~sum(each.mask for each in state.clusters):
            return 1.0
        wrong = 0.0
        for each in state.clusters:
            share = sum(abs(number) ** 2 for basis, number in each.terms.items() if basis & counted != goal & each.mask)
            wrong += share * (1 - wrong)
        return math.sqrt(wrong)
