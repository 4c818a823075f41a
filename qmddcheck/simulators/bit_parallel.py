"""Bit-parallel simulation, which runs a reversible circuit on many basis inputs at once.

Bit k of a Python integer, called a plane, belongs to input k. A qubit needs one plane for its value, and a second for
the superpositions that V gates make. A line of a higher radix has one plane for each value. `every` is the plane with
a bit for every input.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from qmddcheck.circuit.gates import Gate
from qmddcheck.logic.algebra import BitPlanes, Run

# For each line, and each value, the inputs on which the line has that value.
Planes = list[list[int]]


class Qubit(NamedTuple):
    """A qubit's planes: the inputs on which its value is 1, and those on which V gates leave it in a superposition."""

    value: int
    superposed: int


def constant_planes(value: int, radix: int, every: int) -> list[int]:
    """The planes of a line that has the same value on every input."""
    return [every if other == value else 0 for other in range(radix)]


def counting_planes(digit: int, digits: int, radix: int) -> list[int]:
    """The planes of one digit of a counter that runs through all its values."""
    run = radix**digit
    zeros, filled = (1 << run) - 1, run * radix
    for _ in range(digit + 1, digits):
        zeros = sum(zeros << copy * filled for copy in range(radix))
        filled *= radix
    return [zeros << value * run for value in range(radix)]


def lanes_of(planes: Sequence[int], lanes: int) -> Iterator[tuple[int, ...]]:
    """For each input in turn, the values of all lines."""
    as_bits = bytes.maketrans(b"01", b"\0\1")
    return zip(*[f"{plane:0{lanes}b}"[::-1].encode().translate(as_bits) for plane in planes], strict=True)


def run_qubits(gates: Iterable[Gate], starts: Sequence[int], every: int) -> list[Qubit] | None:
    """How the lines end after NOT and V gates. None if a control is in a superposition on one of the inputs."""
    run = Run(BitPlanes(every.bit_length()), values := list(starts))
    for _ in run.steps(gates):
        if run.doubts:
            return None
    return [Qubit(value, run.settle(line)) for line, value in enumerate(values)]


def run_qudits(gates: Iterable[Gate], inputs: Planes, every: int) -> Planes:
    """How the lines end after gates that each permute the values of their target."""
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
