"""The one way from what a caller gives to a problem."""

import math

from qmddcheck.circuit.angles import constant_part
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.formulas import needs_number
from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.parameters import has_parameters, names_of_gates
from qmddcheck.circuit.specification import Specification, WordSpecification
from qmddcheck.problem.pairing import Pairing, pair
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.question import Question

_ORDINARY = 2
# The decimal, pi, the division by it and the product with it again are each rounded once.
_RELATIVE_ERROR = 4 * 2.0**-53


def posed(first: Circuit, second: Circuit | Specification, question: Question) -> Pairing:
    """Raises InputError if the two cannot be paired without a guess."""
    if isinstance(second, Circuit):
        pairing, decimals = pair(first, second, question), first.decimals or second.decimals
    elif question.postselect:
        raise InputError("--postselect needs two circuits, and no specification", second.name)
    elif isinstance(second, WordSpecification):
        from qmddcheck.problem.worded import bind_words

        pairing, decimals = bind_words(first, second, question), first.decimals
    else:
        from qmddcheck.problem.specified import bind

        pairing, decimals = bind(first, second, question), first.decimals
    lenient = decimals or question.compiled or question.tolerance is not None
    precision = pairing.problem.precision._replace(lenient=lenient, misread=misread(pairing.problem))
    circuits = [first, second] if isinstance(second, Circuit) else [first]
    dynamic = any(each.interface.dynamic or each.interface.measures_early for each in circuits)
    problem = pairing.problem._replace(precision=precision, dynamic=dynamic)
    if first.interface.classical_inputs:
        problem = problem._replace(classical_inputs=_classical_inputs(circuits, pairing))
    if first.parameters or (isinstance(second, Circuit) and second.parameters):
        problem = problem._replace(parametric=has_parameters(*problem.sides))
        if problem.postselected and problem.varies:
            name = names_of_gates([*problem.first, *problem.second], phase=problem.drift)[0]
            raise needs_number(name, "--postselect")
        if problem.specified and problem.varies:
            name = names_of_gates(problem.first, phase=problem.drift)[0]
            raise needs_number(name, "a check against a specification", first.name)
    return pairing._replace(problem=problem)


def _classical_inputs(circuits: list[Circuit], pairing: Pairing) -> frozenset[Line]:
    """The free lines that every circuit takes as classical bits."""
    lines = [
        {places[line] for line in circuit.interface.classical_inputs}
        for circuit, places in zip(circuits, pairing.places, strict=False)
    ]
    return frozenset(pairing.problem.free).intersection(*lines)


def misread(problem: Problem) -> float:
    """An angle of ordinary size is covered by each method's allowance for rounding."""
    if problem.order is not None:
        return 0.0
    sizes = (
        count * abs(angle)
        for operation, count in problem.operations().items()
        for angle in map(constant_part, operation.parameters)
        if type(angle) is float and not -_ORDINARY < angle < _ORDINARY
    )
    return sum(sizes) * math.pi * _RELATIVE_ERROR
