"""The Pauli frame of a circuit whose outputs are mixed.

All that such a circuit does is given by the expectations of its outputs' Pauli operators: X and Z of each qubit, and Z
of each bit. Those and the axes of all rotations are pulled back through the Clifford gates. They then act on the inputs
and on a column for each line that starts at 0 or is reset. A measurement needs no treatment, since it has been deferred
and a correction is a controlled Pauli gate. Z is 1 on a column that nothing flips, and is dropped. A gadget that is
corrected rightly, such as a teleportation or a step of a one-way pattern, thereby leaves no trace at all.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.operations import RESET
from qmddcheck.circuit.steps import CNOT, HADAMARD, TURN_X, TURN_Z, Lowering, Step, Units
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import polled
from qmddcheck.logic.gf2 import Span
from qmddcheck.passes.pauli_frames.helpers import without_helpers
from qmddcheck.passes.rotation_merging.commuting_set import CommutingSet
from qmddcheck.passes.rotation_merging.merger import Merger
from qmddcheck.passes.rotation_merging.pauli_form import Turn, as_steps, seen_by, turns_of, weight_of
from qmddcheck.passes.rotation_merging.remainder import merged
from qmddcheck.problem.problem import Problem
from qmddcheck.simulators.paulis import Pauli
from qmddcheck.simulators.tableau import Tableau

_BYTES_PER_GATE = 300


class Observable(NamedTuple):
    """X or Z of one of the problem's pairs."""

    pair: int
    # TURN_X or TURN_Z, which is also the offset of its row in a tableau.
    kind: int


class Frame(NamedTuple):
    """The rotations in their order, and then each of the problem's observables.

    A turn's origin is twice the index of its gate, plus the side.
    """

    turns: Sequence[Turn]
    outputs: Sequence[Pauli]
    # So many outputs are Z of a bit. X and Z of each qubit follow them.
    bits: int
    # In quarter turns, by how much angles were rounded.
    error: float = 0.0


def observables_of(problem: Problem) -> list[Observable]:
    """The bits come first, so that a difference is laid on the earliest measurement that shows it."""
    pairs = range(len(problem.pairs))
    bits = [Observable(pair, TURN_Z) for pair in pairs if problem.is_classical(pair)]
    return bits + [
        Observable(pair, kind) for pair in pairs if not problem.is_classical(pair) for kind in (TURN_X, TURN_Z)
    ]


class Columns:
    """The columns that two frames share: first one for each input, and then the constants as they are asked for."""

    def __init__(self, problem: Problem) -> None:
        self.inputs = [line for line in range(problem.width) if line not in problem.constants]
        self._numbers: dict[Hashable, int] = {line: column for column, line in enumerate(self.inputs)}

    def __len__(self) -> int:
        return len(self._numbers)

    @property
    def constants(self) -> int:
        return (1 << len(self)) - (1 << len(self.inputs))

    def of(self, key: Hashable) -> int:
        return self._numbers.setdefault(key, len(self._numbers))


class Lifetime(NamedTuple):
    """What a line holds from its start or from a reset, up to the next reset or the end."""

    qubit: int
    line: Line
    # The value that it starts with, or None for an input.
    value: int | None
    # The index of the gate that ends it, or the number of gates.
    end: int


