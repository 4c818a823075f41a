"""Runs both circuits on random inputs. It can show that they differ, and never that they agree.

Reversible circuits run on thousands of basis inputs at once. Others run as state diagrams, on basis states and on
sums of two, which also reveal phases. Where outputs are mixed and many, it looks at one likely outcome, and at each
output alone.
"""

from qmddcheck.methods.description import Estimate, Method, Traits


def _estimate(traits: Traits) -> Estimate:
    size = traits.problem.size
    if traits.mixed:
        return Estimate(20 * size, 1e7, patience=4)
    return Estimate(5 * size, 8e7) if traits.reversible else Estimate(60 * size, 1e7)


METHOD = Method(_estimate, channels=True)
