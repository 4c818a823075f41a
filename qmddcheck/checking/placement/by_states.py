"""Places a narrow circuit that has nothing in common with its source, by the reduced states of single qubits.

Some inputs are the same under every placement. The outputs are then the same up to their order, so matching their
Bloch vectors gives the ends, and running the circuits backwards gives the starts. Qubits that this leaves alike get an
input of their own, which tells their neighbours apart in the next round.

`survivors` makes a complete search of that. It sets one input after another and leaves all other qubits at 0, as spare
ones are. If the outputs then cannot be matched, no placement with those starts works, and that is a proof.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from random import Random
from typing import NamedTuple

from qmddcheck.blocks.sides import coarsened
from qmddcheck.checking.placement.assignment import CostTable, LineMap, assignments, has_assignment
from qmddcheck.checking.placement.unplaced import Dilation, Proposal, UnplacedPair
from qmddcheck.limits.budget import Budget, OutOfSteps
from qmddcheck.simulators.fusion import Fused, fused
from qmddcheck.simulators.state_vector import AMPLITUDES_PER_STEP, Simulator
from qmddcheck.simulators.vectors import AMPLITUDE_BYTES, bloch_vector, product_state, vector_of

# The two amplitudes of a qubit, and the expectations of X, Y and Z on one.
Qubit = tuple[complex, complex]
Bloch = tuple[float, float, float]

_ZERO: Qubit = 1, 0
_ONE: Qubit = 0, 1
# The most qubits that may be entangled with each other.
_WIDEST = 22
# Swaps that a compiler has merged into other blocks come out exactly but for rounding.
_DISSOLVING = 1e-9
# An allowance for the rounding of a whole simulation, far above what a million gates add up to.
_ROUNDING = 1e-8
# A match is clear if every other is this many times further off.
_CLEAR = 8
# Basis states tell little each, so this many are tried before a tie between measured circuits is broken by choice.
_BASIS_SAMPLES = 12


class Simulation:
    """Runs a dilation on product states. Its swaps are renamings, and parts that no gate joins are run apart."""

    def __init__(self, dilation: Dilation, budget: Budget) -> None:
        self._dilation, self._budget, width = dilation, budget, dilation.width
        if dilation.small_gates is dilation.gates:
            blocks = coarsened(dilation.blocks, _DISSOLVING, budget, uncrossing=True)
            self.error, self.ends = blocks.error, [blocks.line_of(wire) for wire in range(width)]
            pairs = [(block, (blocks.wire(block, 0), blocks.wire(block, 1))) for block in range(blocks.count)]
            pairs = [(block, wires) for block, wires in pairs if wires[0] >= 0]
            self._parts = _connected([wires for _, wires in pairs], width, budget)
            steps = [Fused(vector_of(map(blocks.matrices.get, range(16 * b, 16 * b + 16))), on, ()) for b, on in pairs]
            steps += [Fused(vector_of(map(blocks.tails.get, range(4 * w, 4 * w + 4))), (w,), ()) for w in range(width)]
            self.idle = {w for w in range(width) if blocks.top(w) < 0 and blocks.tail_distance(w) < _DISSOLVING}
        else:
            self.error, self.ends = 0.0, list(range(width))
            self._parts = _connected([gate.lines for gate in dilation.gates], width, budget)
            steps = fused(dilation.gates, width, 2)
            self.idle = set(range(width)).difference(*[gate.lines for gate in dilation.gates])
        self.idle_ends = {self.ends[wire] for wire in self.idle}
        self._simulators = _simulators(steps, self._parts)
        self._known: dict[tuple[int, bool, tuple[Qubit, ...]], list[Bloch]] = {}

    def run(self, given: Mapping[int, Qubit], others: Qubit = _ZERO, backwards: bool = False) -> dict[int, Bloch]:
        """The reduced state of each line at the end, given those at the start; or the other way round."""
        found: dict[int, Bloch] = {}
        self._budget.poll(10 * len(self.ends))
        for number, wires in enumerate(self._parts):
            ends = [self.ends[wire] for wire in wires]
            if backwards:
                qubits = tuple([given.get(line, others) for line in ends])
            else:
                qubits = tuple([given.get(w, others) if self._takes_input(w) else _ZERO for w in wires])
            if (key := (number, backwards, qubits)) not in self._known:
                size = 1 << len(wires)
                self._budget.poll(30 + 4 * len(wires) * size // AMPLITUDES_PER_STEP, AMPLITUDE_BYTES * size)
                state = product_state(qubits)
                self._simulators[number].run(state, self._budget, backwards)
                self._known[key] = [bloch_vector(state, qubit) for qubit in range(len(wires))]
            found |= dict(zip(wires if backwards else ends, self._known[key], strict=True))
        return found

    def _takes_input(self, wire: int) -> bool:
        return wire in self._dilation.qubits and wire not in self._dilation.erased


def _connected(links: Sequence[Sequence[int]], width: int, budget: Budget) -> list[list[int]]:
    """The sets of wires that the links join. Raises OutOfSteps if simulating them would take more than is allowed."""
    part_of = [[wire] for wire in range(width)]
    for link in links:
        for other in link[1:]:
            small, large = sorted((part_of[link[0]], part_of[other]), key=len)
            if small is not large:
                large += small
                for wire in small:
                    part_of[wire] = large
    sizes = [len(part_of[link[0]]) for link in links]
    if max(sizes, default=0) > _WIDEST or sum(2**size for size in sizes) > budget.steps * AMPLITUDES_PER_STEP:
        raise OutOfSteps
    budget.poll(40 * len(links))
    return [part for wire, part in enumerate(part_of) if part[0] == wire]


def _simulators(steps: Sequence[Fused], parts: Sequence[Sequence[int]]) -> list[Simulator]:
    places = {wire: (number, place) for number, wires in enumerate(parts) for place, wire in enumerate(wires)}
    own = defaultdict(list)
    for step in steps:
        targets = tuple([places[wire][1] for wire in step.targets])
        controls = tuple([(places[wire][1], value) for wire, value in step.controls])
        own[places[step.targets[0]][0]].append(Fused(step.matrix, targets, controls))
    return [Simulator.of_fused(own[number], len(wires)) for number, wires in enumerate(parts)]


def _random_qubit(random: Random) -> Qubit:
    """Away from the axes, on which gates leave a state alone."""
    polar, azimuth = random.uniform(0.35, 1.2), random.uniform(0.3, 1.3) + random.randrange(4) * math.pi / 2
    return math.cos(polar), cmath.rect(math.sin(polar), azimuth)


class _End(NamedTuple):
    """The starts or the ends, while they are being matched."""

    found: LineMap
    # The lines of each circuit that are not idle.
    ours: set[int]
    theirs: set[int]
    # The furthest that two lines' reduced states have been apart.
    distances: defaultdict[tuple[int, int], float]

    @property
    def is_open(self) -> bool:
        return bool(self.ours - self.found.keys() and self.theirs - set(self.found.values()))

    def table(self, budget: Budget) -> CostTable:
        rows, columns = sorted(self.ours - self.found.keys()), sorted(self.theirs - set(self.found.values()))
        return CostTable(rows, columns, lambda line, other: self.distances[line, other], budget)


class StateEvidence:
    """Raises OutOfSteps if the circuits are too wide for the budget."""

    def __init__(self, pair: UnplacedPair, budget: Budget) -> None:
        self._pair, self._budget = pair, budget
        self._ours, self._theirs = (Simulation(side, budget) for side in pair.sides)
        # A search that gives other answers from run to run could not be reported.
        self._random = Random(0)
        self._classical = {each.line for each in pair.observations if each.classical}
        # Bloch vectors are twice as far apart as their states are in trace distance.
        self._allowed = 2 * (pair.tolerance + pair.misread + self._ours.error + self._theirs.error + _ROUNDING)

    def proposal(self) -> Proposal:
        """Assumes that the compiled circuit does nothing to its spare qubits but move them."""
        pair, ours, theirs = self._pair, self._ours, self._theirs
        starts = _End(
            {}, set(pair.source.qubits) - ours.idle, set(pair.compiled.qubits) - theirs.idle, defaultdict(float)
        )
        lines = [set(range(side.width)) for side in pair.sides]
        ends = _End(dict(pair.measured), lines[0] - ours.idle_ends, lines[1] - theirs.idle_ends, defaultdict(float))
        patience = _BASIS_SAMPLES * bool(self._classical)
        while open_ends := [each for each in (starts, ends) if each.is_open]:
            for each in open_ends:
                self._sample(each, given=(ends if each is starts else starts).found, backwards=each is starts)
            tables = [each.table(self._budget) for each in open_ends]
            chosen = [table.unrivalled(lambda cost: _CLEAR * cost + _ROUNDING) for table in tables]
            if not any(chosen) and (patience := patience - 1) < 0:
                chosen[0] = tables[0].surest()
            for each, more in zip(open_ends, chosen, strict=True):
                each.found.update(more)
        worst = max([each.distances[lines] for each in (starts, ends) for lines in each.found.items()], default=0)
        return self._with_idle_lines(starts.found, ends.found, confirmed=worst <= _CLEAR * self._allowed)

    def _sample(self, end: "_End", given: LineMap, backwards: bool) -> None:
        """Runs both circuits from the other end, with a state of its own on each line that is known there.

        A compiler drops phases before a measurement, so a measured qubit is run backwards from basis states only.
        """
        random, basis_only = self._random, self._classical if backwards else set()
        own = {line: random.choice((_ZERO, _ONE)) if line in basis_only else _random_qubit(random) for line in given}
        others = _ZERO if basis_only - given.keys() else _random_qubit(random)
        a = self._ours.run(own, others, backwards)
        b = self._theirs.run({given[line]: qubit for line, qubit in own.items()}, others, backwards)
        for line, other in product(end.ours, end.theirs):
            distance = _distance(a[line], b[other], not backwards and line in self._classical)
            end.distances[line, other] = max(end.distances[line, other], distance)

    def _with_idle_lines(self, starts: LineMap, ends: LineMap, confirmed: bool) -> Proposal:
        """The inputs that the source leaves alone take the busy qubits that are left, which a compiler has borrowed."""
        pair = self._pair
        left = sorted(set(pair.compiled.qubits) - set(starts.values()), key=self._theirs.idle.__contains__)
        starts = starts | dict(zip([line for line in pair.inputs if line not in starts], left, strict=False))
        a, b = self._outputs(starts, {line: _random_qubit(self._random) for line in pair.inputs})
        rows = [each.line for each in pair.observations if each.line not in ends]
        columns = sorted(set(pair.compiled.qubit_finals) - set(ends.values()))
        table = CostTable(rows, columns, lambda x, y: _distance(a[x], b[y], x in self._classical), self._budget)
        return Proposal(starts, ends | table.cheapest(), confirmed)

    def _outputs(self, starts: LineMap, states: Mapping[int, Qubit]) -> tuple[dict[int, Bloch], dict[int, Bloch]]:
        own = {line: states[line] for line in starts if line in states}
        return self._ours.run(own), self._theirs.run({starts[line]: qubit for line, qubit in own.items()})

    def differ_from_zero(self) -> bool:
        """Whether the outputs for the input of all zeros cannot be matched in any order."""
        return self._candidate_ends({}, {}) is None

    def survivors(self) -> Iterator[Proposal]:
        """Every placement that the reduced states do not rule out, but for those that only exchange idle qubits."""
        pair = self._pair
        assert pair.shares_zero_input and pair.has_fixed_inputs
        order = sorted(pair.inputs, key=self._ours.idle.__contains__)
        states = {line: _random_qubit(self._random) for line in order}
        waiting: list[LineMap] = [{}]
        while waiting:
            starts = waiting.pop()
            if (candidates := self._candidate_ends(starts, states)) is None:
                continue
            if len(starts) == len(order):
                for ends in assignments(candidates if pair.needs_ends else {}, self._budget):
                    yield Proposal(starts, ends)
                continue
            free = sorted(set(pair.compiled.qubits) - set(starts.values()), reverse=True)
            watched = {*pair.measured.values(), *pair.compiled.collapsed}
            alike = [q for q in free if q in self._theirs.idle and self._is_plain(q, watched)]
            waiting += [starts | {order[len(starts)]: qubit} for qubit in free if qubit not in alike[:-1]]

    def _is_plain(self, wire: int, watched: set[int]) -> bool:
        """Whether an idle qubit is neither reset nor measured, so that any other such qubit could stand in for it."""
        compiled, end = self._pair.compiled, self._theirs.ends[wire]
        return wire not in compiled.erased and end not in watched and end in compiled.qubit_finals

    def _candidate_ends(self, starts: LineMap, states: Mapping[int, Qubit]) -> dict[int, list[int]] | None:
        """For each qubit that counts, the ends that have its reduced state. None if they cannot all have one."""
        (a, b), compiled = self._outputs(starts, states), self._pair.compiled
        finals = compiled.qubit_finals
        self._budget.poll(len(self._pair.observations) * (1 + len(finals) * (not self._pair.compares_only_bits)))
        candidates = {}
        for line, partner, classical in self._pair.observations:
            if partner is None:
                gaps = {end: _distance(a[line], b[end], classical or end in compiled.collapsed) for end in finals}
                candidates[line] = [end for end in finals if gaps[end] <= self._allowed]
            elif _distance(a[line], b[partner], True) > self._allowed:
                return None
        return candidates if has_assignment(candidates, self._budget) else None


def _distance(a: Bloch, b: Bloch, classical: bool) -> float:
    return abs(a[2] - b[2]) if classical else math.dist(a, b)
