"""One whole check of two circuits, of which at least one has long loops.

The short ways come first: a proof by induction with the cheap methods, and then repeated squaring if the circuits are
narrow. If neither decides, the loops are unrolled where they fit. Otherwise the costly methods try the induction.
"""

import math
import shlex
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import accumulate
from typing import NamedTuple, Protocol

from qmddcheck.checking.bounds import Bounds
from qmddcheck.checking.diagnosis.claims import LARGER_TOLERANCE, LARGEST_TOLERANCE
from qmddcheck.checking.explaining import add_counterexample, add_placement
from qmddcheck.checking.loops.alignment import aligned
from qmddcheck.checking.loops.induction import LoopedProblem, by_induction
from qmddcheck.checking.options import Options
from qmddcheck.checking.placement.choice import is_placement_given, placed_check
from qmddcheck.checking.placement.grounds import Ground
from qmddcheck.checking.placement.placed import Outcome, Placed
from qmddcheck.checking.plan import Decision, Plan
from qmddcheck.checking.result import Attempt, Hint, Result, result_of, side_of
from qmddcheck.circuit import loops, rounding
from qmddcheck.circuit.formulas import UndefinedError
from qmddcheck.circuit.limits import MAX_GATES
from qmddcheck.circuit.loops import Looped, Part, loops_in, moved, unrolled_size
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.parameters import names_of_gates
from qmddcheck.circuit.specification import Specification
from qmddcheck.limits.budget import Budget, OutOfBudget, OutOfSteps, limit_reached, make_room_for_numpy
from qmddcheck.limits.polling import in_force
from qmddcheck.methods.findings import Finding, Verdict, cannot_tell
from qmddcheck.passes.reduction import Reduction
from qmddcheck.problem import assembly
from qmddcheck.problem.narrowing import active_lines
from qmddcheck.problem.pairing import Pairing
from qmddcheck.problem.posing import posed
from qmddcheck.problem.problem import Channel, Distribution, Problem, WholeStates

# One product of matrices on 11 qubits takes seconds, and a loop needs about ten.
_MOST_AMPLITUDES = 1 << 11
# Circuits that unroll to fewer than so many long loops' gates are not squared, as the ordinary check explains more.
_WORTH_SQUARING = 10
# Nor are those for which one product of matrices takes more multiplications than this for each unrolled gate.
_PRODUCTS_PER_GATE = 1000
# The steps for the short ways where the loops could be unrolled instead, and for explaining a failure.
_STEPS, _STEPS_PER_GATE = 1_000_000, 5
_STEPS_TO_EXPLAIN = 10_000_000
_NOT_UNITARY = "the loops are too long to unroll, and the circuits reset, post-select or measure unlike each other"
_DECIMALS = "over all passes, the rounding of angles that are written as decimals may add up to {:.2g}"
_ONE_PLACEMENT = (
    "they differ under the placement that fits one pass of the loops, and no other was tried; "
    "give it with --inputs and --outputs"
)

OrdinaryCheck = Callable[[Circuit, Circuit | Specification, Options, Budget], Result]


class PlacedCheck(Protocol):
    def __call__(self, placed: Placed, steps: float = math.inf, *, options: Options, budget: Budget) -> Outcome: ...


class LoopCheck(NamedTuple):
    """Its `run` takes the place of the ordinary check, and is given the listings that these parts refer to."""

    # None for an operand without long loops.
    parts: tuple[Sequence[Part] | None, Sequence[Part] | None]
    ordinary: OrdinaryCheck
    under_placement: PlacedCheck

    def run(self, first: Circuit, second: Circuit | Specification, options: Options, budget: Budget) -> Result:
        ours = Looped(first, self.parts[0] or [range(len(first.gates))])
        if not isinstance(second, Circuit):
            return self.ordinary(ours.unrolled(), second, options, budget)
        theirs = Looped(second, self.parts[1] or [range(len(second.gates))])
        # Against another format, pairing runs a Stim circuit for the values of its detectors, which needs every pass.
        if first.format != second.format:
            ours, theirs = (_unrolled(each) if _has_detectors(each.listing) else each for each in (ours, theirs))
        sizes = [unrolled_size(each.parts) for each in (ours, theirs)]
        fits, attempts = max(sizes) <= MAX_GATES, list[Attempt]()
        sides = side_of(first)._replace(gates=sizes[0]), side_of(second)._replace(gates=sizes[1])
        try:
            with in_force(budget):
                steps = _STEPS + _STEPS_PER_GATE * sum(sizes) if fits else math.inf
                pair = _Pair((ours, theirs), self.under_placement, options, budget, steps, attempts)
                result = pair.result(fits, may_square=sum(sizes) >= _WORTH_SQUARING * loops.LONG)
                # A decimal is read as the multiple of pi that it rounds to, which so many passes could tell apart.
                doubt = sum(
                    rounding.PER_GATE * size for size, each in zip(sizes, (first, second), strict=True) if each.decimals
                )
                if not fits and result.arithmetic in ("exact", "modular") and doubt > options.question.allowed:
                    result = Result(Verdict.UNDECIDED, *sides, reason=_DECIMALS.format(doubt), attempts=attempts)
                if result.verdict is Verdict.UNDECIDED and fits:
                    budget.poll(0, 12 * sum(sizes))
                    result = self.ordinary(ours.unrolled(), theirs.unrolled(), options, budget)
                    result.attempts = [*attempts, *result.attempts]
        except (OutOfBudget, MemoryError) as limit:
            result = Result(Verdict.UNDECIDED, *sides, reason=limit_reached(limit), attempts=attempts)
        result.first, result.second = sides
        return result


