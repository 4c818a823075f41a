"""What would make two different circuits agree. Each claim is proved, under its flags, before it is made."""

import math
import shlex
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import chain

from qmddcheck.checking.bounds import Bounds
from qmddcheck.checking.diagnosis.claims import (
    LARGER_TOLERANCE,
    LARGEST_TOLERANCE,
    MOST_GATES,
    ONLY_GLOBAL_PHASE,
    STEPS_PER_GATE,
    Case,
    Claim,
)
from qmddcheck.checking.diagnosis.known_outputs import contradicts
from qmddcheck.checking.diagnosis.location import (
    differing_gates,
    fault_hint,
    is_worth_telling,
    located,
    parting_of,
    parting_of_frames,
    result_hint,
)
from qmddcheck.checking.diagnosis.renumbering import renumberings
from qmddcheck.checking.evidence.confirmation import Evidence
from qmddcheck.checking.evidence.outcomes import Replay
from qmddcheck.checking.evidence.replay import term_by_term
from qmddcheck.checking.options import Options
from qmddcheck.checking.placement.choice import placed_check
from qmddcheck.checking.placement.placed import Outcome, Placed
from qmddcheck.checking.plan import Decision, Plan
from qmddcheck.checking.result import Fault, Hint
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.parameters import Values
from qmddcheck.limits.budget import Budget, OutOfBudget, OutOfSteps, TooLarge
from qmddcheck.methods.findings import Finding, Verdict, cannot_tell
from qmddcheck.problem.lists import NOTHING
from qmddcheck.problem.pairing import Pairing
from qmddcheck.problem.posing import posed
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.question import COMPARISONS, Question
from qmddcheck.problem.roles import has_layout
from qmddcheck.problem.witness import Witness

# Shared by all claims: a diagnosis must not cost much more than the verdict did.
_STEPS = 100_000
_STEPS_FOR_A_SPECIFICATION = 3_000_000
_FEW_GATES = 1000
_OF_COMPILERS = ("qasm", "qiskit", "cirq", "pytket", "pennylane", "braket", "qir", "quil")
# Where less than this share matches, the circuits do not part at any one place.
_WORTH_TELLING = 0.5


def diagnose(
    placed: Placed, pairing: Pairing, decision: Decision, bounds: Bounds, budget: Budget
) -> tuple[Fault | None, list[Hint]]:
    """Without evidence, the verdict is "undecided". With it, the pairing's problem has numbers for any parameters."""
    evidence, values = decision.evidence, decision.instance[0] if decision.instance else {}
    first, second, question, size = placed.first, placed.second, placed.question, pairing.problem.size
    fault, hints, parting = None, [], bounds.parting
    if isinstance(second, Circuit):
        if evidence and size <= MOST_GATES and (hint := _renumbered(placed, second, pairing, decision, budget)):
            return None, [hint]
        hints = list(differing_gates(first, second, pairing))
        # A long pair comes to `dense` only after `blocks` has failed to match it.
        hopeless = evidence is None or (decision.finding.method == "dense" and size > _FEW_GATES)
        # From its first swap on, a routed circuit differs from its source in every gate list, but not in its blocks.
        routed = any(ours != theirs for ours, theirs in pairing.problem.pairs)
        settled = hopeless or (hints and not routed)
        if evidence is not None and decision.finding.method != "rotations":
            parting = parting_of_frames(first, pairing.problem, budget) or parting
        elif parting is not None and not is_worth_telling(first, parting):
            parting = None
        parting = parting or (None if settled else parting_of(pairing.problem, budget))
        if parting is not None and parting.is_about_results:
            fault = located((first, second), pairing, parting) if parting.uncorrected else None
            hints.append(result_hint((first, second), pairing, parting))
        elif parting is not None and (parting.matched > _WORTH_TELLING or evidence is None):
            fault = located((first, second), pairing, parting)
            if not hints or (routed and fault.enclosed):
                hints = [fault_hint((first, second), fault)]
        if values and evidence:
            from qmddcheck.checking.diagnosis.substitutions import substitution

            suspects = list(dict.fromkeys([*bounds.parameters, *[name for name in values if values[name]], *values]))
            if mended := substitution((first, second), question, suspects, budget):
                return fault, [mended, *hints]
    steps = _STEPS + STEPS_PER_GATE * size if isinstance(second, Circuit) else _STEPS_FOR_A_SPECIFICATION
    case = Case(first, second, question, pairing, budget.limited(steps, "diagnosing"))
    # No flag mends a fault in the middle of circuits that otherwise match, and trying them all would take a while.
    is_found = (fault is not None and fault.size is not None) or (parting is not None and parting.is_about_results)
    explained = is_found and size > _FEW_GATES
    return fault, hints + list(_Doctor(case, placed.found, None if explained else evidence, bounds, values).remedy())


