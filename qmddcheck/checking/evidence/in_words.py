"""A replay against a specification on words, put into those words."""

import cmath
import math
from collections.abc import Mapping, Sequence

from qmddcheck.checking.evidence.outcomes import Replay, Trajectory
from qmddcheck.checking.evidence.sparse import Digits
from qmddcheck.checking.result import WordCase, WordExample
from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.words import PRIME, evaluate
from qmddcheck.passes.purification import purified
from qmddcheck.problem.pairing import Pairing
from qmddcheck.problem.problem import Distribution, Problem, WordDemands
from qmddcheck.problem.stand_in import (
    demanded_angle,
    demanded_ends,
    final_values,
    number_on,
    unmet_condition,
    word_values,
)
from qmddcheck.problem.witness import Witness

# A probability, or a share of the deviation, that is rounding noise.
_NOISE = 1e-20
_SLIGHT = 1e-3
_ROUNDING = 1e-13


def in_words(pairing: Pairing, demands: WordDemands, replay: Replay, trajectory: Trajectory | None) -> WordExample:
    if demands.relation is not None:
        return _against_relation(pairing, demands, replay)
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
    angles = [demanded_angle(demands, word_values(demands, basis)) for basis in replay.inputs]
    expected = float(1 - (1 - (angles[1] - angles[0] if angles[1:] else angles[0])) % 2) * math.pi
    phase = trajectory.phase if trajectory else _phase(replay, rows) if problem.whole and not wrong else None
    if phase is not None and expected:
        # The replay has compared the circuit with gates that give the expected phase.
        phase = math.remainder(phase + expected, math.tau)
        phase = phase if abs(phase) > _ROUNDING else 0.0
    return WordExample(cases, phase, expected)


def _against_relation(pairing: Pairing, demands: WordDemands, replay: Replay) -> WordExample:
    """The replay has one input, and only outputs that are forbidden."""
    (basis,), row = replay.inputs, max(replay.first, key=lambda each: abs(replay.first[each]))
    ends = {end: value for (end, _), value in zip(pairing.problem.pairs, row, strict=True)}
    case = _case(pairing, demands, basis, ends | demanded_ends(demands, basis), row)
    finals = final_values(demands, ends)
    if unmet := unmet_condition(demands, word_values(demands, basis) | finals):
        case = case._replace(output={**case.output, **{name.removesuffix(PRIME): finals[name] for name in finals}})
    return WordExample(
        [case._replace(probability=min(abs(replay.first[row]), 1.0))], None, unmet=unmet.text if unmet else None
    )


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
