"""A diagram with exact weights as plain data, to be sent to another process."""

from array import array
from typing import NamedTuple

from qmddcheck.diagrams.modular_weights import ModularWeights
from qmddcheck.diagrams.reordering.forms import Transformation
from qmddcheck.diagrams.reordering.levelled import Levelled
from qmddcheck.diagrams.reordering.rows import relabelled, weights_in


class SerialisedDiagram(NamedTuple):
    # The edges, the count and the key of each level, and last of the roots.
    rows: list[tuple[bytes, int, int]]
    forms: Transformation
    # The value of each weight in use, in the sender's field.
    values: dict[int, int]

    @classmethod
    def of(cls, diagram: Levelled, weights: ModularWeights) -> "SerialisedDiagram":
        rows = (*diagram.rows, diagram.roots)
        values = {weight: weights.value(weight) for weight, used in enumerate(weights_in(weights, set(rows))) if used}
        return cls([(bytes(row.edges), row.vertices, row.key) for row in rows], diagram.forms, values)

    def opened(self, weights: ModularWeights) -> Levelled:
        """In another table of the same field."""
        renamed = array("i", [0]) * (max(self.values) + 1)
        for weight, value in self.values.items():
            renamed[weight] = weights.of_value(value)
        rows = [relabelled(array("q", edges), vertices, key, renamed) for edges, vertices, key in self.rows]
        return Levelled.of_rows(rows, self.forms)
