"""Carries the zipper over the places where the circuits' blocks do not correspond.

There a cluster grows, one block at a time, until the other circuit has caught up and its wires split off again. Blocks
within it come first. Of the others, it takes the one that leaves it smallest, from the circuit that is behind.
A phase gate with parameters can double a cluster's terms, which counts as half a qubit, unless it makes some cancel.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from qmddcheck.blocks.circuits import Blocks
from qmddcheck.blocks.clusters import Cluster, Leg, Move, copied, joined, split_off
from qmddcheck.blocks.matrices import Matrices
from qmddcheck.blocks.zipper import Side, Zipper
from qmddcheck.circuit import rounding
from qmddcheck.circuit.angles import Angle
from qmddcheck.circuit.formulas import Formula
from qmddcheck.circuit.parameters import names_in
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import paced

_STEPS_PER_TRIAL = 100
_ENTRIES_PER_STEP = 12
# Larger clusters cost too much to try every move on.
_MOST_TRIED = 6
# How many qubits of growth it is worth to take a block from the circuit that is wholly behind, halved.
_LEAD_WEIGHT = 1.25
_STEPS_PER_TERM = 100


class _Trial(NamedTuple):
    moves: Sequence[Move]
    before: Sequence[Cluster]
    after: Sequence[Cluster]
    loss: float
    drifts: Sequence[Angle]


class Matching:
    """The miter is the zipper's factors times the `clusters`, to within `error`."""

    def __init__(
        self,
        circuits: Sequence[Blocks],
        pairs: Iterable[tuple[int, int]],
        threshold: float,
        budget: Budget,
        backwards: bool = False,
        left_out: Sequence[Sequence[int]] | None = None,
    ) -> None:
        """`pairs` are the wires that start as partners."""
        flags = left_out or [bytes(each.count) for each in circuits]
        self.sides = Side(circuits[0], backwards, flags[0]), Side(circuits[1], backwards, flags[1])
        self.zipper = Zipper(*self.sides, threshold)
        self.budget = budget
        budget.poll(circuits[0].width * 3 + (circuits[0].count + circuits[1].count) // 2)
        # Each with the blocks that have gone into it since its wires were last apart.
        self.clusters: dict[Cluster, list[Move]] = {}
        self.largest = 2
        # Of the phase gates that have gone into clusters.
        self._formulas: list[Formula] = []
        self._lead_weight = _LEAD_WEIGHT
        self._of_leg: dict[Leg, Cluster] = {}
        self._stalled: set[Leg] = set()
        factor, undone = Matrices(4), Matrices(4)
        for pair in paced(pairs):
            factor.set_identity(0, 1)
            for side in range(2 * backwards):
                undone.set_adjoint(0, circuits[side].tails, 4 * pair[side], 1)
                factor.turn(0, 2, 1 - side, undone, 0, bool(side))
            self.zipper.set_factor(*pair, factor, 0)

    @property
    def error(self) -> float:
        return self.zipper.error

    @property
    def waiting(self) -> int:
        return self.sides[0].waiting + self.sides[1].waiting

    def cluster_of(self, side: int, wire: int) -> Cluster:
        partner = self.sides[side].partner(wire)
        if partner < 0:
            return self._of_leg[side, wire]
        row, column = (partner, wire) if side else (wire, partner)
        return Cluster((row,), (column,), copied(self.zipper.factors, 4 * row, 1))

    def is_finished(self, cluster: Cluster) -> bool:
        return all(self.sides[side].front(wire) < 0 for side, wire in cluster.legs)

    def suspects(self) -> list[str]:
        """The parameters that are left in clusters, those first that went in first."""
        left = set(names_in([term.frequency for cluster in self.clusters for term in cluster.terms]))
        return [name for name in names_in(self._formulas) if name in left]

    def run(self, limit: int, persevering: bool) -> "Matching":
        """Clusters grow to `limit` qubits. Once one is stuck there, the other wires go on only if `persevering`."""
        seeds = self._seeds()
        while True:
            self.zipper.match(self.budget.poll)
            focus = next((each for each in self.clusters if (0, each.rows[0]) not in self._stalled), None)
            if focus is None:
                if (seed := next(seeds, None)) is None:
                    return self
                if self._size_after([seed]) <= limit:
                    self._commit(self._tried([seed]))
                    continue
                self._stalled.update(self._legs(seed))
            elif trial := self._best_move(focus, limit):
                self._commit(trial)
            elif persevering or self.is_finished(focus):
                self._stalled.update(focus.legs)
            else:
                return self

    def _seeds(self) -> Iterator[Move]:
        """The oldest block that is left is ready, unless it waits for a wire that has stalled."""
        for side, each in enumerate(self.sides):
            blocks, order = each.blocks, range(each.blocks.count)
            for block in reversed(order) if each.backwards else order:
                if not each.waiting:
                    break
                waits = not each.taken[block] and blocks.wire(block, 0) >= 0 and each.is_ready(block)
                if waits and self._stalled.isdisjoint(self._legs((side, block))):
                    yield side, block

    def _legs(self, move: Move) -> list[Leg]:
        side, block = move
        return [(side, self.sides[side].blocks.wire(block, slot)) for slot in range(2)]

    def _best_move(self, focus: Cluster, limit: int) -> _Trial | None:
        if focus.terms and len(self.clusters[focus]) > 2 << limit:
            # A rotation's counterpart is seldom that far off, and a fault would be dragged through the whole circuit.
            return None
        absorbed = self.clusters[focus][-64:]
        # From -1 if the cluster holds only blocks of the first circuit, to 1 if only of the second.
        lead = 2 * sum(side for side, _ in absorbed) / len(absorbed) - 1
        handicaps = -self._lead_weight * lead, self._lead_weight * lead
        fronts = [(side, self.sides[side].front(wire)) for side, wire in focus.legs]
        moves = {self._ready_before(move) for move in fronts if move[1] >= 0}
        sizes = {move: self._size_after([move]) for move in moves if self._stalled.isdisjoint(self._legs(move))}
        varying = [move for move in sizes if self._is_varying(move) and self._legs(move)[0] in focus.legs]
        for move in sorted(varying) if focus.terms else ():
            trial = self._tried([move])
            if sum(len(each.terms) for each in trial.after) < len(focus.terms):
                return trial
        sizes = {move: size for move, size in sizes.items() if self._terms_after(move) <= _most_terms(size, limit)}
        direction = -1 if self.sides[0].backwards else 1
        ranked = sorted(
            (move for move, size in sizes.items() if size <= limit),
            key=lambda move: (
                sizes[move] + (move in varying) / 2 + handicaps[move[0]],
                handicaps[move[0]],
                direction * move[1],
            ),
        )
        inside = [move for move in ranked if set(self._legs(move)) <= set(focus.legs) and move not in varying]
        for move in () if inside else ranked:
            for tried in self._with_counterparts(move):
                size = self._size_after(tried)
                if (
                    focus.size < size <= min(limit, _MOST_TRIED)
                    and focus.size >= (trial := self._tried(tried)).after[-1].size
                ):
                    return trial
        return self._tried((inside or ranked)[:1]) if ranked else None

    def _is_varying(self, move: Move) -> bool:
        return move[1] in self.sides[move[0]].blocks.formulas

    def _terms_after(self, move: Move) -> int:
        """At most."""
        lent = {self._of_leg[side, wire] for side, wire in self._legs(move) if self.sides[side].partner(wire) < 0}
        return math.prod([1 + len(each.terms) for each in lent]) * (1 + self._is_varying(move))

    def _with_counterparts(self, move: Move) -> Iterator[list[Move]]:
        """A wire that one block brings in may leave again at once, with the other circuit's next block on it."""
        yield [move]
        side = move[0]
        for _, wire in self._legs(move):
            if (partner := self.sides[side].partner(wire)) >= 0:
                other = 1 - side, self.sides[1 - side].front(partner)
                if (
                    other[1] >= 0
                    and self.sides[1 - side].is_ready(other[1])
                    and self._stalled.isdisjoint(self._legs(other))
                ):
                    yield [move, other]

    def _ready_before(self, move: Move) -> Move:
        """The block itself if it is ready, or else one that holds it up."""
        side, block = move
        each = self.sides[side]
        while not each.is_ready(block):
            block = next(front for _, wire in self._legs((side, block)) if (front := each.front(wire)) != block)
        return side, block

    def _size_after(self, moves: Sequence[Move]) -> int:
        rows: set[int] = set()
        for side, wire in [leg for move in moves for leg in self._legs(move)]:
            partner = self.sides[side].partner(wire)
            rows.update(self._of_leg[side, wire].rows if partner < 0 else [partner if side else wire])
        return len(rows)

    def _tried(self, moves: Sequence[Move]) -> _Trial:
        legs = [leg for move in moves for leg in self._legs(move)]
        before = list({each.rows: each for each in [self.cluster_of(*leg) for leg in legs]}.values())
        size = sum(each.size for each in before)
        terms = math.prod([1 + len(each.terms) for each in before])
        steps = _STEPS_PER_TRIAL + terms * 4**size // _ENTRIES_PER_STEP + (terms - 1) * _STEPS_PER_TERM
        self.budget.poll(steps, 64 * terms * 4**size)
        cluster, drifts = joined(before), []
        loss = terms * rounding.of_cluster_move(size)
        for side, block in moves:
            (_, low), (_, high) = self._legs((side, block))
            own = self.sides[side]
            if low == high:
                cluster.turn(side, low, own.matrices, 16 * block)
                cluster, drift, lost = cluster.varied(side, low, own.blocks.formulas[block], self.zipper.threshold)
                drifts.append(drift)
                loss += lost
            else:
                bits = cluster.bit(side, low), cluster.bit(side, high)
                for matrix in cluster.matrices:
                    matrix.turn_two(0, 2 * size, *bits, own.matrices, 16 * block, bool(side))
        after, lost = split_off(cluster, legs, self.zipper.threshold)
        self.largest = max(self.largest, size)
        return _Trial(moves, before, after, loss + lost, drifts)

    def _commit(self, trial: _Trial) -> None:
        absorbed: list[Move] = []
        for cluster in trial.before:
            if cluster.is_single:
                self.zipper.lend(cluster.rows[0])
            else:
                absorbed, more = sorted((absorbed, self.clusters.pop(cluster)), key=len, reverse=True)
                absorbed += more
        absorbed += trial.moves
        for side, block in trial.moves:
            self.sides[side].take(block)
            if self._is_varying((side, block)):
                self._formulas.append(self.sides[side].blocks.formulas[block])
        self.zipper.error += trial.loss
        self.zipper.drifts.extend(trial.drifts)
        if not self.clusters and not any(cluster.terms for cluster in trial.after):
            self._formulas.clear()
        for cluster in trial.after:
            if cluster.is_single:
                self.zipper.set_factor(cluster.rows[0], cluster.columns[0], cluster.matrix, 0)
            else:
                self.clusters[cluster] = absorbed
                self._of_leg.update(dict.fromkeys(cluster.legs, cluster))


def _most_terms(size: int, limit: int) -> int:
    """Together they may take twice the room of the largest cluster, and each has a cost of its own too."""
    return min(2 << 2 * max(limit - size, 0), 1 << limit - 1)
