"""Multiplies out turns on one qubit, and writes the product with at most two that are not Clifford gates."""

from collections.abc import Sequence

from qmddcheck.circuit.angles import unit
from qmddcheck.circuit.fusion import Matrix, product_of, with_two_angles
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.steps import Lowering, Step, Units

# X, Y and Z, row by row.
_PAULIS: tuple[Matrix, ...] = ((0, 1, 1, 0), (0, -1j, 1j, 0), (1, 0, 0, -1))


def resynthesised(turns: Sequence[tuple[int, bool, float]], qubit: int) -> tuple[list[Step], float] | None:
    """The steps and the global phase that they lack, or None if the product needs three such turns.

    Each turn is the index of its axis, whether the axis is negated, and its amount in quarter turns.
    """
    matrices = []
    for axis, negated, amount in turns:
        phase = unit(amount / 2)
        kept, moved = (1 + phase) / 2, (1 - phase) / (-2 if negated else 2)
        matrices.append(tuple([kept * (index in (0, 3)) + moved * entry for index, entry in enumerate(_PAULIS[axis])]))
    if (operations := with_two_angles(product_of(matrices))) is None:
        return None
    return Lowering(Units(None)).steps([Gate(each, (qubit,)) for each in operations])