class _Pair:
    """Two circuits with loops, under one placement."""

    def __init__(
        self,
        circuits: tuple[Looped, Looped],
        under_placement: PlacedCheck,
        options: Options,
        budget: Budget,
        steps: float,
        attempts: list[Attempt],
    ) -> None:
        self._options, self._budget, self._steps, self._attempts = options, budget, steps, attempts
        parts = aligned(circuits[0].parts, circuits[1].parts)
        self._is_aligned = parts is not None and bool(loops_in(parts[0]))
        self._as_read = circuits
        self._circuits = circuits if parts is None else (circuits[0].relisted(parts[0]), circuits[1].relisted(parts[1]))
        self._listings = self._circuits[0].listing, self._circuits[1].listing
        self._is_placement_given = is_placement_given(*self._listings, options.question)
        self._under_placement = under_placement
        # What repeated squaring has found: an upper bound on the deviation, and `Squared.on_zeros`.
        self._bound_by_squaring, self._on_zeros = math.inf, 0.0

    def result(self, fits: bool, may_square: bool) -> Result:
        """`fits` says that the caller will unroll the loops unless there is a verdict."""
        sides = side_of(self._listings[0]), side_of(self._listings[1])
        if fits and not self._is_aligned and not (may_square and self._is_placement_given):
            return Result(Verdict.UNDECIDED, *sides)
        placed = self._placed()
        pairing = posed(placed.first, placed.second, placed.question)
        looped, bounds = self._problem(placed, pairing), Bounds(pairing.problem)
        if looped is None:
            decision = Decision(cannot_tell(_NOT_UNITARY))
        else:
            decision = self._decide(looped, pairing, bounds, fits, may_square)
        result = result_of(decision.finding, *sides, pairing.problem.tolerance)
        result.compare, result.pairing, result.attempts = pairing.compare, pairing.notes, self._attempts
        result.warnings = [*placed.warnings, *pairing.warnings]
        outcome = Outcome(placed, pairing, decision, bounds, self._attempts)
        add_placement(result, outcome if self._is_placement_given else outcome.on_ground(Ground.INVARIANT))
        add_counterexample(result, outcome)
        if result:
            result.statistics = {"loop_passes": [_passes(each.parts) for each in self._as_read], **result.statistics}
        elif looped and self._options.diagnose and not (fits and result.verdict is Verdict.UNDECIDED):
            with suppress(OutOfBudget, OutOfSteps):
                hints = self._larger_tolerance(looped, placed, bounds.at_most)
                is_rounding = hints and result.verdict is Verdict.UNDECIDED
                result.diagnosis = hints if is_rounding else [*self._located(placed, pairing), *hints]
        result.deviation_at_least, result.deviation_at_most = bounds.at_least, bounds.at_most
        return result

    def _placed(self) -> Placed:
        """A placement that has to be searched for is the one that fits a single pass of each loop."""
        question = self._options.question

        def check(placed: Placed, steps: float = math.inf) -> Outcome:
            if self._is_placement_given:
                pairing = posed(placed.first, placed.second, placed.question)
                return Outcome(placed, pairing, Decision(cannot_tell("")), Bounds(pairing.problem), [])
            allowed = min(steps, self._steps, _STEPS_TO_EXPLAIN)
            return self._under_placement(placed, allowed, options=self._options, budget=self._budget)

        # The listings have the global phase of all passes.
        outcome = placed_check(*self._listings, question._replace(strict_phase=False), check, self._budget)
        return outcome.placed._replace(question=outcome.placed.question._replace(strict_phase=question.strict_phase))

    def _problem(self, placed: Placed, pairing: Pairing) -> LoopedProblem | None:
        """None if the short ways do not apply, or if posing the problem has done more than to move the gates."""
        problem, parts = pairing.problem._replace(reorder=self._options.reorder), []
        # A reset has no inverse, and only for these observations does an error stay as small as it was in the state.
        if (
            problem.resets
            or problem.radix != 2
            or not isinstance(problem.observed, WholeStates | Distribution | Channel)
        ):
            return None
        for side, circuit in enumerate((placed.first, placed.second)):
            assert isinstance(circuit, Circuit)
            # The problem has some gates before and after the circuit's, and several for each with several targets.
            lengths = [len(gate.operation.kind.steps) or 1 for gate in circuit.gates]
            starts = list(accumulate(lengths, initial=pairing.openings[side]))
            is_moved = problem.sides[side][starts[0] : starts[-1]] == assembly.placed(
                circuit.gates, pairing.places[side]
            )
            if not is_moved or len(circuit.gates) != len(self._listings[side].gates):
                return None
            own = moved(self._circuits[side].parts, starts)
            parts.append([range(starts[0]), *own, range(starts[-1], len(problem.sides[side]))])
        return LoopedProblem(problem, (parts[0], parts[1]))

    def _decide(
        self, looped: LoopedProblem, pairing: Pairing, bounds: Bounds, fits: bool, may_square: bool
    ) -> Decision:
        reasons = [] if self._is_aligned else ["the two circuits do not have like loops"]
        for decision in filter(None, self._tries(looped, bounds, fits, may_square)):
            if not self._is_placement_given and decision.finding.verdict is not Verdict.EQUIVALENT:
                decision = self._under_any_placement(decision, pairing)
            bounds.learn(decision.finding, Reduction(looped.listing, looped.listing))
            if decision.finding.verdict is not Verdict.UNDECIDED:
                return decision
            reasons.append(decision.finding.reason)
        if looped.listing.tolerance < bounds.at_most < LARGEST_TOLERANCE:
            reasons = [
                f"over all passes the circuits agree to within {bounds.at_most:.2g}, which is above the tolerance"
            ]
        return Decision(cannot_tell("; ".join(dict.fromkeys(["the loops are too long to unroll", *reasons]))))

    def _under_any_placement(self, decision: Decision, pairing: Pairing) -> Decision:
        """What is left of a decision under a placement that may not be the one meant. All share the input of zeros."""
        finding, problem = decision.finding, pairing.problem
        if finding.verdict is Verdict.UNDECIDED:
            return Decision(finding._replace(at_least=0.0))
        is_shared = not any(problem.constants.values()) and not any(pairing.openings)
        if is_shared and (problem.whole or pairing.compares_only_bits) and self._on_zeros > problem.tolerance:
            return decision._replace(finding=finding._replace(deviation=self._on_zeros, at_least=self._on_zeros))
        return Decision(cannot_tell(_ONE_PLACEMENT)._replace(at_most=finding.at_most))

    def _tries(self, looped: LoopedProblem, bounds: Bounds, fits: bool, may_square: bool) -> Iterator[Decision | None]:
        if self._is_aligned:
            yield self._induction(looped, self._budget.limited(self._steps))
        if self._is_aligned and not fits:
            # A method stops at the first bound within the tolerance, so a smaller tolerance can give a better one.
            tolerance = LARGEST_TOLERANCE
            while tolerance > looped.listing.tolerance and (bound := self._bound_within(looped, tolerance)) < math.inf:
                bounds.at_most, tolerance = min(bounds.at_most, bound), bound / 2
        if may_square and self._options.method in ("auto", "dense"):
            yield self._squaring(looped, fits, bounds.at_most)
        # Where little but the tolerance stands in the way, saying so helps more than a search without end.
        if self._is_aligned and not fits and self._options.method == "auto" and bounds.at_most > LARGEST_TOLERANCE:
            yield self._induction(looped, self._budget, at_length=True)

    def _bound_within(self, looped: LoopedProblem, tolerance: float) -> float:
        """The bound on the deviation that a brief induction proves with this tolerance, or else infinity."""
        precision = looped.listing.precision._replace(tolerance=tolerance, lenient=True)
        lenient = looped._replace(listing=looped.listing._replace(precision=precision))
        with suppress(OutOfSteps):
            finding = by_induction(lenient, partial(self._piece, self._budget.limited(_STEPS_TO_EXPLAIN), [], False))
            if finding.verdict is Verdict.EQUIVALENT:
                return finding.deviation or 0.0
        return math.inf

    def _induction(self, looped: LoopedProblem, budget: Budget, at_length: bool = False) -> Decision | None:
        try:
            finding = by_induction(looped, partial(self._piece, budget, self._attempts, at_length))
        except OutOfSteps:
            return None
        if finding.verdict is not Verdict.NOT_EQUIVALENT:
            return Decision(finding)
        if looped.listing.varies:
            return Decision(cannot_tell("they agree up to a global phase, which was not shown to be 0"))

        from qmddcheck.checking.evidence.confirmation import Evidence
        from qmddcheck.checking.evidence.outcomes import Replay

        # Only the global phase differs, which every input shows.
        return Decision(finding, Evidence(Replay(finding.witnesses[0].terms(), (), {}, {}, 0.0), "none"))

    def _piece(self, budget: Budget, attempts: list[Attempt], at_length: bool, piece: Problem) -> Finding:
        """The finding on one piece of the induction, of which only "equivalent" counts."""
        plan, options = Plan(piece, budget, replaying=False), self._options
        if piece.varies:
            from qmddcheck.checking.parameters.plan import ParametricPlan

            plan = ParametricPlan(piece, options, budget)
        with plan.listed_in(attempts, "on one pass of the loops: "):
            # The steps of worker processes are not counted.
            options = options._replace(workers=1) if budget.steps < math.inf else options
            decision = plan.decide(options) if at_length or options.method != "auto" else plan.quickly()
        return decision.finding if decision else cannot_tell("")

    def _squaring(self, looped: LoopedProblem, fits: bool, at_most: float) -> Decision | None:
        """None if it does not apply or cannot pay. `at_most` is what is known of the deviation."""
        problem, started = looped.listing, time.monotonic()
        if (lines := active_lines(problem, _MOST_AMPLITUDES)) is None:
            return None
        if fits and 8 ** len(lines) > _PRODUCTS_PER_GATE * sum(map(unrolled_size, looped.parts)):
            return None
        # So small a difference would be lost in the rounding of the products.
        if at_most < rounding.of_matrix_product(1 << len(lines)) * sum(map(_passes, looped.parts)):
            return None
        make_room_for_numpy()
        from qmddcheck.checking.loops.squaring import by_squaring
        from qmddcheck.problem.instances import instance

        names = names_of_gates([*problem.first, *problem.second], phase=problem.drift) if problem.varies else []
        values = {name: self._budget.random.randrange(1, 100) / 100 for name in names}
        try:
            numeric = instance(problem, values) if names else problem
        except UndefinedError:
            return None
        # What is in doubt about the value of a formula cannot be told apart by loop.
        if names and numeric.precision.misread:
            return None
        decision, self._on_zeros = by_squaring(looped._replace(listing=numeric), lines, self._budget)
        if names:
            finding = (
                decision.finding if decision.evidence else cannot_tell("they agree at one value of each parameter")
            )
            decision = Decision(finding._replace(at_most=math.inf), decision.evidence, (values, numeric))
        self._bound_by_squaring = decision.finding.at_most
        outcome = decision.finding.reason or decision.finding.verdict.value
        self._attempts.append(Attempt("dense", f"by repeated squaring: {outcome}", time.monotonic() - started))
        return decision

    def _larger_tolerance(self, looped: LoopedProblem, placed: Placed, bound: float) -> list[Hint]:
        """A tolerance just above the bound on the deviation, if the whole is then proved."""
        for enough in (float(f"{bound * margin:.1e}") for margin in (1.1, 3) if 0 < bound * margin < LARGEST_TOLERANCE):
            if bound == self._bound_by_squaring or self._bound_within(looped, enough) <= enough:
                flags = placed.question._replace(tolerance=enough).flags()
                return [Hint("tolerance", f"{LARGER_TOLERANCE}: {shlex.join(flags)}", flags)]
        return []

    def _located(self, placed: Placed, pairing: Pairing) -> list[Hint]:
        """Where the circuits differ if each pair of aligned loops makes one pass."""
        from qmddcheck.checking.diagnosis.location import differing_gates, fault_hint, located, parting_of
        from qmddcheck.problem.instances import sample_of

        if not self._is_aligned:
            return []
        assert isinstance(placed.second, Circuit)
        circuits = placed.first, placed.second
        passes = [_passes(each.parts) for each in self._as_read]
        hints = list(differing_gates(*circuits, pairing))
        if not hints and (parting := parting_of(sample_of(pairing.problem), self._budget)):
            hints = [fault_hint(circuits, located(circuits, pairing, parting))]
        hints = [hint._replace(text=f"with the loops cut short, {hint.text}") for hint in hints]
        if passes[0] != passes[1]:
            hints.append(Hint("loops", f"the loops of the two circuits make {passes[0]:,} and {passes[1]:,} passes"))
        return hints


def _has_detectors(circuit: Circuit) -> bool:
    return circuit.format == "stim" and bool(circuit.interface.derived)


def _unrolled(looped: Looped) -> Looped:
    circuit = looped.unrolled()
    return Looped(circuit, [range(len(circuit.gates))])


def _passes(parts: Sequence[Part]) -> int:
    """How often the innermost loops are run in all."""
    return sum(loop.passes * max(1, _passes(loop.body)) for loop in loops_in(parts))
