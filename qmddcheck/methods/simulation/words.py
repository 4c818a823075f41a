"""The `simulation` method on a specification on words: corner values, and all inputs if they are few.

Reversible circuits run on all chosen inputs at once, one bit each. Others run on one input at a time.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import islice

from qmddcheck.circuit.angles import ZERO
from qmddcheck.circuit.words import evaluate
from qmddcheck.limits.budget import Budget, OutOfSteps
from qmddcheck.limits.polling import tracked
from qmddcheck.logic.gf2 import lowest, transposed
from qmddcheck.methods.common.corners import Inputs, Register
from qmddcheck.methods.description import Traits
from qmddcheck.methods.findings import Finding, agreeing, cannot_tell, different
from qmddcheck.methods.simulation import MOST_ENUMERATED
from qmddcheck.methods.simulation.judges import Case, Judge, TolerantJudge, witness_of
from qmddcheck.problem.problem import Problem, WordDemands
from qmddcheck.problem.stand_in import demanded_angle, unmet_condition
from qmddcheck.simulators.bit_parallel import run_qubits
from qmddcheck.simulators.product_state import Simulator

# At most so many corner values are tried, and fewer where evaluating them would take more than so many steps.
_CORNERS, _STEPS_FOR_VALUES = 384, 40_000
# On this few free lines, all inputs cost less than the corner values.
_FEW_LINES = 8
_CASES_AT_ONCE = 4096
_NOTHING_FOUND = "corner values and random inputs showed no difference, which is no proof"


def check(problem: Problem, demands: WordDemands, budget: Budget) -> Finding:
    if problem.resets:
        from qmddcheck.passes.purification import purified

        problem = purified(problem)
        demands = problem.words or demands
    inputs = Inputs(problem, demands, problem.free)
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


def _cases(starts: Iterable[int], inputs: Inputs, demands: WordDemands, budget: Budget) -> Iterator[Case]:
    kept_ends, kept_starts = (Register([pair[side] for pair in demands.kept]) for side in range(2))
    assigned = [(Register(each.lines), each.value) for each in demands.assignments]
    finals = {name: Register(lines) for name, lines in demands.relation.finals.items()} if demands.relation else {}

    def allows(values: Mapping[str, int], end: int) -> bool:
        budget.poll(inputs.cost)
        return unmet_condition(demands, {**values, **{name: word.read(end) for name, word in finals.items()}}) is None

    for start in starts:
        budget.poll(inputs.cost)
        values = inputs.values(start)
        if evaluate(demands.assumption, values):
            ends = sum(word.spread(evaluate(value, values)) for word, value in assigned)
            angle = demanded_angle(demands, values) if demands.phases else ZERO
            goal = ends | kept_ends.spread(kept_starts.read(start))
            yield Case(start, goal, angle, partial(allows, values) if finals else None)


def _on(problem: Problem, cases: Iterable[Case], proving: bool, budget: Budget) -> Finding:
    """The finding on these cases. With `proving` they are all the admitted inputs, so that agreement is a proof."""
    # Bit planes say nothing of what discarded lines do to phases.
    if (problem.whole or problem.measured) and (traits := Traits(problem)).reversible and not traits.has_phases:
        cases = iter(cases)
        done: list[Case] = []
        while batch := list(islice(cases, _CASES_AT_ONCE)):
            done += batch
            if (wrong := _wrong_cases(problem, batch, budget)) is None:
                return _one_by_one(problem, [*done, *cases], proving, budget)
            if wrong:
                return different(witness_of(problem, batch[lowest(wrong)].start))
        return agreeing(problem, ZERO) if proving else cannot_tell(_NOTHING_FOUND)
    return _one_by_one(problem, cases, proving, budget)


def _wrong_cases(problem: Problem, cases: list[Case], budget: Budget) -> int | None:
    """The plane of the cases that the circuit gets wrong. None if a line that is read is in a superposition."""
    budget.poll(8 * problem.width)
    demands = problem.words
    assert demands is not None
    starts = transposed([case.start for case in cases], problem.width)
    goals = transposed([case.goal for case in cases], problem.width)
    ends = run_qubits(tracked(problem.first, budget), starts, (1 << len(cases)) - 1)
    if ends is None:
        return None
    wrong = 0
    for line in demands.determined:
        wrong |= ends[line].value ^ goals[line] | ends[line].superposed
    if demands.relation is not None:
        if any(ends[line].superposed for lines in demands.relation.finals.values() for line in lines):
            return None
        outputs = transposed([end.value for end in ends], len(cases))
        wrong |= sum(1 << lane for lane, case in enumerate(cases) if case.allows and not case.allows(outputs[lane]))
    return wrong


def _one_by_one(problem: Problem, cases: Iterable[Case], proving: bool, budget: Budget) -> Finding:
    from qmddcheck.methods.common.arithmetic import qualified

    judge = (TolerantJudge if problem.order is None else Judge)(Simulator(problem, budget), proving)
    sources: dict[int, int] = {}
    for case in cases:
        start, goal = case.start, case.goal
        if finding := judge.objection(case):
            return qualified(finding, problem)
        if not problem.measured and sources.setdefault(goal, start) != start:
            # Two inputs with one output have lost the phase between them.
            return qualified(
                cannot_tell("two inputs have one output", [witness_of(problem, sources[goal], start)]), problem
            )
    return qualified(judge.conclusion(), problem) if proving else cannot_tell(_NOTHING_FOUND)
