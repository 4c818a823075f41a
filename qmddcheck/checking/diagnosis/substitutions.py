"""One change to the second circuit's parameters that makes two circuits agree: a sign, a factor or an exchange."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import combinations, islice

from qmddcheck.checking.parameters.suspects import coefficients
from qmddcheck.checking.plan import Plan
from qmddcheck.checking.result import Hint
from qmddcheck.circuit.angles import recognised
from qmddcheck.circuit.formulas import Coefficient, named
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.parameters import Values, bound
from qmddcheck.circuit.printing import formula_text
from qmddcheck.limits.budget import Budget, OutOfBudget, OutOfSteps
from qmddcheck.methods.findings import Verdict
from qmddcheck.problem.posing import posed
from qmddcheck.problem.question import Question

_SUSPECTS, _MOST_TRIED = 5, 16
_STEPS, _STEPS_PER_GATE = 40_000, 30


def substitution(
    circuits: tuple[Circuit, Circuit], question: Question, suspects: Sequence[str], budget: Budget
) -> Hint | None:
    """It is proved, for all values, before it is named."""
    first, second = circuits
    steps = _STEPS + _STEPS_PER_GATE * (len(first.gates) + len(second.gates))
    with suppress(OutOfBudget, OutOfSteps):
        for values in islice(_candidates(first, second, suspects[:_SUSPECTS]), _MOST_TRIED):
            problem = posed(first, bound(second, values), question).problem
            if Plan(problem, budget, replaying=False).within(steps).finding.verdict is Verdict.EQUIVALENT:
                return Hint("substitution", f"they agree if, in {second.name}, {_in_words(values)}")
    return None


def _candidates(first: Circuit, second: Circuit, suspects: Sequence[str]) -> Iterator[Values]:
    """The likeliest first, going by the sizes of the coefficients that each parameter has in either circuit."""
    ours, theirs = coefficients(first.gates), coefficients(second.gates)
    scored: list[tuple[float, Values]] = []

    def add(rank: float, values: Values, after: dict[str, set[Coefficient]]) -> None:
        gain = sum(
            (sizes == ours.get(name, set())) - (theirs.get(name) == ours.get(name)) for name, sizes in after.items()
        )
        scored.append((rank - _SUSPECTS * gain, values))

    for rank, name in enumerate(suspects):
        wanted, found = sorted(ours.get(name, ())), sorted(theirs.get(name, ()))
        ratios = [Fraction(1) * wanted[end] / found[end] for end in (0, -1)] if wanted and found else []
        ratios = [recognised(each) if isinstance(each, float) else each for each in ratios]
        for factor in dict.fromkeys([1, *ratios, 2, Fraction(1, 2)]) if name in second.parameters else ():
            sizes = {name: {size * factor for size in found}}
            guessed = factor != 1 and factor not in ratios
            for sign in (1, -1)[factor == 1 :]:
                add(rank + 2 * guessed + 3 * (sign < 0 and factor != 1), {name: named(name) * factor * sign}, sizes)
    for (rank, a), (other, b) in combinations(enumerate(suspects), 2):
        values = {old: named(new) for old, new in ((a, b), (b, a)) if old in second.parameters}
        add((rank + other) / 2 - 0.6, values, {a: theirs.get(b, set()), b: theirs.get(a, set())})
    return (values for _, values in sorted(scored, key=lambda each: each[0]) if values)


def _in_words(values: Values) -> str:
    if len(values) == 2:
        return "{} and {} are exchanged".format(*values)
    ((name, formula),) = values.items()
    return f"{name} is replaced by {formula_text(formula)}"
