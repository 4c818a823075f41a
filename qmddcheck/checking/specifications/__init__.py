"""A circuit against a truth table or a permutation list."""

from qmddcheck.checking.options import Options
from qmddcheck.checking.result import Attempt, Result, Side, result_of, side_of
from qmddcheck.checking.specifications.binding import bind
from qmddcheck.checking.specifications.deciding import METHODS, decide
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.specification import Permutation, Specification
from qmddcheck.limits.budget import Budget, OutOfBudget, limit_reached
from qmddcheck.methods.findings import cannot_tell


def check_specification(
    first: Circuit | Specification, second: Circuit | Specification, options: Options, budget: Budget
) -> Result:
    circuit, specification = (first, second) if isinstance(first, Circuit) else (second, first)
    if not isinstance(circuit, Circuit) or isinstance(specification, Circuit):
        raise InputError(f"{first.name} and {second.name} are both specifications; one side must be a circuit")
    if options.method not in ("auto", *METHODS):
        raise InputError(f"--method {options.method} needs two circuits; a specification takes {', '.join(METHODS)}")
    binding = bind(circuit, specification, options)
    attempts: list[Attempt] = []
    try:
        finding, example = decide(binding, options.method, budget, attempts)
    except (OutOfBudget, MemoryError) as limit:
        finding, example = cannot_tell(limit_reached(limit)), None

    format = "permutation" if isinstance(specification, Permutation) else "pla"
    sides = side_of(circuit), Side(specification.name, format, specification.width)
    if circuit is not first:
        sides = sides[1], sides[0]
        finding = finding._replace(phase=finding.phase and -finding.phase)
        example = example and example._replace(first=example.second, second=example.first)
    result = result_of(finding, *sides, options.tolerance)
    result.compare, result.pairing, result.attempts = binding.compare, binding.notes, attempts
    result.counterexample = example
    if example is not None and options.diagnose:
        from qmddcheck.checking.specifications.hints import diagnose

        result.diagnosis = diagnose(binding, options, budget)
    return result
