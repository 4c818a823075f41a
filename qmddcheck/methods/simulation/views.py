"""Where the outputs are too many to follow together, a few of them on which a difference may show."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import accumulate
from random import Random

from qmddcheck.circuit.gates import inverted
from qmddcheck.circuit.operations import RESET
from qmddcheck.diagrams.complex_weights import ComplexWeights
from qmddcheck.limits.budget import Budget, OutOfSteps
from qmddcheck.problem.light_cone import pruned
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness
from qmddcheck.simulators.density import Densities

_NOISE = 1e-9
_STEPS = 50_000
_STEPS_PER_GATE = 400
# An outcome less likely than this could hardly differ by more than a tolerance.
_LEAST_SHARE = 1e-3

View = Callable[[Densities, ComplexWeights, Witness], Iterator[Witness]]


def silent_output(problem: Problem) -> Witness | None:
    """A bit that one circuit leaves at its constant, and an input that the other is sure to turn into another value."""
    touched = [{gate.targets[0] for gate in set(gates)} for gates in problem.sides]
    for index, pair in enumerate(problem.pairs):
        for side, line in enumerate(pair):
            if problem.is_classical(index) and line in problem.constants and line not in touched[side]:
                cone, goal = pruned(problem.watching([index]), 1 - side, problem.sides[1 - side]), pair[1 - side]
                if all(gate.operation is not RESET for gate in cone) and problem.constants.keys().isdisjoint(
                    [goal, *[line for gate in set(cone) for line in gate.lines]]
                ):
                    basis = problem.basis_input({goal: (problem.constants[line] + 1) % problem.radix_of(goal)})
                    return Witness(basis, preparation=inverted(cone), watched=(index,))
    return None


def narrowed(problem: Problem, inputs: Iterable[Witness], budget: Budget) -> Iterator[Witness]:
    """Each is only a suspect. A view whose state grows too large is given up."""
    views: list[View] = [partial(_by_likely_outcome, set()), _by_single_outputs]
    for witness in inputs:
        for view in list(views):
            weights, allowance = ComplexWeights(), budget.limited(_STEPS + _STEPS_PER_GATE * problem.size)
            try:
                yield from view(Densities(problem, witness, allowance, weights, keep_outputs=False), weights, witness)
            except OutOfSteps:
                budget.poll()
                views.remove(view)
        # Unlike an outcome, the outputs alone are the same each time.
        if not problem.free and _by_single_outputs in views:
            views.remove(_by_single_outputs)


def _by_single_outputs(densities: Densities, weights: ComplexWeights, witness: Witness) -> Iterator[Witness]:
    ours, theirs = (
        {pair: [*map(weights.number, densities.marginal(line))] for line, pair in densities.run(side)}
        for side in range(2)
    )
    gap, pair = max((max(abs(a - b) for a, b in zip(ours[pair], theirs[pair], strict=True)), pair) for pair in ours)
    if gap > _NOISE:
        yield witness._replace(watched=(pair,))


def _by_likely_outcome(
    seen: set[tuple[int, int]], densities: Densities, weights: ComplexWeights, witness: Witness
) -> Iterator[Witness]:
    """Fixing each bit as it comes keeps the state small, even where later gates depend on all earlier bits."""
    problem, radix = densities.problem, densities.problem.radix
    outcome: dict[int, int] = {}
    trails: list[dict[int, float]] = [{}, {}]
    for side, trail in enumerate(trails):
        for line, pair in densities.run(side):
            if problem.is_classical(pair):
                shares = [abs(weights.number(entry)) for entry in densities.marginal(line)[:: radix + 1]]
                value = outcome[pair] if pair in outcome else _chosen(pair, shares, seen, densities.budget.random)
                outcome[pair] = value
                trail[pair], densities.state = shares[value], densities.projected(line, value)
    # After so many bits both circuits have fixed the same ones, if the second has reached no further into the first's.
    order = {pair: rank for rank, pair in enumerate(trails[0])}
    reached = accumulate((order[pair] for pair in trails[1]), max)
    rows = zip(trails[0].values(), trails[1].values(), reached, strict=True)
    gaps = [(abs(ours - theirs), -rank) for rank, (ours, theirs, furthest) in enumerate(rows) if furthest == rank]
    if gaps and max(gaps)[0] > _NOISE:
        # The shortest outcome that shows most of the gap reads best.
        count = next(1 - rank for gap, rank in gaps if gap > max(gaps)[0] / 2)
        watched = tuple(order)[:count]
        yield witness._replace(watched=watched, outcome=tuple(outcome[pair] for pair in watched))


def _chosen(pair: int, shares: list[float], seen: set[tuple[int, int]], random: Random) -> int:
    """A value that no earlier run gave this bit comes first, since a fault can hide in a rare branch."""
    fresh = [value for value, share in enumerate(shares) if share > _LEAST_SHARE and (pair, value) not in seen]
    value = (
        max(fresh, key=shares.__getitem__)
        if fresh
        else random.choices(range(len(shares)), shares if any(shares) else None)[0]
    )
    seen.add((pair, value))
    return value
