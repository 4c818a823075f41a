"""What a specification demands of each output: on one input, as bit planes, or as Boolean diagrams."""

from collections.abc import Callable, Sequence
from functools import reduce
from operator import and_
from typing import NamedTuple

from qmddcheck.circuit.specification import Column, Cube, Permutation, Tabulated
from qmddcheck.diagrams.ddmf import Ddmf
from qmddcheck.diagrams.nodes import Edge, Level
from qmddcheck.limits.budget import GATE_STEPS, Budget


class Demand(NamedTuple):
    """The inputs on which an output must be 0, and those on which it must be 1."""

    zeros: int
    ones: int


def of_column(
    column: Column, cover: Callable[[Sequence[Cube]], int], both: Callable[[int, int], int], true: int
) -> Demand:
    """For either kind of set. In both, exclusive or with `true` is the complement."""
    zeros, ones, cared = cover(column.zeros), cover(column.ones), cover(column.free) ^ true
    if column.otherwise is not None:
        zeros, ones = (zeros, zeros ^ true) if column.otherwise else (ones ^ true, ones)
    return Demand(both(zeros, cared), both(ones, cared))


def as_planes(specification: Tabulated, variables: Sequence[Sequence[int]], budget: Budget) -> list[Demand]:
    """`variables` has the planes of a counter's digits. It may have more digits than the specification has inputs."""
    size, every = 1 << specification.width, sum(variables[0])
    repeats = 1 << len(variables) - specification.width

    def plane(digits: str) -> int:
        budget.poll(size)
        return int(digits[::-1] * repeats, 2)

    if isinstance(specification, Permutation):
        images = specification.images
        bits = ["".join(["01"[image >> place & 1] for image in images]) for place in range(specification.width)]
        return [Demand(ones ^ every, ones) for ones in map(plane, bits)]

    def cover(cubes: Sequence[Cube]) -> int:
        wide, single = 0, bytearray(b"0") * size
        for mask, value in cubes:
            if mask == size - 1:
                single[value] = ord("1")
            else:
                budget.poll(GATE_STEPS)
                fixed = [planes[value >> place & 1] for place, planes in enumerate(variables) if mask >> place & 1]
                wide |= reduce(and_, fixed, every)
        return wide | plane(single.decode()) if cubes else 0

    return [of_column(column, cover, and_, every) for column in specification.columns]


def as_diagrams(specification: Tabulated, ddmf: Ddmf, levels: Sequence[Level]) -> list[Demand]:
    """By recursive partitioning, on the input of the highest level first. Input k is at levels[k]."""
    order = sorted(range(specification.width), key=levels.__getitem__, reverse=True)

    def image_bits(images: Sequence[int], number: int, depth: int) -> list[Edge]:
        if depth == len(order):
            return [images[number] >> place & 1 for place in range(len(order))]
        ddmf.poll(GATE_STEPS, 0)
        halves = [image_bits(images, number | value << order[depth], depth + 1) for value in range(2)]
        return [ddmf.node(levels[order[depth]], list(branches)) for branches in zip(*halves, strict=True)]

    def cover(cubes: Sequence[Cube], depth: int = 0) -> Edge:
        if not cubes or depth == len(order):
            return int(bool(cubes))
        ddmf.poll(GATE_STEPS + len(cubes), 0)
        place = order[depth]
        parts: tuple[list[Cube], ...] = [], [], []
        for cube in cubes:
            parts[cube.value >> place & 1 if cube.mask >> place & 1 else 2].append(cube)
        # Cubes that span both halves are built once and joined, as copying them into each half can take 2^n steps.
        low, high, spanning = [cover(part, depth + 1) for part in parts]
        return ddmf.select(ddmf.node(levels[place], [low, high]) ^ 1, spanning ^ 1) ^ 1

    if isinstance(specification, Permutation):
        return [Demand(ones ^ 1, ones) for ones in image_bits(specification.images, 0, 0)]
    return [of_column(column, cover, ddmf.select, 1) for column in specification.columns]
