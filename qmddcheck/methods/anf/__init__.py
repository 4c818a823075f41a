"""Follows each line as its algebraic normal form, a polynomial over GF(2), which is canonical.

A NOT gate adds the product of its controls to its target. Linear maps and products in GF(2^m) keep every form at
degree 2, however they are built, so a Toffoli gate costs at most m operations on integers, and mostly one. A carry
doubles its terms with every bit, so on integer arithmetic the method gives up within a dozen bits.
"""

from qmddcheck.methods.description import Estimate, Method, Traits

_CARRYLESS = {"gfmul", "^", "&", "|", "<<", ">>", "if", "=="}


def _estimate(traits: Traits) -> Estimate | None:
    if not traits.boolean:
        return None
    size, operators = traits.problem.size, traits.operators
    if "gfmul" in operators or (traits.problem.words is not None and operators <= _CARRYLESS):
        return Estimate(5 * size, 50 * size, patience=8)
    return Estimate(60 * size, 4e7)


METHOD = Method(_estimate, words=True)
