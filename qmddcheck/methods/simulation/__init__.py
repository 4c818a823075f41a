"""Runs both circuits on random inputs. It can show that they differ, and never that they agree.

Reversible circuits run on thousands of basis inputs at once. Others run as state diagrams, on basis states and on
sums of two, which also reveal phases.
"""

from qmddcheck.methods.description import Estimate, Method, Traits


def _estimate(traits: Traits) -> Estimate:
    size = traits.problem.size
    return Estimate(5 * size, 8e7) if traits.reversible else Estimate(60 * size, 1e7)


METHOD = Method(_estimate)
