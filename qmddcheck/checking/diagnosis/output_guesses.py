"""Guesses at a permutation of the outputs under which two circuits might agree. None of them is a proof."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

from qmddcheck.checking.evidence.sparse import TooDense, simulate
from qmddcheck.circuit.gates import Line, inverted
from qmddcheck.limits.budget import Budget
from qmddcheck.problem.problem import Problem

Pairs = list[tuple[Line, Line]]

_SPARE_INPUTS = 8
_MOST_WORK = 60_000


def guesses(problem: Problem, budget: Budget) -> Iterator[Pairs]:
    yield from _by_behaviour(problem, budget)
    yield from _by_tableau(problem, budget)
    ours, theirs = ([pair[side] for pair in problem.pairs] for side in range(2))
    yield list(zip(ours, reversed(theirs), strict=True))


def _by_behaviour(problem: Problem, budget: Budget) -> Iterator[Pairs]:
    """Pair lines whose mean values agree on random inputs."""
    signatures: list[list[tuple[float, ...]]] = [[() for _ in range(problem.width)] for _ in range(2)]
    count = min(2 * problem.width.bit_length() + _SPARE_INPUTS, _MOST_WORK // (problem.size + 1) + 1)
    with suppress(TooDense):
        for _ in range(count):
            basis = problem.basis_input({line: budget.random.randrange(problem.radix) for line in problem.free})
            for side, gates in enumerate((problem.first, problem.second)):
                state = simulate(gates, {basis: 1}, problem.radix, budget)
                terms = [(digits, abs(amplitude) ** 2) for digits, amplitude in state.items()]
                budget.poll(len(terms) * problem.width // 2)
                for line in range(problem.width):
                    signatures[side][line] += (round(sum(digits[line] * share for digits, share in terms), 6),)
            if sorted(signatures[0]) != sorted(signatures[1]) and not problem.measured:
                return
        pairs = {ours: theirs for ours, theirs in problem.pairs if signatures[0][ours] == signatures[1][theirs]}
        offered = defaultdict(list)
        for line in sorted({*range(problem.width)} - {*pairs.values()}):
            offered[signatures[1][line]].append(line)
        with suppress(IndexError):
            yield [
                (ours, pairs[ours] if ours in pairs else offered[signatures[0][ours]].pop(0))
                for ours, _ in problem.pairs
            ]


def _by_tableau(problem: Problem, budget: Budget) -> Iterator[Pairs]:
    """Cancel the circuits from their inputs. If a permutation is left, the tableau shows it."""
    from qmddcheck.methods.rotations import check as rotations

    if not rotations.applies(problem):
        return
    backwards = problem._replace(
        first=inverted(problem.second),
        second=inverted(problem.first),
        constants={},
        pairs=[(line, line) for line in range(problem.width)],
    )
    remainder = rotations.cancelled(backwards, budget)
    sources = [mask.bit_length() - 1 for mask in remainder.merger.tableau.zs[1::2]]
    if not remainder.count and sorted(sources) == list(range(problem.width)):
        yield [(ours, sources[ours]) for ours, _ in problem.pairs]
