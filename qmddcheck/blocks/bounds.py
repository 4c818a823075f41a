"""How far a miter that has taken every block is from leaving the outputs alone."""

import cmath
import math
from collections.abc import Sequence

from qmddcheck.blocks.clusters import Cluster, joined
from qmddcheck.blocks.matching import Matching
from qmddcheck.blocks.sides import End, Fate
from qmddcheck.limits.polling import paced


def upper_bound(matching: Matching, ends: Sequence[End]) -> tuple[float, float]:
    """On the deviation, infinite if there is none; and the second circuit's phase against the first's, in radians."""
    if matching.waiting:
        return math.inf, 0.0
    circuits, end_of = [side.blocks for side in matching.sides], {end.first: end for end in ends}
    bound, turn = matching.error + circuits[0].error + circuits[1].error, 0.0
    for wire in paced(end_of):
        if (cluster := matching.cluster_of(0, wire)).rows[0] == wire:
            cluster = joined([cluster])
            for side, leg in cluster.legs:
                cluster.turn(side, leg, circuits[side].tails, 4 * leg)
            distance, angle = distance_from_identity(cluster, [end_of[row] for row in cluster.rows])
            bound, turn = bound + distance, turn - angle
    # Dropping terms can leave a norm above 1, by which later losses are multiplied.
    return (math.expm1(bound) if bound < 1 and any(each.formulas for each in circuits) else bound), turn


def distance_from_identity(cluster: Cluster, ends: Sequence[End]) -> tuple[float, float]:
    """A bound on it, given the end of each row, and the identity's phase."""
    if any(end.second not in cluster.columns for end in ends if end.fate is not Fate.DISCARDED):
        return math.inf, 0.0
    bound = turn = 0.0
    for first, second, fate in ends:
        if fate is Fate.QUANTUM:
            single = cluster
            if cluster.size > 1:
                found = cluster.split(first, second, math.inf)
                assert found is not None
                single, cluster, loss = found
                bound += loss
            elif cluster.terms:
                return math.inf, 0.0
            a, b, c, d = map(single.matrix.get, range(4))
            # Its two eigenvalues lie alike on either side of a root of the determinant. The trace, which can vanish,
            # only tells which root is nearer.
            phase = cmath.rect(1, cmath.phase(a * d - b * c) / 2)
            phase = phase if ((a + d) / phase).real >= 0 else -phase
            bound += math.hypot(abs(a - phase), abs(b), abs(c), abs(d - phase)) / math.sqrt(2)
            turn += cmath.phase(phase)
    for first, second, fate in ends:
        if fate is Fate.CLASSICAL:
            row, column = cluster.rows.index(first), cluster.columns.index(second)
            leak = sum(matrix.leak(cluster.size, row, column) for matrix in cluster.matrices)
            bound += leak / math.sqrt(2) if cluster.is_single else 2 * leak
    return bound, turn
