"""Runs both circuits on whole state vectors, which decides any pair that is narrow enough, however unlike they are.

A linear map that is not zero takes a random vector to zero only by a rare chance (Freivalds). With exact angles that is
tested in a prime field. In floating point, Lanczos' method from a random start encloses the deviation as tightly as the
tolerance needs. One run costs the gates times the length of a state on the lines that they touch.
"""

from qmddcheck.methods.description import Estimate, Measures, Method, Traits
from qmddcheck.problem.problem import Problem

# The amplitudes of a state: for the method to apply, to be sure of a turn, and to measure every difference.
MOST_AMPLITUDES, NARROW, MEASURABLE = 1 << 22, 1 << 16, 1 << 10
_MOST_IN_AUTO = 1 << 20
_STEPS_TO_START, _STEPS_WITH_NUMPY = 20_000, 200_000
# Under post-selection, the most qubits of one circuit. To run all its inputs at once, those count twice.
MOST_POSTSELECTED_LINES = 20


def _estimate(traits: Traits) -> Estimate | None:
    problem = traits.problem
    length = problem.radix ** min(problem.width - len(problem.idle), 64)
    if length > _MOST_IN_AUTO or (traits.boolean and not traits.mixed):
        return None
    steps = _STEPS_TO_START + 10 * length + problem.size * (35 + length / 150)
    # On a narrow pair it is sure to end, so it is the first in a race.
    return Estimate(steps, 0, patience=8, finite=True) if length <= NARROW else Estimate(steps, max(steps, 1e8))


def _when_postselected(problem: Problem) -> Estimate | None:
    from qmddcheck.problem.dilation import dilations

    sides = dilations(problem)
    width = max(side.width for side in sides)
    if width > MOST_POSTSELECTED_LINES:
        return None
    length = 1 << min(width + len(sides[0].inputs), MOST_POSTSELECTED_LINES)
    return Estimate(_STEPS_WITH_NUMPY + 2 * length + problem.size * (35 + length / 150), finite=True)


METHOD = Method(
    _estimate, discards=True, measures=Measures(MEASURABLE, NARROW), mixed_radices=True, postselected=_when_postselected
)
