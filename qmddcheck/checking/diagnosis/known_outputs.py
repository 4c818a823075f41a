"""Dismisses a claim that only pairs lines differently, by what the counterexample has shown of the second circuit.

The second circuit is mostly the longer one, and its states the denser, so only the first is run again.
"""

from itertools import chain

from qmddcheck.checking.evidence.confirmation import Evidence
from qmddcheck.checking.evidence.sparse import simulate
from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import Budget, OutOfSteps, TooLarge
from qmddcheck.problem.pairing import Pairing

# Far above what any replay loses to rounding, or by taking nearly separate qubits apart.
_MARGIN = 1e-3


def contradicts(evidence: Evidence, given: Pairing, claimed: Pairing, budget: Budget) -> bool:
    """Whether the claimed problem fails on the input that the second circuit had in the evidence for the given one.

    False says nothing about the claim.
    """
    replay, problem = evidence.replay, claimed.problem
    is_listed = evidence.scope == "whole" and evidence.shown is None and not (replay.probe or replay.observable)
    if not is_listed or (moves := _moved_lines(given, claimed)) is None:
        return False
    origins = sorted(moves, key=moves.__getitem__)
    inputs = {tuple([basis[line] for line in origins]): amplitude for basis, amplitude in replay.inputs.items()}
    preparation = [gate.moved([moves[line] for line in range(problem.width)]) for gate in replay.preparation]
    if any(line in problem.constants for gate in preparation for line in gate.lines) or any(
        basis[line] != value for basis in inputs for line, value in problem.constants.items()
    ):
        return False
    try:
        state = simulate(chain(preparation, problem.first), inputs, problem.radix, budget)
    except (TooLarge, OutOfSteps):
        return False
    # For each line of the first circuit, the digit of a known output that it is compared with.
    digit_of = {moves[theirs]: digit for digit, (_, theirs) in enumerate(given.problem.pairs)}
    digits = [digit_of[theirs] for _, theirs in sorted(problem.pairs)]
    return any(
        abs(abs(state.get(tuple([row[digit] for digit in digits]), 0)) - abs(replay.second.get(row, 0)))
        > problem.tolerance + _MARGIN
        for row in {*replay.first, *replay.second}
    )


def _moved_lines(given: Pairing, claimed: Pairing) -> dict[Line, Line] | None:
    """Where each line of the second circuit has gone. None unless both problems compare whole states of its gates."""
    width = given.problem.width
    for pairing in given, claimed:
        problem = pairing.problem
        if not problem.whole or problem.specified or problem.varies or problem.smaller_radices or pairing.openings[1]:
            return None
        if not problem.width == len(problem.pairs) == len(pairing.places[1]) == width:
            return None
    if len(given.problem.second) != len(claimed.problem.second):
        return None
    return dict(zip(given.places[1], claimed.places[1], strict=True))
