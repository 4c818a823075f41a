"""Runs on suspect inputs, one at a time. Every difference that the method reports is measured here."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import islice

from qmddcheck.circuit.angles import principal, unit
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import polled
from qmddcheck.methods.findings import Finding, different
from qmddcheck.methods.paths.amplitudes import distance
from qmddcheck.methods.paths.bitwise import Bitwise
from qmddcheck.methods.paths.claims import Claim
from qmddcheck.methods.paths.space import Point, Space, Unsuitable
from qmddcheck.methods.paths.sums import PathSum
from qmddcheck.problem.witness import Witness

Basis = tuple[int, ...]

_MOST_SUSPECTS, _MOST_REPLAYED = 6, 4


class Refuter:
    def __init__(self, claim: Claim, budget: Budget) -> None:
        self.claim, self.problem, self.budget = claim, claim.problem, budget
        # The phase of each input that has been run alone, and the error of that run; None if it has none that counts.
        self.phases: dict[Basis, tuple[Fraction, float] | None] = {}

    def suspects(self, state: PathSum, points: Iterable[Point]) -> list[Basis]:
        space, random = state.space, self.budget.random
        anywhere = [{each for each in range(len(space.inputs)) if random.getrandbits(1)} for _ in range(2)]
        return self.inputs_at(state, [*islice(points, _MOST_SUSPECTS), (), *anywhere])

    def inputs_at(self, state: PathSum, points: Iterable[Point]) -> list[Basis]:
        bases = dict.fromkeys(
            tuple(state.space.value(f, point) for f in polled(state.starts, self.budget)) for point in map(set, points)
        )
        return list(filter(self.claim.admits, bases))

    def refute(self, suspects: Sequence[Basis], otherwise: Finding) -> Finding:
        for basis in suspects:
            try:
                if basis not in self.phases and (finding := self._alone(basis)):
                    return finding
            except Unsuitable:
                break
        # What these runs could not measure, a replay may.
        unknown = [basis for basis in suspects if self.phases.get(basis) is None][:_MOST_REPLAYED]
        witnesses = [Witness(basis) for basis in unknown]
        if not self.problem.measured:
            witnesses += [Witness(unknown[0], basis) for basis in unknown[1:]]
        return otherwise._replace(witnesses=witnesses)

    def _alone(self, basis: Basis) -> Finding | None:
        problem, claim = self.problem, self.claim
        space = Space((), claim.spelling.turn, self.budget)
        state = PathSum(space, Bitwise(space), basis, claim.slack)
        self.phases[basis] = None
        claim.run(state)
        wanted = claim.wanted(state)
        if any(state.lines[line] ^ value == 1 for line, value in wanted.items()):
            return self._different(Witness(basis), 1 - 2 * state.error)
        if not claim.whole:
            return None
        if state.users:
            return self._different(Witness(basis), distance(state, wanted) - state.error)
        phase = Fraction(2 * state.terms.get(1, 0), space.turn)
        if problem.strict_phase and not problem.drift and principal(phase - problem.phase):
            gap = abs(unit(phase - problem.phase) - 1)
            if finding := self._different(Witness(basis), gap - state.error):
                return finding
        for other, known in self.phases.items():
            if known is not None and (turned := abs((phase - known[0] + 1) % 2 - 1)):
                gap = 2 * math.sin(math.pi * turned / 4)
                if finding := self._different(Witness(other, basis), gap - state.error - known[1]):
                    return finding
        self.phases[basis] = phase, state.error
        return None

    def _different(self, witness: Witness, deviation: float) -> Finding | None:
        if not self.problem.tolerant:
            return different(witness) if deviation > 0 else None
        if deviation <= self.problem.tolerance:
            return None
        return different(witness, deviation=deviation)._replace(arithmetic="floating")
