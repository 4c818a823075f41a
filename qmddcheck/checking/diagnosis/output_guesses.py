"""Guesses at a permutation of the outputs under which two circuits might agree. None of them is a proof."""

from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from itertools import permutations
from operator import mul

from qmddcheck.checking.evidence.sparse import simulate
from qmddcheck.circuit.gates import Line, inverted
from qmddcheck.limits.budget import Budget, TooLarge
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.stand_in import demanded_values

Pairs = list[tuple[Line, Line]]

_FEW = 3
_SAMPLES = 64
_SPARE_INPUTS = 8
_MOST_WORK = 60_000
# Well above the rounding of a mean value.
_NOISE = 1e-4


def guesses(problem: Problem, budget: Budget) -> Iterator[Pairs]:
    if problem.mixed:
        yield from _of_few_bits(problem)
        return
    if (yield from _by_behaviour(problem, budget)):
        yield from _by_tableau(problem, budget)
    ours, theirs = ([pair[side] for pair in problem.pairs] for side in range(2))
    yield list(zip(ours, reversed(theirs), strict=True))


def _of_few_bits(problem: Problem) -> Iterator[Pairs]:
    """Every order of a few, and else the reverse. If there are classical outputs, the others stay."""
    moving = sorted(problem.classical or range(len(problem.pairs)))
    for order in permutations(moving) if len(moving) <= _FEW else [moving[::-1]]:
        source = dict(zip(moving, order, strict=True))
        yield [(ours, problem.pairs[source.get(index, index)][1]) for index, (ours, _) in enumerate(problem.pairs)]


def _by_behaviour(problem: Problem, budget: Budget) -> Generator[Pairs, None, bool]:
    """Pairs lines whose mean values agree on random inputs. Returns False if those rule out every permutation."""
    signatures: list[list[tuple[float, ...]]] = [[() for _ in range(problem.width)] for _ in range(2)]
    count = min(2 * problem.width.bit_length() + _SPARE_INPUTS, _MOST_WORK // (problem.size + 1) + 1)
    with suppress(TooLarge):
        for _ in range(count):
            basis = problem.basis_input(
                {line: budget.random.randrange(problem.radix_of(line)) for line in problem.free}
            )
            for side, gates in enumerate((problem.first, problem.second)):
                state = simulate(gates, {basis: 1}, problem.radix, budget)
                shares = [abs(amplitude) ** 2 for amplitude in state.values()]
                budget.poll(len(shares) * problem.width // 2)
                for line, values in enumerate(zip(*state, strict=True)):
                    signatures[side][line] += (round(sum(map(mul, values, shares)), 6),)
            if problem.measured:
                continue
            if sorted(signatures[0]) != sorted(signatures[1]):
                means = [sorted(line[-1] for line in side) for side in signatures]
                allowed = 2 * problem.radix * problem.tolerance + _NOISE
                return all(abs(a - b) <= allowed for a, b in zip(*means, strict=True))
            # Once every line is told from all others, further inputs could not change the guess.
            if len(set(signatures[0])) == problem.width:
                break
        pairs = {ours: theirs for ours, theirs in problem.pairs if signatures[0][ours] == signatures[1][theirs]}
        offered = defaultdict(list)
        for line in sorted({*range(problem.width)} - {*pairs.values()}):
            offered[signatures[1][line]].append(line)
        with suppress(IndexError):
            yield [
                (ours, pairs[ours] if ours in pairs else offered[signatures[0][ours]].pop(0))
                for ours, _ in problem.pairs
            ]
    return True


def _by_tableau(problem: Problem, budget: Budget) -> Iterator[Pairs]:
    """Cancel the circuits from their inputs. If a permutation is left, the tableau shows it."""
    from qmddcheck.passes.rotation_merging import merging

    if not merging.applies(problem):
        return
    backwards = problem._replace(
        first=inverted(problem.second),
        second=inverted(problem.first),
        constants={},
        pairs=[(line, line) for line in range(problem.width)],
    )
    remainder = merging.cancelled(backwards, budget)
    sources = [mask.bit_length() - 1 for mask in remainder.merger.tableau.zs[1::2]]
    if not remainder.count and sorted(sources) == list(range(problem.width)):
        yield [(ours, sources[ours]) for ours, _ in problem.pairs]


def meeting(problem: Problem, inputs: Sequence[Line], budget: Budget) -> list[Line] | None:
    """For each output of the specification, one of the circuit's that meets it on some random inputs."""
    if problem.demands is None or problem.resets:
        return None
    outputs = [line for line, _ in problem.pairs[: problem.demands.output_count]]
    candidates = [set(outputs) for _ in outputs]
    for _ in range(_SAMPLES):
        if not all(candidates) or max(map(len, candidates)) == 1:
            break
        # Varying the density reaches outputs that are 1 only where nearly all inputs are, or nearly none.
        density = budget.random.random()
        bits = [int(budget.random.random() < density) for _ in inputs]
        start = problem.basis_input(dict(zip(inputs, bits, strict=True)))
        try:
            state = simulate(problem.first, {start: 1}, 2, budget)
        except TooLarge:
            return None
        ends = max(state, key=lambda basis: abs(state[basis]))
        for lines, value in zip(candidates, demanded_values(problem.demands.specification, bits), strict=True):
            lines -= {line for line in lines if value is not None and ends[line] != value}
    chosen: dict[int, Line] = {}
    for column in sorted(range(len(candidates)), key=lambda column: len(candidates[column])):
        if not (left := candidates[column] - set(chosen.values())):
            return None
        chosen[column] = min(left)
    return [chosen[column] for column in range(len(candidates))]
