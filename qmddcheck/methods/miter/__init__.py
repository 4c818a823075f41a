"""Multiplies one circuit by the other's inverse, from the middle outwards, so that the product stays near the identity.

Gates of the two circuits are interleaved so that each is soon undone by its counterpart (Burgholzer and Wille,
"Advanced Equivalence Checking for Quantum Circuits"). The diagrams stay small when the circuits are alike in structure,
even if neither circuit's own QMDD would fit in memory.

Without constants the product is built from the outputs inwards, and ends as B^-1 A. With them it is also tried from the
inputs, as A P B^-1, where P projects on the constants: then lines borrowed clean and returned clean cost nothing.
"""

from qmddcheck.methods.description import SMALL, Estimate, Method, Traits


def _estimate(traits: Traits) -> Estimate:
    size = traits.problem.size
    return Estimate(0 if size <= SMALL // 10 else 40 * size, 4e7)


METHOD = Method(_estimate, complete=True, parameters="exact", mixed_radices=True)
