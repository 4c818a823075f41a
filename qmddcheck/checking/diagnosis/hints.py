"""What would make two different circuits agree. Each claim is proved, under its flags, before it is made."""

import math
import shlex
from collections.abc import Iterator
from contextlib import suppress

from qmddcheck.checking.diagnosis.claims import Case, Claim
from qmddcheck.checking.diagnosis.stretch import stretch
from qmddcheck.checking.evidence.confirmation import Evidence
from qmddcheck.checking.evidence.replay import term_by_term
from qmddcheck.checking.evidence.sparse import TooDense
from qmddcheck.checking.options import Options
from qmddcheck.checking.plan import Plan
from qmddcheck.checking.result import Hint
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.specification import Specification
from qmddcheck.limits.budget import Budget, OutOfBudget, OutOfSteps
from qmddcheck.methods.findings import Finding, Verdict
from qmddcheck.problem.lists import NOTHING
from qmddcheck.problem.pairing import Pairing
from qmddcheck.problem.posing import posed
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.question import COMPARISONS, Question
from qmddcheck.problem.witness import Witness

# Shared by all claims: a diagnosis must not cost much more than the verdict did.
_STEPS = 100_000
_STEPS_PER_GATE = 60
_STEPS_FOR_A_SPECIFICATION = 3_000_000
_MOST_GATES = 30_000
_LARGEST_TOLERANCE = 0.25


def diagnose(
    first: Circuit,
    second: Circuit | Specification,
    question: Question,
    pairing: Pairing,
    evidence: Evidence,
    budget: Budget,
) -> list[Hint]:
    hints = list(stretch(first, second, pairing)) if isinstance(second, Circuit) else []
    size = pairing.problem.size
    steps = _STEPS + _STEPS_PER_GATE * size if isinstance(second, Circuit) else _STEPS_FOR_A_SPECIFICATION
    if size <= _MOST_GATES or not isinstance(second, Circuit):
        doctor = _Doctor(Case(first, second, question, pairing, budget.limited(steps, "diagnosing")), evidence)
        with suppress(OutOfSteps, OutOfBudget):
            for claim in doctor.claims():
                if (proof := doctor.proof(claim.question)) is not None:
                    flags, text = claim.question.flags(), claim.text
                    if claim.kind == "tolerance":
                        text = f"they deviate by at most {proof.deviation:.2g}, and {text}"
                    return [*hints, Hint(claim.kind, f"{text}: {shlex.join(flags)}", flags)]
    return hints


class _Doctor:
    def __init__(self, case: Case, evidence: Evidence) -> None:
        self.case = case
        self.replay = evidence.replay
        self.too_dense = False

    def claims(self) -> Iterator[Claim]:
        """The mildest first."""
        first, second, question, pairing, _ = self.case
        problem, compare = pairing.problem, pairing.compare
        if problem.strict_phase:
            relaxed = question._replace(strict_phase=False, compare=compare)
            yield Claim("global-phase", "they differ only by a global phase, and agree without --strict-phase", relaxed)
        if problem.order is None and 0 < self.replay.deviation < _LARGEST_TOLERANCE:
            yield from self._larger_tolerances()
        measuring_all = False
        for weaker in COMPARISONS[COMPARISONS.index(compare) + 1 :]:
            with suppress(InputError):
                other = posed(first, second, question._replace(compare=weaker)).problem
                measuring_all = other.measured and len(other.pairs) == other.width and problem.whole
                if _asks_less(other, problem) and not (measuring_all and isinstance(second, Circuit)):
                    yield Claim("compare", "they agree under a weaker comparison", question._replace(compare=weaker))
        yield from self.case.rearrangements()
        if measuring_all and self._same_sizes():
            text = "they differ only in relative phases, which measuring every line would hide"
            yield Claim("relative-phase", text, question._replace(compare="outputs"))
        if not question.inputs and all(getattr(each, "format", "") in ("qasm", "qiskit") for each in (first, second)):
            text = "they agree if all qubits start at 0, as compilers may assume"
            relaxed = question._replace(inputs=(NOTHING,), compare=None if compare == "unitary" else question.compare)
            yield Claim("zero-inputs", text, relaxed)

    def _larger_tolerances(self) -> Iterator[Claim]:
        # A tolerance far above the need would let the methods discard more, and report a looser bound.
        tolerance = self.replay.deviation * 2.5
        while tolerance < 4 * _LARGEST_TOLERANCE:
            rounded = min(float(f"{tolerance:.1g}"), _LARGEST_TOLERANCE)
            yield Claim("tolerance", "agree with a larger tolerance", self.case.question._replace(tolerance=rounded))
            tolerance *= 8

    def _same_sizes(self) -> bool:
        ours, theirs = self.replay.first, self.replay.second
        sizes = [(abs(ours.get(row, 0)), abs(theirs.get(row, 0))) for row in {*ours, *theirs}]
        return bool(ours) and all(math.isclose(*pair, rel_tol=1e-4) for pair in sizes)

    def proof(self, question: Question) -> Finding | None:
        try:
            problem = posed(self.case.first, self.case.second, question).problem
        except InputError:
            return None
        if self._fails_at_once(problem):
            return None
        # With no such filter, one false claim must not use up the work allowed for all.
        only_rotations = self.too_dense and problem.whole and problem.radix == 2 and problem.demands is None
        plan = Plan(problem, self.case.budget, replaying=False)
        decision = plan.decide(Options(method="rotations")) if only_rotations else plan.quickly()
        return decision.finding if decision and decision.finding.verdict is Verdict.EQUIVALENT else None

    def _fails_at_once(self, problem: Problem) -> bool:
        """Most claims fail on the input at hand, which is much cheaper to try than a method."""
        if self.too_dense or problem.demands is not None:
            return False
        bases = [problem.basis_input(dict(enumerate(basis))) for basis in list(self.replay.inputs)[:2]]
        witness = Witness(bases[0], bases[-1] if bases[-1] != bases[0] else None)
        try:
            return term_by_term(problem, witness, self.case.budget).deviation > problem.tolerance + 1e-9
        except TooDense:
            self.too_dense = True
            return False


def _asks_less(other: Problem, problem: Problem) -> bool:
    def asked(each: Problem) -> tuple[object, ...]:
        return len(each.constants), len(each.pairs), each.measured, each.classical

    return asked(other) != asked(problem)
