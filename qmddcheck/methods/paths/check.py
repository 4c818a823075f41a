"""Makes the attempts in order: on words, briefly on diagrams, on recovered NOT gates, and on diagrams at length."""

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction

from qmddcheck.limits.budget import Budget, OutOfSteps
from qmddcheck.methods.findings import Effort, Finding, Subproblem, Verdict, agreeing, cannot_tell, handed_back
from qmddcheck.methods.paths import tuning
from qmddcheck.methods.paths.bitwise import Bitwise
from qmddcheck.methods.paths.claims import Claim, claim_of, where_rest_varies
from qmddcheck.methods.paths.refuting import Refuter
from qmddcheck.methods.paths.sums import PathSum, Point, Space
from qmddcheck.methods.paths.wordwise import Wordwise
from qmddcheck.passes.errors import Unsuitable
from qmddcheck.problem.problem import Channel, Problem

_NO_NOT_GATES = "it takes `ensure` only where the gates amount to NOT gates that other methods decide"


def check(problem: Problem, budget: Budget) -> Finding:
    if problem.postselected:
        from qmddcheck.methods.paths import postselected

        return postselected.check(problem, budget)
    if problem.radix != 2 or problem.resets:
        return cannot_tell("the circuits are not on qubits, or have resets")
    claim = claim_of(problem)
    refuter = Refuter(claim, budget)
    if problem.words is not None and problem.words.relation is not None:
        # A path sum is held against functions, so only the methods for NOT gates can honour a relation.
        return _on_recovered_gates(claim, refuter, lambda: cannot_tell(_NO_NOT_GATES), budget)

    def summed(on_words: bool, steps: float) -> Finding | None:
        """The finding of one attempt, or None if its steps run out."""
        try:
            return _attempt(claim, refuter, on_words, budget.limited(steps))
        except Unsuitable as reason:
            return cannot_tell(str(reason))
        except OutOfSteps:
            budget.poll()
            return None

    steps = tuning.BRIEF + tuning.BRIEF_PER_GATE * problem.size
    if (first := summed(True, tuning.PATIENCE_ON_WORDS * steps)) and first.verdict is not Verdict.UNDECIDED:
        return first
    if (second := summed(False, steps)) and second.verdict is not Verdict.UNDECIDED:
        return second

    def last_resort() -> Finding:
        finding = second or summed(False, math.inf)
        assert finding is not None
        bare = finding.verdict is Verdict.UNDECIDED and not finding.witnesses
        return finding._replace(witnesses=first.witnesses) if first and bare else finding

    handing_back = _on_sign_lines if problem.words is not None and problem.words.phases else _on_recovered_gates
    return handing_back(claim, refuter, last_resort, budget)


def _on_sign_lines(claim: Claim, refuter: Refuter, otherwise: Callable[[], Finding], budget: Budget) -> Finding:
    """Hands a phase oracle back as NOT gates, with lines that hold the bits of its phase less the demanded one."""
    from qmddcheck.passes.erasure.erased import Erased
    from qmddcheck.passes.hadamard_frames import without_hadamard_frames

    problem = claim.problem
    assert problem.words is not None
    if problem.order is None:
        return otherwise()
    gates = without_hadamard_frames(problem.first, budget)
    # As a channel it has no global phase, which one input tells afterwards.
    channel = problem._replace(
        first=gates, observed=Channel(problem.classical or frozenset()), dynamic=True, classical_inputs=frozenset()
    )
    try:
        signed = Erased(channel, budget).problem
    except Unsuitable:
        return otherwise()
    reference = problem.basis_input(dict.fromkeys(problem.words.admitted, 1))

    def carry_back(finding: Finding) -> Finding:
        suspects = [reference, *[each.basis[: problem.width] for each in finding.witnesses]]
        meant = refuter.refute([*filter(claim.admits, suspects)], cannot_tell(finding.reason))
        if finding.verdict is Verdict.EQUIVALENT and meant.verdict is Verdict.UNDECIDED:
            phase, _ = refuter.phases.get(reference) or (None, 0)
            meant = _agreement(problem, None if phase is None else -phase, 0)
            meant = meant._replace(arithmetic=finding.arithmetic, error_bound=finding.error_bound)
        if meant.verdict is Verdict.UNDECIDED and not (finding.witnesses and meant.witnesses):
            return otherwise()
        return meant._replace(statistics={f"gates_handed_to_{finding.method}": signed.size})

    return handed_back(Subproblem(signed, carry_back))


