"""Turns a problem into one of NOT gates with controls, and bounds the phase that this leaves out.

Between two Hadamard gates a line is *open*: it shows a path variable y, and keeps its classical value out of sight.
A phase of half a turn on y times a function flips that value by the function. So the rotations on y are gathered until
they add up to such a phase, and a NOT gate is put in at a place where its controls held the values in question.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from qmddcheck.circuit.angles import ZERO
from qmddcheck.circuit.cancellation import cancel
from qmddcheck.circuit.gates import Control, Gate, Line
from qmddcheck.circuit.operations import X
from qmddcheck.limits.budget import Budget, OutOfSteps, TooLarge, mask_bytes
from qmddcheck.limits.polling import paced
from qmddcheck.logic.phase_polynomials import MOST_FACTORS, Parity, PhasePolynomial, add_term, product_as_parities
from qmddcheck.passes.decomposition import FLIP, HADAMARD, SHIFT, Decomposer
from qmddcheck.passes.errors import Unsuitable
from qmddcheck.passes.toffoli_recovery.gadgets import MOST_PARTNERS, Gadget, Place
from qmddcheck.passes.toffoli_recovery.windows import NO_TOFFOLI_GATES, without_superpositions
from qmddcheck.problem.problem import Precision, Problem, WholeStates

# A line may pass so many Hadamard gates, and meet its partners at so many places, before it has to close.
_MOST_LAYERS, _MOST_PLACES = 24, 64
# The steps for showing that the phases cancel. Where they do, that takes far fewer.
_STEPS_FOR_PHASES, _STEPS_FOR_PHASES_PER_GATE = 200_000, 200


class Recovered(NamedTuple):
    """A problem of NOT gates that move basis states as the given circuits do.

    A basis input on which its sides differ is a suspect for the given problem as it stands.
    """

    problem: Problem
    # If its two sides agree, the given ones do at this phase and to within this distance, which may be infinite.
    phase: Fraction
    error: float


def recovered(problem: Problem, budget: Budget) -> Recovered:
    """Tries gadgets on single lines, and then windows of several lines before those. Raises Unsuitable."""
    if problem.mixed:
        raise Unsuitable("some lines are discarded")
    try:
        return _recovered(problem, Decomposer(problem), budget)
    except Unsuitable:
        decomposer = Decomposer(problem)
    first, second = (list(without_superpositions(gates, decomposer, budget)) for gates in problem.sides)
    return _recovered(problem._replace(first=first, second=second), decomposer, budget)


def _recovered(problem: Problem, decomposer: Decomposer, budget: Budget) -> Recovered:
    phases = PhasePolynomial(problem.width, decomposer.turn, budget)
    budget.poll(0, mask_bytes(problem.width))
    first = _Recovery(phases).not_gates(problem.first, decomposer)
    phases.negate()
    second = _Recovery(phases).not_gates(problem.second, decomposer)
    first, second = (cancel(paced(gates), problem.width, False)[0] for gates in (first, second))
    reversible = problem._replace(
        first=first,
        second=second,
        phase=ZERO,
        drift=ZERO,
        observed=WholeStates() if problem.whole else problem.observed,
        precision=Precision(8, problem.tolerance),
    )
    if problem.measured:
        return Recovered(reversible, ZERO, decomposer.error)
    try:
        phases.budget = budget.limited(_STEPS_FOR_PHASES + _STEPS_FOR_PHASES_PER_GATE * problem.size)
        constant, bound = phases.spread(problem.constants)
    except (OutOfSteps, TooLarge):
        budget.poll()
        return Recovered(reversible, ZERO, math.inf)
    return Recovered(reversible, Fraction(2 * constant, phases.turn), decomposer.error + math.tau * bound / phases.turn)


class _Recovery:
    """One circuit's NOT gates. The phases that are left over go to a polynomial that both circuits share."""

    def __init__(self, phases: PhasePolynomial) -> None:
        self.phases, self.turn = phases, phases.turn
        # Each line in the recovered circuit so far.
        self.values = [2 << line for line in range(phases.width)]
        # Lines that show something else in the true circuit: a parity, plus the variable of a gadget if any.
        self.shown: dict[Line, tuple[Parity, Gadget | None]] = {}
        self.gadgets: dict[Line, Gadget] = {}
        self._pieces: list[list[Gate]] = [[]]

    def not_gates(self, gates: Iterable[Gate], decomposer: Decomposer) -> list[Gate]:
        for kind, target, controls, amount in decomposer.moves(gates, self.phases.budget):
            if kind == HADAMARD:
                self._hadamard(target)
            elif kind == FLIP:
                self._flip(target, controls)
            else:
                self._phase(controls if kind == SHIFT else (*controls, (target, 1)), amount << MOST_FACTORS)
        if self.shown:
            raise Unsuitable(NO_TOFFOLI_GATES)
        return [gate for piece in self._pieces for gate in piece]

    def _showing(self, line: Line) -> tuple[Parity, Gadget | None]:
        return self.shown.get(line) or (self.values[line], None)

    def _flip(self, target: Line, controls: tuple[Control, ...]) -> None:
        shown, values = self.shown, self.values
        if target not in shown and not any(line in shown for line, _ in controls):
            values[target] ^= self.phases.product([values[line] ^ value ^ 1 for line, value in controls])
            self._pieces[-1].append(Gate(X, (target,), controls))
            return
        if len(controls) > 1:
            raise Unsuitable(NO_TOFFOLI_GATES)
        parity, before = self._showing(target)
        change, other = self._showing(controls[0][0]) if controls else (0, None)
        if before and other and before is not other:
            raise Unsuitable(NO_TOFFOLI_GATES)
        parity ^= change ^ (controls[0][1] ^ 1 if controls else 1)
        after, gadget = None if before is other else before or other, before or other
        shown[target] = parity, after
        if after is None and parity == values[target] and target not in self.gadgets:
            del shown[target]
        if gadget and controls:
            if target != gadget.target:
                (gadget.guests.add if after else gadget.guests.discard)(target)
            self._meet(gadget, (target, controls[0][0]))
            if not after and gadget.turns:
                self._settle(gadget)

    def _phase(self, controls: tuple[Control, ...], weight: int) -> None:
        if len(controls) > MOST_PARTNERS:
            raise Unsuitable(NO_TOFFOLI_GATES)
        gadget, factors = None, []
        for line, value in controls:
            parity, other = self._showing(line)
            if gadget and other and gadget is not other:
                raise Unsuitable(NO_TOFFOLI_GATES)
            gadget = gadget or other
            # The lowest bit tells, for the moment, whether the variable is in it.
            factors.append((parity ^ value ^ 1) << 1 | (other is not None))
        for marked, share in product_as_parities(weight, factors) if factors else [(2, weight)]:
            if gadget and marked & 1:
                gadget.add(marked >> 1, share)
            else:
                add_term(self.phases.terms, marked >> 1, share, self.turn)
        if gadget:
            if len(controls) > 1:
                self._meet(gadget, [line for line, _ in controls])
            self._settle(gadget)

    def _meet(self, gadget: Gadget, lines: Sequence[Line]) -> None:
        """Notes that these lines take part in the gadget, and keeps a place here for its NOT gates."""
        gadget.partners.update((line, None) for line in lines if line != gadget.target)
        # The value of an open line may yet be changed at an earlier place.
        values = {line: self.values[line] for line in gadget.partners if line not in self.gadgets}
        if not gadget.places or gadget.places[-1].values != values:
            gadget.places.append(Place([], values))
            self._pieces += [gadget.places[-1].gates, []]
        if len(gadget.partners) > MOST_PARTNERS or len(gadget.places) > _MOST_PLACES:
            raise Unsuitable(NO_TOFFOLI_GATES)

    def _hadamard(self, line: Line) -> None:
        gadget = self.gadgets.get(line)
        if gadget is None:
            if line in self.shown:
                raise Unsuitable(NO_TOFFOLI_GATES)
            self.gadgets[line] = gadget = Gadget(line, self.turn)
            self.shown[line] = 0, gadget
            return
        if self._settle(gadget):
            del self.gadgets[line], self.shown[line]
            return
        # H S is S' H S' H but for an eighth of a turn, so a root of NOT can close the line and open it again.
        here, quarter = ((line, 1),), self.turn // 4
        shown, owner = self.shown[line]
        gadget.add(shown, -quarter)
        if self._settle(gadget):
            add_term(self.phases.terms, self.values[line], -quarter, self.turn)
            add_term(self.phases.terms, 1, quarter // 2, self.turn)
            self._phase(here, -quarter)
            return
        gadget.add(shown, quarter)
        if gadget.guests or owner is not gadget or len(gadget.earlier) > _MOST_LAYERS:
            raise Unsuitable(NO_TOFFOLI_GATES)
        gadget.pass_hadamard(shown)
        self.shown[line] = 0, gadget

    def _settle(self, gadget: Gadget) -> bool:
        """Close the line and open it anew, if a Hadamard gate now would leave it classical."""
        shown, owner = self.shown[gadget.target]
        if gadget.guests or owner is not gadget:
            return False
        if not shown and not gadget.turns and not gadget.earlier:
            return True
        self.phases.budget.poll()
        if (found := gadget.solution(shown, self._pieces[-1])) is None:
            return False
        target, before = gadget.target, self.values[gadget.target]
        for place, controls in found.flips:
            self.values[target] ^= self.phases.product([place.values[line] ^ value ^ 1 for line, value in controls])
            place.gates.append(Gate(X, (target,), controls))
        # A gate and its inverse both speak of the target by the same one of its two values.
        parities = [1, *found.basis, min(before, self.values[target])]
        for local, weight in found.phases[self.values[target] < before]:
            parity = 0
            for index, each in enumerate(parities):
                if local >> index & 1:
                    parity ^= each
            add_term(self.phases.terms, parity, weight, self.turn)
        self.shown[target] = 0, gadget
        gadget.forget()
        return True
