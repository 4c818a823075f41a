"""What would make a circuit meet its specification. Each claim is proved before it is made, and changes no verdict."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from qmddcheck.checking.evidence.sparse import TooDense, simulate
from qmddcheck.checking.options import Options
from qmddcheck.checking.result import Hint
from qmddcheck.checking.specifications.binding import Binding, bind
from qmddcheck.checking.specifications.deciding import decide
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.specification import TruthTable
from qmddcheck.limits.budget import Budget, OutOfBudget, OutOfSteps
from qmddcheck.methods.common.demands import demanded_values
from qmddcheck.methods.findings import Verdict
from qmddcheck.problem.question import COMPARISONS

_STEPS = 3_000_000
_SAMPLES = 64


def diagnose(binding: Binding, options: Options, budget: Budget) -> list[Hint]:
    budget = budget.limited(_STEPS, "diagnosing")
    with suppress(OutOfSteps, OutOfBudget):
        for hint, changed in _claims(binding, options, budget):
            if decide(changed, "auto", budget, [], replaying=False)[0].verdict is Verdict.EQUIVALENT:
                return [hint]
    return []


def _claims(binding: Binding, options: Options, budget: Budget) -> Iterator[tuple[Hint, Binding]]:
    """The mildest first."""
    circuit, specification, inputs, outputs = binding.circuit, binding.specification, binding.inputs, binding.outputs
    if options.strict_phase and not binding.problem.measured:
        relaxed = bind(circuit, specification, options._replace(strict_phase=False))
        yield Hint("global-phase", "they agree without --strict-phase"), relaxed
    for weaker in COMPARISONS[COMPARISONS.index(binding.compare) + 1 :]:
        with suppress(InputError):
            relaxed = bind(circuit, specification, options._replace(compare=weaker))
            yield Hint("compare", f"they agree under --compare {weaker}"), relaxed

    backwards = "the inputs are taken in reverse order"
    if len(inputs) > 1:
        yield Hint("reversed-lines", f"they agree if {backwards}"), binding.rewired(inputs[::-1], outputs)
    if len(outputs) > 1:
        yield Hint("reversed-lines", "they agree if the outputs are reversed"), binding.rewired(inputs, outputs[::-1])
        both = binding.rewired(inputs[::-1], outputs[::-1])
        yield Hint("reversed-lines", "they agree if both the inputs and the outputs are reversed"), both
        for entries, condition in ((inputs, ""), (inputs[::-1], f"{backwards} and ")):
            if (exits := _likely_outputs(binding, entries, budget)) and exits != list(outputs):
                declared = exits[::-1] if isinstance(specification, TruthTable) else exits
                listed = ", ".join(circuit.lines[line] for line in declared)
                text = f"they agree if {condition}the outputs, least significant first, are {listed}"
                yield Hint("output-permutation", text), binding.rewired(entries, exits)


def _likely_outputs(binding: Binding, inputs: Sequence[Line], budget: Budget) -> list[Line] | None:
    """For each output of the specification, one of the circuit's that meets it on some random inputs."""
    problem = binding.problem
    candidates = [set(binding.outputs) for _ in binding.outputs]
    for _ in range(_SAMPLES):
        if not all(candidates) or max(map(len, candidates)) == 1:
            break
        # Varying the density reaches outputs that are 1 only where nearly all inputs are, or nearly none.
        density = budget.random.random()
        bits = [int(budget.random.random() < density) for _ in inputs]
        start = problem.basis_input(dict(zip(inputs, bits, strict=True)))
        try:
            state = simulate(problem.first, {start: 1}, 2, budget)
        except TooDense:
            return None
        ends = max(state, key=lambda basis: abs(state[basis]))
        for lines, value in zip(candidates, demanded_values(binding.specification, bits), strict=True):
            lines -= {line for line in lines if value is not None and ends[line] != value}
    chosen: dict[int, Line] = {}
    for column in sorted(range(len(candidates)), key=lambda column: len(candidates[column])):
        if not (left := candidates[column] - set(chosen.values())):
            return None
        chosen[column] = min(left)
    return [chosen[column] for column in range(len(candidates))]
