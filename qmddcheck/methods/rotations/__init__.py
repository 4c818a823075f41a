"""Reads the first circuit and then the second's inverse as Pauli rotations over a Clifford tableau, and cancels them.

Optimisers and compilers mostly move, merge and split rotations, which this undoes in time close to linear, on any
number of qubits. With no rotation left the tableau decides either way. A few that are left may show a difference on
one qubit, or else go back to the scheduler. The merging follows Zhang and Chen, "Optimizing T gates in Clifford+T
circuit as pi/4 rotations around Paulis".

Rotations by pi/4 that an optimiser has replaced cancel by their cubic form. Circuits that measure, reset or discard are
compared by their Pauli frames.
"""

from qmddcheck.circuit.operations import RESET
from qmddcheck.limits.polling import paced
from qmddcheck.methods.description import Estimate, Method, Traits


def _estimate(traits: Traits) -> Estimate | None:
    if traits.reversible or traits.problem.radix != 2:
        return None
    return Estimate((50 if traits.hard_to_break_down else 15) * traits.problem.size, 5e7, patience=2 + traits.mixed)


def _may_have_gadgets(traits: Traits) -> bool:
    """In floating point, circuits with the same resets are more likely a source and its compilation."""
    problem = traits.problem
    if traits.hard_to_break_down or traits.reversible:
        return False
    ours, theirs = (sum(gate[0] is RESET for gate in paced(gates)) for gates in problem.sides)
    return problem.order is not None or ours != theirs


def _at_once(traits: Traits) -> Estimate | None:
    """It is nearly always the method for exact constants beside parameters, and for gadgets that measure.

    Simplifying would save it nothing there, and a Pauli frame needs no fresh lines for resets.
    """
    problem = traits.problem
    if problem.mixed and problem.radix == 2 and not problem.has_equal_sides and _may_have_gadgets(traits):
        return Estimate(4 * problem.size, patience=10 + problem.size / 100)
    if not problem.parametric or problem.order is None or problem.radix != 2 or traits.hard_to_break_down:
        return None
    return Estimate(4 * problem.size, patience=25 + problem.size / 500)


METHOD = Method(_estimate, _at_once, cancels=True, channels=True, parameters="any")
