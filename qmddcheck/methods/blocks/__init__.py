"""A miter of small dense blocks, for floating-point circuits that a compiler has resynthesised piece by piece.

The product of one circuit and the other's inverse is kept as a tensor product. A gate joins the blocks it touches, and
a qubit splits off again once the other circuit has caught up. Splitting discards rounding noise, and counts it, where a
diagram would keep the noise and grow. Gates are chosen to keep blocks small. The cost is four to the power of the
largest block per gate, and the method can only prove equivalence.
"""

from qmddcheck.methods.description import Estimate, Method, Traits


def _estimate(traits: Traits) -> Estimate | None:
    if traits.problem.order is not None or traits.problem.radix != 2:
        return None
    return Estimate((70 if traits.hard_to_break_down else 30) * traits.problem.size, 2e7, patience=2)


METHOD = Method(_estimate, cancels=True)
