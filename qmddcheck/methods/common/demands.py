"""What a truth table or a permutation demands of each output: as bit planes, in a netlist, or as Boolean diagrams."""

from collections.abc import Callable, Sequence
from functools import reduce
from operator import and_
from typing import NamedTuple

from qmddcheck.circuit.specification import Column, Cube, Permutation, Tabulated
from qmddcheck.diagrams.ddmf import Ddmf
from qmddcheck.diagrams.line_functions import LineFunctions
from qmddcheck.diagrams.matrix_table import MatrixTable
from qmddcheck.diagrams.nodes import Edge, Level
from qmddcheck.limits.budget import GATE_STEPS, Budget
from qmddcheck.limits.polling import polled
from qmddcheck.logic.algebra import Algebra
from qmddcheck.problem.line_order import good_levels
from qmddcheck.problem.problem import Problem
from qmddcheck.simulators.arithmetic import new_weights


class Demand(NamedTuple):
    """The inputs on which an output must be 0, and those on which it must be 1."""

    zeros: int
    ones: int

    def breaches(self, algebra: Algebra[int], value: int, superposed: int) -> tuple[int, int, int]:
        """The inputs on which an output is wrongly 1, wrongly 0, and wrongly in a superposition."""
        both, cared = algebra.both, algebra.any_of(self) if superposed else algebra.false
        return both(self.zeros, value), both(self.ones, algebra.opposite(value)), both(cared, superposed)


def _of_column(
    column: Column, cover: Callable[[Sequence[Cube]], int], both: Callable[[int, int], int], true: int
) -> Demand:
    """The demand of one column. `cover` gives the union of some cubes, and `^ true` the complement of a set."""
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

    return [_of_column(column, cover, and_, every) for column in specification.columns]


def as_signals(specification: Tabulated, graph: Algebra[int], inputs: Sequence[int], budget: Budget) -> list[Demand]:
    """In a netlist whose constants are 0 and 1. A table is a sum of products, and a permutation a tree of choices."""

    def product(cube: Cube) -> int:
        budget.poll(GATE_STEPS + 2 * len(inputs))
        return graph.all_of([each ^ ~cube.value >> k & 1 for k, each in enumerate(inputs) if cube.mask >> k & 1])

    def cover(cubes: Sequence[Cube]) -> int:
        return graph.any_of(map(product, cubes))

    def chosen(leaves: list[int]) -> Demand:
        for selector in inputs:
            budget.poll(GATE_STEPS * len(leaves))
            halves = polled(zip(leaves[::2], leaves[1::2], strict=True), budget)
            leaves = [graph.xor(low, graph.both(selector, graph.xor(low, high))) for low, high in halves]
        return Demand(leaves[0] ^ 1, leaves[0])

    if isinstance(specification, Permutation):
        return [chosen([image >> place & 1 for image in specification.images]) for place in range(len(inputs))]
    return [_of_column(column, cover, graph.both, 1) for column in specification.columns]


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
    return [_of_column(column, cover, ddmf.select, 1) for column in specification.columns]


def new_functions(problem: Problem, budget: Budget) -> LineFunctions:
    matrices = MatrixTable(2, new_weights(problem, budget.random))
    return LineFunctions(Ddmf(problem.width, matrices, budget.poll), good_levels(problem))
