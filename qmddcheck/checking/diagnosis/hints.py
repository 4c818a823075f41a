"""What would make two different circuits agree. Every such claim is proved, by the cheap methods, before it is made."""

import math
from collections.abc import Iterator
from contextlib import suppress

from qmddcheck.checking.evidence.confirmation import Evidence
from qmddcheck.checking.evidence.replay import term_by_term
from qmddcheck.checking.evidence.sparse import TooDense
from qmddcheck.checking.options import Options
from qmddcheck.checking.plan import Plan
from qmddcheck.checking.result import Hint
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Circuit
from qmddcheck.limits.budget import Budget, OutOfBudget, OutOfSteps
from qmddcheck.methods.findings import Finding, Verdict
from qmddcheck.problem.pairing.pair import Pairing, pair
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.question import COMPARISONS
from qmddcheck.problem.witness import Witness

# Shared by all claims: a diagnosis must not cost much more than the verdict did.
_STEPS = 100_000
_STEPS_PER_GATE = 60
_MOST_GATES = 30_000
_LARGEST_TOLERANCE = 0.25
_SMALL_STRETCH = 20
_MOVES_SHOWN = 16


def diagnose(
    first: Circuit, second: Circuit, options: Options, pairing: Pairing, evidence: Evidence, budget: Budget
) -> list[Hint]:
    hints: list[Hint] = []
    with suppress(OutOfSteps, OutOfBudget):
        hints += _stretch(first, second, pairing)
        if pairing.problem.size <= _MOST_GATES:
            steps = _STEPS + _STEPS_PER_GATE * pairing.problem.size
            doctor = _Doctor(pairing, evidence, budget.limited(steps, "diagnosing"))
            for hint in doctor.remedies(first, second, options):
                hints.append(hint)
                break
    return hints


