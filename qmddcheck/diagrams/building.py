"""Gates and basis states as QMDDs, and whole circuits as their products."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.operations import Operation
from qmddcheck.diagrams.nodes import Edge, Level
from qmddcheck.diagrams.qmdd import Qmdd
from qmddcheck.diagrams.weights import Weight

LABEL = (1 << 32) - 1
# A group of gates may grow to this fraction of the matrix that it is to be applied to.
_GROUP_SHARE = 10
_PRODUCTS_PER_COUNT = 8


class Builder:
    """Line k sits at levels[k]. Any method that takes gates may collect garbage; only `held` edges outlive that."""

    def __init__(self, qmdd: Qmdd, levels: Sequence[Level] | None = None) -> None:
        self.qmdd = qmdd
        self.levels = list(range(qmdd.height) if levels is None else levels)
        self.held: list[Edge] = []
        # Called after each collection with the live edges, which it may replace by reordered ones.
        self.after_collection: Callable[[Builder, list[Edge]], list[Edge]] | None = None
        self._gates: dict[Gate, Edge] = {}
        self._matrices: dict[Operation, list[Weight]] = {}

    def gate(self, gate: Gate) -> Edge:
        """A gate of one target."""
        edge = self._gates.get(gate)
        if edge is None:
            operation, (target,), controls = gate
            matrix = self._matrices.get(operation)
            if matrix is None:
                matrix = self._matrices[operation] = self.qmdd.weights.of_operation(operation)
            levels = self.levels
            placed = sorted([(levels[line], value) for line, value in controls])
            edge = self._gates[gate] = self.qmdd.gate(matrix, levels[target], placed)
        return edge

    def outer(self, rows: Mapping[Line, int], columns: Mapping[Line, int]) -> Edge:
        """|rows><columns| on these lines, and the identity on the others."""
        qmdd, edge = self.qmdd, 1
        for line in sorted(rows, key=self.levels.__getitem__):
            blocks = [0] * qmdd.arity
            blocks[rows[line] * qmdd.radix + columns[line]] = edge
            edge = qmdd.node(self.levels[line], blocks)
        return edge

    def projector(self, values: Mapping[Line, int]) -> Edge:
        return self.outer(values, values)

    def kronecker(self, matrices: Mapping[Line, Sequence[bool]]) -> Edge:
        """The product of a matrix of zeros and ones, given row by row, on each of these lines."""
        edge = 1
        for line in sorted(matrices, key=self.levels.__getitem__):
            edge = self.qmdd.node(self.levels[line], [edge if entry else 0 for entry in matrices[line]])
        return edge

    def lowest_values(self, counts: Mapping[Line, int]) -> Edge:
        """The projector on the states in which each of these lines holds a value below its count."""
        values = range(self.qmdd.radix)
        return self.kronecker(
            {line: [row == column < count for row in values for column in values] for line, count in counts.items()}
        )

    def apply(self, gates: Iterable[Gate], edge: Edge) -> Edge:
        """The gates, in order, after the matrix `edge`.

        Each product walks much of the matrix. So while that is large, gates that only permute and turn phases are first
        multiplied with each other. Gates that mix are not: their products are dense, and cost more than they save.
        """
        qmdd = self.qmdd
        group, room, products = 1, 0, 0
        for gate in gates:
            mixes = gate[0].images is None
            if mixes:
                edge, group = qmdd.multiply(group, edge), 1
            group = qmdd.multiply(self.gate(gate), group)
            if mixes or not room or qmdd.size(group) > room or qmdd.is_crowded():
                edge, group = qmdd.multiply(group, edge), 1
                products += 1
                if not products % _PRODUCTS_PER_COUNT:
                    room = qmdd.size(edge) // _GROUP_SHARE
                if qmdd.is_crowded():
                    edge = self.collect(edge)
        return qmdd.multiply(group, edge)

    def collect(self, edge: Edge) -> Edge:
        self._gates.clear()
        self._matrices.clear()
        live = self.qmdd.collect([*self.held, edge])
        if self.after_collection is not None:
            live = self.after_collection(self, live)
        self.held[:] = live[:-1]
        return live[-1]