def _renumbered(placed: Placed, second: Circuit, pairing: Pairing, decision: Decision, budget: Budget) -> Hint | None:
    """Where this holds, no gate is at fault, however unlike the gate lists look."""
    circuits = [placed.first, second]
    if placed.searched:
        if all(map(has_layout, circuits)):  # the source has one of its own
            return None
        # The claim must hold for the files as they are given.
        circuits = [each._replace(interface=each.interface._replace(starts=None, ends=None)) for each in circuits]
    allowed = budget.limited(_STEPS + STEPS_PER_GATE * pairing.problem.size, "diagnosing")
    case = Case(circuits[0], circuits[1], placed.question, pairing, allowed)
    values = decision.instance[0] if decision.instance else {}
    doctor = _Doctor(case, False, decision.evidence, Bounds(pairing.problem), values)
    with suppress(OutOfSteps, OutOfBudget):
        for claim in renumberings(circuits[0], circuits[1], placed.question, pairing.compare):
            if doctor.proof(claim.question, doctor.replay) is not None:
                return _hint(claim, None)
    return None


class _Doctor:
    def __init__(self, case: Case, found: bool, evidence: Evidence | None, bounds: Bounds, values: Values) -> None:
        self.case, self.found, self.bounds, self.values = case, found, bounds, values
        self.evidence, self.replay = evidence, evidence and evidence.replay
        # Different flags often pose the same problem.
        self._failed: list[Problem] = []
        # Where a channel was too large to replay, trying again under each claim would use up all the work allowed.
        self.too_dense = evidence is not None and case.pairing.problem.mixed and evidence.scope == "none"

    def remedy(self) -> Iterator[Hint]:
        """The first claim that holds."""
        problem = self.case.pairing.problem
        # A small difference may be only a global phase, which the claims try first.
        if problem.tolerance < self.bounds.at_most < LARGEST_TOLERANCE and not (problem.strict_phase and self.replay):
            # This has been proved already. A little more allows for methods that are tried in another order.
            enough = float(f"{self.bounds.at_most * 1.5:.0e}")
            enough = max(enough, float(f"{self.bounds.at_most * 1.1:.1e}"))
            yield _hint(
                Claim("tolerance", LARGER_TOLERANCE, self.case.question._replace(tolerance=enough)), self.bounds.at_most
            )
            return
        with suppress(OutOfSteps, OutOfBudget):
            for claim in chain(self._reused_qubits(), self.claims(self.replay) if self.replay else ()):
                if (proof := self.proof(claim.question, self.replay)) is not None:
                    yield _hint(claim, proof.deviation)
                    return

    def _reused_qubits(self) -> Iterator[Claim]:
        """A circuit that resets a qubit to use it for another has lost that one's input, and keeps only the counts."""
        first, second, question = self.case.first, self.case.second, self.case.question
        if not isinstance(second, Circuit) or question.inputs or question.outputs or not second.interface.dynamic:
            return
        if first.interface.written and second.interface.written and second.qubits_used < first.qubits_used:
            text = f"{second.name} reuses qubits, and they give the same counts"
            yield Claim("zero-inputs", text, question._replace(inputs=(NOTHING,), compare="outputs"))

    def claims(self, replay: Replay) -> Iterator[Claim]:
        """The mildest first."""
        first, second, question, pairing, _ = self.case
        problem, compare = pairing.problem, pairing.compare
        compiled = Claim(
            "compiled", "they agree if the second is a compiler's output", question._replace(compiled=True)
        )
        if (
            isinstance(second, Circuit)
            and _measures_products(first, second)
            and not (question.compare or question.outputs)
        ):
            text = "their measured bits agree, and only what is left on the qubits differs"
            yield Claim("compare", text, question._replace(compare="outputs"))
        if isinstance(second, Circuit) and _may_be_compiled(first, second, question) and not self.found:
            yield compiled
        unmeasured = isinstance(second, Circuit) and second.interface.compiled and not second.interface.written
        if unmeasured and first.interface.written and not question.compare and not question.outputs:
            yield Claim(
                "compare", "they agree if the lost measurements are ignored", question._replace(compare="ancilla")
            )
        if problem.size > MOST_GATES and isinstance(second, Circuit):
            return
        if problem.strict_phase:
            relaxed = question._replace(strict_phase=False, compare=compare)
            yield Claim("global-phase", ONLY_GLOBAL_PHASE, relaxed)
        if 0 < replay.deviation < LARGEST_TOLERANCE:
            yield from self._larger_tolerances(replay)
        measuring_all = False
        for weaker in COMPARISONS[COMPARISONS.index(compare) + 1 :]:
            with suppress(InputError):
                other = posed(first, second, question._replace(compare=weaker)).problem
                measuring_all = other.measured and len(other.pairs) == other.width and problem.whole
                if _asks_less(other, problem) and not (measuring_all and isinstance(second, Circuit)):
                    yield Claim("compare", "they agree under a weaker comparison", question._replace(compare=weaker))
        if not self.found:
            yield from self.case.rearrangements()
        if measuring_all and _same_sizes(replay):
            text = "they differ only in relative phases, which measuring every line would hide"
            yield Claim("relative-phase", text, question._replace(compare="outputs"))
        if isinstance(second, Circuit) and second.format in _OF_COMPILERS and not question.compiled and not self.found:
            yield compiled
        if not question.inputs and all(getattr(each, "format", "") in _OF_COMPILERS for each in (first, second)):
            text = "they agree if all qubits start at 0, as compilers may assume"
            relaxed = question._replace(inputs=(NOTHING,), compare=None if compare == "unitary" else question.compare)
            yield Claim("zero-inputs", text, relaxed)

    def _larger_tolerances(self, replay: Replay) -> Iterator[Claim]:
        # A tolerance far above the need would let the methods discard more, and report a looser bound.
        tolerance = replay.deviation * 2.5
        while tolerance < 4 * LARGEST_TOLERANCE:
            rounded = min(float(f"{tolerance:.1g}"), LARGEST_TOLERANCE)
            yield Claim("tolerance", LARGER_TOLERANCE, self.case.question._replace(tolerance=rounded))
            tolerance *= 8

    def proof(self, question: Question, replay: Replay | None) -> Finding | None:
        check = partial(self._quick_check, replay=replay)
        try:
            outcome = placed_check(self.case.first, self.case.second, question, check, self.case.budget)
        except InputError:
            return None
        return outcome.decision.finding if outcome.verdict is Verdict.EQUIVALENT else None

    def _quick_check(self, placed: Placed, steps: float = math.inf, *, replay: Replay | None) -> Outcome:
        pairing = posed(placed.first, placed.second, placed.question)
        problem, decision = pairing.problem, None
        plan = Plan(problem, self.case.budget.limited(steps), replaying=False)
        if replay is None or not self._is_dismissed(pairing, replay):
            # With no such filter, one false claim must not use up the work allowed for all.
            is_exact = problem.whole and problem.radix == 2 and problem.demands is None and not problem.tolerant
            decision = plan.decide(Options(method="rotations")) if self.too_dense and is_exact else plan.quickly()
        return Outcome(placed, pairing, decision or Decision(cannot_tell("")), plan.bounds, plan.attempts)

    def _is_dismissed(self, pairing: Pairing, replay: Replay) -> bool:
        """Most claims fail on the input at hand, which is much cheaper to try than a method."""
        problem, budget = pairing.problem, self.case.budget.limited(self.case.budget.steps / 4)
        if problem in self._failed:
            return True
        is_contradicted = self.evidence is not None and contradicts(self.evidence, self.case.pairing, pairing, budget)
        if is_contradicted or self._fails_at_once(problem, replay):
            self._failed.append(problem)
            return True
        return False

    def _fails_at_once(self, problem: Problem, replay: Replay) -> bool:
        if self.too_dense or problem.demands is not None:
            return False
        if problem.varies:
            from qmddcheck.problem.instances import instance

            problem = instance(problem, self.values)
        bases = [problem.basis_input(dict(enumerate(basis))) for basis in list(replay.inputs)[:2]]
        witness = Witness(bases[0], bases[-1] if bases[-1] != bases[0] else None)
        budget = self.case.budget.limited(self.case.budget.steps / 4)
        try:
            return term_by_term(problem, witness, budget).deviation > problem.tolerance + 1e-9
        except (TooLarge, OutOfSteps):
            self.too_dense = True
            return False


