"""The pass that cancels neighbouring gates, and drops the gates that both circuits share or that no output sees."""

from collections.abc import Sequence

from qmddcheck.circuit.cancellation import cancel
from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.parameters import has_parameters
from qmddcheck.limits.budget import GATE_STEPS, Budget
from qmddcheck.limits.polling import REFERENCE_BYTES, paced
from qmddcheck.passes.reduction import Reduction
from qmddcheck.passes.shared_ends import drop_shared_end
from qmddcheck.problem.light_cone import pruned
from qmddcheck.problem.problem import Problem


def reduce(original: Problem, budget: Budget) -> Reduction:
    """Simplifies a problem that has no resets."""
    if original.specified:
        first = original.first if original.whole else pruned(original, 0, original.first)
        return Reduction(original, original._replace(first=first))
    problem = without_neighbours(original, rename=True)
    budget.poll(GATE_STEPS * original.size)
    if _displaced(problem) > _displaced(original):
        # A pattern that only looked like a swap would leave the circuits out of step for good.
        problem = without_neighbours(original, rename=False)
    budget.poll(0, REFERENCE_BYTES * problem.size)
    first, second = list(problem.first), list(problem.second)
    if not problem.whole:
        first, second = pruned(problem, 0, first), pruned(problem, 1, second)
    else:
        places = [line for line, _ in sorted(problem.pairs, key=lambda pair: pair[1])]
        drop_shared_end(first, second, places if _displaced(problem) else None, lambda _: True)
    budget.poll()

    constants = dict(problem.constants)
    opening: list[Gate] = []

    def keeps_constants(gate: Gate) -> bool:
        operation, (target,), controls = gate
        if target in constants:
            if controls or operation.images is None:
                return False
            constants[target] = operation.images[constants[target]]
        elif all(constants.get(line, value) == value for line, value in controls):
            free = tuple([control for control in controls if control[0] not in constants])
            opening.append(gate if len(free) == len(controls) else gate._replace(controls=free))
        return True

    first.reverse()
    second.reverse()
    drop_shared_end(first, second, None, keeps_constants)
    budget.poll(0, REFERENCE_BYTES * (len(first) + len(second)))
    problem = problem._replace(first=first[::-1], second=second[::-1])
    problem = problem._replace(parametric=problem.parametric and has_parameters(*problem.sides))
    idle = _idle_lines(problem)
    constants = {line: value for line, value in constants.items() if line not in idle}
    return Reduction(original, problem._replace(constants=constants, idle=idle), opening)


def _used(gates: Sequence[Gate]) -> set[Line]:
    distinct = set(paced(gates))
    return {gate[1][0] for gate in distinct} | {line for gate in distinct for line, _ in gate[2]}


def _displaced(problem: Problem) -> int:
    return sum(ours != theirs for ours, theirs in problem.pairs)


def _idle_lines(problem: Problem) -> frozenset[Line]:
    moving = {line for pair in problem.pairs if pair[0] != pair[1] for line in pair}
    return frozenset(range(problem.width)) - moving - _used(problem.first) - _used(problem.second)


def without_neighbours(problem: Problem, rename: bool) -> Problem:
    first, ours = cancel(paced(problem.first), problem.width, rename)
    second, theirs = cancel(paced(problem.second), problem.width, rename)
    pairs = [(ours[left], theirs[right]) for left, right in problem.pairs]
    if problem.constants and problem.whole and any(left != right for left, right in pairs):
        pairs = _with_spare_lines_in_place(pairs, first, problem)
        pairs = [pair[::-1] for pair in _with_spare_lines_in_place([pair[::-1] for pair in pairs], second, problem)]
    return problem._replace(first=first, second=second, pairs=pairs)


def _with_spare_lines_in_place(
    pairs: list[tuple[Line, Line]], gates: Sequence[Gate], problem: Problem
) -> list[tuple[Line, Line]]:
    """Lines that one circuit leaves at 0 are interchangeable, so each is paired with itself where it can be."""
    spare = {line for line, value in problem.constants.items() if value == 0} - _used(gates)
    partners = {right for left, right in pairs if left in spare}
    others = iter(sorted(partners - spare))
    return [(left, right if left not in spare else left if left in partners else next(others)) for left, right in pairs]