class Side:
    """One circuit as steps on a qubit for each lifetime, without the steps that change nothing that is pulled back.

    With `discarded`, Z of each lifetime that is no output is pulled back too. Those follow the observables.
    """

    def __init__(
        self, problem: Problem, side: int, units: Units, columns: Columns, budget: Budget, discarded: bool = False
    ) -> None:
        self._units, self._budget, self._columns = units, budget, columns
        gates = problem.sides[side]
        budget.poll(3 * len(gates) + problem.width, _BYTES_PER_GATE * (len(gates) + problem.width))
        # Going backwards, the qubit that each line is on, and for each row of the tableau whether it will be read.
        self._qubits, self._needed = list(range(problem.width)), bytearray(2 * problem.width)
        self._ends = [len(gates)] * problem.width
        self._rows = [2 * problem.pairs[pair][side] + kind for pair, kind in observables_of(problem)]
        self._bits = 2 * len(problem.pairs) - len(self._rows)
        self.discarded: list[int] = []
        if discarded:
            self.discarded = sorted({*range(problem.width)} - {pair[side] for pair in problem.pairs})
        for row in self._rows + [2 * qubit + TURN_Z for qubit in self.discarded]:
            self._needed[row] = True
        self._steps: list[Step] = []
        self._origins: list[int] = []
        lifetimes = self._read(gates, side, discarded)
        for line, qubit in enumerate(self._qubits):
            lifetimes.append(Lifetime(qubit, line, problem.constants.get(line), self._ends[qubit]))
        self.lifetimes = sorted(lifetimes)
        self._places = self._placed(reversed(lifetimes))
        self.columns = sum(1 << column for column in self._places if column is not None)

    def _read(self, gates: Sequence[Gate], side: int, discarded: bool) -> list[Lifetime]:
        """Fills in the steps, and returns the lifetimes that begin with a reset, the last one first."""
        lowering, known, lifetimes = Lowering(self._units), dict[Gate, list[Step]](), []
        qubits, needed, steps, origins = self._qubits, self._needed, self._steps, self._origins
        for index in polled(reversed(range(len(gates))), self._budget):
            gate = gates[index]
            if gate[0] is RESET:
                line = gate.targets[0]
                lifetimes.append(Lifetime(qubits[line], line, 0, self._ends[qubits[line]]))
                qubits[line] = len(self._ends)
                self._ends.append(index)
                needed += bytes([False, discarded])
                self.discarded += [qubits[line]] * discarded
                continue
            if (own := known.get(gate)) is None:
                own = known[gate] = lowering.steps([gate])[0][::-1]
            for kind, line, last in own:
                row = 2 * qubits[line]
                if kind == CNOT:
                    last = qubits[last]
                    if not needed[row] and not needed[2 * last + 1]:
                        continue
                    needed[2 * last] |= needed[row]
                    needed[row + 1] |= needed[2 * last + 1]
                elif kind == HADAMARD:
                    needed[row], needed[row + 1] = needed[row + 1], needed[row]
                elif needed[row + 1 - kind]:
                    needed[row + kind] = True
                else:
                    continue
                steps.append((kind, row >> 1, last))
                origins.append(2 * index + side)
        steps.reverse()
        origins.reverse()
        return lifetimes

    def _placed(self, lifetimes: Iterable[Lifetime]) -> list[int | None]:
        """A constant whose X is never read needs no column, as its Z is known."""
        places: list[int | None] = [None] * len(self._ends)
        used: Counter[Line] = Counter()
        for qubit, line, value, _ in lifetimes:
            if value is None:
                places[qubit] = self._columns.of(line)
            elif self._needed[2 * qubit + TURN_X]:
                used[line] += 1
                places[qubit] = self._columns.of((line, used[line]))
        return places

    def frame(self, known: int, snap: float) -> Frame:
        """The frame, with its rotations merged. Of the constants, only the columns in `known` help with that."""

        def start() -> Merger:
            tableau = Tableau(len(self._places), self._places)
            for qubit, _, value, _ in self.lifetimes:
                tableau.powers[2 * qubit + TURN_Z] = 2 * (value or 0)
            return Merger(tableau, self._units.quarter, snap, known, 0, fusing=False)

        turns, tableau, error = self._merged(start, self._steps, dict(enumerate(self._origins)))
        rows = self._rows + [2 * qubit + TURN_Z for qubit in self.discarded]
        frame = self._without_outcome_phases(Frame(turns, list(map(tableau.row, rows)), self._bits, error), known)
        return self._without_helpers(frame, known, snap) if any(turn.x & known for turn in frame.turns) else frame

    def _merged(
        self, start: Callable[[], Merger], steps: list[Step], origins: Mapping[int, int]
    ) -> tuple[list[Turn], Tableau, float]:
        """The rotations that are left, the tableau, and the error. The origins are by the index of a step."""
        before, error = len(steps) + 1, 0.0
        while True:
            merger, _ = merged(start, len(self._columns), steps, 0, self._budget)
            error += merger.error
            standing = merger.standing()
            turns = [turn._replace(origin=origins[turn.origin]) for turn in turns_of(standing)[0]]
            # A pass that has removed nothing has unblocked nothing.
            if not turns or None not in merger.steps or len(turns) >= 0.98 * before:
                return turns, merger.tableau, error
            kept = [place for place, step in enumerate(merger.steps) if step is not None]
            by_place = {each.place: turn.origin for each, turn in zip(standing, turns, strict=True)}
            origins = {index: by_place[place] for index, place in enumerate(kept) if place in by_place}
            steps, before = [step for step in merger.steps if step is not None], len(turns)

    def _without_helpers(self, frame: Frame, known: int, snap: float) -> Frame:
        width, quarter = len(self._columns), self._units.quarter
        waiting = CommutingSet(width, self._units, snap, self._budget)
        turns = without_helpers(frame.turns, frame.outputs[: len(self._rows)], known, waiting, self._budget)
        before, after = (sum(bool(turn.x & known) for turn in each) for each in (frame.turns, turns))
        if not waiting.cliffords and after >= before:
            return frame
        # Rotations from different gadgets can meet only now.
        steps: list[Step] = []
        origins = {}
        for turn in turns:
            own = as_steps([turn], quarter, self._budget)
            origins[len(steps) + len(own) // 2] = turn.origin
            steps += own
        turns, tableau, error = self._merged(
            lambda: Merger(Tableau(width), quarter, snap, known, 0, False), steps, origins
        )
        self._budget.poll(2 * weight_of(frame.outputs))
        outputs = [tableau.image(waiting.pull_back(each)) for each in frame.outputs]
        return self._without_outcome_phases(
            Frame(turns, outputs, frame.bits, frame.error + waiting.error + error), known
        )

    def _without_outcome_phases(self, frame: Frame, known: int) -> Frame:
        """A gadget can leave a phase that depends on its outcomes alone."""
        if not self.columns & known or not frame.turns:
            return frame
        turns = frame.turns
        if any(turn.x & known for turn in turns):
            turns = seen_by(turns, frame.outputs[: len(self._rows)], self._budget)
        return frame._replace(turns=without_known_z(turns, known))


def without_known_z(turns: Sequence[Turn], known: int) -> list[Turn]:
    """Each axis without the products of Z that still have their value when it is reached."""
    flipped, found = Span(), []
    for turn in turns:
        flipped.add(turn.x & known)
        axis = turn.axis._replace(z=turn.z ^ turn.z & known | flipped.parities(turn.z))
        if axis.x or axis.z:
            found.append(turn.about(axis))
    return found
