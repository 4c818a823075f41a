"""Builds the Choi matrix of each circuit as a QMDD, and compares the root edges.

Every input line starts entangled with a reference line, so one mixed state holds all that a circuit does, on every
outcome of every measurement. Lines are traced out as soon as they are dead. So the cost follows the inputs, the outputs
and the lines alive at once, whatever the number of resets, and it can be exponential in those.
"""

from qmddcheck.methods.description import Estimate, Method, Traits


def _estimate(traits: Traits) -> Estimate | None:
    return Estimate(3 * traits.problem.size, 1.5e7, patience=2) if traits.mixed else None


def _at_once(traits: Traits) -> Estimate | None:
    if traits.mixed and traits.problem.has_equal_sides:
        return Estimate(0)
    # Fresh lines for the resets would cost more than a narrow circuit takes as it is.
    return Estimate(0, patience=10 + traits.problem.size / 20) if traits.mixed and traits.problem.width <= 12 else None


METHOD = Method(_estimate, _at_once, channels=True, complete=True, parameters="exact", mixed_radices=True)
