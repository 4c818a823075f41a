"""Places a circuit whose Clifford gates were resynthesised: PyZX, Pauli networks, swap strategies, linear ends.

Any circuit is a list of rotations about Pauli operators on its input, followed by one Clifford. Such compilers keep
that list, up to merging and the order of commuting rotations. So a qubit is known by its column: which Pauli it has in
which rotation. Qubits with the same column are told apart by individualisation and refinement, as in testing graphs
for isomorphism. With the starts known, the rotations of the miter cancel, and the Clifford that is left is the
permutation that gives the ends.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from itertools import islice, product
from typing import NamedTuple

from qmddcheck.checking.placement.assignment import CostTable, LineMap, rearrangements
from qmddcheck.checking.placement.unplaced import Proposal, UnplacedPair
from qmddcheck.circuit.fusion import fuse
from qmddcheck.circuit.steps import CNOT, HADAMARD, Lowering, Step, Units, inverse_steps
from qmddcheck.limits.budget import GATE_STEPS, Budget
from qmddcheck.passes.rotation_merging.remainder import Remainder
from qmddcheck.simulators.tableau import Tableau

# Angles are in quarter turns. Those this close count as one, which covers how PyZX rounds them.
_SAME_ANGLE = 2e-6
# An angle is reduced to the quarter turn that ends here, which is where no usual angle lies.
_LARGEST_ANGLE = 0.5123
# Later rotations than fill so many places of the columns cost time and seldom tell anything new.
_MOST_ENTRIES = 30_000
# With a smaller share of its angles kept, a circuit's two-qubit blocks were resynthesised, and its columns are noise.
_LEAST_SHARED = 0.25
# The most placements that are left to a check each.
_MOST_RIVALS = 12


class _Axis(NamedTuple):
    """A rotation, or an output pulled back to the input."""

    # What it shares with its counterpart in the other circuit, whatever the placement.
    kind: Hashable
    # How many earlier rotations do not commute with it, which tells apart the layers of a repeated circuit.
    depth: int
    # For each qubit that it acts on, a number for its Pauli there.
    paulis: Mapping[int, int]


class _PauliForm(NamedTuple):
    """A circuit as rotations with reduced angles, each as its angle and the masks of its axis, and then a Clifford."""

    rotations: Sequence[tuple[float, int, int]]
    tableau: Tableau


class RotationEvidence:
    def __init__(self, pair: UnplacedPair, budget: Budget) -> None:
        self._pair, self._budget = pair, budget
        self._width = max(side.width for side in pair.sides)
        budget.poll(3 * GATE_STEPS * pair.size + self._width**2 // 100)
        lowering = Lowering(Units(None))
        forwards = [self._merged(lowering.steps(fuse(side.small_gates))[0]).steps for side in pair.sides]
        # For the circuits as they are, and then for their inverses.
        self._steps = forwards, [inverse_steps(each) for each in forwards]
        self._axes = cache(self._axes_of)

    def proposals(self, suggested: Proposal) -> Iterator[Proposal]:
        """Each end is found from its own columns, or from the other end by cancelling. `suggested` is tried too."""
        yield from self._confirmed(suggested.starts, backwards=False)
        yield from self._confirmed(self._starts, backwards=False)
        yield from self._confirmed(self._ends, backwards=True)
        yield from self._confirmed(suggested.ends, backwards=True)
        yield Proposal(suggested.starts, self._ends)
        yield Proposal(self._starts, self._ends)

    def agrees_with(self, starts: LineMap) -> bool | None:
        """Whether no other starts suit the columns better. None if the circuits have too few angles in common."""
        ours, theirs = ({axis.kind for axis in axes if isinstance(axis.kind, int)} for axes in self._axes(False))
        if len(ours & theirs) < _LEAST_SHARED * len(ours):
            return None
        table = self._costs({}, backwards=False)
        cheapest = {line: other for line, other in table.cheapest().items() if line in starts}
        return table.total(starts) <= table.total(cheapest)

    def rivals(self) -> list[Proposal] | None:
        """The placements under which the rotations that match still do, the best first. None if they are too many."""
        pair = self._pair
        outputs = [each.line for each in pair.observations if pair.needs_ends and each.partner is None]
        # If the source's dilation is the wider one, the columns can leave some of its lines without a place.
        if not self._starts.keys() >= set(pair.inputs) or not self._ends.keys() >= set(outputs):
            return None
        starts = self._rearranged(self._starts, pair.inputs, backwards=False)
        ends = self._rearranged(self._ends, outputs, backwards=True) if outputs else [self._ends]
        return [Proposal(*maps) for maps in product(starts, ends)] if len(starts) * len(ends) <= _MOST_RIVALS else None

    def _rearranged(self, lines: LineMap, counting: Sequence[int], backwards: bool) -> list[LineMap]:
        loose = self._loose(lines, counting, backwards)
        unexplained = _busy(self._axes(backwards)[1]) - set(lines.values())
        return [*islice(rearrangements(lines, loose, sorted(unexplained)), _MOST_RIVALS + 1)]

    def _loose(self, lines: LineMap, counting: Sequence[int], backwards: bool) -> list[int]:
        """The lines that no rotation singles out. One that does has an angle of its own and the same axis in both."""
        ours, theirs = ([axis for axis in axes if isinstance(axis.kind, int)] for axes in self._axes(backwards))
        counts = Counter(axis.kind for axis in ours) | Counter(axis.kind for axis in theirs)
        counterparts = {axis.kind: axis.paulis for axis in theirs if counts[axis.kind] == 1}
        columns = defaultdict(list)
        for kind, _, paulis in ours:
            if counterparts.get(kind) == {lines.get(line): pauli for line, pauli in paulis.items()}:
                for line, pauli in paulis.items():
                    columns[line].append((kind, pauli))
        times = Counter(map(tuple, columns.values()))
        return [line for line in counting if not columns[line] or times[tuple(columns[line])] > 1]

    @cached_property
    def _starts(self) -> LineMap:
        return self._by_columns({}, backwards=False)

    @cached_property
    def _ends(self) -> LineMap:
        measured, (far, _) = self._pair.measured, self._cancelled(self._starts, backwards=False)
        taken = set(measured.values())
        return self._by_columns({line: end for line, end in far.items() if end not in taken} | measured, backwards=True)

    def _confirmed(self, near: LineMap, backwards: bool) -> Iterator[Proposal]:
        """The placement with this map at one end, if cancelling shows where every line is at the other."""
        far, rotations = self._cancelled(near, backwards)
        wanted = self._pair.inputs if backwards else [each.line for each in self._pair.observations]
        if far.keys() >= set(wanted):
            yield Proposal(*((far, near) if backwards else (near, far)), confirmed=not rotations)

    def _merged(self, steps: list[Step]) -> Remainder:
        remainder = Remainder(steps, 0, self._width, Units(None), self._budget, fusing=True)
        remainder.snap = _SAME_ANGLE
        before = remainder.count + 1
        while 0 < remainder.count < 0.98 * before or remainder.finest() <= _SAME_ANGLE:
            before = remainder.count
            remainder.merge({})
        return remainder

    def _cancelled(self, near: LineMap, backwards: bool) -> tuple[LineMap, int]:
        """The lines that the miter takes whole to other lines, and the number of rotations in it that could show."""
        sides = self._steps[backwards]
        spare = iter(sorted(set(range(self._width)) - set(near.values())))
        places = [near[line] if line in near else next(spare) for line in range(self._width)]
        moved = [(kind, places[qubit], places[last] if kind == CNOT else last) for kind, qubit, last in sides[0]]
        miter = self._merged(inverse_steps(moved) + sides[1])
        tableau, lines = miter.merger.tableau, {1 << place: line for line, place in enumerate(places)}
        far: LineMap = {}
        for other in range(self._pair.compiled.width):
            x, z = tableau.xs[2 * other + 1], tableau.zs[2 * other + 1]
            # A measured qubit needs only its Z, and a fault on one qubit turns that into another Pauli there.
            if lines.get(x | z, self._width) < self._pair.source.width:
                far.setdefault(lines[x | z], other)
        measured = 0 if backwards else sum(1 << places[line] for line in self._pair.measured)
        # A rotation about Z's of measured qubits changes no outcome.
        return far, sum(bool(each.x or each.z & ~measured) for each in miter.merger.standing())

    def _axes_of(self, backwards: bool) -> list[list[_Axis]]:
        measured = {} if backwards else self._pair.measured
        forms = [self._pauli_form(steps) for steps in self._steps[backwards]]
        classes = _angle_classes([angle for form in forms for angle, _, _ in form.rotations])
        names = [{line: line for line in measured}, {other: line for line, other in measured.items()}]
        return [
            [*_rotation_axes(form, classes), *_output_axes(form.tableau, side.width, named)]
            for form, side, named in zip(forms, self._pair.sides, names, strict=True)
        ]

    def _by_columns(self, known: LineMap, backwards: bool) -> LineMap:
        fixed = dict(known)
        while len(fixed) < min(side.width for side in self._pair.sides):
            table = self._costs(fixed, backwards)
            fixed |= table.unrivalled(lambda cost: cost) or table.surest()
        return fixed

    def _costs(self, fixed: LineMap, backwards: bool) -> CostTable:
        """Between the qubits that are not fixed, the number of features that only one of the two has."""
        pair, axes, widths = self._pair, self._axes(backwards), [side.width for side in self._pair.sides]
        bits: dict[Hashable, int] = {}
        names = [{line: line for line in fixed}, {other: line for line, other in fixed.items()}]
        columns: list[defaultdict[int, int]] = [defaultdict(int), defaultdict(int)]
        for side in range(2):
            self._budget.poll(8 * sum(len(axis.paulis) for axis in axes[side]))
            for (qubit, feature), count in Counter(_features(axes[side], names[side])).items():
                for repeat in range(count):
                    columns[side][qubit] |= 1 << bits.setdefault((feature, repeat), len(bits))
        ours, theirs = ([line for line in range(widths[side]) if line not in names[side]] for side in range(2))
        busy = [_busy(each) for each in axes]

        def cost(line: int, other: int) -> int:
            # An idle qubit has few features to differ in, and would be the cheapest place for a line that has changed.
            is_unlike = (line in busy[0]) != (other in busy[1]) or pair.clash(line, other, at_end=backwards) == 1
            return (columns[0][line] ^ columns[1][other]).bit_count() + is_unlike * len(bits)

        return CostTable(ours, theirs, cost, self._budget)

    def _pauli_form(self, steps: Sequence[Step]) -> _PauliForm:
        """Whole quarter turns go into the Clifford, so that the form does not depend on how a rotation was spelled."""
        self._budget.poll(3 * len(steps))
        tableau, rotations = Tableau(self._width), []
        for kind, qubit, amount in steps:
            if kind == CNOT:
                tableau.cnot(qubit, amount)
            elif kind == HADAMARD:
                tableau.hadamard(qubit)
            else:
                row = 2 * qubit + kind
                x, z = tableau.xs[row], tableau.zs[row]
                sign = -1 if (tableau.powers[row] - (x & z).bit_count()) & 2 else 1
                angle = _LARGEST_ANGLE - (_LARGEST_ANGLE - sign * amount) % 1
                tableau.turn(row, round(amount - sign * angle) % 4)
                rotations += [(angle, x, z)] * (abs(angle) > _SAME_ANGLE)
        return _PauliForm(rotations, tableau)


def _angle_classes(angles: Iterable[float]) -> dict[float, int]:
    classes, number, previous = {}, 0, -1.0
    for angle in sorted(angles):
        number += angle - previous > _SAME_ANGLE
        classes[angle], previous = number, angle
    return classes


def _paulis(x: int, z: int) -> dict[int, int]:
    found, support = {}, x | z
    while support:
        qubit = support.bit_length() - 1
        found[qubit] = (x >> qubit & 1) + 2 * (z >> qubit & 1)
        support ^= 1 << qubit
    return found


def _rotation_axes(form: _PauliForm, classes: Mapping[float, int]) -> Iterator[_Axis]:
    # For each qubit, a bit for each earlier rotation that has X there, and one for each that has Z.
    with_x, with_z = defaultdict[int, int](int), defaultdict[int, int](int)
    entries = 0
    for index, (angle, x, z) in enumerate(form.rotations):
        paulis, anticommuting = _paulis(x, z), 0
        for qubit, pauli in paulis.items():
            anticommuting ^= (with_z[qubit] if pauli & 1 else 0) ^ (with_x[qubit] if pauli & 2 else 0)
            with_x[qubit] |= (pauli & 1) << index
            with_z[qubit] |= (pauli >> 1) << index
        yield _Axis(classes[angle], anticommuting.bit_count(), paulis)
        if (entries := entries + len(paulis)) > _MOST_ENTRIES:
            return


def _output_axes(tableau: Tableau, width: int, measured: Mapping[int, int]) -> Iterator[_Axis]:
    """A measured output is known by its bit, and only its Z counts."""
    for line in range(width):
        z = _paulis(tableau.xs[2 * line + 1], tableau.zs[2 * line + 1])
        if line in measured:
            yield _Axis(("bit", measured[line]), 0, z)
        else:
            x = _paulis(tableau.xs[2 * line], tableau.zs[2 * line])
            signs = tableau.powers[2 * line], tableau.powers[2 * line + 1]
            yield _Axis(("output", signs), 0, {qubit: 4 * x.get(qubit, 0) + z.get(qubit, 0) for qubit in x | z})


def _busy(axes: Sequence[_Axis]) -> set[int]:
    """The qubits that are rotated or entangled."""
    return {qubit for kind, _, paulis in axes if isinstance(kind, int) or len(paulis) > 1 for qubit in paulis}


def _features(axes: Sequence[_Axis], fixed: Mapping[int, int]) -> Iterator[tuple[int, Hashable]]:
    """For each qubit that is not fixed, a coarse and a fine description of each axis that acts on it.

    The coarse one survives a change in the order of the rotations, and the fine one includes the fixed qubits.
    """
    for kind, depth, paulis in axes:
        if free := paulis.keys() - fixed.keys():
            context = hash(frozenset((fixed[qubit], paulis[qubit]) for qubit in paulis.keys() - free))
            shape = hash(tuple(sorted(paulis.values())))
            for qubit in free:
                yield qubit, (kind, paulis[qubit], context)
                yield qubit, (kind, paulis[qubit], context, shape, depth)
