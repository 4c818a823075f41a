"""A miter of small dense blocks, for circuits that a compiler has routed and resynthesised piece by piece.

Each circuit becomes two-qubit blocks, with its swaps as renamings. The product of one circuit and the other's inverse
is kept as a tensor product, which stays one of single qubits for as long as the blocks undo each other. Splitting
discards noise, and counts it, where a diagram would keep the noise and grow. Where the circuits part, the same is done
from the other end, and what remains between is the fault. The cost is linear in the gates, on any number of qubits.
"""

from qmddcheck.methods.description import SMALL, Estimate, Method, Traits


def _estimate(traits: Traits) -> Estimate | None:
    problem = traits.problem
    if problem.radix != 2 or traits.reversible:
        return None
    # Without a tolerance it can only refute.
    return Estimate((70 if traits.hard_to_break_down or not problem.tolerant else 30) * problem.size, 2e7, patience=2)


def _at_once(traits: Traits) -> Estimate | None:
    """It takes less time than simplifying. But where there can be an exact proof, that goes first if it is cheap."""
    problem = traits.problem
    if problem.radix != 2 or not problem.tolerant or traits.reversible:
        return None
    if problem.order is not None and (problem.size < 50 * SMALL or traits.hard_to_break_down):
        return None
    return Estimate(3 * problem.size, patience=25 + problem.size / 500)


METHOD = Method(_estimate, _at_once, cancels=True, discards=True, parameters="any")
