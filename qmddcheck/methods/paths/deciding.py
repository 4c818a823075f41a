"""Proves a claim on all inputs, or else finds inputs to suspect, and runs on each of those alone to refute it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice

from qmddcheck.circuit.angles import principal, unit
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.findings import Finding, Verdict, agreeing, cannot_tell, different
from qmddcheck.methods.paths.amplitudes import distance
from qmddcheck.methods.paths.bitwise import Bitwise
from qmddcheck.methods.paths.claims import Claim, where_rest_varies
from qmddcheck.methods.paths.order import input_order
from qmddcheck.methods.paths.space import Point, Space, Unsuitable
from qmddcheck.methods.paths.sums import PathSum
from qmddcheck.methods.paths.wordwise import Wordwise
from qmddcheck.problem.witness import Witness

Basis = tuple[int, ...]

_OPEN = "the sum over paths does not close"
_MOST_SUSPECTS = 6
_VARIABLES_ASKED = 2


def decide(claim: Claim, budget: Budget) -> Finding:
    problem = claim.problem
    if problem.radix != 2 or problem.resets:
        return cannot_tell("the circuits are not on qubits, or have resets")
    trial = _Trial(claim, budget)
    finding = cannot_tell(_OPEN)
    for on_words in (True, False):
        try:
            finding = trial.attempt(on_words)
        except Unsuitable as reason:
            finding = finding._replace(reason=str(reason))
        if finding.verdict is not Verdict.UNDECIDED:
            break
    return finding


class _Trial:
    def __init__(self, claim: Claim, budget: Budget) -> None:
        self.claim, self.problem, self.budget = claim, claim.problem, budget
        # In turns. Rounding is for angles that a compiler has dropped, and all of it must fit the tolerance.
        self.slack = self.problem.tolerance / math.tau / 8 if self.problem.tolerant else 0.0
        # The phase of each input that has been run alone, and the error of that run; None if it has none that counts.
        self.phases: dict[Basis, tuple[Fraction, float] | None] = {}

    def attempt(self, on_words: bool) -> Finding:
        problem, claim = self.problem, self.claim
        space = Space(problem.free if on_words else input_order(problem), claim.spelling.turn, self.budget)
        starts = list(problem.basis_input({}))
        for variable, line in enumerate(space.inputs):
            starts[line] = space.graph.variable(variable)
        if on_words:
            state = PathSum(space, Wordwise(space, problem.width), starts, self.slack)
        else:
            state = PathSum(space, Bitwise(space), claim.admitted(space, starts), self.slack)
        claim.run(state)
        finding, points = self._judge(state)
        if finding.verdict is not Verdict.EQUIVALENT:
            finding = self._refute(self._suspects(state, points), finding)
        statistics = {"path_variables": state.opened, "peak_nodes": space.graph.peak}
        return finding._replace(statistics=statistics)

    def _judge(self, state: PathSum) -> tuple[Finding, Iterable[Point]]:
        problem, claim = self.problem, self.claim
        kept = {line for line, _ in problem.pairs}
        closed = not state.users
        if not (closed if claim.whole else state.is_classical(kept)):
            return cannot_tell(_OPEN), self._where_open(state)
        if not problem.measured and (points := where_rest_varies(state, kept)) is not None:
            return cannot_tell("the lines that are discarded depend on the input"), points
        state.take_first_path()
        if (points := claim.mismatch(state)) is not None:
            return cannot_tell("the outputs were not found to agree"), points
        phase, error, points = None, state.error, ()
        if not problem.measured:
            constant, bound, points = state.reader.spread(state.terms)
            phase = Fraction(-2 * constant, state.space.turn) if closed and problem.whole else None
            error += math.tau * bound
        if (
            (error and not problem.tolerant)
            or error > 1
            or (problem.strict_phase and not problem.measured and phase is None)
        ):
            return cannot_tell("the phases were not found to agree"), points
        if error:
            finding = agreeing(problem._replace(order=None), phase, error)._replace(arithmetic="floating")
        else:
            finding = agreeing(problem, phase)
        # A wrong global phase is shown like any other difference, on an input that counts.
        return cannot_tell("the global phases differ") if finding.witnesses else finding, [
            *points,
            *state.roughest.worst,
        ]

    def _where_open(self, state: PathSum) -> Iterator[Point]:
        """Where the first variables that stayed have slopes that are no signs."""
        hidden = [variable for variable, holders in state.holders.items() if not holders]
        for variable in hidden[:_VARIABLES_ASKED]:
            doubled = {f: 2 * weight % state.space.turn for f, weight in state.slope(variable).items()}
            yield from state.reader.spread(doubled).points

    def _suspects(self, state: PathSum, points: Iterable[Point]) -> list[Basis]:
        space, random = state.space, self.budget.random
        anywhere = [{each for each in range(len(space.inputs)) if random.getrandbits(1)} for _ in range(2)]
        chosen = [*map(set, islice(points, _MOST_SUSPECTS)), set(), *anywhere]
        bases = dict.fromkeys(tuple(space.value(f, point) for f in state.starts) for point in chosen)
        return list(filter(self.claim.admits, bases))

    def _refute(self, suspects: Sequence[Basis], otherwise: Finding) -> Finding:
        for basis in suspects:
            try:
                if basis not in self.phases and (finding := self._alone(basis)):
                    return finding
            except Unsuitable:
                break
        # What these runs could not measure, a replay may.
        unknown = [basis for basis in suspects if self.phases.get(basis) is None]
        witnesses = [Witness(basis) for basis in unknown]
        if not self.problem.measured:
            witnesses += [Witness(unknown[0], basis) for basis in unknown[1:]]
        return otherwise._replace(witnesses=witnesses)

    def _alone(self, basis: Basis) -> Finding | None:
        problem, claim = self.problem, self.claim
        space = Space((), claim.spelling.turn, self.budget)
        state = PathSum(space, Bitwise(space), basis, self.slack)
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
        if problem.strict_phase and principal(phase - problem.phase):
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
