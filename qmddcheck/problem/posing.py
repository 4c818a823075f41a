"""The one way from what a caller gives to a problem."""

from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.specification import Specification
from qmddcheck.problem.pairing import Pairing, pair
from qmddcheck.problem.question import Question


def posed(first: Circuit, second: Circuit | Specification, question: Question) -> Pairing:
    """Raises InputError if the two cannot be paired without a guess."""
    if isinstance(second, Circuit):
        return pair(first, second, question)

    from qmddcheck.problem.specified import bind

    return bind(first, second, question)
