"""Reads the first circuit and then the second's inverse as Pauli rotations over a Clifford tableau, and cancels them.

Optimisers and compilers mostly move, merge and split rotations, which this undoes in time close to linear, on any
number of qubits. With no rotation left the tableau decides either way. A few that are left may show a difference on
one qubit, or else go back to the scheduler. The merging follows Zhang and Chen, "Optimizing T gates in Clifford+T
circuit as pi/4 rotations around Paulis".
"""

from qmddcheck.methods.description import Estimate, Method, Traits


def _estimate(traits: Traits) -> Estimate | None:
    if traits.reversible or traits.problem.radix != 2:
        return None
    return Estimate((50 if traits.hard_to_break_down else 15) * traits.problem.size, 5e7, patience=2)


def _at_once(traits: Traits) -> Estimate | None:
    """With exact constants and parameters it is nearly always the method, and simplifying would save it nothing."""
    problem = traits.problem
    if not problem.parametric or problem.order is None or problem.radix != 2 or traits.hard_to_break_down:
        return None
    return Estimate(4 * problem.size, patience=25 + problem.size / 500)


METHOD = Method(_estimate, _at_once, cancels=True, parameters="any")
