"""The condition of an `if`, as disjoint cubes over classical bits."""

import operator
from collections.abc import Sequence

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats.qasm.expressions import Scope
from qmddcheck.formats.qasm.refusals import DiscreetError
from qmddcheck.formats.qasm.registers import Registers, listed
from qmddcheck.formats.qasm.results import Cube
from qmddcheck.formats.qasm.syntax import Node

_MOST_LITERALS = 1_000_000
_COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def cubes_of(condition: Node, bits: Registers, scope: Scope) -> list[Cube]:
    cubes: list[Cube] = [{}]
    for test in condition.children:
        cubes = both(cubes, _cubes_of_test(test, bits, scope))
    return cubes


def cubes_for_value(bits: Sequence[int], value: int) -> list[Cube]:
    """The first bit is the least significant."""
    return [] if value >> len(bits) else [{bit: value >> place & 1 for place, bit in enumerate(bits)}]


def both(first: Sequence[Cube], second: Sequence[Cube]) -> list[Cube]:
    _check_size(sum(map(len, first)) * len(second) + sum(map(len, second)) * len(first))
    return [a | b for a in first for b in second if all(a.get(bit, value) == value for bit, value in b.items())]


def opposite(cubes: Sequence[Cube]) -> list[Cube]:
    result: list[Cube] = [{}]
    for cube in cubes:
        _check_size(len(cube) ** 2 // 2)
        literals = list(cube.items())
        # One cube for each bit that can be the first to differ.
        result = both(result, [dict(literals[:k]) | {bit: 1 - value} for k, (bit, value) in enumerate(literals)])
    return result


def _check_size(literals: int) -> None:
    if literals > _MOST_LITERALS:
        raise DiscreetError("this condition has too many cases")


def _cubes_of_test(test: Node, bits: Registers, scope: Scope) -> list[Cube]:
    negation, left, comparison, right = test.children
    if negation and comparison:
        raise InputError("'!' before a comparison is not supported")
    comparison = comparison or ("==" if negation else "!=")
    if right is not None and _reads(right, bits):
        left, right = right, left
    value = 0 if right is None else bits.calculator.integer(right, scope)
    if not _reads(left, bits):
        return [{}] if _COMPARISONS[comparison](bits.calculator.integer(left, scope), value) else []
    if comparison not in ("==", "!="):
        raise InputError(f"'{comparison}' on bits is not supported, only '==' and '!='")
    equal = cubes_for_value(listed(bits.select(left, scope)), value)
    return equal if comparison == "==" else opposite(equal)


def _reads(node: Node, bits: Registers) -> bool:
    return node.data == "element" or (node.data == "name" and node.children[0] in bits.declared)
