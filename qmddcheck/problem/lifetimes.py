"""The order in which to run a circuit on a mixed state, so that few lines are alive at once.

Gates that cannot reach an output are left out, and the others wait until the next output needs them. A line comes
alive at its first gate and is discarded after its last, so the state's size follows neither resets nor dead lines.
"""

from array import array
from collections.abc import Sequence
from typing import NamedTuple

from qmddcheck.circuit.cancellation import cancel
from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.operations import RESET
from qmddcheck.limits.polling import paced
from qmddcheck.problem.light_cone import pruned
from qmddcheck.problem.problem import Problem


class Finished(NamedTuple):
    """An output has its final state. A classical one may still be read."""

    line: Line
    pair: int


class Discarded(NamedTuple):
    """If the line is used again, it starts at 0."""

    line: Line


Step = Gate | Finished | Discarded


def schedule(problem: Problem, side: int, preparation: Sequence[Gate] = (), keep_outputs: bool = True) -> list[Step]:
    """Both sides take the outputs in the same order, as far as their gates allow."""
    gates = problem.sides[side]
    if preparation:
        gates = cancel(paced(preparation, gates), problem.width, False)[0]
    steps = _with_finishes(problem, side, pruned(problem, side, gates))
    guide = int(len(problem.second) > len(problem.first))
    finishes = _with_finishes(problem, guide, problem.sides[guide])
    order = {step.pair: rank for rank, step in enumerate(each for each in finishes if isinstance(each, Finished))}
    kept = {pair[side] for pair in problem.pairs} if keep_outputs else set()
    return _with_discards(_by_demand(steps, order, problem.width), kept)


def lines_of(step: Step) -> Sequence[Line]:
    return step.lines if isinstance(step, Gate) else (step.line,)


def _with_finishes(problem: Problem, side: int, gates: Sequence[Gate]) -> list[Step]:
    waiting = {pair[side]: index for index, pair in enumerate(problem.pairs)}
    steps: list[Step] = []
    for gate in paced(reversed(gates)):
        for line in gate.lines if waiting else ():
            changed = line == gate.targets[0] and not gate.operation.is_diagonal
            if line in waiting and (changed or not problem.is_classical(waiting[line])):
                steps.append(Finished(line, waiting.pop(line)))
        steps.append(gate)
    steps += [Finished(line, index) for line, index in reversed(waiting.items())]
    return steps[::-1]


def _by_demand(steps: Sequence[Step], order: dict[int, int], width: int) -> list[Step]:
    """A step goes with the earliest output that waits for it. One that none waits for changes no output."""
    needed_by = [len(order)] * width
    ranks = array("i")
    for step in paced(reversed(steps)):
        lines = lines_of(step)
        rank = min([needed_by[line] for line in lines])
        if isinstance(step, Finished):
            rank = min(rank, order[step.pair])
        for line in lines:
            needed_by[line] = rank
        ranks.append(rank)
    rounds: list[list[Step]] = [[] for _ in range(len(order) + 1)]
    for step, rank in paced(zip(steps, reversed(ranks), strict=True)):
        rounds[rank].append(step)
    return [step for each in rounds[:-1] for step in each]


def _with_discards(steps: Sequence[Step], kept: set[Line]) -> list[Step]:
    result: list[Step] = []
    discards: dict[Line, Discarded] = {}
    for step in paced(reversed(steps)):
        if isinstance(step, Gate) and step.operation is RESET:
            # The line may not have come alive, and then this is what keeps its input out.
            kept.discard(line := step.targets[0])
            result.append(discards.setdefault(line, Discarded(line)))
            continue
        for line in lines_of(step):
            if line not in kept:
                kept.add(line)
                result.append(discards.setdefault(line, Discarded(line)))
        result.append(step)
    return result[::-1]
