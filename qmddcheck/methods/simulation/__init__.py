"""Runs both circuits on random inputs. It can show that they differ, and never that they agree.

Reversible circuits run on thousands of basis inputs at once. Others run as state diagrams, on basis states and on
sums of two, which also reveal phases. Where outputs are mixed and many, it looks at one likely outcome, and at each
output alone.

Against a specification on words it tries corner values, before any other method. If the inputs are few it goes on to
try them all, which is a proof for any gates.
"""

import math

from qmddcheck.methods.description import Estimate, Method, Traits

# Free lines.
MOST_ENUMERATED = 20


def _at_once(traits: Traits) -> Estimate | None:
    problem = traits.problem
    if problem.words is None:
        return None
    # Enough to lay out the corner values, and for one pass over the gates or, if they are few, many.
    return Estimate(0, patience=5 + (12 * problem.size + 10 * problem.width) / 20_000)


def _on_words(traits: Traits) -> Estimate | None:
    inputs, size = len(traits.problem.free), traits.problem.size
    if traits.reversible and not traits.mixed and not traits.has_phases:
        return Estimate(math.inf, 1e8) if inputs <= MOST_ENUMERATED else None
    # The first turn has had time for only a few of the corner values.
    steps = (30 * size + 50) * 2.0 ** min(inputs, MOST_ENUMERATED)
    return Estimate(steps, min(steps, 1e8))


def _estimate(traits: Traits) -> Estimate | None:
    size = traits.problem.size
    if traits.problem.words is not None:
        return _on_words(traits)
    if traits.mixed:
        return Estimate(20 * size, 1e7, patience=4)
    return Estimate(5 * size, 8e7) if traits.reversible else Estimate(60 * size, 1e7)


METHOD = Method(_estimate, _at_once, words=True, relations=True, phases=True, channels=True, mixed_radices=True)
