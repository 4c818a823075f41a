"""Replaces each run of gates on a few lines that ends in basis states again by NOT gates and phases.

That undoes forms which no single open line explains, such as Qiskit's for a controlled circuit, in which every gate of
every Toffoli gate gets the control. A run is multiplied out exactly, once for all runs with the same gates.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.operations import X, operation
from qmddcheck.limits.budget import Budget
from qmddcheck.logic.phase_polynomials import moebius_transform
from qmddcheck.passes.decomposition import FLIP, FRAME, HADAMARD, SHIFT, Decomposer
from qmddcheck.passes.errors import Unsuitable
from qmddcheck.problem.stand_in import permutation_gates
from qmddcheck.simulators.cyclotomic import State, after_flip, after_hadamard, after_phases, as_basis_state

NO_TOFFOLI_GATES = "the circuits are not NOT gates in rotations"
# A longer or wider window recovers more, at a cost that doubles with each line.
MOST_LINES, MOST_GATES = 6, 200
# Roots of unity pile up in a column where the angles are not simple, and then it never closes.
_MOST_TERMS = 16


class _Product:
    """The columns of a run's matrix, on lines that are numbered by their first use."""

    def __init__(self, columns: Sequence[State], turn: int) -> None:
        self.columns, self.turn = columns, turn
        self.most_terms = max(map(len, columns))
        self.following: dict[Gate, _Product] = {}

    def after(self, gate: Gate, decomposer: Decomposer, budget: Budget) -> "_Product":
        if gate not in self.following:
            columns = list(self.columns)
            while (size := len(columns)) <= 1 << max(gate.lines):
                columns += [{(row + size, root): count for (row, root), count in each.items()} for each in columns]
            for kind, amount in decomposer.decomposed(gate.operation, bool(gate.controls)).moves:
                budget.poll(3 * sum(map(len, columns)))
                columns = [self._moved(each, kind, amount, gate) for each in columns]
            self.following[gate] = _Product(columns, self.turn)
        return self.following[gate]

    def _moved(self, column: State, kind: int, amount: int, gate: Gate) -> State:
        bit = 1 << gate.targets[0]

        def is_active(row: int) -> bool:
            return kind == FRAME or all(row >> line & 1 == value for line, value in gate.controls)

        if kind == HADAMARD:
            return after_hadamard(column, bit, self.turn)
        if kind == FLIP:
            return after_flip(column, bit, is_active)
        return after_phases(
            column, lambda row: amount * (is_active(row) and (kind == SHIFT or row & bit > 0)), self.turn
        )

    @cached_property
    def plainly(self) -> list[Gate] | None:
        """NOT gates and phases with the same matrix. None unless every column is one root of unity."""
        if self.most_terms > 1:
            return None
        entries = [entry for each in self.columns if (entry := as_basis_state(each, self.turn))]
        lines, images = range(len(entries).bit_length() - 1), [row for row, _ in entries]
        phases = _by_products([root for _, root in entries], self.turn)
        gates = (
            [Gate(operation("diagonal", *[Fraction(2 * phases.pop(0), self.turn)] * 2), (0,))] if 0 in phases else []
        )
        for mask, amount in phases.items():
            *controls, (target, _) = _ones(mask)
            gates.append(Gate(operation("p", Fraction(2 * amount, self.turn)), (target,), tuple(controls)))
        changed = [line for line in lines if any((row ^ column) >> line & 1 for column, row in enumerate(images))]
        if len(changed) != 1:
            return gates + permutation_gates(images, lines)
        flips = _by_products([int(row != column) for column, row in enumerate(images)], 2)
        return gates + [Gate(X, (changed[0],), _ones(mask)) for mask in flips]


def without_superpositions(gates: Iterable[Gate], decomposer: Decomposer, budget: Budget) -> Iterator[Gate]:
    """Gates with the same product, each of which takes basis states to basis states. Raises Unsuitable."""
    product = empty = _Product([{(0, 0): 1}], decomposer.turn)
    places: dict[Line, int] = {}
    count = 0
    for gate in gates:
        if product is empty and gate.operation.images is not None:
            yield gate
            continue
        for line in gate.lines:
            places.setdefault(line, len(places))
        if len(places) > MOST_LINES or (count := count + 1) > MOST_GATES or product.most_terms > _MOST_TERMS:
            break
        budget.poll(20)
        product = product.after(gate.moved(places), decomposer, budget)
        decomposer.error += decomposer.decomposed(gate.operation, bool(gate.controls)).error
        if product.plainly is not None:
            yield from [each.moved(list(places)) for each in product.plainly]
            product, places, count = empty, {}, 0
    if places:
        raise Unsuitable(NO_TOFFOLI_GATES)


def _by_products(values: list[int], modulus: int) -> dict[int, int]:
    return {mask: weight % modulus for mask, weight in enumerate(moebius_transform(values)) if weight % modulus}


def _ones(mask: int) -> tuple[tuple[Line, int], ...]:
    return tuple((line, 1) for line in range(mask.bit_length()) if mask >> line & 1)