def _hint(claim: Claim, deviation: float | None) -> Hint:
    flags, text = claim.question.flags(), claim.text
    if claim.kind == "tolerance":
        text = f"they deviate by at most {deviation or 0:.2g}, and {text}"
    return Hint(claim.kind, f"{text}: {shlex.join(flags)}", flags)


def _measures_products(first: Circuit, second: Circuit) -> bool:
    """Whether the second may measure Pauli products in place of the first's last Clifford gates and measurements."""
    ours, theirs = first.interface, second.interface
    is_moved = bool(ours.written) and not ours.dynamic and 2 * theirs.records >= len(ours.written)
    return is_moved and first.qubit_count == second.qubit_count and not theirs.compiled


def _may_be_compiled(first: Circuit, second: Circuit, question: Question) -> bool:
    """Where lines are not in place, the flag says more than any other hint. Else it would stand for milder ones."""
    unplaced = second.format in _OF_COMPILERS and not has_layout(second) and not question.compiled
    return unplaced and (len(second.lines) > len(first.lines) or len(second.gates) > 1.5 * len(first.gates) + 10)


def _same_sizes(replay: Replay) -> bool:
    ours, theirs = replay.first, replay.second
    sizes = [(abs(ours.get(row, 0)), abs(theirs.get(row, 0))) for row in {*ours, *theirs}]
    return bool(ours) and all(math.isclose(*pair, rel_tol=1e-4) for pair in sizes)


def _asks_less(other: Problem, problem: Problem) -> bool:
    def asked(each: Problem) -> tuple[object, ...]:
        return len(each.constants), len(each.pairs), each.measured, each.classical

    return asked(other) != asked(problem)
