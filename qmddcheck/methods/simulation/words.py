"""The `simulation` method on a specification on words: corner values, and all inputs if they are few.

Reversible circuits run on all chosen inputs at once, one bit each. Others run on one input at a time.
"""

from collections.abc import Iterable, Iterator
from itertools import islice

from qmddcheck.circuit.angles import ZERO
from qmddcheck.circuit.words import evaluate
from qmddcheck.limits.budget import Budget, OutOfSteps
from qmddcheck.methods.common import bit_planes
from qmddcheck.methods.common.diagram_tools import tracked
from qmddcheck.methods.findings import Finding, agreeing, cannot_tell, different
from qmddcheck.methods.simulation import MOST_ENUMERATED
from qmddcheck.methods.simulation.clusters import Simulator, TooDense
from qmddcheck.methods.simulation.corners import Field, Inputs
from qmddcheck.methods.simulation.judges import Judge, TolerantJudge, witness_of
from qmddcheck.problem.problem import Problem, WordDemands

# An input, and the values demanded on the lines that count.
Case = tuple[int, int]

_CORNERS = 384
_FEW_LINES = 8
_STEPS_FOR_VALUES = 40_000
_CASES_AT_ONCE = 4096
_NOTHING_FOUND = "corner values and random inputs showed no difference, which is no proof"


def check(problem: Problem, demands: WordDemands, budget: Budget) -> Finding:
    if problem.resets:
        from qmddcheck.problem.purifying import purified

        problem = purified(problem)
        demands = problem.words or demands
    inputs = Inputs(problem, demands, problem.free)
    try:
        if inputs.free.width > _FEW_LINES:
            count = max(16, min(_CORNERS, _STEPS_FOR_VALUES // inputs.cost))
            corners = dict.fromkeys(islice(inputs.corners(budget.random), count))
            finding = _on(problem, list(_cases(corners, inputs, demands, budget)), False, budget)
            if finding.witnesses or inputs.free.width > MOST_ENUMERATED:
                return finding
            if inputs.cost << inputs.free.width > budget.steps:
                # This turn is too short for all inputs, and the first few of them are not worth it.
                raise OutOfSteps
        return _on(problem, _cases(inputs.every(), inputs, demands, budget), True, budget)
    except TooDense:
        return cannot_tell("the states have too many terms")


def _cases(starts: Iterable[int], inputs: Inputs, demands: WordDemands, budget: Budget) -> Iterator[Case]:
    kept_ends, kept_starts = (Field([pair[side] for pair in demands.kept]) for side in range(2))
    assigned = [(Field(each.lines), each.value) for each in demands.assignments]
    for start in starts:
        budget.poll(inputs.cost)
        values = inputs.values(start)
        if evaluate(demands.assumption, values):
            ends = sum(field.spread(evaluate(value, values)) for field, value in assigned)
            yield start, ends | kept_ends.spread(kept_starts.read(start))


def _on(problem: Problem, cases: Iterable[Case], proving: bool, budget: Budget) -> Finding:
    """`proving` says that these are all the admitted inputs."""
    # Bit planes say nothing of what discarded lines do to phases.
    if (problem.whole or problem.measured) and bit_planes.applies(problem):
        cases = iter(cases)
        done: list[Case] = []
        while batch := list(islice(cases, _CASES_AT_ONCE)):
            done += batch
            if (wrong := _wrong_cases(problem, batch, budget)) is None:
                return _one_by_one(problem, [*done, *cases], proving, budget)
            if wrong:
                return different(witness_of(problem, batch[(wrong & -wrong).bit_length() - 1][0]))
        return agreeing(problem, ZERO) if proving else cannot_tell(_NOTHING_FOUND)
    return _one_by_one(problem, cases, proving, budget)


def _wrong_cases(problem: Problem, cases: list[Case], budget: Budget) -> int | None:
    """A bit for each case. None if a control is in a superposition."""
    width, every = problem.width, (1 << len(cases)) - 1
    budget.poll(10 * width, 3 * width * len(cases))

    def planes(side: int) -> list[int]:
        digits = "".join([f"{case[side]:0{width}b}" for case in reversed(cases)])
        return [int(digits[place::width], 2) for place in reversed(range(width))]

    ends = bit_planes.run_qubits(tracked(problem.first, budget), [[0, plane] for plane in planes(0)], every)
    if ends is None:
        return None
    wrong, goals = 0, planes(1)
    for line, _ in problem.pairs:
        wrong |= ends[line][0] ^ goals[line] | ends[line][1]
    return wrong


def _one_by_one(problem: Problem, cases: Iterable[Case], proving: bool, budget: Budget) -> Finding:
    from qmddcheck.methods.common.arithmetic import qualified

    judge = (TolerantJudge if problem.order is None else Judge)(Simulator(problem, budget), proving)
    sources: dict[int, int] = {}
    for start, goal in cases:
        if finding := judge.objection(start, goal):
            return qualified(finding, problem)
        if not problem.measured and sources.setdefault(goal, start) != start:
            # Two inputs with one output have lost the phase between them.
            return qualified(
                cannot_tell("two inputs have one output", [witness_of(problem, sources[goal], start)]), problem
            )
    return qualified(judge.conclusion(), problem) if proving else cannot_tell(_NOTHING_FOUND)
