"""The exchange of two adjacent levels, for any invertible linear map of their two variables.

The vertices of a level stand for matrices that differ by more than a factor. An exchange only rearranges the blocks of
each upper vertex, so those stay distinct and keep their numbers, and need no normalising: no factor leaks upwards.
The lower level is made afresh from them, through a hash table that lasts for one exchange. The cost is proportional to
the upper level, and the old rows stay valid, so a trial needs no undoing.
"""

from array import array
from itertools import product
from typing import TypeAlias

from qmddcheck.diagrams.modular_weights import ModularWeights
from qmddcheck.diagrams.nodes import Edge, Poll
from qmddcheck.diagrams.reordering.rows import Row, blended
from qmddcheck.diagrams.weights import Weight, Weights

# (a, b, c, d): the upper variable becomes a * upper + b * lower, and the lower one c * upper + d * lower.
Mixing: TypeAlias = tuple[int, int, int, int]

LABEL = (1 << 32) - 1
KEYS = (1 << 62) - 1
MIXER = 0x1E3779B97F4A7C15
REMEMBERED = 1 << 13
STEPS_PER_POLL = 1 << 15
# What it costs to allocate two rows and put them in a diagram.
NEW_ROWS_STEPS = 200


class Way:
    """A mixing, worked out for one shape of vertex."""

    def __init__(self, mixing: Mixing, radix: int, columns: int) -> None:
        a, b, c, d = self.mixing = mixing
        self.code = 0 if mixing == (0, 1, 1, 0) else ((a * radix + b) * radix + c % radix) * radix + d % radix
        # Where each of a vertex's grandchildren goes. Both are numbered by the upper edge, and then the lower one.
        places = array("i")
        for row, column, down, across in product(range(radix), range(columns), repeat=2):
            upper = (a * row + b * down) % radix * columns + (a * column + b * across) % radix
            lower = (c * row + d * down) % radix * columns + (c * column + d * across) % radix
            places.append(upper * radix * columns + lower)
        self.places = places
        # For each place, the old upper edge that its grandchild came by.
        self.parents = array("i", [0]) * len(places)
        for old, place in enumerate(places):
            self.parents[place] = old // (radix * columns)

    def lower_key(self, upper: int, lower: int) -> int:
        """The key of the new lower level. The upper one takes the rest of the pair's sum.

        So the sum of the keys below a level tells how the variables are split there, whatever their order on each side.
        """
        return blended(blended(upper, self.code), lower) if self.code else upper


