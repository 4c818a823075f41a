"""Builds a binary decision diagram for each signal of two Boolean sides, in an order that follows their carry chains.

With the words interleaved and the most significant bits on top, a carry is a few nodes above the carry before it, so
all the diagrams of an adder or a comparator share a linear number of nodes. A flag that is computed from whole words
and then steers every column, as in a modular adder, becomes a variable of its own, which keeps that true. Products of
two words have no small diagrams in any order.
"""

from qmddcheck.methods.description import Estimate, Method, Traits, on_table

_MULTIPLYING = {"*", "**", "pow", "inverse", "gfmul", "gfinv"}


def _estimate(traits: Traits) -> Estimate | None:
    problem = traits.problem
    if problem.radix != 2 or not traits.reversible:
        return None
    if problem.demands is not None:
        return on_table(problem, 9e7)
    if problem.words is None:
        return Estimate((60 if traits.many_wide_gates else 30) * problem.size, 3.5e7)
    if traits.operators & _MULTIPLYING:
        return Estimate(60 * problem.size, 5e7)
    return Estimate(10 * problem.size, 1e7, patience=4)


METHOD = Method(_estimate, specifications=True, words=True, relations=True)
