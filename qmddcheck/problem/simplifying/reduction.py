"""The simplifications in order, and the way back from the smaller problem to the original."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from qmddcheck.circuit.gates import Gate, Line, inverted
from qmddcheck.limits.budget import GATE_STEPS, Budget
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.simplifying.light_cone import prune
from qmddcheck.problem.simplifying.neighbours import cancel
from qmddcheck.problem.simplifying.shared_ends import drop_shared_end
from qmddcheck.problem.witness import Witness


class Reduction(NamedTuple):
    original: Problem
    problem: Problem
    # The gates that both circuits began with.
    opening: Sequence[Gate] = ()
    # Constant lines that turned out idle, and are no longer among the problem's constants.
    released: Mapping[Line, int] = {}

    def lifted(self, witness: Witness) -> Witness:
        """An input of the original problem that shows the same difference."""

        def restored(basis: tuple[int, ...]) -> tuple[int, ...]:
            return tuple(self.released.get(line, value) for line, value in enumerate(basis))

        other = witness.other and restored(witness.other)
        preparation = [*witness.preparation, *inverted(self.opening)]
        return Witness(restored(witness.basis), other, witness.turn, preparation)


def simplify(original: Problem, budget: Budget) -> Reduction:
    problem = without_neighbours(original, rename=True)
    budget.poll(GATE_STEPS * original.size)
    if _displaced(problem) > _displaced(original):
        # A pattern that only looked like a swap would leave the circuits out of step for good.
        problem = without_neighbours(original, rename=False)
    first, second = list(problem.first), list(problem.second)
    if problem.measured:
        first = prune(first, [line for line, _ in problem.pairs], problem.width)
        second = prune(second, [line for _, line in problem.pairs], problem.width)
    else:
        places = [line for line, _ in sorted(problem.pairs, key=lambda pair: pair[1])]
        drop_shared_end(first, second, places if _displaced(problem) else None, lambda _: True)
    budget.poll()

    constants = dict(problem.constants)

    def keeps_constants(gate: Gate) -> bool:
        operation, (target,), controls = gate
        if target in constants and not controls and operation.images is not None:
            constants[target] = operation.images[constants[target]]
            return True
        return target not in constants

    first.reverse()
    second.reverse()
    opening = drop_shared_end(first, second, None, keeps_constants)
    problem = problem._replace(first=first[::-1], second=second[::-1], constants=constants)
    idle = _idle_lines(problem)
    released = {line: constants.pop(line) for line in idle if line in constants}
    return Reduction(original, problem._replace(idle=idle), opening, released)


def _used(gates: Sequence[Gate]) -> set[Line]:
    distinct = set(gates)
    return {gate[1][0] for gate in distinct} | {line for gate in distinct for line, _ in gate[2]}


def _displaced(problem: Problem) -> int:
    return sum(ours != theirs for ours, theirs in problem.pairs)


def _idle_lines(problem: Problem) -> frozenset[Line]:
    moving = {line for pair in problem.pairs if pair[0] != pair[1] for line in pair}
    return frozenset(range(problem.width)) - moving - _used(problem.first) - _used(problem.second)


def without_neighbours(problem: Problem, rename: bool) -> Problem:
    first, ours = cancel(problem.first, problem.width, rename)
    second, theirs = cancel(problem.second, problem.width, rename)
    pairs = [(ours[left], theirs[right]) for left, right in problem.pairs]
    if problem.constants and not problem.measured and any(left != right for left, right in pairs):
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