class Exchanger:
    def __init__(self, radix: int, columns: int, weights: Weights, poll: Poll) -> None:
        """A vertex has `radix` rows of edges and `columns` columns: `radix` in a QMDD, and 1 in a DDMF."""
        self.radix = radix
        self.columns = columns
        self.arity = radix * columns
        self.weights = weights
        self.poll = poll
        # A step is one edge made; scaling adds up to two. Neither depends on what this table has seen before, so the
        # count is the same in any process.
        self.steps = self.polled = self.last = 0
        self.drafts = Row(0)
        self.grandchildren = array("q", [0]) * (self.arity * self.arity)
        self.exact_qubits = self.arity == 4 and isinstance(weights, ModularWeights)
        self.slots = array("i", [0]) * 2
        self._ways: dict[Mixing, Way] = {}
        self.forget()

    def forget(self) -> None:
        """Empty the table of products and quotients, as is needed when weights are renamed."""
        self.results = array("q", [0]) * (2 * REMEMBERED)

    def way(self, mixing: Mixing) -> Way:
        way = self._ways.get(mixing)
        if way is None:
            way = self._ways[mixing] = Way(mixing, self.radix, self.columns)
        return way

    def exchange(self, upper: Row, lower: Row, mixing: Mixing) -> tuple[Row, Row]:
        way, drafts = self.way(mixing), self.drafts
        key = way.lower_key(upper.key, lower.key)
        new_upper = Row(upper.length, (upper.key + lower.key - key) & KEYS)
        self.tick(NEW_ROWS_STEPS)
        self.fill(upper, lower, way, new_upper, drafts)
        new_lower = Row(drafts.length, key)
        new_lower.vertices = drafts.vertices
        for at in range(drafts.length):
            new_lower.edges[at] = drafts.edges[at]
        return new_upper, new_lower

    def fill(self, upper: Row, lower: Row, way: Way, new_upper: Row, new_lower: Row) -> None:
        """Exchange into rows that are in no diagram, which grow as needed."""
        arity = self.arity
        self._clear_slots(upper.length)
        new_upper.length = new_lower.length = new_lower.vertices = 0
        self._reserve(new_upper, upper.length)
        start = 0
        while start < upper.length:
            self._reserve(new_lower, new_lower.length + arity * arity)
            if self.exact_qubits:
                labels = 0
                for branch in range(4):
                    labels |= upper.edges[start + branch]
                    self._spread_four(upper.edges[start + branch], lower, way, 4 * branch)
                for branch in range(4):
                    new_upper.edges[start + branch] = self._vertex_of_four(
                        4 * branch, new_lower, upper, start, way, labels
                    )
            else:
                for branch in range(arity):
                    self._spread(upper.edges[start + branch], lower, way, arity * branch)
                for branch in range(arity):
                    new_upper.edges[start + branch] = self._vertex(arity * branch, new_lower)
            start += arity
            self.tick(arity)
        new_upper.length = upper.length
        new_upper.count(arity)

    def tick(self, steps: int) -> None:
        self.steps += steps
        if self.steps - self.polled >= STEPS_PER_POLL:
            self.polled = self.steps
            self.poll(STEPS_PER_POLL // 8, 0)

    def _clear_slots(self, edges: int) -> None:
        slots = 2
        while slots < 2 * edges:
            slots *= 2
        if slots > len(self.slots):
            self.poll(0, 8 * slots)
            self.slots = array("i", [0]) * slots
        for slot in range(slots):
            self.slots[slot] = 0
        self.last = slots - 1

    def _reserve(self, row: Row, edges: int) -> None:
        if edges > len(row.edges):
            self._grow(row, edges + edges // 2)

    def _grow(self, row: Row, edges: int) -> None:
        self.poll(0, 8 * edges)
        larger = Row(edges)
        for at in range(row.length):
            larger.edges[at] = row.edges[at]
        row.edges = larger.edges

    def _spread(self, outer: Edge, lower: Row, way: Way, first: int) -> None:
        """Put the edges of the vertex that `outer` leads to, times its weight, in their new places."""
        start, weight = (outer >> 32) * self.arity, outer & LABEL
        self.steps += weight > 1
        for branch in range(self.arity):
            edge = lower.edges[start + branch] if outer else 0
            self.grandchildren[way.places[first + branch]] = self._scaled(edge, weight, 0) if weight > 1 else edge

    def _vertex(self, first: int, row: Row) -> Edge:
        """An edge to the normalised vertex of the grandchildren from `first` on, which joins the row if it is new."""
        arity, draft, divisor = self.arity, row.length, 0
        for branch in range(arity):
            divisor = self._better(self.grandchildren[first + branch] & LABEL, divisor)
        if divisor == 0:
            return 0
        self.steps += divisor > 1
        mixed = differences = 0
        for branch in range(arity):
            edge = self.grandchildren[first + branch]
            if divisor > 1:
                edge = self._scaled(edge, divisor, 1)
            row.edges[draft + branch] = edge
            differences |= edge ^ row.edges[draft]
            mixed = (mixed + edge) * MIXER
            mixed = (mixed >> 32 & LABEL) ^ (mixed & LABEL)
        slot = mixed & self.last
        while self.slots[slot]:
            vertex = self.slots[slot] - 1
            branch = 0
            while branch < arity and row.edges[vertex * arity + branch] == row.edges[draft + branch]:
                branch += 1
            if branch == arity:
                return vertex << 32 | divisor
            slot = (slot + 1) & self.last
        vertex = draft // arity
        self.slots[slot] = vertex + 1
        row.length += arity
        row.vertices += differences != 0
        return vertex << 32 | divisor

    # The same two for qubits with exact weights, where nearly all of a search's time is spent. Any weight will do as
    # the divisor, so each level's weights are divided first: many quotients are 1, and most products are then spared.

    def _spread_four(self, outer: Edge, lower: Row, way: Way, first: int) -> None:
        a = b = c = d = 0
        if outer:
            at = (outer >> 32) * 4
            a, b, c, d = lower.edges[at], lower.edges[at + 1], lower.edges[at + 2], lower.edges[at + 3]
        self.grandchildren[way.places[first]] = a
        self.grandchildren[way.places[first + 1]] = b
        self.grandchildren[way.places[first + 2]] = c
        self.grandchildren[way.places[first + 3]] = d

    def _vertex_of_four(self, first: int, row: Row, upper: Row, start: int, way: Way, labels: int) -> Edge:
        """The grandchildren are not yet scaled by the upper vertex at `start`, whose edges have `labels` in all."""
        a, b = self.grandchildren[first], self.grandchildren[first + 1]
        c, d = self.grandchildren[first + 2], self.grandchildren[first + 3]
        if not (a | b | c | d):
            return 0
        divisor = 1
        if (a | b | c | d | labels) & LABEL > 1:
            self.steps += 2
            at = first if a else first + 1 if b else first + 2 if c else first + 3
            outer, inner = upper.edges[start + way.parents[at]] & LABEL, self.grandchildren[at] & LABEL
            a = a and a & ~LABEL | 1
            b = b and self._relative(b, upper.edges[start + way.parents[first + 1]], outer, inner)
            c = c and self._relative(c, upper.edges[start + way.parents[first + 2]], outer, inner)
            d = d and self._relative(d, upper.edges[start + way.parents[first + 3]], outer, inner)
            divisor = self._product(outer, inner)
        mixed = (((a * MIXER + b) * MIXER + c) * MIXER + d) & KEYS
        slot = (mixed ^ mixed >> 31) * MIXER >> 31 & self.last
        while self.slots[slot]:
            at = self.slots[slot]
            at = 4 * (at - 1)
            if not (row.edges[at] ^ a | row.edges[at + 1] ^ b | row.edges[at + 2] ^ c | row.edges[at + 3] ^ d):
                return at << 30 | divisor
            slot = (slot + 1) & self.last
        at = row.length
        row.edges[at], row.edges[at + 1], row.edges[at + 2], row.edges[at + 3] = a, b, c, d
        row.length = at + 4
        row.vertices += (a ^ b | a ^ c | a ^ d) != 0
        self.slots[slot] = (at >> 2) + 1
        return at << 30 | divisor

    def _relative(self, edge: Edge, parent: Edge, outer: Weight, inner: Weight) -> Edge:
        """The edge times its parent's weight, divided by `outer` and `inner`."""
        return edge & ~LABEL | self._product(self._quotient(parent & LABEL, outer), self._quotient(edge & LABEL, inner))

    def _product(self, a: Weight, b: Weight) -> Weight:
        return a if b == 1 else b if a == 1 else self._scaled(a, b, 0)

    def _quotient(self, a: Weight, b: Weight) -> Weight:
        return 1 if a == b else a if b == 1 else self._scaled(a, b, 1)

    def _better(self, weight: Weight, divisor: Weight) -> Weight:
        if divisor == 0 or (weight and weight != divisor and self.weights.outranks(weight, divisor)):
            return weight
        return divisor

    def _scaled(self, edge: Edge, factor: Weight, dividing: int) -> Edge:
        key = ((edge & LABEL) << 31 | factor) << 1 | dividing
        at = 2 * (key * MIXER >> 44 & (REMEMBERED - 1))
        if self.results[at] != key:
            self.results[at + 1] = self._worked_out(edge & LABEL, factor, dividing)
            self.results[at] = key
        return edge & ~LABEL | self.results[at + 1]

    def _worked_out(self, weight: Weight, factor: Weight, dividing: int) -> Weight:
        return self.weights.divide(weight, factor) if dividing else self.weights.multiply(factor, weight)