def _on_recovered_gates(claim: Claim, refuter: Refuter, otherwise: Callable[[], Finding], budget: Budget) -> Finding:
    """Hands the NOT gates that the rotations amount to back to the scheduler, and goes on `otherwise` if that fails."""
    from qmddcheck.passes.toffoli_recovery.recovery import recovered

    try:
        reversible = recovered(claim.problem, budget)
    except Unsuitable:
        reversible = None
    if reversible is None:
        return otherwise()
    if_equal = _agreement(claim.problem, reversible.phase, reversible.error)

    def carry_back(finding: Finding) -> Finding:
        if finding.verdict is Verdict.EQUIVALENT:
            arithmetic = "floating" if if_equal.arithmetic == "floating" else finding.arithmetic
            meant = if_equal._replace(arithmetic=arithmetic, error_bound=finding.error_bound)
        else:
            suspects = [each.basis for each in finding.witnesses if claim.admits(each.basis)]
            meant = refuter.refute(suspects, cannot_tell(finding.reason))
        if meant.verdict is Verdict.UNDECIDED:
            return otherwise()
        return meant._replace(statistics={f"gates_handed_to_{finding.method}": reversible.problem.size})

    # With phases that do not cancel there is no proof to be had here, but perhaps a quick difference.
    effort = Effort.FULL if if_equal.verdict is Verdict.EQUIVALENT else Effort.BRIEF
    return handed_back(Subproblem(reversible.problem, carry_back, effort))


def _attempt(claim: Claim, refuter: Refuter, on_words: bool, budget: Budget) -> Finding:
    """One run on all inputs at once, and whether it ends as claimed. Raises Unsuitable."""
    problem = claim.problem
    space = Space(problem.free if on_words else claim.order, claim.decomposer.turn, budget)
    starts = list(problem.basis_input({}))
    for variable, line in enumerate(space.inputs):
        starts[line] = space.graph.variable(variable)
    if on_words:
        state = PathSum(space, Wordwise(space, problem.width), starts, claim.slack)
    else:
        state = PathSum(space, Bitwise(space), claim.admitted(space, starts), claim.slack)
    try:
        claim.run(state)
        finding, points = _judge(claim, state)
    except Unsuitable as reason:
        if not isinstance(state.reader, Wordwise):
            raise
        # One gate with many controls among polynomials may well be a fault, of a kind that random inputs miss.
        rare = refuter.inputs_at(state, space.rarest(state.reader.intricate))
        return refuter.refute(rare, cannot_tell(str(reason)))
    if finding.verdict is not Verdict.EQUIVALENT:
        finding = refuter.refute(refuter.suspects(state, points), finding)
    return finding._replace(statistics={"path_variables": state.opened, "peak_nodes": space.graph.peak})


def _agreement(problem: Problem, phase: Fraction | None, error: float) -> Finding:
    """Like `agreeing`, also for exact angles that only a tolerance reconciles. It leaves differences to the refuter."""
    if error > (1 if problem.tolerant else 0) or (problem.strict_phase and not problem.measured and phase is None):
        return cannot_tell("the phases were not found to agree")
    finding = agreeing(problem.with_order(None) if error else problem, phase, error)
    if finding.witnesses:
        return cannot_tell("the global phases differ")
    return finding._replace(arithmetic="floating") if error else finding


def _judge(claim: Claim, state: PathSum) -> tuple[Finding, Iterable[Point]]:
    """The finding on a finished run, and the points at which a difference is most likely."""
    problem = claim.problem
    kept = {line for line, _ in problem.pairs}
    closed = not state.users
    if not (closed if claim.whole else state.is_classical(kept)):
        return cannot_tell("the sum over paths does not close"), _where_open(state)
    if not problem.measured and (points := where_rest_varies(state, kept)) is not None:
        return cannot_tell("the lines that are discarded depend on the input"), points
    state.take_first_path()
    if (points := claim.mismatch(state)) is not None:
        return cannot_tell("the outputs were not found to agree"), points
    if problem.measured:
        return _agreement(problem, None, state.error), state.roughest.worst
    constant, bound, points = state.reader.spread(state.terms)
    phase = Fraction(-2 * constant, state.space.turn) if closed and problem.whole else None
    return _agreement(problem, phase, state.error + math.tau * bound), [*points, *state.roughest.worst]


def _where_open(state: PathSum) -> Iterator[Point]:
    """Where the first variables that stayed have slopes that are no signs."""
    hidden = [variable for variable, holders in state.holders.items() if not holders]
    for variable in hidden[: tuning.VARIABLES_ASKED]:
        doubled = {f: 2 * weight % state.space.turn for f, weight in state.slope(variable).items()}
        yield from state.reader.spread(doubled).points
