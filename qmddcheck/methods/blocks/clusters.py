"""An operator on many qubits, kept as a tensor product of small dense blocks that join and split as gates arrive."""

from qmddcheck.circuit.gates import Gate
from qmddcheck.methods.blocks.block import Block

# Twice a line, plus 0 for its row (the first circuit's end of it) or 1 for its column (the second's).
Leg = int


class Cluster:
    def __init__(self, block: Block, legs: list[Leg]) -> None:
        self.block = block
        # The leg of each index bit.
        self.legs = legs
        # How much of each circuit, counted in controls, has gone in since the block was last a single qubit.
        self.absorbed = [0, 0]

    def lead(self) -> float:
        """From 1 if it holds only gates of the first circuit, to -1 if only of the second."""
        ours, theirs = self.absorbed
        return (ours - theirs) / (ours + theirs)


class Clusters:
    """Starts as the identity. `error` bounds, in the operator norm, what splitting has discarded."""

    def __init__(self, width: int, allowance: float) -> None:
        self.allowance = allowance
        self.error = 0.0
        self.of_leg: list[Cluster] = []
        # Those on more than one qubit, in the order they formed.
        self.joint: dict[Cluster, None] = {}
        for line in range(width):
            block = Block(2)
            block.set_entry(0, 1, 0)
            block.set_entry(3, 1, 0)
            self.of_leg += [Cluster(block, [2 * line, 2 * line + 1])] * 2

    def apply(self, gate: Gate, side: int) -> int:
        """Multiply by the gate on the left, or by its inverse on the right. Returns the entries touched."""
        operation, (target,), controls = gate
        cluster = self.of_leg[2 * target + side]
        for line, _ in controls:
            if (other := self.of_leg[2 * line + side]) is not cluster:
                self.joint.pop(other, None)
                cluster.block, cluster.legs = cluster.block.joined(other.block), cluster.legs + other.legs
                cluster.absorbed = [cluster.absorbed[each] + other.absorbed[each] for each in range(2)]
                self._register(cluster)
        cluster.absorbed[side] += len(controls) ** 2
        mask = wanted = 0
        for line, value in controls:
            bit = cluster.legs.index(2 * line + side)
            mask, wanted = mask | 1 << bit, wanted | value << bit
        touched = cluster.block.size
        cluster.block.apply(operation.numbers, 1 - 2 * side, cluster.legs.index(2 * target + side), mask, wanted)
        if controls:
            for line in gate.lines:
                self._split_off(2 * line + side)
        return touched

    def _register(self, cluster: Cluster) -> None:
        for leg in cluster.legs:
            self.of_leg[leg] = cluster
        if len(cluster.legs) > 2:
            self.joint[cluster] = None
        else:
            self.joint.pop(cluster, None)
            cluster.absorbed = [0, 0]

    def _split_off(self, leg: Leg) -> None:
        """The partner may be any line's other end, which is how swaps are followed."""
        cluster = self.of_leg[leg]
        legs, own = cluster.legs, cluster.legs.index(leg)
        for bit, partner in enumerate(legs if len(legs) > 2 else ()):
            if (partner ^ leg) & 1:
                low, high = min(own, bit), max(own, bit)
                # One split may use only a small share of what is left, so that the allowance lasts.
                if parts := cluster.block.split(low, high, (self.allowance - self.error) / 64):
                    factor, cluster.block, lost = parts
                    self.error += lost
                    cluster.legs = [each for each in legs if each not in (leg, partner)]
                    self._register(cluster)
                    self._register(Cluster(factor, [legs[low], legs[high]]))
                    return
