"""A plain simulator that keeps only the nonzero amplitudes. It shares nothing with the methods that it checks."""

from collections.abc import Iterable, Iterator, Mapping

from qmddcheck.checking.evidence.terms import Terms
from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.limits.budget import Budget, TooLarge

# A value for each line.
Digits = tuple[int, ...]

MOST_TERMS = 1 << 14
# Terms times gates, beyond the few terms per gate that are always allowed.
_MOST_WORK = 4_000_000
_FREE_TERMS = 16
_WORK_PER_STEP = 30
# Digits, over all terms, that are worth handing back.
_MOST_DIGITS = 40_000


def simulate(
    gates: Iterable[Gate], state: Mapping[Digits, complex], radix: int, budget: Budget
) -> dict[Digits, complex]:
    width = len(next(iter(state)))
    terms = Terms(radix, width)
    for digits, amplitude in state.items():
        terms.append(digits, amplitude.real, amplitude.imag)
    work, unreported, words = 0, 0, terms.words
    for operation, (target,), controls in _late_superpositions(gates):
        terms.apply(operation.numbers, target, controls, operation.images is None)
        count = terms.count
        work += (count - _FREE_TERMS) * words
        unreported += count * words + 3 * _WORK_PER_STEP
        if count > MOST_TERMS or work > _MOST_WORK:
            raise TooLarge("the state is too large for this replay")
        if unreported > 100_000:
            budget.poll(unreported // _WORK_PER_STEP)
            unreported = 0
    budget.poll(unreported // _WORK_PER_STEP)
    if terms.count > _FREE_TERMS and terms.count * width > _MOST_DIGITS:
        raise TooLarge("the state is too large for this replay")
    return dict(map(terms.term, range(terms.count)))


def _late_superpositions(gates: Iterable[Gate]) -> Iterator[Gate]:
    """Compilers move Hadamard gates to the front. Every other one on a line opens a superposition, and can wait."""
    waiting: dict[Line, list[Gate]] = {}
    opened: set[Line] = set()
    for gate in gates:
        operation, (target,), controls = gate
        if not controls:
            if operation.images is None:
                opened ^= {target}
                if target in opened:
                    waiting.setdefault(target, [])
            if target in waiting:
                waiting[target].append(gate)
                continue
        elif waiting:
            for line in gate.lines:
                yield from waiting.pop(line, ())
        yield gate
    for run in waiting.values():
        yield from run
