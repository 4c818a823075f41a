"""One level of a diagram as a flat array of edges, and the passes over all of a diagram's levels.

An edge is `vertex << 32 | weight`, where vertices are numbered within the level just below. No level is skipped.
"""

from array import array

from qmddcheck.diagrams.nodes import Edge, NodeTable
from qmddcheck.diagrams.weights import Weights

LABEL = (1 << 32) - 1
KEYS = (1 << 62) - 1
MIXER = 0x1E3779B97F4A7C15
_ZERO = array("q", [0])


class Row:
    """Never changed once it is in a diagram, apart from renaming weights, so that diagrams can share it."""

    def __init__(self, length: int, key: int = 0) -> None:
        self.edges = _ZERO * length
        self.length = length
        self.vertices = 0
        # Names the level's variable: see `lower_key` in exchange.py.
        self.key = key

    def count(self, arity: int) -> None:
        """As the papers count: a vertex whose edges are all equal only stands in for a skipped level."""
        self.vertices = 0
        at = 0
        while at < self.length:
            for branch in range(1, arity):
                if self.edges[at + branch] != self.edges[at]:
                    self.vertices += 1
                    break
            at += arity


def blended(first: int, second: int) -> int:
    """A hash that is far from linear, because keys are added up."""
    mixed = ((first + 1) * MIXER + second) & KEYS
    mixed = (mixed ^ mixed >> 31) * MIXER & KEYS
    mixed = (mixed ^ mixed >> 29) * MIXER & KEYS
    return mixed ^ mixed >> 32


def unfold(table: NodeTable, roots: list[Edge], skipped: list[int], offset: int) -> list[Row]:
    """The levels from the terminal up, and last a row of the roots.

    `skipped` has the weights of the vertex that a skipped level stands for. A label plus `offset` is a weight.
    """
    arity = len(skipped)
    above = Row(len(roots))
    for at in range(above.length):
        above.edges[at] = roots[at] + offset
    rows = [above]
    places = array("i", [0]) * table.count
    seen = array("i", [-1]) * table.count
    for level in range(table.height - 1, -1, -1):
        members: list[int] = []
        for at in range(above.length):
            edge = above.edges[at]
            if edge:
                node = edge >> 32
                if seen[node] != level:
                    seen[node] = level
                    places[node] = len(members)
                    members.append(node)
                node = places[node]
                above.edges[at] = node << 32 | edge & LABEL
        table.poll(len(members), 8 * arity * len(members))
        row = Row(arity * len(members), blended(level, 1))
        at = 0
        for node in members:
            if table.level(node << 32) == level:
                children = table.children(node << 32)
                for branch in range(arity):
                    edge = children[branch]
                    row.edges[at + branch] = edge + offset
            else:
                for branch in range(arity):
                    row.edges[at + branch] = node << 32 | 1 if skipped[branch] else 0
            at += arity
        row.count(arity)
        rows.append(row)
        above = row
    rows.reverse()
    return rows


def weights_in(weights: Weights, rows: set[Row]) -> "array[int]":
    """For each weight, whether these rows use it. The table of a DDMF has none: its matrices are held elsewhere."""
    used = array("i", [0]) * weights.count
    if weights.count == 0:
        return used
    marks = used
    for row in rows:
        for at in range(row.length):
            marks[row.edges[at] & LABEL] = 1
    return used


def relabelled(edges: "array[int]", vertices: int, key: int, renamed: "array[int]") -> Row:
    row = Row(len(edges), key)
    row.vertices = vertices
    for at in range(row.length):
        row.edges[at] = edges[at] & ~LABEL | renamed[edges[at] & LABEL]
    return row


def compact(weights: Weights, rows: set[Row]) -> None:
    """Drop every weight that these rows do not use."""
    renamed = weights_in(weights, rows)
    weights.compact(renamed)
    for row in rows:
        for at in range(row.length):
            row.edges[at] = row.edges[at] & ~LABEL | renamed[row.edges[at] & LABEL]
