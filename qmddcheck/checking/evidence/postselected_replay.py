"""Replays post-selected circuits on one input. It shares no simulator with the methods.

They differ if their outputs do, given success; if only one can succeed; or if their chances of success stand in another
ratio than on a second input, the baseline.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import count
from typing import NamedTuple

from qmddcheck.checking.evidence.amplitudes import Amplitudes
from qmddcheck.checking.evidence.dense_replay import between_mixed_states
from qmddcheck.checking.evidence.outcomes import Baseline, Replay
from qmddcheck.checking.evidence.sparse import Digits, simulate
from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.limits.budget import Budget, TooLarge, make_room_for_numpy
from qmddcheck.limits.polling import paced
from qmddcheck.problem.dilation import Dilation, dilations
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness
from qmddcheck.simulators.vectors import AMPLITUDE_BYTES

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
    staged = [_in_stages(side) for side in dilations(problem)]
    sides = [side for side, _ in staged]
    ours, theirs = (_run(*each, witness, budget) for each in staged)
    found = Replay(witness.terms(), (), {}, {}, 0.0, success=(ours.chance, theirs.chance))
    if not ours.state or not theirs.state:
        return found if ours.state or theirs.state else None
    outputs = _between(problem, sides, (ours.state, theirs.state), witness, budget)
    if outputs.deviation > _NOISE:
        return outputs._replace(inputs=found.inputs, success=found.success)
    if baseline is None:
        return None
    a, b = (_run(*each, baseline, budget).chance for each in staged)
    if not ours.chance * theirs.chance:
        raise TooLarge("the chances are too small for floating point")
    if abs(a / ours.chance - b / theirs.chance) <= _NOISE * max(a / ours.chance, b / theirs.chance):
        return None
    return found._replace(baseline=Baseline(baseline.basis, (a, b)))


class _Stage(NamedTuple):
    """Some gates, and the lines that are then projected on 0."""

    gates: list[Gate]
    projected: list[Line]


def _in_stages(side: Dilation) -> tuple[Dilation, list[_Stage]]:
    """The circuit on fewer lines. Each is projected after its last gate and then used again, as it holds 0."""
    ends = {line: index for index, gate in enumerate(side.gates) for line in gate.lines}
    selected = set(side.selected)
    places, spare = {line: line for line in range(len(side.inputs))}, list[Line]()
    fresh = count(len(places))

    def placed(line: Line) -> Line:
        if line not in places:
            places[line] = spare.pop() if spare else next(fresh)
        return places[line]

    stages = [_Stage([], [placed(line) for line in side.selected if line not in ends]), _Stage([], [])]
    for index, gate in enumerate(paced(side.gates)):
        stages[-1].gates.append(gate.moved({line: placed(line) for line in gate.lines}))
        if done := [places[line] for line in gate.lines if line in selected and ends[line] == index]:
            stages[-1].projected.extend(done)
            stages.append(_Stage([], []))
            spare += done
    quantum, classical, discarded = (list(map(placed, each)) for each in (side.quantum, side.classical, side.discarded))
    narrow = side._replace(quantum=quantum, classical=classical, discarded=discarded, gates=(), selected=())
    return narrow._replace(width=next(fresh)), stages


def _run(side: Dilation, stages: Sequence[_Stage], witness: Witness, budget: Budget) -> _Outcome:
    zeros = (0,) * (side.width - len(side.inputs))
    start = {(*[digits[line] for line in side.inputs], *zeros): each for digits, each in witness.terms().items()}
    with suppress(TooLarge):
        return _term_by_term(stages, start, budget)
    if side.width > _MOST_LINES or sum(len(stage.gates) for stage in stages) << side.width > _MOST_WORK:
        raise TooLarge("the state is too large for this replay")
    return _on_vector(side.width, stages, start, budget)


def _term_by_term(stages: Sequence[_Stage], start: Mapping[Digits, complex], budget: Budget) -> _Outcome:
    outcome = _Outcome(1.0, start)
    for gates, projected in stages:
        state = simulate(gates, outcome.state, 2, budget)
        budget.poll(5 * len(state))
        kept = {digits: each for digits, each in state.items() if not any(digits[line] for line in projected)}
        if not (outcome := _normalised(outcome.chance, kept)).state:
            break
    return outcome


def _on_vector(width: int, stages: Sequence[_Stage], start: Mapping[Digits, complex], budget: Budget) -> _Outcome:
    budget.poll(0, AMPLITUDE_BYTES << width)
    state, chance = Amplitudes(width), 1.0
    for digits, amplitude in start.items():
        state.put(sum(value << line for line, value in enumerate(digits)), amplitude)
    for gates, projected in stages:
        for operation, (target,), controls in gates:
            budget.poll(10 + (1 << width) // _AMPLITUDES_PER_STEP)
            a, b, c, d = operation.numbers
            mask, wanted = sum(1 << line for line, _ in controls), sum(value << line for line, value in controls)
            state.apply(a, b, c, d, target, mask, wanted)
        for line in projected:
            state.apply(1, 0, 0, 0, line, 0, 0)
        budget.poll(1 << width >> 1)
        if (kept := sum([abs(each) ** 2 for each in map(state.get, range(1 << width))])) < _LEAST_CHANCE:
            return _Outcome(0.0, {})
        state.apply(kept**-0.5, 0, 0, kept**-0.5, 0, 0, 0)
        chance *= kept
    indices = [index for index in range(1 << width) if abs(state.get(index)) > 1e-16]
    budget.poll(width * len(indices), 300 * len(indices))
    return _Outcome(chance, {tuple([at >> line & 1 for line in range(width)]): state.get(at) for at in indices})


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
    """Compares the outputs of the two states, with the other lines traced out."""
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
    outputs = list(rows)

    def digits_of(row: int) -> Digits:
        """A pair that the dilations leave out ends as it began."""
        known = dict(zip(sides[0].pairs, outputs[row], strict=True))
        return tuple([known.get(index, witness.basis[line]) for index, (line, _) in enumerate(problem.pairs)])

    count = sum(column[0] == 0 for column in columns)
    return between_mixed_states(both[None, :, :count], both[None, :, count:], digits_of)
