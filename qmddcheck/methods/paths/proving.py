"""One run on all inputs, and whether it ends as claimed."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

from qmddcheck.limits.budget import Budget
from qmddcheck.methods.findings import Finding, Verdict, agreeing, cannot_tell
from qmddcheck.methods.paths.bitwise import Bitwise
from qmddcheck.methods.paths.claims import Claim, where_rest_varies
from qmddcheck.methods.paths.refuting import Refuter
from qmddcheck.methods.paths.space import Point, Space, Unsuitable
from qmddcheck.methods.paths.sums import PathSum
from qmddcheck.methods.paths.wordwise import Wordwise
from qmddcheck.problem.problem import Problem

_VARIABLES_ASKED = 2


def attempt(claim: Claim, refuter: Refuter, on_words: bool, budget: Budget) -> Finding:
    """Raises Unsuitable."""
    problem = claim.problem
    space = Space(problem.free if on_words else claim.order, claim.spelling.turn, budget)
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


def agreement(problem: Problem, phase: Fraction | None, error: float) -> Finding:
    """Like `agreeing`, also for exact angles that only a tolerance reconciles. It leaves differences to the refuter."""
    if error > (1 if problem.tolerant else 0) or (problem.strict_phase and not problem.measured and phase is None):
        return cannot_tell("the phases were not found to agree")
    finding = agreeing(problem._replace(order=None) if error else problem, phase, error)
    if finding.witnesses:
        return cannot_tell("the global phases differ")
    return finding._replace(arithmetic="floating") if error else finding


def _judge(claim: Claim, state: PathSum) -> tuple[Finding, Iterable[Point]]:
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
        return agreement(problem, None, state.error), state.roughest.worst
    constant, bound, points = state.reader.spread(state.terms)
    phase = Fraction(-2 * constant, state.space.turn) if closed and problem.whole else None
    return agreement(problem, phase, state.error + math.tau * bound), [*points, *state.roughest.worst]


def _where_open(state: PathSum) -> Iterator[Point]:
    """Where the first variables that stayed have slopes that are no signs."""
    hidden = [variable for variable, holders in state.holders.items() if not holders]
    for variable in hidden[:_VARIABLES_ASKED]:
        doubled = {f: 2 * weight % state.space.turn for f, weight in state.slope(variable).items()}
        yield from state.reader.spread(doubled).points
