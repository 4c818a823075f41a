"""A problem's two circuits as blocks, at any threshold, and which of their wires must end alike."""

import enum
from collections.abc import Sequence
from typing import NamedTuple

from qmddcheck.blocks.circuits import Blocks
from qmddcheck.blocks.lowering import Lowered, lowered
from qmddcheck.circuit.angles import Angle
from qmddcheck.circuit.gates import Gate
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import paced
from qmddcheck.problem.problem import Problem

# Only what is exactly a product dissolves while the gates are multiplied, as a block may not be complete yet.
_EXACT = 1e-13
_BYTES_PER_GATE = 150


class Fate(enum.Enum):
    QUANTUM = enum.auto()
    CLASSICAL = enum.auto()
    DISCARDED = enum.auto()


class End(NamedTuple):
    """A wire of each circuit."""

    first: int
    second: int
    fate: Fate


def multiplied(gates: Sequence[Gate], width: int, budget: Budget) -> tuple[Blocks, Lowered]:
    parts, blocks = lowered(gates), Blocks(width, _EXACT)
    budget.poll(0, _BYTES_PER_GATE * len(parts.gates))
    blocks.add_gates(parts.gates, budget.poll)
    return blocks, parts


def coarsened(blocks: Blocks, threshold: float, budget: Budget, uncrossing: bool = False) -> Blocks:
    budget.poll(2 * blocks.count + blocks.width, 4 * _BYTES_PER_GATE * blocks.count)
    result = Blocks(blocks.width, threshold)
    result.add_blocks(blocks, uncrossing)
    return result


class Sides:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self._exact, self.gates = zip(
            *[multiplied(gates, problem.width, budget) for gates in problem.sides], strict=True
        )

    @property
    def phase(self) -> Angle:
        """The second circuit's against the first's, beyond what the blocks give."""
        phase: Angle = self.gates[1].phase - self.gates[0].phase
        return phase

    def at(self, threshold: float) -> list[Blocks]:
        circuits = [coarsened(each, threshold, self.budget) for each in self._exact]
        for blocks in circuits:
            for wire, value in self.problem.constants.items():
                _make_blank(blocks, wire, value)
        return circuits

    def fates(self, side: int) -> dict[int, Fate]:
        """Of the lines that are not discarded."""
        pairs = enumerate(self.problem.pairs)
        return {pair[side]: Fate.CLASSICAL if self.problem.is_classical(k) else Fate.QUANTUM for k, pair in pairs}

    def ends(self, circuits: Sequence[Blocks]) -> list[End]:
        """Wires that both circuits leave at 0 are interchangeable, and so are those that are discarded."""
        problem, (first, second) = self.problem, circuits
        blank = {
            wire
            for wire, value in problem.constants.items()
            if not value and all(_is_blank(each, wire) for each in circuits)
        }
        ends = []
        for (ours, theirs), fate in paced(zip(problem.pairs, self.fates(0).values(), strict=True)):
            if first.wire_on(ours) not in blank or second.wire_on(theirs) not in blank:
                ends.append(End(first.wire_on(ours), second.wire_on(theirs), fate))
        left = [set(range(problem.width)) - {end[side] for end in ends} for side in range(2)]
        rest = [(wire, wire) for wire in sorted(left[0] & left[1])]
        rest += zip(sorted(left[0] - left[1]), sorted(left[1] - left[0]), strict=True)
        return ends + [End(*pair, Fate.QUANTUM if problem.whole else Fate.DISCARDED) for pair in rest]


def _make_blank(blocks: Blocks, wire: int, value: int) -> None:
    """On a constant wire without blocks, gates that keep its value are no more than a phase."""
    kept, moved = blocks.tails.get(4 * wire + 3 * value), abs(blocks.tails.get(4 * wire + 2 - value))
    if blocks.top(wire) < 0 and moved <= blocks.threshold:
        for part in range(4):
            blocks.tails.put(4 * wire + part, kept / abs(kept) if part in (0, 3) else 0)
        blocks.error += 2 * moved


def _is_blank(blocks: Blocks, wire: int) -> bool:
    return blocks.top(wire) < 0 and blocks.tails.get(4 * wire + 2) == 0
