"""Proves a product modulo a constant one step at a time, where a step adds to a word, doubles it or reduces it.

No method can follow a whole modular multiplier bit by bit, but one modular addition has small decision diagrams. So the
gates are cut where simulation shows one word changed and all else restored, and the same samples suggest what happened
to that word (`guessing.py`). Each distinct step is handed back as a specification of its own, with the ranges that it
assumes (`cuts.py`), unless it follows from earlier proofs (`repeats.py`). The proved steps then give each word as a
polynomial of the input bits modulo the constant, and a word that is congruent to its demanded value and below the
constant is equal to it (`residues.py`). The guesses only guide. A step that fails its proof is a suspect, and
`reaching.py` looks for an input that leads to its failure.
"""

from qmddcheck.methods.description import Estimate, Method, Traits

# With no more free lines than this, trying every input is about as quick.
_FEW_LINES = 20
_STEPS_PER_GATE = 300


def _applies(traits: Traits) -> bool:
    # The steps that it hands back have no product, so it is never asked about its own.
    return traits.problem.words is not None and traits.operators >= {"*", "%"} and traits.boolean


def _at_once(traits: Traits) -> Estimate | None:
    """It goes straight after the corner values, with time to finish, as it soon gives up on other circuits."""
    if not _applies(traits) or len(traits.problem.free) <= _FEW_LINES:
        return None
    return Estimate(1, patience=1000 + traits.problem.size / 10)


def _estimate(traits: Traits) -> Estimate | None:
    steps = _STEPS_PER_GATE * traits.problem.size
    return Estimate(steps / 10, steps, patience=8) if _applies(traits) else None


METHOD = Method(_estimate, _at_once, uncut=True, words=True)
