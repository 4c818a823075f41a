"""Replaces resets by fresh lines in a circuit and its routed form, so that both use the same line for the same reset.

A router spells its swaps in the device's gates and merges them into their neighbours. Only multiplying the blocks out
shows which qubit a reset then hits.
"""

from qmddcheck.blocks.sides import coarsened, multiplied
from qmddcheck.circuit.gates import dilated
from qmddcheck.circuit.steps import MOST_CONTROLS
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import paced
from qmddcheck.passes.purification import BYTES_PER_MOVED_GATE
from qmddcheck.passes.reduction import Reduction
from qmddcheck.problem.instances import sampled
from qmddcheck.problem.problem import Problem

# A block this near to a swap is taken for one. Only the choice of lines depends on it.
_DISSOLVING = 1e-6


def reduce(problem: Problem, budget: Budget) -> Reduction:
    """Leaves the resets to the next pass where those of the two circuits do not correspond."""
    budget.poll(0, BYTES_PER_MOVED_GATE * problem.size)
    return Reduction(problem, purified_along_wires(problem, budget) or problem)


def purified_along_wires(problem: Problem, budget: Budget) -> Problem | None:
    """The same question without resets. None unless the circuits reset the same wires and use the same constants."""
    if problem.radix != 2 or problem.specified or problem.most_controls() > MOST_CONTROLS:
        return None
    (first, our_finals, our_left), (second, their_finals, their_left) = (
        dilated(paced(gates), problem.width) for gates in problem.sides
    )
    if len(our_left) != len(their_left):
        return None
    width = problem.width + len(our_left)
    ours, theirs = (
        coarsened(
            multiplied(sampled(gates) if problem.parametric else gates, width, budget)[0], _DISSOLVING, budget, True
        )
        for gates in (first, second)
    )
    successors = {ours.wire_on(line): fresh for fresh, line in enumerate(our_left, problem.width)}
    places = list(range(problem.width))
    for line in their_left:
        wire = theirs.wire_on(line)
        if wire >= len(places) or places[wire] not in successors:
            return None
        places.append(successors.pop(places[wire]))
    if any((ours.top(wire) < 0) != (theirs.top(wire) < 0) for wire in problem.constants):
        return None
    return problem._replace(
        width=width,
        first=first,
        second=[gate.moved(places) for gate in paced(second)],
        constants={**problem.constants, **dict.fromkeys(range(problem.width, width), 0)},
        pairs=[(our_finals[a], places[their_finals[b]]) for a, b in problem.pairs],
        resets=False,
    )
