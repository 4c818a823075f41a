"""Replays a difference in one Pauli observable, by carrying the observable backwards through the gates.

It works from the gates' matrices and shares nothing with the tableau whose claim it checks. A Clifford gate leaves the
observable a single product, so this takes time linear in the gates on any number of qubits.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import chain

from qmddcheck.checking.evidence.outcomes import Replay
from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.operations import RESET, Operation
from qmddcheck.limits.budget import Budget, TooLarge
from qmddcheck.limits.polling import polled
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness

_MOST_TERMS, _MOST_CONTROLS = 256, 3
# A coefficient below this is the rounding of a zero.
_ZERO = 1e-15

# The coefficient of each product of X on the lines of one mask, and then Z on those of another.
Operator = dict[tuple[int, int], complex]


def by_observable(problem: Problem, witness: Witness, observable: Mapping[int, str], budget: Budget) -> Replay:
    """The chance in each circuit that the observable is +1, for a witness of one basis state. Raises TooLarge."""
    ones, chances = sum(value << line for line, value in enumerate(witness.basis)), []
    for side, gates in enumerate(problem.sides):
        lines = {problem.pairs[pair][side]: letter for pair, letter in observable.items()}
        x, z = (sum(1 << line for line, letter in lines.items() if letter in own) for own in ("XY", "YZ"))
        operator: Operator = {(x, z): 1j ** ((x & z).bit_count() % 4)}
        # The lines on which any term acts, or has acted.
        reached = set(lines)
        for gate in polled(chain(reversed(gates), reversed(witness.preparation)), budget):
            if not reached.isdisjoint(own := gate.lines):
                operator = _before(gate, own, operator)
                reached.difference_update(own)
                reached.update(line for line in own if any((x | z) >> line & 1 for x, z in operator))
        value = sum(weight * (-1) ** (z & ones).bit_count() for (x, z), weight in operator.items() if not x)
        chances.append(round((1 + value.real) / 2, 14))
    first, second = chances
    return Replay(
        witness.terms(), witness.preparation, {(): first}, {(): second}, abs(first - second), observable=observable
    )


def _before(gate: Gate, lines: Sequence[Line], operator: Operator) -> Operator:
    if len(gate.controls) > _MOST_CONTROLS:
        raise TooLarge("a gate is too wide for this replay")
    found: defaultdict[tuple[int, int], complex] = defaultdict(complex)
    values = tuple([value for _, value in gate.controls])

    def spread(mask: int) -> int:
        return sum(1 << line for place, line in enumerate(lines) if mask >> place & 1)

    for (x, z), weight in operator.items():
        own_x, own_z = (sum((mask >> line & 1) << place for place, line in enumerate(lines)) for mask in (x, z))
        for (new_x, new_z), factor in _conjugated(gate.operation, values, own_x, own_z).items():
            found[x ^ spread(own_x ^ new_x), z ^ spread(own_z ^ new_z)] += weight * factor
    if len(found) > _MOST_TERMS:
        raise TooLarge("the observable has too many terms for this replay")
    return {masks: weight for masks, weight in found.items() if abs(weight) > _ZERO}


@lru_cache(maxsize=4096)
def _conjugated(action: Operation, values: tuple[int, ...], x: int, z: int) -> Operator:
    """U^-1 X^x Z^z U, for the gate U whose controls are the low bits and have these values."""
    if action is RESET:
        return {} if x else {(0, 0): 1 + 0j}
    target, active = 1 << len(values), sum(value << place for place, value in enumerate(values))
    size = 2 * target

    def entry(row: int, column: int) -> complex:
        if row % target == column % target == active:
            return action.numbers[2 * (row // target) + column // target]
        return complex(row == column)

    def product(row: int, column: int) -> complex:
        middles = {column, column ^ target}
        return sum(entry(k ^ x, row).conjugate() * (-1) ** (k & z).bit_count() * entry(k, column) for k in middles)

    found = {}
    for new_x in range(size):
        diagonal = [product(column ^ new_x, column) for column in range(size)]
        for new_z in range(size):
            weight = sum(each * (-1) ** (column & new_z).bit_count() for column, each in enumerate(diagonal)) / size
            if abs(weight) > _ZERO:
                found[new_x, new_z] = weight
    return found
