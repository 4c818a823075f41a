"""Replays one input against a specification with `ensure`, which no second circuit can stand in for.

The circuit runs alone, and each of its possible outputs is held against the specification with plain integers.
"""

from collections import Counter
from collections.abc import Mapping

from qmddcheck.checking.evidence.outcomes import ROWS_KEPT, Replay
from qmddcheck.checking.evidence.replay import replay
from qmddcheck.checking.evidence.sparse import Digits, simulate
from qmddcheck.limits.budget import Budget, TooLarge
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.stand_in import is_allowed
from qmddcheck.problem.witness import Witness


def forbidden_outputs(problem: Problem, witness: Witness, budget: Budget, steps: float) -> Replay | None:
    """The outputs that the specification forbids, with their total probability or a lower bound as the deviation.

    The problem has no resets, and the witness is one admitted basis state. None if the states are too large.
    """
    chances = Counter[Digits]()
    try:
        for digits, amplitude in simulate(problem.first, witness.terms(), problem.radix, budget).items():
            chances[tuple([digits[end] for end, _ in problem.pairs])] += abs(amplitude) ** 2  # type: ignore[assignment]
    except TooLarge:
        if (likeliest := replay(problem._replace(target=None), witness, budget, steps)) is None:
            return None
        return among(problem, witness, {row: abs(chance) for row, chance in likeliest.first.items()})
    return among(problem, witness, chances)


def among(problem: Problem, witness: Witness, chances: Mapping[Digits, float]) -> Replay:
    """As `forbidden_outputs`, among these outputs with these probabilities."""
    assert problem.words is not None
    lines = [end for end, _ in problem.pairs]
    wrong = {
        row: chance
        for row, chance in chances.items()
        if not is_allowed(problem.words, witness.basis, dict(zip(lines, row, strict=True)))
    }
    shown = sorted(wrong, key=wrong.__getitem__, reverse=True)[:ROWS_KEPT]
    return Replay(witness.terms(), (), {row: wrong[row] for row in shown}, {}, min(sum(wrong.values()), 1.0))
