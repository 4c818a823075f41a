"""Tries chosen inputs on circuits of NOT gates, many at once: bit k of a line's plane belongs to input k.

The algebraic methods come by their inputs in roundabout ways, so they report only those that fail here.
"""

from collections.abc import Iterable, Sequence

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.words import evaluate
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import polled
from qmddcheck.methods.findings import Finding, different
from qmddcheck.problem.problem import Problem, WordDemands
from qmddcheck.problem.witness import Witness

# An input, with a bit for each line. Those of the constant lines do not count.
Input = int

NOT_BOOLEAN = "there are gates other than NOT"
_GATES_PER_POLL = 1024
_LANES_PER_STEP = 4000


def run(gates: Sequence[Gate], planes: list[int], every: int, budget: Budget) -> list[int]:
    """The planes after the gates, in the same list."""
    for start in range(0, len(gates), _GATES_PER_POLL):
        batch = gates[start : start + _GATES_PER_POLL]
        budget.poll(len(batch) * (1 + every.bit_length() // _LANES_PER_STEP))
        for _, (target,), controls in batch:
            active = every
            for line, value in controls:
                active &= planes[line] if value else ~planes[line]
            planes[target] ^= active
    return planes


def with_constants(problem: Problem, planes: list[int], every: int) -> list[int]:
    for line, value in problem.constants.items():
        planes[line] = every * value
    return planes


def input_with(lines: Iterable[Line]) -> Input:
    return sum(1 << line for line in lines)


def random_inputs(problem: Problem, budget: Budget, count: int = 8) -> list[Input]:
    return [budget.random.getrandbits(problem.width) for _ in range(count)]


def first_difference(problem: Problem, inputs: Sequence[Input], budget: Budget) -> Finding | None:
    """A difference from the second circuit, or from the words, on one of these inputs."""
    if not inputs:
        return None
    budget.poll(0, 2 * len(inputs) * problem.width)
    every = (1 << len(inputs)) - 1
    digits = [f"{each:0{problem.width}b}"[::-1] for each in reversed(inputs)]
    columns = polled(zip(*digits, strict=True), budget)
    starts = with_constants(problem, [int("".join(each), 2) for each in columns], every)
    first, second = (run(gates, list(starts), every, budget) for gates in problem.sides)
    wrong = 0
    for ours, theirs in problem.pairs if problem.words is None else problem.words.kept:
        wrong |= first[ours] ^ second[theirs]
    for lane in range(len(inputs)):
        if _fails(problem.words, starts, first, lane, bool(wrong >> lane & 1), budget):
            return different(Witness(tuple([plane >> lane & 1 for plane in starts])))
    return None


def _fails(
    demands: WordDemands | None, starts: list[int], ends: list[int], lane: int, wrong: bool, budget: Budget
) -> bool:
    if demands is None:
        return wrong

    def number(planes: list[int], lines: Sequence[Line]) -> int:
        return sum((planes[line] >> lane & 1) << place for place, line in enumerate(lines))

    budget.poll(len(starts))
    values = {name: number(starts, lines) for name, lines in demands.words.items()}
    try:
        if not evaluate(demands.assumption, values):
            return False
    except (ValueError, ZeroDivisionError):
        return False
    return wrong or any(
        evaluate(value, values) % (1 << len(lines)) != number(ends, lines) for _, lines, value in demands.assignments
    )
