"""The choice of number system for a problem's diagrams, and what a verdict reached in it is worth."""

import math
from random import Random

from qmddcheck.circuit.operations import Operation
from qmddcheck.circuit.parameters import formulas_of
from qmddcheck.diagrams.fields import Field, chance_of_a_root, error_bound
from qmddcheck.diagrams.modular_weights import ModularWeights
from qmddcheck.diagrams.weights import Weights
from qmddcheck.methods.findings import Finding, Verdict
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


def qualified(finding: Finding, problem: Problem, passes: int = 1) -> Finding:
    """Label a finding made with `new_weights` after each gate was applied at most `passes` times."""
    if problem.order is None:
        return finding._replace(arithmetic="floating")
    if finding.verdict is not Verdict.EQUIVALENT:
        return finding
    operations = problem.operations()
    if all(operation.is_permutation for operation in operations):
        return finding
    bits = sum(count * math.log2(operation.matrix.norm) / 2 for operation, count in operations.items())
    bound = error_bound(problem.order, passes * bits)
    if problem.parametric:
        # The phase is no longer a root of unity, so what has to vanish are determinants of two entries of each matrix.
        span = sum(count * _span(operation) for operation, count in operations.items())
        bound = error_bound(problem.order, 2 * passes * bits + 1) + chance_of_a_root(problem.order, 2 * passes * span)
    return finding._replace(arithmetic="modular", error_bound=bound) if bound else finding


def _span(operation: Operation) -> float:
    return sum(abs(float(coefficient)) for formula in formulas_of([operation]) for _, coefficient in formula.terms)
