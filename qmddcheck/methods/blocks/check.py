"""The `blocks` method on two circuits."""

import cmath
import math
from collections import deque
from collections.abc import Sequence

from qmddcheck.circuit.gates import Gate
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.blocks.clusters import Clusters, Leg
from qmddcheck.methods.findings import Finding, agreeing, cannot_tell
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.simplifying.fusion import fuse
from qmddcheck.problem.simplifying.reduction import without_neighbours

_LARGEST_BLOCK = 10
# How many qubits of growth it is worth to take a gate from the circuit that is wholly behind in a block.
_LEAD_WEIGHT = 2.5
_ROUNDING_PER_GATE = 4e-15
_STEPS_PER_GATE = 40
_ENTRIES_PER_STEP = 50


def check(problem: Problem, budget: Budget) -> Finding:
    if problem.radix != 2 or problem.order is not None:
        return cannot_tell("the circuits are not on qubits, or need no floating point")
    # A swap between two blocks would join them, while a renaming that was no real swap does no harm here.
    problem = without_neighbours(problem, rename=True)
    clusters = Clusters(problem.width, problem.tolerance)
    queues = _Queues((fuse(problem.first), fuse(problem.second)), clusters)
    largest = 1
    while (index := queues.choose()) is not None:
        largest = max(largest, queues.block_size(index))
        if largest > _LARGEST_BLOCK:
            return cannot_tell(f"the circuits are out of step on more than {_LARGEST_BLOCK} qubits")
        touched = queues.take(index)
        budget.advance(queues.taken, queues.total, _STEPS_PER_GATE + touched // _ENTRIES_PER_STEP)
    return _judge(problem, clusters)._replace(statistics={"largest_block": largest})


class _Queues:
    """The gates still to come on each leg. One-qubit gates are applied as soon as they are at the front."""

    def __init__(self, sides: tuple[Sequence[Gate], Sequence[Gate]], clusters: Clusters) -> None:
        self.clusters = clusters
        self.gates = [*sides[0], *sides[1]]
        self.legs = [[2 * line + side for line in gate.lines] for side in range(2) for gate in sides[side]]
        self.waiting: list[deque[int]] = [deque() for _ in clusters.of_leg]
        for index, legs in enumerate(self.legs):
            for leg in legs:
                self.waiting[leg].append(index)
        self.taken, self.total, self.oldest = 0, len(self.gates), 0
        self.done = [False] * self.total
        for leg in range(len(self.waiting)):
            self._drain(leg)

    def choose(self) -> int | None:
        """The next gate: one inside a block, or else one that adds little and helps the lagging circuit."""
        ratings = []
        for cluster in self.clusters.joint:
            for leg in cluster.legs:
                if self.waiting[leg]:
                    index = self._ready_before(self.waiting[leg][0])
                    lead = cluster.lead() * (-1 if leg & 1 else 1)
                    inside = all(self.clusters.of_leg[each] is cluster for each in self.legs[index])
                    growth = 0 if inside else 2 * _LEAD_WEIGHT + self.block_size(index)
                    ratings.append((growth + _LEAD_WEIGHT * lead, index))
        if ratings:
            return min(ratings)[1]
        while self.oldest < self.total and self.done[self.oldest]:
            self.oldest += 1
        return self.oldest if self.oldest < self.total else None

    def block_size(self, index: int) -> int:
        return sum(len(cluster.legs) for cluster in {self.clusters.of_leg[leg] for leg in self.legs[index]}) // 2

    def take(self, index: int) -> int:
        legs = self.legs[index]
        touched = self._apply(index)
        return touched + sum(self._drain(leg) for leg in legs)

    def _apply(self, index: int) -> int:
        for leg in self.legs[index]:
            self.waiting[leg].popleft()
        self.done[index] = True
        self.taken += 1
        return self.clusters.apply(self.gates[index], self.legs[index][0] & 1)

    def _drain(self, leg: Leg) -> int:
        queue = self.waiting[leg]
        return self._apply(queue[0]) if queue and len(self.legs[queue[0]]) == 1 else 0

    def _ready_before(self, index: int) -> int:
        """The gate itself if it is at the front of all its legs, or else one that holds it up."""
        while (front := min(self.waiting[leg][0] for leg in self.legs[index])) != index:
            index = front
        return index


def _judge(problem: Problem, clusters: Clusters) -> Finding:
    """Each compared pair of lines must be left alone in its block, with the identity or, if measured, a diagonal."""
    deviation, turn = clusters.error + _ROUNDING_PER_GATE * problem.size, 0.0
    for ours, theirs in problem.pairs:
        cluster = clusters.of_leg[2 * ours]
        if sorted(cluster.legs) != sorted((2 * ours, 2 * theirs + 1)):
            return cannot_tell("the circuits did not fall back into step")
        a, b, c, d = (cluster.block.entry(index) for index in range(4))
        deviation += max(abs(b), abs(c)) * (2 if problem.measured else 1)
        if not problem.measured:
            angle = cmath.phase(a + d)
            deviation += max(abs(each - cmath.rect(1, angle)) for each in (a, d))
            turn += angle
    if deviation > problem.tolerance:
        return cannot_tell("the circuits did not fall back into step")
    return agreeing(problem, -turn / math.pi, deviation)
