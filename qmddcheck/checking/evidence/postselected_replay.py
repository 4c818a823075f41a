"""Replays post-selected circuits on one input. It shares no simulator with the methods.

They differ if their outputs do, given success; if only one can succeed; or if their chances of success stand in another
ratio than on a second input, the baseline.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from qmddcheck.checking.evidence.amplitudes import Amplitudes
from qmddcheck.checking.evidence.outcomes import Baseline, Replay, most_telling
from qmddcheck.checking.evidence.sparse import Digits, simulate
from qmddcheck.limits.budget import Budget, TooLarge, make_room_for_numpy
from qmddcheck.problem.dilation import Dilation, dilations
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness

# Rounding stays below this, in a distance between states and relative to a chance.
_NOISE = 1e-8
# A condition that holds with less than this chance counts as failed, as rounding leaves about so much of a true 0.
_LEAST_CHANCE = 1e-22
_MOST_LINES, _MOST_WORK, _MOST_ENTRIES = 21, 1 << 29, 1 << 22
_AMPLITUDES_PER_STEP = 300


class _Outcome(NamedTuple):
    chance: float
    # Of length one, given success. The digits are those of the dilation's lines.
    state: Mapping[Digits, complex]


def replay_postselected(problem: Problem, witness: Witness, baseline: Witness | None, budget: Budget) -> Replay | None:
    """None if the circuits show no difference. Raises TooLarge."""
    sides = dilations(problem)
    ours, theirs = (_run(side, witness, budget) for side in sides)
    found = Replay(witness.terms(), (), {}, {}, 0.0, success=(ours.chance, theirs.chance))
    if not ours.state or not theirs.state:
        return found if ours.state or theirs.state else None
    outputs = _between(problem, sides, (ours.state, theirs.state), witness, budget)
    if outputs.deviation > _NOISE:
        return outputs._replace(inputs=found.inputs, success=found.success)
    if baseline is None:
        return None
    a, b = (_run(side, baseline, budget).chance for side in sides)
    if not ours.chance * theirs.chance:
        raise TooLarge("the chances are too small for floating point")
    if abs(a / ours.chance - b / theirs.chance) <= _NOISE * max(a / ours.chance, b / theirs.chance):
        return None
    return found._replace(baseline=Baseline(baseline.basis, (a, b)))


def _run(side: Dilation, witness: Witness, budget: Budget) -> _Outcome:
    zeros = (0,) * (side.width - len(side.inputs))
    start = {(*[digits[line] for line in side.inputs], *zeros): each for digits, each in witness.terms().items()}
    with suppress(TooLarge):
        return _term_by_term(side, start, budget)
    if side.width > _MOST_LINES or len(side.gates) << side.width > _MOST_WORK:
        raise TooLarge("the state is too large for this replay")
    budget.poll(1 << side.width, 300 << side.width - len(side.selected))
    state = Amplitudes(side.width)
    for digits, amplitude in start.items():
        state.put(sum(value << line for line, value in enumerate(digits)), amplitude)
    for operation, (target,), controls in side.gates:
        budget.poll(10 + (1 << side.width) // _AMPLITUDES_PER_STEP)
        a, b, c, d = operation.numbers
        mask, wanted = sum(1 << line for line, _ in controls), sum(value << line for line, value in controls)
        state.apply(a, b, c, d, target, mask, wanted)
    indices = [0]
    for line in (*side.quantum, *side.classical, *side.discarded):
        indices += [index | 1 << line for index in indices]
    lines = range(side.width)
    kept = [index for index in indices if abs(state.get(index)) > 1e-16]
    return _normalised(1.0, {tuple([index >> line & 1 for line in lines]): state.get(index) for index in kept})


def _term_by_term(side: Dilation, start: Mapping[Digits, complex], budget: Budget) -> _Outcome:
    """Each line is projected as soon as its last gate is over, which keeps a chain of gadgets small."""
    ends = {line: index + 1 for index, gate in enumerate(side.gates) for line in gate.lines}
    due: dict[int, list[int]] = {len(side.gates): []}
    for line in side.selected:
        due.setdefault(ends.get(line, 0), []).append(line)
    outcome = _Outcome(1.0, start)
    for begin, end in pairwise([0, *sorted(due)]):
        state = simulate(side.gates[begin:end], outcome.state, 2, budget)
        budget.poll(len(state) * (1 + side.width // 10))
        kept = {digits: each for digits, each in state.items() if not any(digits[line] for line in due[end])}
        if not (outcome := _normalised(outcome.chance, kept)).state:
            break
    return outcome


def _normalised(chance_so_far: float, state: Mapping[Digits, complex]) -> _Outcome:
    chance = sum(abs(amplitude) ** 2 for amplitude in state.values())
    if chance < _LEAST_CHANCE:
        return _Outcome(0.0, {})
    return _Outcome(chance_so_far * chance, {digits: each / chance**0.5 for digits, each in state.items()})


def _between(
    problem: Problem,
    sides: Sequence[Dilation],
    states: Sequence[Mapping[Digits, complex]],
    witness: Witness,
    budget: Budget,
) -> Replay:
    """By the outputs' values if they show enough, and else by the state of the outputs whose chance differs most."""
    make_room_for_numpy()
    import numpy as np

    # Each density matrix is M M^dagger, where M has a row for each output, and a column for what is known outside.
    rows: dict[Digits, int] = {}
    columns: dict[Digits, int] = {}
    entries = []
    for which, (side, state) in enumerate(zip(sides, states, strict=True)):
        budget.poll(len(state) * side.width)
        for digits, amplitude in state.items():
            row = tuple([digits[line] for line in (*side.quantum, *side.classical)])
            column = (which, *[digits[line] for line in (*side.classical, *side.discarded)])
            entries.append((rows.setdefault(row, len(rows)), columns.setdefault(column, len(columns)), amplitude))
    if len(rows) * len(columns) > _MOST_ENTRIES:
        raise TooLarge("the state is too large for this replay")
    both = np.zeros((len(rows), len(columns)), complex)
    for row_number, column_number, amplitude in entries:
        both[row_number, column_number] = amplitude
    signs = np.array([1 - 2 * column[0] for column in columns])
    span, small = np.linalg.qr(both)
    values, vectors = np.linalg.eigh((small * signs) @ small.conj().T)
    deviation = float(abs(values).sum() / 2)

    def in_full(row: Digits) -> Digits:
        """A pair that the dilations leave out ends as it began."""
        known = dict(zip(sides[0].pairs, row, strict=True))
        return tuple([known.get(index, witness.basis[line]) for index, (line, _) in enumerate(problem.pairs)])

    halves = both[:, signs > 0], both[:, signs < 0]
    ours, theirs = ((abs(half) ** 2).sum(axis=1) for half in halves)
    if abs(ours - theirs).sum() >= abs(values).max():
        first, second = ({row: float(side[k]) for row, k in rows.items() if side[k] > 1e-15} for side in (ours, theirs))
        shown = most_telling(first, second, {row: float(abs(ours[k] - theirs[k])) for row, k in rows.items()})
        first_rows, second_rows = ({in_full(row): chance for row, chance in side.items()} for side in shown)
        return Replay({}, (), first_rows, second_rows, deviation)
    probe = span @ vectors[:, abs(values).argmax()]
    order = sorted((row for row in rows if abs(probe[rows[row]]) > 1e-12), key=lambda row: -abs(probe[rows[row]]))
    turn = abs(probe[rows[order[0]]]) / probe[rows[order[0]]]
    chances = [float(np.linalg.norm(probe.conj() @ half) ** 2) for half in halves]
    terms = {in_full(row): complex(probe[rows[row]] * turn) for row in order}
    return Replay({}, (), {(): chances[0]}, {(): chances[1]}, deviation, terms)
