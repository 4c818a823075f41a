"""Compares two circuits that measure, reset or discard by their Pauli frames.

If the rotations of the two frames cancel and their flows agree, the channels are equal. If not, the rotations that they
share at both ends are taken away, which often leaves few enough to follow one output through them.
"""

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import islice

from qmddcheck.circuit import rounding
from qmddcheck.circuit.formulas import Formula
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.steps import TURN_X, Units, as_gates, inverse_steps
from qmddcheck.limits.budget import Budget
from qmddcheck.logic.gf2 import Span, places
from qmddcheck.methods.findings import Finding, agreeing, different
from qmddcheck.passes.pauli_frames.flows import mismatch
from qmddcheck.passes.pauli_frames.frames import Columns, Frame, Side, observables_of, without_known_z
from qmddcheck.passes.pauli_frames.shared_ends import Rest, without_closing, without_opening
from qmddcheck.passes.rotation_merging.pauli_form import as_steps, commutations_of, seen_by
from qmddcheck.passes.rotation_merging.remainder import FIRST_SNAP
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness
from qmddcheck.simulators.paulis import Pauli, positive

_OUTPUTS_TRIED = 24


def compared_by_frames(problem: Problem, budget: Budget) -> Finding | None:
    """A proof, a refutation, or None. Parameters must have been isolated."""
    return _Comparison(problem, budget).finding()


class _Comparison:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem, self._budget = problem, budget
        self._units, self._columns = Units(problem.order), Columns(problem)
        self._observables = observables_of(problem)
        self._sides = [Side(problem, side, self._units, self._columns, budget) for side in range(2)]
        # Half of the tolerance may go into rounding the angles.
        self._snap = 0.0 if self._units.exact else max(FIRST_SNAP, problem.tolerance / (4 * problem.size + 4))

    def finding(self) -> Finding | None:
        constants = self._columns.constants
        # Merging with the help of constants depends on the order of the rotations. So the constants that both circuits
        # have are at first not used, as an optimiser has most likely not known of them.
        for known in dict.fromkeys([constants & (self._sides[0].columns ^ self._sides[1].columns), constants]):
            first, second = (side.frame(known, self._snap) for side in self._sides)
            error = (first.error + second.error) * math.pi / 2
            error += 0 if self._units.exact else rounding.PER_GATE * (self._problem.size + 1)
            whole = Rest(first, second, error=error)
            rest = without_opening(whole, len(self._columns), self._units, self._snap, self._budget)
            if not rest.first.turns and not rest.second.turns:
                flipped = Span([turn.x & constants for turn in rest.opening])
                found = mismatch(rest.first, rest.second, constants, flipped, self._budget)
                if found is None:
                    return agreeing(self._problem, None, rest.error)._replace(statistics={"rotations_left": 0})
                if not flipped.pivots:
                    return self._refutation(whole, rest, found)
        # After an opening that flips constants, not every state can be reached.
        rest = whole if any(turn.x & constants for turn in rest.opening) else rest
        rest = without_closing(rest, constants, self._units, self._snap, self._budget)
        return self._refutation(whole, rest, mismatch(rest.first, rest.second, constants, Span(), self._budget) or ())

    def _refutation(self, whole: Rest, rest: Rest, suspect: Sequence[int]) -> Finding | None:
        """Tries the product of the outputs `suspect`, and then single outputs that few rotations reach."""
        from qmddcheck.methods.rotations.expectations import MOST_FOLLOWED
        from qmddcheck.methods.rotations.locating import parting_of
        from qmddcheck.methods.rotations.product_states import telling_state

        problem, frames = self._problem, (rest.first, rest.second)
        turns = [*rest.first.turns, *rest.second.turns]
        if len(turns) > MOST_FOLLOWED or any(isinstance(turn.amount, Formula) for turn in (*turns, *rest.opening)):
            return None
        for outputs in islice(self._candidates(frames, suspect), _OUTPUTS_TRIED):
            operators = [self._product(frame, outputs) for frame in frames]
            state = telling_state(frames, operators, self._columns.constants, self._units, self._budget)
            if state is None:
                continue
            # Half the gap between two expectations is a gap between two probabilities.
            deviation = state.gap / 2 - rounding.MARGIN_IN_FOLLOWING - rest.error
            if deviation <= (problem.tolerance if problem.order is None else 0):
                continue
            inputs = self._columns.inputs
            seen = seen_by(without_known_z(rest.opening, self._columns.constants), state.terms, self._budget)
            opening = as_steps(seen, self._units.quarter, self._budget)
            preparation = [*state.preparation(inputs), *self._on_inputs(as_gates(inverse_steps(opening), self._units))]
            basis = problem.basis_input({inputs[column]: 1 for column in places(state.ones)})
            witness = Witness(basis, preparation=preparation, observable=self._observable(rest, outputs))
            finding = different(witness, deviation=deviation if problem.order is None else None)
            last = self._observables[outputs[-1]].pair
            is_first = not turns and problem.is_classical(last)
            parting = parting_of(
                problem, whole, rest, self._columns.constants, last if is_first else None, self._budget
            )
            return finding._replace(parting=parting, at_least=deviation, statistics={"rotations_left": len(turns)})
        return None

    def _on_inputs(self, gates: Sequence[Gate]) -> list[Gate]:
        return [gate.moved(self._columns.inputs) for gate in gates]

    def _candidates(self, frames: Sequence[Frame], suspect: Sequence[int]) -> Iterator[Sequence[int]]:
        if suspect:
            yield suspect
        commutations = commutations_of([*frames[0].turns, *frames[1].turns])
        clashes = [
            sum(commutations.anticommuting(each.x, each.z).bit_count() for each in pair)
            for pair in zip(frames[0].outputs, frames[1].outputs, strict=True)
        ]
        yield from ([index] for index in sorted(range(len(clashes)), key=clashes.__getitem__) if clashes[index])

    def _product(self, frame: Frame, outputs: Sequence[int]) -> Pauli:
        """The Hermitian operator that has Y for each qubit whose X and Z are both among the outputs."""
        twice = len(outputs) - len({self._observables[index].pair for index in outputs})
        return reduce(Pauli.times, [frame.outputs[index] for index in outputs], Pauli(power=twice & 3))

    def _observable(self, rest: Rest, outputs: Sequence[int]) -> dict[int, str] | None:
        """What to measure on the circuits as they are, if the rotations that both end with leave it alone."""
        letters: dict[int, str] = {}
        for pair, kind in map(self._observables.__getitem__, outputs):
            letters[pair] = "Y" if pair in letters else "XZ"[kind]
        quantum = [pair for pair, kind in self._observables if kind == TURN_X]
        x, z = (sum(1 << k for k, pair in enumerate(quantum) if letters.get(pair, "I") in own) for own in ("XY", "YZ"))
        return None if seen_by(rest.closing, [positive(x, z)], self._budget) else letters
