"""Measures how well the two-qubit blocks of two circuits cancel when their wires are paired in a given way."""

import math
from collections.abc import Callable, Mapping, Sequence, Set
from itertools import compress
from typing import NamedTuple

from qmddcheck.blocks.circuits import Blocks
from qmddcheck.blocks.clusters import Move, joined
from qmddcheck.blocks.matching import Matching
from qmddcheck.blocks.sides import Fate
from qmddcheck.checking.placement.assignment import LineMap
from qmddcheck.limits.budget import Budget

# Blocks cancel if they do so to within this. What that discards is counted, so it does not blur near matches.
_SPLITTING = 4e-3
# The most qubits on which blocks that do not correspond are multiplied out.
_LARGEST_CLUSTER = 5
# A wire is pinned by so many blocks at each end. More would make a fault near an end leave more wires loose.
PINNING_BLOCKS = 2
# An error below this is rounding.
EXACT = 1e-7


class Fit(NamedTuple):
    """How far the circuits cancel on some wires."""

    cancelled: int
    left: int
    # A bound on the distance between the circuits if no block is left, and otherwise on what cancelling has discarded.
    error: float
    # In how many places cancelling got stuck.
    places: int = 0
    # The wires on which a difference first shows, the worst first, each with its size if that is known and else 1.
    suspects: Mapping[int, float] = {}
    # If no block is left, the partner that each wire has at the far end.
    far_ends: LineMap | None = None
    # Otherwise the wires of the first circuit whose first blocks have all cancelled, and those whose last blocks have.
    pinned: tuple[Set[int], Set[int]] = frozenset(), frozenset()

    @property
    def is_exact(self) -> bool:
        return not self.left and self.error < EXACT

    def is_better(self, other: "Fit") -> bool:
        return self.left < other.left or (self.left == other.left == 0 and self.error < other.error - EXACT)


class Cancellation(NamedTuple):
    """Two circuits as blocks, with the fate of each wire of the first and the partners that measurements give them."""

    circuits: Sequence[Blocks]
    fates: Mapping[int, Fate]
    measured: Mapping[int, int]
    # What a wire adds to the error by its resets and measurements, given its partners at the start and at the end.
    clash: Callable[[int, int, int], float]
    budget: Budget
    # With 2, only blocks that correspond one to one cancel, which is many times faster where they do not.
    largest_cluster: int = _LARGEST_CLUSTER

    def fit(self, wires: LineMap, far: LineMap | None = None, backwards: bool = False) -> Fit:
        """Cancels from one end, and if that stops short, from the other end too.

        There the wires have the partners in `far` if those are the same wires in another order, and else as before.
        """
        listed = list(wires), list(wires.values())
        parts = [each.part(own) for each, own in zip(self.circuits, listed, strict=True)]
        total = sum(len(each.on_wires(own)) for each, own in zip(self.circuits, listed, strict=True))
        first = self._matching(parts, range(len(wires)), backwards)
        if not first.waiting and not first.clusters:
            gaps = {wire: self._end_gap(first, number, listed) for number, wire in enumerate(wires)}
            worst_first = {
                wire: gaps[wire] for wire in sorted(wires, key=lambda wire: -gaps[wire]) if gaps[wire] > EXACT
            }
            cancelled = parts[0].count + parts[1].count
            far_ends = {wire: listed[1][first.sides[0].partner(number)] for number, wire in enumerate(wires)}
            error = first.error + sum(gaps.values())
            return Fit(cancelled, total - cancelled, error, 0, worst_first, far_ends if cancelled == total else None)
        numbers = {other: number for number, other in enumerate(listed[1])}
        partners = [numbers.get((far or wires).get(wire, -1), -1) for wire in wires]
        second = self._matching(parts, range(len(wires)) if -1 in partners else partners, not backwards)
        gone = _cancelled(first) | _cancelled(second)
        suspects = [listed[0][number] for each in (first, second) for number in _stuck_wires(each)]
        pinned = [{listed[0][number] for number in _pinned(parts[0], gone, end)} for end in (False, True)]
        # A difference on one qubit leaves no block that cannot be reached from one end or the other.
        left, places = max(total - len(gone), 1), max(len(first.clusters), len(second.clusters), 1)
        return Fit(len(gone), left, first.error, places, dict.fromkeys(suspects, 1.0), None, (pinned[0], pinned[1]))

    def _matching(self, parts: Sequence[Blocks], partners: Sequence[int], backwards: bool) -> Matching:
        return Matching(parts, enumerate(partners), _SPLITTING, self.budget, backwards).run(
            self.largest_cluster, self.largest_cluster > 2
        )

    def _end_gap(self, matching: Matching, number: int, listed: tuple[list[int], list[int]]) -> float:
        """How far what is left on one wire is from leaving it alone. Measuring the wrong qubit adds 1."""
        cluster, wire = joined([matching.cluster_of(0, number)]), listed[0][number]
        near, far = listed[1][number], listed[1][cluster.columns[0]]
        if matching.sides[0].backwards:
            return self.clash(wire, far, near) + gap([*map(cluster.matrix.get, range(4))], Fate.QUANTUM)
        for side, leg in cluster.legs:
            cluster.turn(side, leg, matching.sides[side].blocks.tails, 4 * leg)
        distance = gap([*map(cluster.matrix.get, range(4))], self.fates.get(wire, Fate.DISCARDED))
        return distance + (self.measured.get(wire, far) != far) + self.clash(wire, near, far)


def gap(matrix: Sequence[complex], fate: Fate) -> float:
    """How far a one-qubit gate, given row by row, is from doing nothing to an output of this fate."""
    a, b, _, d = matrix
    return 0.0 if fate is Fate.DISCARDED else math.hypot(abs(b), abs(a - d) / 2 * (fate is Fate.QUANTUM))


def _cancelled(matching: Matching) -> set[Move]:
    taken = {
        (side, block)
        for side, each in enumerate(matching.sides)
        for block in compress(range(len(each.taken)), each.taken)
    }
    return taken.difference(*matching.clusters.values())


def _stuck_wires(matching: Matching) -> list[int]:
    """The wires of the clusters that never came apart, with those of the blocks that began them first."""
    moves = [move for absorbed in matching.clusters.values() for move in absorbed[:2]]
    first = [matching.sides[side].blocks.wire(block, slot) for side, block in moves for slot in range(2)]
    return first + [wire for cluster in matching.clusters for wire in cluster.rows]


def _pinned(blocks: Blocks, gone: Set[Move], at_end: bool) -> set[int]:
    """The wires whose blocks at one end have cancelled."""
    counts, stuck = [0] * blocks.width, set()
    for block in range(blocks.count)[:: -1 if at_end else 1]:
        for wire in blocks.wire(block, 0), blocks.wire(block, 1):
            counts[wire] += 1
            if counts[wire] <= PINNING_BLOCKS and (0, block) not in gone:
                stuck.add(wire)
    return {wire for wire, count in enumerate(counts) if count} - stuck
