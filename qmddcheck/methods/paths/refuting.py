"""Runs the path sum on suspect inputs, one at a time. Every difference that the method reports is measured here.

Once the outputs are fixed, the variables that a fault has kept open mostly fall apart into small groups, and the
amplitude is a product over those. So the distance is known even where the state has far too many terms to list.
"""

import cmath
import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import islice

from qmddcheck.circuit import rounding
from qmddcheck.circuit.angles import principal, unit
from qmddcheck.circuit.gates import Line
from qmddcheck.diagrams.evbdd import Function, Variable
from qmddcheck.limits.budget import GATE_STEPS, Budget
from qmddcheck.limits.polling import polled
from qmddcheck.methods.findings import Finding, different
from qmddcheck.methods.paths import tuning
from qmddcheck.methods.paths.bitwise import Bitwise
from qmddcheck.methods.paths.claims import Claim
from qmddcheck.methods.paths.sums import PathSum, Point, Space
from qmddcheck.passes.errors import Unsuitable
from qmddcheck.problem.witness import Witness

Basis = tuple[int, ...]


class Refuter:
    def __init__(self, claim: Claim, budget: Budget) -> None:
        self.claim, self.problem, self.budget = claim, claim.problem, budget
        # The phase of each input that has been run alone, and the error of that run; None if it has none that counts.
        self.phases: dict[Basis, tuple[Fraction, float] | None] = {}

    def suspects(self, state: PathSum, points: Iterable[Point]) -> list[Basis]:
        """The admitted inputs at the first few points, at 0, and at two random points."""
        space, random = state.space, self.budget.random
        anywhere = [{each for each in range(len(space.inputs)) if random.getrandbits(1)} for _ in range(2)]
        return self.inputs_at(state, [*islice(points, tuning.MOST_SUSPECTS), (), *anywhere])

    def inputs_at(self, state: PathSum, points: Iterable[Point]) -> list[Basis]:
        bases = dict.fromkeys(
            tuple(state.space.value(f, point) for f in polled(state.starts, self.budget)) for point in map(set, points)
        )
        return list(filter(self.claim.admits, bases))

    def refute(self, suspects: Sequence[Basis], otherwise: Finding) -> Finding:
        """A difference on one of the suspects, or between two. Failing that, `otherwise` with some for the replay."""
        for basis in suspects:
            try:
                if basis not in self.phases and (finding := self._alone(basis)):
                    return finding
            except Unsuitable:
                break
        # What these runs could not measure, a replay may.
        unknown = [basis for basis in suspects if self.phases.get(basis) is None][: tuning.MOST_REPLAYED]
        witnesses = [Witness(basis) for basis in unknown]
        if not self.problem.measured:
            witnesses += [Witness(unknown[0], basis) for basis in unknown[1:]]
        return otherwise._replace(witnesses=witnesses)

    def _alone(self, basis: Basis) -> Finding | None:
        problem, claim = self.problem, self.claim
        space = Space((), claim.decomposer.turn, self.budget)
        state = PathSum(space, Bitwise(space), basis, claim.slack)
        self.phases[basis] = None
        claim.run(state)
        wanted = claim.wanted(state)
        if any(state.lines[line] ^ value == 1 for line, value in wanted.items()):
            return self._different(Witness(basis), 1 - 2 * state.error)
        if not claim.whole:
            return None
        if state.users:
            return self._different(Witness(basis), _distance(state, wanted) - state.error)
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


def _distance(state: PathSum, wanted: Mapping[Line, Function]) -> float:
    """A lower bound on the distance from the wanted basis state, at any global phase. It uses the state up."""
    for line, value in wanted.items():
        gap = state.lines[line] ^ value
        if gap == 1:
            return math.sqrt(2)
        if gap:
            if (pivot := state.pivot(gap)) is None:
                return 0.0
            state.impose(gap, pivot)
    state.simplify(list(state.users))
    groups = _groups(state)
    if any(len(group) > tuning.LARGEST_GROUP for group in groups):
        return 0.0
    phases = [_phases(state, group) for group in groups]
    return distance_at_least(state.scale + 2 * len(state.users), phases, state.space.turn)


def distance_at_least(scale: int, groups: Iterable[Sequence[int]], turn: int) -> float:
    """A lower bound on how far a state is from a basis state, given its amplitude there.

    That is sqrt(2)^scale times the mean phase factor of each group. `turn` units of phase make a full circle.
    """
    logarithms = [scale * math.log(2) / 2, rounding.OF_A_SCALED_LOGARITHM if scale else 0]
    for phases in groups:
        factors = [cmath.rect(1, math.tau * (phase % turn / turn)) for phase in phases]
        mean = complex(math.fsum(each.real for each in factors), math.fsum(each.imag for each in factors)) / len(phases)
        # The variance is 1 less the squared size of the mean, and keeps its digits where that is close to 1.
        deviation = math.hypot(*[abs(factor - mean) for factor in factors]) / math.sqrt(len(phases))
        logarithms.append(math.log1p(-(max(deviation - rounding.OF_A_DEVIATION, 0) ** 2)) / 2)
    return max(0.0, math.sqrt(-2 * math.expm1(min(math.fsum(logarithms), 0))) - rounding.OF_A_DISTANCE)


def _groups(state: PathSum) -> list[list[Variable]]:
    """The open variables, in groups that share no term of the phase."""
    groups, left = [], set(state.users)
    while left:
        group = [left.pop()]
        for variable in group:
            linked = left & {each for f in state.users[variable] for each in state.space.paths(f)}
            group += linked
            left -= linked
        groups.append(group)
    return groups


def _phases(state: PathSum, group: Sequence[Variable]) -> list[int]:
    """The phase on each path of the group."""
    space, terms = state.space, {f for variable in group for f in state.users[variable]}
    phases = []
    for path in range(1 << len(group)):
        space.budget.poll(GATE_STEPS * len(terms))
        point = {variable for place, variable in enumerate(group) if path >> place & 1}
        phases.append(sum(state.terms[f] for f in terms if space.value(f, point)))
    return phases
