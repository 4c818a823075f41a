"""Builds one DDMF per line of each circuit and compares their roots (Yamashita, Minato and Miller).

It applies where both circuits are semi-classical: they take every basis input to a product of one-line states. Equal
roots prove equivalence. Unequal ones prove nothing, since only a matrix's first column is observable and a phase can
move between lines. So the method goes on: it looks for an input on which some line's state differs, and if there is
none, multiplies the lines' phases together and asks whether that product is the same for every input.
"""

from qmddcheck.methods.description import SMALL, Estimate, Method, Traits


def _estimate(traits: Traits) -> Estimate:
    return Estimate(100 * traits.problem.size, 6e7)


def _at_once(traits: Traits) -> Estimate | None:
    return Estimate(traits.problem.size) if traits.problem.size <= SMALL else None


METHOD = Method(_estimate, _at_once, specifications=True)
