"""Works in from both ends of two circuits that part. What remains between is the fault.

With each circuit cut in two, what comes after the cut is matched backwards and what comes before it forwards. The two
miters together are an operator at the cut, and the circuits agree exactly if that is the identity.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from qmddcheck.blocks.bounds import distance_from_identity
from qmddcheck.blocks.circuits import Blocks
from qmddcheck.blocks.clusters import Cluster, Move, joined
from qmddcheck.blocks.matching import Matching
from qmddcheck.blocks.origins import Origins
from qmddcheck.blocks.sides import End, Fate
from qmddcheck.problem.witness import Parting

_MOST_RERUNS = 4
# A block that entangles less than this may have been passed over without a counterpart.
_SLIGHT = 0.01


class Factor(NamedTuple):
    """A factor of the operator at the cut. Its rows and its columns are the same wires of the first circuit."""

    cluster: Cluster
    # The blocks that went into it.
    moves: Sequence[Move]
    # A bound on its distance from the identity.
    distance: float


class Cut:
    def __init__(self, forward: Matching, ends: Sequence[End], limit: int) -> None:
        """`forward` has run into the fault."""
        self.forward, self.limit = forward, limit
        self.circuits: list[Blocks] = [side.blocks for side in forward.sides]
        threshold, budget = forward.zipper.threshold, forward.budget
        left_out = None
        for rerun in range(_MOST_RERUNS + 1):
            self.after = Matching(self.circuits, [end[:2] for end in ends], threshold, budget, True, left_out)
            if rerun == _MOST_RERUNS or not self.after.run(limit, True).clusters:
                break
            # What went into a cluster that never came apart again is not matched, so it stays before the cut.
            left_out = [bytearray(not taken for taken in side.taken) for side in self.after.sides]
            for side, block in (move for moves in self.after.clusters.values() for move in moves):
                left_out[side][block] = 1
        in_place = [(wire, wire) for wire in range(self.circuits[0].width)]
        taken = [side.taken for side in self.after.sides]
        self.before = Matching(self.circuits, in_place, threshold, budget, left_out=taken).run(limit, True)
        self.error = self.before.error + self.after.error + sum(each.error for each in self.circuits)
        # The largest first. One that is too large to finish has an infinite distance, and goes last.
        self.factors = sorted(self._factors(), key=lambda each: (each.distance == math.inf, -each.distance))

    def _factors(self) -> list[Factor]:
        factors, seen = [], set[int]()
        for start in range(self.circuits[0].width):
            parts, waiting, moves = list[Cluster](), [start], list[Move]()
            while waiting:
                if (wire := waiting.pop()) not in seen:
                    parts.append(part := self.before.cluster_of(0, wire))
                    seen.update(part.rows)
                    waiting += map(self.after.sides[1].partner, part.columns)
                    moves += self.before.clusters.get(part, ())
            if not parts:
                continue
            if sum(part.size for part in parts) > self.limit or not all(map(self.before.is_finished, parts)):
                factors.append(Factor(parts[0], moves, math.inf))
                continue
            cluster = joined(parts)
            rows = tuple(map(self.after.sides[1].partner, cluster.columns))
            for column, row in zip(cluster.columns, rows, strict=True):
                cluster.turn(1, column, self.after.zipper.factors, 4 * row)
            cluster = cluster._replace(columns=rows)
            distance, _ = distance_from_identity(cluster, [End(row, row, Fate.QUANTUM) for row in cluster.rows])
            factors.append(Factor(cluster, moves, distance))
        return factors

    def matched(self) -> float:
        """The share of the blocks that cancelled."""
        left = self.before.waiting + sum(map(len, self.before.clusters.values()))
        done = sum(sum(side.taken) for each in (self.before, self.after) for side in each.sides)
        return 1 - left / max(done + self.before.waiting, 1)

    def parting(self, factor: Factor, origins: Sequence[Origins]) -> Parting:
        whole = factor.distance < math.inf
        moves = factor.moves if whole else factor.moves[:2]
        gates = []
        for side, each in enumerate(origins):
            own = [block for move_side, block in moves if move_side == side]
            found = [index for block in own for slot in range(2) for index in each.on_wire(block, slot)]
            # No later block takes in the last gates on a wire.
            ending = {self.circuits[side].wire(block, slot) for block in own for slot in range(2)}
            found += [
                index for wire in ending if self.circuits[side].top(wire) in own for index in each.wire_tail(wire)
            ]
            if not own and whole:
                wires = [self.after.sides[0].partner(row) if side else row for row in factor.cluster.rows]
                found = self._commuting(side, wires[0], each) if len(wires) == 1 else self._idle(side, wires, each)
            gates.append(each.in_problem(found))
        return Parting((gates[0], gates[1]), sorted(factor.cluster.rows), self.matched(), whole)

    def _blocks_on(self, side: int, wire: int) -> Iterator[tuple[int, int]]:
        """With the wire's slot in each, the last first."""
        blocks, block = self.circuits[side], self.circuits[side].top(wire)
        while block >= 0:
            slot = int(blocks.wire(block, 0) != wire)
            yield block, slot
            block = blocks.before(block, slot)

    def _commuting(self, side: int, wire: int, origins: Origins) -> list[int]:
        """A fault on one qubit can be any of its gates from where the backward match stopped to where the other did."""
        stuck = {move for moves in self.forward.clusters.values() for move in moves}
        found = origins.wire_tail(wire)
        for block, slot in self._blocks_on(side, wire):
            if not self.after.sides[side].taken[block]:
                found += origins.on_slot(block, slot, leading=False)
                break
            if (side, block) in stuck or not self.forward.sides[side].taken[block]:
                found = []
            found += origins.on_wire(block, slot)
        return [index for index in found if not origins.lowered.gates[index].controls]

    def _idle(self, side: int, wires: Sequence[int], origins: Origins) -> list[int]:
        """Where only the other circuit has a block: this one's gates there that came to nothing, or to a swap."""
        blocks, near = self.circuits[side], list[set[int]]()
        for wire in wires:
            found = set(origins.tail(wire))
            for block, slot in self._blocks_on(side, wire):
                is_slight = blocks.matrices.entanglement(16 * block, 0) < _SLIGHT
                if is_slight:
                    found.update(origins.on_slot(block, slot))
                elif self.after.sides[side].taken[block]:
                    found = {*origins.on_slot(block, slot)} - {*origins.on_slot(block, slot, leading=False)}
                else:
                    break
            near.append(found)
        shared = [index for index, times in Counter(chain(*near)).items() if times > 1]
        return shared or [index for found in near for index in sorted(found)[:1]]
