"""Replaces each run of gates on a few lines that ends in basis states again by NOT gates and phases.

That undoes spellings which no single open line explains, such as Qiskit's for a controlled circuit, in which every
gate of every Toffoli gate gets the control. A run is multiplied out exactly, once for each shape.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.operations import X, operation
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.paths.lifting.shapes import monomials
from qmddcheck.methods.paths.space import Unsuitable
from qmddcheck.methods.paths.spelling import FLIP, FRAME, HADAMARD, SHIFT, Spelling
from qmddcheck.problem.stand_in import permutation_gates

_MOST_LINES, _MOST_GATES = 6, 200
# Roots of unity pile up in a column where the angles are not simple, and then it never closes.
_MOST_TERMS = 16

# How often each root of unity of the upper half plane occurs in each row. Those of the lower half count as -1.
Column = dict[tuple[int, int], int]


class _Product:
    """Of a run so far, on lines numbered by their first use, and up to a positive factor."""

    def __init__(self, columns: Sequence[Column], turn: int) -> None:
        self.columns, self.turn = columns, turn
        self.most_terms = max(map(len, columns))
        self.following: dict[Gate, _Product] = {}

    def after(self, gate: Gate, spelling: Spelling, budget: Budget) -> "_Product":
        if gate not in self.following:
            columns = list(self.columns)
            while (size := len(columns)) <= 1 << max(gate.lines):
                columns += [{(row + size, root): count for (row, root), count in each.items()} for each in columns]
            for kind, amount in spelling.spelled(gate.operation, bool(gate.controls)).moves:
                budget.poll(3 * sum(map(len, columns)))
                columns = [self._moved(each, kind, amount, gate) for each in columns]
            self.following[gate] = _Product(columns, self.turn)
        return self.following[gate]

    def _moved(self, column: Column, kind: int, amount: int, gate: Gate) -> Column:
        moved: Counter[tuple[int, int]] = Counter()
        bit, half = 1 << gate.targets[0], self.turn // 2
        for (row, root), count in column.items():
            active = kind == FRAME or all(row >> line & 1 == value for line, value in gate.controls)
            if kind == HADAMARD:
                moved[row & ~bit, root] += count
                moved[row | bit, root] += -count if row & bit else count
            elif kind == FLIP:
                moved[row ^ bit * active, root] += count
            else:
                halves, root = divmod(root + amount * (active and (kind == SHIFT or row & bit > 0)), half)
                moved[row, root] += -count if halves % 2 else count
        return {key: count for key, count in moved.items() if count}

    @cached_property
    def plainly(self) -> list[Gate] | None:
        """None unless every column is one root of unity."""
        if self.most_terms > 1:
            return None
        entries = [
            (row, root + self.turn // 2 * (count < 0)) for each in self.columns for (row, root), count in each.items()
        ]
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


def without_superpositions(gates: Iterable[Gate], spelling: Spelling, budget: Budget) -> Iterator[Gate]:
    """Raises Unsuitable."""
    product = empty = _Product([{(0, 0): 1}], spelling.turn)
    places: dict[Line, int] = {}
    count = 0
    for gate in gates:
        if product is empty and gate.operation.images is not None:
            yield gate
            continue
        for line in gate.lines:
            places.setdefault(line, len(places))
        if len(places) > _MOST_LINES or (count := count + 1) > _MOST_GATES or product.most_terms > _MOST_TERMS:
            break
        budget.poll(20)
        product = product.after(gate.moved(places), spelling, budget)
        spelling.error += spelling.spelled(gate.operation, bool(gate.controls)).error
        if product.plainly is not None:
            yield from [each.moved(list(places)) for each in product.plainly]
            product, places, count = empty, {}, 0
    if places:
        raise Unsuitable("the circuits are not NOT gates in rotations")


def _by_products(values: list[int], modulus: int) -> dict[int, int]:
    return {mask: weight % modulus for mask, weight in enumerate(monomials(values)) if weight % modulus}


def _ones(mask: int) -> tuple[tuple[Line, int], ...]:
    return tuple((line, 1) for line in range(mask.bit_length()) if mask >> line & 1)
