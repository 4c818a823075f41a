"""Tries chosen inputs on both sides of a reversible problem, all at once, and reports one on which they differ.

The algebraic methods come by their inputs in roundabout ways, so they report only those that fail here.
"""

from collections.abc import Iterable, Iterator, Sequence
from heapq import nsmallest

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.words import evaluate
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import polled, tracked
from qmddcheck.logic.algebra import BitPlanes
from qmddcheck.logic.gf2 import transposed
from qmddcheck.methods.findings import Finding, cannot_tell, different
from qmddcheck.problem.problem import Problem, WordDemands
from qmddcheck.problem.stand_in import is_allowed, word_values
from qmddcheck.problem.witness import Witness
from qmddcheck.simulators.bit_parallel import Planes, lanes_of, run_qubits, run_qudits

# An input, with bit k for line k. The bits of the constant lines do not count.
Input = int

NOT_REVERSIBLE = "the circuits have gates other than permutations and V"
NOT_ONLY_NOT_AND_V = "the circuits have gates other than NOT and V"
NOT_ONLY_NOT = "there are gates other than NOT"
NOT_CLASSICAL = "a control or a measured output is in a superposition"
NOT_RESTORED = "a line outside the words does not end as a constant"

_FEW_LINES = 64
_MOST_TERMS_TRIED = 8


def compare_on(problem: Problem, inputs: Planes, every: int, budget: Budget) -> Finding | None:
    """A difference of two circuits on one of the inputs, or the reason why they cannot be run. None if they agree."""

    def run(gates: Sequence[Gate]) -> Sequence[Sequence[int]] | None:
        # A gate gives its target planes of its own, which on few lines soon only replace others.
        growth = problem.radix * every.bit_length() // 8 if problem.width > _FEW_LINES else 0
        counted = tracked(gates, budget, bytes_per_gate=growth)
        if problem.radix > 2:
            return run_qudits(counted, inputs, every)
        return run_qubits(counted, [ones for _, ones in inputs], every)

    first, second = map(run, problem.sides)
    if first is None or second is None:
        return cannot_tell(NOT_CLASSICAL)
    for ours, theirs in problem.pairs:
        if problem.measured and problem.radix == 2 and (first[ours][1] or second[theirs][1]):
            return cannot_tell(NOT_CLASSICAL)
        for left, right in zip(first[ours], second[theirs], strict=True):
            if left != right:
                lane = (left ^ right) & -(left ^ right)
                return different(Witness(tuple([bool(each & lane) for each in line].index(True) for line in inputs)))
    return None


def with_constants(problem: Problem, planes: list[int], every: int) -> list[int]:
    """Sets the planes of the problem's constant lines, in place, and returns the list."""
    for line, value in problem.constants.items():
        planes[line] = every * value
    return planes


def input_with(lines: Iterable[Line]) -> Input:
    """The input in which just these lines are 1."""
    return sum(1 << line for line in lines)


def random_inputs(problem: Problem, budget: Budget, count: int = 8) -> list[Input]:
    return [budget.random.getrandbits(problem.width) for _ in range(count)]


def admits(demands: WordDemands, basis: Sequence[int]) -> bool:
    """Whether the assumption has a value on this input, and holds."""
    try:
        return bool(evaluate(demands.assumption, word_values(demands, basis)))
    except (ValueError, ZeroDivisionError):
        return False


def first_difference(problem: Problem, inputs: Sequence[Input], budget: Budget) -> Finding | None:
    """A difference of a circuit of NOT gates from the second circuit, or from the words, on one of these inputs."""
    return next((different(Witness(basis)) for _, basis in failing_inputs(problem, inputs, budget)), None)


def failing_inputs(problem: Problem, inputs: Sequence[Input], budget: Budget) -> Iterator[tuple[int, tuple[int, ...]]]:
    """The index of each of these inputs that shows a difference, with the values of all lines on it."""
    if not inputs:
        return
    algebra, demands = BitPlanes(len(inputs)), problem.words
    starts = with_constants(problem, transposed(inputs, problem.width), algebra.true)
    first, second = list(starts), list(starts)
    algebra.run(problem.first, first, budget)
    algebra.run(problem.second, second, budget)
    wrong = 0
    for ours, theirs in problem.pairs if demands is None else demands.kept:
        wrong |= first[ours] ^ second[theirs]
    if demands is None and not wrong:
        return
    budget.poll(0, 2 * problem.width * len(inputs))
    for lane, (basis, ends) in enumerate(zip(lanes_of(starts, len(inputs)), lanes_of(first, len(inputs)), strict=True)):
        fails = bool(wrong >> lane & 1)
        if demands is not None:
            budget.poll(problem.width)
            fails = admits(demands, basis) and (fails or not is_allowed(demands, basis, ends))
        if fails:
            yield lane, basis


def difference_on_terms(problem: Problem, terms: Iterable[Input], budget: Budget) -> Finding | None:
    """Looks for a difference where two polynomials differ in these terms, each given as the mask of its lines.

    With just the variables of a shortest term set, every other term is 0.
    """
    shortest = nsmallest(_MOST_TERMS_TRIED, polled(terms, budget), key=int.bit_count)
    return first_difference(problem, [*shortest, *random_inputs(problem, budget)], budget)
