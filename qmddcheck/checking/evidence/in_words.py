"""A replay against a specification on words, put into those words."""

import cmath
from collections.abc import Mapping, Sequence

from qmddcheck.checking.evidence.outcomes import Replay
from qmddcheck.checking.evidence.sparse import Digits
from qmddcheck.checking.result import WordCase, WordExample
from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.words import evaluate
from qmddcheck.passes.purification import purified
from qmddcheck.problem.pairing import Pairing
from qmddcheck.problem.problem import Distribution, Problem, WordDemands
from qmddcheck.problem.stand_in import demanded_ends, number_on, word_values
from qmddcheck.problem.witness import Witness

# A probability, or a share of the deviation, that is rounding noise.
_NOISE = 1e-20
_SLIGHT = 1e-3


def in_words(pairing: Pairing, demands: WordDemands, replay: Replay) -> WordExample:
    problem = pairing.problem
    goals = [demanded_ends(demands, basis) for basis in replay.inputs]
    rows = [tuple(goal[end] for end, _ in problem.pairs) for goal in goals]
    chances = {row: abs(number) ** (2 if problem.whole else 1) for row, number in replay.first.items() if row}
    # Two inputs are replayed together only when each alone is right.
    floor = max(_NOISE, (_SLIGHT * replay.deviation) ** 2)
    wrong = {row: chance for row, chance in chances.items() if row not in rows and chance > floor and len(rows) == 1}
    likeliest = max(wrong, key=wrong.__getitem__, default=None)
    chance = None if likeliest is None else min(wrong[likeliest], 1.0)
    cases = [
        _case(pairing, demands, basis, goal, likeliest)._replace(probability=chance)
        for basis, goal in zip(replay.inputs, goals, strict=True)
    ]
    return WordExample(cases, _phase(replay, rows) if problem.whole and not wrong else None)


def _phase(replay: Replay, rows: Sequence[Digits]) -> float | None:
    """None unless it explains the deviation."""
    if not all(row in replay.first and row in replay.second for row in rows):
        return None
    turns = [replay.first[row] / replay.second[row] for row in rows]
    phase = cmath.phase(turns[1] / turns[0] if len(turns) == 2 else turns[0] * replay.alignment)
    return phase if abs(phase) > replay.deviation / 2 else None


def _case(
    pairing: Pairing, demands: WordDemands, basis: Digits, goal: Mapping[Line, int], row: Digits | None
) -> WordCase:
    problem, names = pairing.problem, pairing.names[0]
    free = set(problem.free)
    inputs = {
        name: value for name, value in word_values(demands, basis).items() if not free.isdisjoint(demands.words[name])
    }
    free.difference_update(*demands.words.values())
    # Where each word ends: those assigned, and those that are wholly kept.
    places = {each.name: each.lines for each in demands.assignments}
    kept = {start: end for end, start in demands.kept}
    places |= {name: [kept[line] for line in lines] for name, lines in demands.words.items() if kept.keys() >= {*lines}}
    expected = {name: number_on(lines, goal) for name, lines in places.items()}
    case = WordCase(inputs, {names[line]: basis[line] for line in sorted(free)}, expected, {}, {}, None)
    if row is None:
        return case._replace(expected={each.name: expected[each.name] for each in demands.assignments})
    ends = {end: value for (end, _), value in zip(problem.pairs, row, strict=True)}
    output = {name: value for name, lines in places.items() if (value := number_on(lines, ends)) != expected[name]}
    told = {line for name in output for line in places[name]}
    dirty = {names[start]: ends[end] for end, start in demands.kept if ends[end] != goal[end] and end not in told}
    return case._replace(expected={name: expected[name] for name in output}, output=output, dirty=dirty)


def trials_of(problem: Problem, witnesses: Sequence[Witness]) -> list[tuple[Problem, Witness]]:
    """What to replay for these witnesses: the values on each admitted input, and then the states."""
    assert problem.words is not None
    demands, pure = problem.words, purified(problem)
    values = pure if pure.whole else pure._replace(observed=Distribution())
    alone, together = [], []
    for witness in witnesses:
        given = [pure.basis_input(dict(enumerate(each))) for each in (witness.basis, witness.other) if each]
        inputs = [each for each in dict.fromkeys(given) if evaluate(demands.assumption, word_values(demands, each))]
        alone += [(values, Witness(basis)) for basis in inputs]
        if len({tuple([basis[line] for line in problem.classical_inputs]) for basis in inputs}) > 1:
            continue
        if len(inputs) == 2 and not pure.measured:
            together.append((pure, Witness(inputs[0], inputs[1])))
        elif values is not pure and not pure.measured:
            together += [(pure, Witness(basis)) for basis in inputs]
    return alone + together
