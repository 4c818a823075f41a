"""Builds the QMDD of each circuit in one table and compares the root edges (Miller and Thornton).

It settles every pair whose diagrams fit in memory, and their size can be exponential in the number of lines.
"""

import math

from qmddcheck.methods.description import SMALL, Estimate, Method, Traits


def _estimate(traits: Traits) -> Estimate | None:
    return None if traits.reversible and traits.problem.demands is None else Estimate(math.inf, 7e7)


def _at_once(traits: Traits) -> Estimate | None:
    return Estimate(2 * traits.problem.size) if traits.problem.size <= SMALL else None


METHOD = Method(_estimate, _at_once, specifications=True, complete=True, parameters="exact", mixed_radices=True)