class _Doctor:
    def __init__(self, pairing: Pairing, evidence: Evidence, budget: Budget) -> None:
        self.pairing = pairing
        self.evidence = evidence
        self.budget = budget
        self.too_dense = False

    def remedies(self, first: Circuit, second: Circuit, options: Options) -> Iterator[Hint]:
        """The mildest first."""
        problem, compare = self.pairing.problem, self.pairing.compare
        if problem.strict_phase and self._proof(problem._replace(strict_phase=False)) is not None:
            yield Hint("global-phase", "they differ only by a global phase, and agree without --strict-phase")
        if problem.order is None and 0 < self.evidence.replay.deviation < _LARGEST_TOLERANCE:
            yield from self._larger_tolerance()
        for weaker in COMPARISONS[COMPARISONS.index(compare) + 1 :]:
            with suppress(InputError):
                relaxed = pair(first, second, options._replace(compare=weaker).question).problem
                hides = len(relaxed.pairs) < relaxed.width if relaxed.measured else bool(relaxed.constants)
                if hides and self._proof(relaxed) is not None:
                    yield Hint("compare", f"they agree under --compare {weaker}")
        yield from self._permuted_outputs()
        yield from self._reversed_lines(second)
        ours, theirs = self.evidence.replay.first, self.evidence.replay.second
        same_sizes = [
            math.isclose(abs(ours.get(row, 0)), abs(theirs.get(row, 0)), rel_tol=1e-4) for row in {*ours, *theirs}
        ]
        if (
            ours
            and all(same_sizes)
            and not problem.measured
            and self._proof(problem._replace(measured=True)) is not None
        ):
            yield Hint("relative-phase", "they differ only in relative phases, which measuring every line would hide")

    def _larger_tolerance(self) -> Iterator[Hint]:
        # A tolerance far above the need would let the methods discard more, and report a looser bound.
        tolerance = self.evidence.replay.deviation * 2.5
        while tolerance < 4 * _LARGEST_TOLERANCE:
            rounded = min(float(f"{tolerance:.1g}"), _LARGEST_TOLERANCE)
            if (proof := self._proof(self.pairing.problem._replace(tolerance=rounded))) is not None:
                yield Hint(
                    "tolerance", f"they deviate by at most {proof.deviation:.2g}: --tolerance {rounded:g} passes"
                )
            tolerance *= 8

    def _reversed_lines(self, second: Circuit) -> Iterator[Hint]:
        problem, own = self.pairing.problem, self.pairing.places[1]
        if second.interface.records or (second.interface.constants and problem.constants):
            return
        mirror = dict(enumerate(range(problem.width))) | dict(zip(own, reversed(own), strict=True))
        if self._proof(problem._replace(second=[gate.moved(mirror) for gate in problem.second])) is not None:
            yield Hint("reversed-lines", f"they agree if the lines of {second.name} are taken in reverse order")

    def _permuted_outputs(self) -> Iterator[Hint]:
        from qmddcheck.checking.diagnosis.output_guesses import guesses

        problem, names = self.pairing.problem, self.pairing.names
        for pairs in guesses(problem, self.budget):
            if set(pairs) != set(problem.pairs) and self._proof(problem._replace(pairs=pairs)) is not None:
                moves = [f"{names[0][a]} -> {names[1][b]}" for a, b in pairs if (a, b) not in set(problem.pairs)]
                listed = ", ".join(moves[:_MOVES_SHOWN]) + ", ..." * (len(moves) > _MOVES_SHOWN)
                yield Hint("output-permutation", f"they agree with these outputs paired (first -> second): {listed}")

    def _proof(self, problem: Problem) -> Finding | None:
        """Most claims fail on the input at hand, which is much cheaper to try than a method."""
        plan = Plan(problem, self.budget, replaying=False)
        bases = [problem.basis_input(dict(enumerate(basis))) for basis in list(self.evidence.replay.inputs)[:2]]
        witness = Witness(bases[0], bases[-1] if bases[-1] != bases[0] else None)
        if not self.too_dense:
            try:
                if term_by_term(problem, witness, self.budget).deviation > problem.tolerance + 1e-9:
                    return None
            except TooDense:
                self.too_dense = True
        # With no such filter, one false claim must not use up the work allowed for all.
        only_rotations = self.too_dense and not problem.measured and problem.radix == 2
        decision = plan.decide(Options(method="rotations")) if only_rotations else plan.quickly()
        return decision.finding if decision and decision.finding.verdict is Verdict.EQUIVALENT else None


def _stretch(first: Circuit, second: Circuit, pairing: Pairing) -> Iterator[Hint]:
    """Where the gate lists differ, if that is one short stretch in otherwise equal lists."""
    ours, theirs = first.gates, second.gates
    if not (first.positions and second.positions) or abs(len(ours) - len(theirs)) > _SMALL_STRETCH:
        return
    back = dict(zip(pairing.places[0], range(len(first.lines)), strict=True))
    places = [back.get(line, -1) for line in pairing.places[1]]
    unmoved = places == list(range(len(places)))

    def same(our_index: int, their_index: int) -> bool:
        return ours[our_index] == (theirs[their_index] if unmoved else theirs[their_index].moved(places))

    shorter = min(len(ours), len(theirs))
    head = next((index for index in range(shorter) if not same(index, index)), shorter)
    tail = next((index for index in range(shorter - head) if not same(-1 - index, -1 - index)), shorter - head)
    if head + tail and 0 < max(len(ours), len(theirs)) - head - tail <= _SMALL_STRETCH:
        spans = [_span(circuit, head, len(circuit.gates) - tail) for circuit in (first, second)]
        yield Hint("stretch", f"the gate lists differ only at {spans[0]} and {spans[1]}")


def _span(circuit: Circuit, start: int, stop: int) -> str:
    positions = circuit.positions
    if start == stop:
        where = f"after line {positions[start - 1]}" if start else f"before line {positions[0]}"
        return f"{circuit.name} (no gate, {where})"
    low, high = min(positions[start:stop]), max(positions[start:stop])
    return f"{circuit.name}:{low}" + f"-{high}" * (high > low)
