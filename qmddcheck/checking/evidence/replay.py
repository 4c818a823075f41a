"""Runs both circuits on one input, outside the method that proposed it, and records what each makes of it."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import chain

from qmddcheck.checking.evidence.outcomes import ROWS_KEPT, Replay, most_telling
from qmddcheck.checking.evidence.sparse import Digits, simulate
from qmddcheck.circuit.angles import unit
from qmddcheck.circuit.gates import Gate
from qmddcheck.limits.budget import Budget, OutOfSteps, TooLarge
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness

_SAMPLES = 12
_STEPS_IN_FACTORS = 150_000


def replay(problem: Problem, witness: Witness, budget: Budget, steps: float) -> Replay | None:
    """None if the states grow too large for term by term, and for factors, vectors and diagrams in so many steps."""
    if witness.state is not None:
        # Its method has had to hold whole vectors, and there is no other way to replay it.
        return _on_vectors(problem, witness, budget, math.inf)
    if witness.observable is not None:
        from qmddcheck.checking.evidence.pauli_replay import by_observable

        with suppress(TooLarge):
            return by_observable(problem, witness, witness.observable, budget)
    with suppress(TooLarge):
        return term_by_term(problem, witness, budget)
    if problem.radix == 2 and problem.pairs and not _is_mixed(problem, witness):
        from qmddcheck.checking.evidence.factored import in_factors

        with suppress(TooLarge, OutOfSteps):
            return in_factors(
                problem, witness, budget.limited(steps + _STEPS_IN_FACTORS + 10 * problem.size, "replaying")
            )
        budget.poll()
    if witness.watched is None and (found := _on_vectors(problem, witness, budget, steps)):
        return found
    try:
        return _on_diagrams(problem, witness, budget.limited(steps, "replaying"))
    except OutOfSteps:
        return None


def listed_input(problem: Problem, witness: Witness, budget: Budget) -> dict[Digits, complex] | None:
    """The witness after its preparation, if that has few enough terms to list."""
    if witness.state is not None and len(witness.state.amplitudes) > ROWS_KEPT:
        return None
    try:
        state = simulate(witness.preparation, witness.terms(), problem.radix, budget)
    except TooLarge:
        return None
    # The input's own global phase means nothing.
    turn = next(abs(amplitude) / amplitude for amplitude in state.values())
    return {basis: amplitude * turn for basis, amplitude in state.items()} if len(state) <= ROWS_KEPT else None


def term_by_term(problem: Problem, witness: Witness, budget: Budget) -> Replay:
    """Raises TooLarge."""
    listed = listed_input(problem, witness, budget)
    inputs, preparation = (listed, ()) if listed else (witness.terms(), witness.preparation)
    if _is_mixed(problem, witness):
        from qmddcheck.checking.evidence.mixed_replay import mixed_by_terms

        return mixed_by_terms(problem, witness, budget)._replace(inputs=inputs, preparation=preparation)

    def outputs(side: int, gates: Sequence[Gate], phase: complex) -> dict[Digits, complex]:
        found: dict[Digits, complex] = {}
        lines = [pair[side] for pair in problem.pairs]
        for digits, amplitude in simulate(chain(preparation, gates), inputs, problem.radix, budget).items():
            row = tuple(map(digits.__getitem__, lines))
            found[row] = found.get(row, 0) + (abs(amplitude) ** 2 if problem.measured else amplitude * phase)
        return found

    first, second = outputs(0, problem.first, 1), outputs(1, problem.second, unit(problem.phase))
    overlap = sum(first[row].conjugate() * second[row] for row in first.keys() & second.keys())
    phase = 1 if problem.measured or problem.strict_phase or abs(overlap) < 1e-9 else overlap / abs(overlap)
    gaps = _gaps(first, second, phase)
    deviation = sum(gaps.values()) / 2 if problem.measured else math.hypot(*gaps.values())
    return Replay(inputs, preparation, *most_telling(first, second, gaps), deviation, alignment=phase)


def _on_vectors(problem: Problem, witness: Witness, budget: Budget, steps: float) -> Replay | None:
    from qmddcheck.checking.evidence.dense_replay import on_state_vectors

    try:
        found = on_state_vectors(problem, witness, budget, steps)
    except TooLarge:
        return None
    listed = listed_input(problem, witness, budget)
    return found._replace(inputs=listed, preparation=()) if listed else found


def _on_diagrams(problem: Problem, witness: Witness, budget: Budget) -> Replay:
    from qmddcheck.checking.evidence.mixed_replay import mixed_on_diagrams
    from qmddcheck.diagrams.complex_weights import ComplexWeights
    from qmddcheck.diagrams.stack import with_room
    from qmddcheck.diagrams.states import States
    from qmddcheck.methods.common.measurement import Measurement
    from qmddcheck.simulators.diagram_state import by_line, new_builder, output_states

    def run() -> Replay:
        if _is_mixed(problem, witness):
            return mixed_on_diagrams(problem, witness, budget)
        scale, phase = 1.0, 1 + 0j
        if problem.measured:
            measurement = Measurement(problem, budget, ComplexWeights())
            builder, lines = measurement.builder, list(measurement.copies)
            ends, states = measurement.effects(witness), States(measurement.qmdd)
            scale /= len(witness.terms())
            deviation = measurement.total_variation(measurement.difference(*ends)) * scale
        else:
            builder, lines = new_builder(problem, budget, ComplexWeights()), [line for line, _ in problem.pairs]
            ends, states = output_states(problem, witness, builder, budget), States(builder.qmdd)
            deviation, phase = states.distance(ends[0], ends[1], problem.strict_phase)
        samples = [states.sample(end, budget.random) for end in ends for _ in range(_SAMPLES)]
        rows = {digits: tuple(map(by_line(builder, digits).__getitem__, lines)) for digits in samples}
        first, second = ({row: states.amplitude(end, digits) * scale for digits, row in rows.items()} for end in ends)
        shown = most_telling(first, second, _gaps(first, second, phase))
        return Replay(witness.terms(), witness.preparation, *shown, deviation, alignment=phase)

    return with_room(2 * problem.width, run)


def _is_mixed(problem: Problem, witness: Witness) -> bool:
    return problem.mixed or witness.watched is not None


def _gaps(first: Mapping[Digits, complex], second: Mapping[Digits, complex], phase: complex) -> dict[Digits, float]:
    return {row: abs(first.get(row, 0) * phase - second.get(row, 0)) for row in {**first, **second}}
