"""Says what a verdict is worth that was reached in a prime field or in floating point."""

import math

from qmddcheck.circuit.operations import Operation
from qmddcheck.circuit.parameters import formulas_of
from qmddcheck.diagrams.fields import chance_of_a_root, error_bound
from qmddcheck.methods.findings import Finding, Verdict
from qmddcheck.problem.problem import Problem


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
