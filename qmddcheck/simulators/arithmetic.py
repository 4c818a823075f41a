"""Chooses the number system for a problem's diagrams: a prime field for exact angles, and otherwise floating point."""

from random import Random

from qmddcheck.diagrams.fields import Field
from qmddcheck.diagrams.modular_weights import ModularWeights
from qmddcheck.diagrams.weights import Weights
from qmddcheck.problem.problem import Problem

_FINEST, _COARSEST = 2.0**-46, 2.0**-36


def weights_for(order: int | None, random: Random, resolution: float = 2.0**-43) -> Weights:
    if order is not None:
        return ModularWeights(Field(order, random))
    from qmddcheck.diagrams.complex_weights import ComplexWeights

    return ComplexWeights(resolution)


def resolution(problem: Problem) -> float:
    """As coarse as the tolerance allows, because noise that is not merged makes diagrams grow."""
    return min(max(problem.tolerance / (32 * problem.size + 32), _FINEST), _COARSEST)


def rounding(problem: Problem) -> float:
    """The allowance for what merging nearby weights may have hidden."""
    return 0.0 if problem.order is not None else 4 * problem.size * resolution(problem)


def new_weights(problem: Problem, random: Random) -> Weights:
    return weights_for(problem.order, random, resolution(problem))
