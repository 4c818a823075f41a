"""Replays circuits whose outputs are mixed, and finds a measurement of the outputs that tells them apart."""

import math
from collections import defaultdict
from collections.abc import Mapping

from qmddcheck.checking.evidence.outcomes import Replay, most_telling
from qmddcheck.checking.evidence.sparse import Digits
from qmddcheck.checking.evidence.sparse_densities import Density, simulate_mixed
from qmddcheck.limits.budget import Budget
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness


def mixed_by_terms(problem: Problem, witness: Witness, budget: Budget) -> Replay:
    """Raises TooLarge."""
    watched = problem.watching(witness.watched)
    first, second = (simulate_mixed(watched, side, witness, budget) for side in range(2))
    return _told_apart(watched, witness, first, second, 0.0)


def mixed_on_diagrams(problem: Problem, witness: Witness, budget: Budget) -> Replay:
    from qmddcheck.diagrams.complex_weights import ComplexWeights
    from qmddcheck.diagrams.differences import place_under
    from qmddcheck.diagrams.inspection import entry
    from qmddcheck.simulators.density import Densities, distance_at_least

    watched, weights = problem.watching(witness.watched), ComplexWeights()
    densities = Densities(watched, witness, budget, weights)
    ends = densities.ends(witness.outcome)
    difference = densities.difference(*ends)
    place = place_under(densities.qmdd, {}, difference)
    outputs = {digits: tuple(digits[level] for level in densities.output_levels) for digits in place}
    first, second = (
        {(outputs[a], outputs[b]): weights.number(entry(densities.qmdd, end, a, b)) for a in place for b in place}
        for end in ends
    )
    return _told_apart(watched, witness, first, second, distance_at_least(densities, difference))


def _told_apart(problem: Problem, witness: Witness, first: Density, second: Density, known: float) -> Replay:
    """By the outputs' values if they show enough, and else by whether the outputs are in a sum of two basis states."""
    gaps = {place: first.get(place, 0) - second.get(place, 0) for place in {**first, **second}}
    classical = [pair for pair in range(len(problem.pairs)) if problem.is_classical(pair)]
    blocks: defaultdict[Digits, list[float]] = defaultdict(list)
    for (row, _), gap in gaps.items():
        blocks[tuple([row[pair] for pair in classical])].append(abs(gap))
    by_values = {row: abs(gap) for (row, column), gap in gaps.items() if row == column}
    # What one outcome gains, the others lose.
    share = 0.5 if witness.outcome is None else 1
    seen = share * sum(by_values.values())
    deviation = max(known, seen, share * sum(math.hypot(*block) for block in blocks.values()))
    coherences = {place: abs(gap) for place, gap in gaps.items() if place[0] < place[1]}
    if not coherences or seen >= max(coherences.values()) / 2:
        ours, theirs = ({row: at for (row, column), at in each.items() if row == column} for each in (first, second))
        return Replay(witness.terms(), witness.preparation, *most_telling(ours, theirs, by_values), deviation)

    row, column = max(coherences, key=coherences.__getitem__)
    turn = abs(gaps[row, column]) / gaps[row, column]
    probe: Mapping[Digits, complex] = {row: complex(0.5**0.5), column: turn * 0.5**0.5}
    in_first, in_second = (
        abs(sum(probe[a].conjugate() * each.get((a, b), 0) * probe[b] for a in probe for b in probe))
        for each in (first, second)
    )
    deviation = max(deviation, abs(in_first - in_second))
    return Replay(witness.terms(), witness.preparation, {(): in_first}, {(): in_second}, deviation, probe)
