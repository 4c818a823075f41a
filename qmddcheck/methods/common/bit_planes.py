"""Runs a reversible circuit on many inputs at once: bit k of a Python integer belongs to input k.

A qubit is a power of V applied to |0>, so two planes hold it: the exponent's high bit, which is the classical value,
and its low bit, which marks a superposition. A line of a higher radix has one plane per value.
"""

from collections.abc import Iterable, Sequence

from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import V, X
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.common.diagram_tools import tracked
from qmddcheck.methods.description import Traits
from qmddcheck.methods.findings import Finding, cannot_tell, different
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness

# For each line, and each value, the inputs on which the line has that value.
Planes = list[list[int]]

_FEW_LINES = 64

NOT_REVERSIBLE = "the circuits have gates other than permutations and V"
NOT_BOOLEAN = "the circuits have gates other than NOT and V"
NOT_CLASSICAL = "a control or a measured output is in a superposition"


def applies(problem: Problem) -> bool:
    return Traits(problem).reversible


def compare_on(problem: Problem, inputs: Planes, every: int, budget: Budget) -> Finding | None:
    """A difference on one of the inputs, or the reason why they cannot be run; None if the circuits agree on them."""
    run = run_qubits if problem.radix == 2 else _run_qudits
    # A gate gives its target planes of its own, which on few lines soon only replace others.
    growth = problem.radix * every.bit_length() // 8 if problem.width > _FEW_LINES else 0
    first, second = (run(tracked(gates, budget, bytes_per_gate=growth), inputs, every) for gates in problem.sides)
    if first is None or second is None:
        return cannot_tell(NOT_CLASSICAL)
    for ours, theirs in problem.pairs:
        if problem.measured and problem.radix == 2 and (first[ours][1] or second[theirs][1]):
            return cannot_tell(NOT_CLASSICAL)
        for left, right in zip(first[ours], second[theirs], strict=True):
            if left != right:
                chosen = (left ^ right) & -(left ^ right)
                return different(
                    Witness(tuple([bool(plane & chosen) for plane in line].index(True) for line in inputs))
                )
    return None


def constant_planes(value: int, radix: int, every: int) -> list[int]:
    return [every if other == value else 0 for other in range(radix)]


def counting_planes(digit: int, digits: int, radix: int) -> list[int]:
    """The planes of one digit of a counter that runs through all its values."""
    run = radix**digit
    zeros, filled = (1 << run) - 1, run * radix
    for _ in range(digit + 1, digits):
        zeros = sum(zeros << copy * filled for copy in range(radix))
        filled *= radix
    return [zeros << value * run for value in range(radix)]


def run_qubits(gates: Iterable[Gate], inputs: Planes, every: int) -> Sequence[Sequence[int]] | None:
    high, low = [planes[1] for planes in inputs], [0] * len(inputs)
    for operation, (target,), controls in gates:
        active = every
        for line, value in controls:
            if low[line]:
                return None
            plane = high[line] if value else high[line] ^ every
            active = plane if active is every else active & plane
        if operation is X:
            high[target] ^= active
        else:
            carry = low[target] & active
            high[target] ^= carry if operation is V else carry ^ active
            low[target] ^= active
    return list(zip(high, low, strict=True))


def _run_qudits(gates: Iterable[Gate], inputs: Planes, every: int) -> Sequence[Sequence[int]] | None:
    lines = list(inputs)
    for operation, (target,), controls in gates:
        active = every
        for line, value in controls:
            active &= lines[line][value]
        moving = [plane & active for plane in lines[target]]
        planes = [plane ^ moved for plane, moved in zip(lines[target], moving, strict=True)]
        for image, moved in zip(operation.parameters, moving, strict=True):
            planes[image] |= moved
        lines[target] = planes
    return lines
