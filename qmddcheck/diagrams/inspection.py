"""Reading a QMDD: its entries, and the papers' vertex counts."""

from collections.abc import Sequence

from qmddcheck.diagrams.building import LABEL
from qmddcheck.diagrams.nodes import Edge
from qmddcheck.diagrams.qmdd import Qmdd
from qmddcheck.diagrams.weights import Weight


def entry(qmdd: Qmdd, edge: Edge, row: Sequence[int], column: Sequence[int]) -> Weight:
    """One entry of the matrix. The indices give a digit for each level."""
    for level in reversed(range(qmdd.height)):
        edge = qmdd.block(edge, level, row[level] * qmdd.radix + column[level])
    return edge


def vertices_per_level(qmdd: Qmdd, root: Edge) -> list[int]:
    """As the papers count: a vertex for every identity factor, and none whose blocks are all equal."""
    counts = [0] * qmdd.height
    highest_parent = {root & ~LABEL: qmdd.height} if root else {}
    for node in qmdd.nodes([root]):
        level, children = qmdd.level(node), set(qmdd.children(node))
        counts[level] += len(children) > 1
        for child in children - {0}:
            highest_parent[child & ~LABEL] = max(level, highest_parent.get(child & ~LABEL, 0))
    starting = [0] * (qmdd.height + 1)
    for node, parent in highest_parent.items():
        starting[qmdd.level(node) + 1] += 1
        starting[parent] -= 1
    passing = 0
    for level in range(qmdd.height):
        passing += starting[level]
        counts[level] += passing
    return counts


def vertices(qmdd: Qmdd, root: Edge) -> int:
    """The papers' total, which includes the terminal."""
    return 1 + sum(vertices_per_level(qmdd, root))
