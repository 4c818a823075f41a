"""Finds each output word as one polynomial of the input bits, modulo a power of two, and compares those.

The bits of a product have no small diagram and defeat SAT solvers, but the product as a whole is n^2 terms, and that
form is canonical. There are two ways to it. A word that is added to in place is followed forwards, one adder at a time,
with decision diagrams that need not know how the adder works (`cut_points.py`). Otherwise, as for a tree of carry-save
adders, the word is rewritten backwards through a netlist (`backward.py`). Both take time about linear in the gates
where they work, and give up where they do not. Simulation guides both, and proves nothing.
"""

from qmddcheck.methods.description import Estimate, Method, Traits


def _estimate(traits: Traits) -> Estimate | None:
    if not traits.boolean:
        return None
    size = traits.problem.size
    if traits.operators & {"*", "**"}:
        return Estimate(10 * size, 300 * size, patience=8)
    # Other methods are quicker on all that they can do, so it waits for the end of the short turns.
    return Estimate(99 * size, 4e7, patience=4)


METHOD = Method(_estimate, uncut=True, words=True)
