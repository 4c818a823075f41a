"""Runs a circuit on all basis inputs at once, as a sum over paths, and sums each path variable out as soon as it can.

A Hadamard gate opens a variable, NOT gates act on Boolean functions, and rotations add to one phase. Where a circuit
only passes through superpositions on its way to a classical result, as a Toffoli gate in rotations and an adder in the
Fourier basis do, a later Hadamard gate closes the variable again, and leaves a function of the inputs. The rules are
those of Amy, "Towards Large-scale Functional Verification of Universal Quantum Circuits". The functions are decision
diagrams and not polynomials, so that carries stay small; the bits of a product, which no diagram holds, are known
only by the equations between words that define them. The cost is the gates times the size of those functions.
Where neither form stays small, the method recovers the NOT gates from the rotations, and hands the reversible problem
back to the scheduler. For a phase oracle, that problem has the phase on sign lines.
"""

from qmddcheck.methods.description import Estimate, Method, Traits

# With more controls on a gate than this, the methods that break gates down are unlikely to finish.
_MOST_CONTROLS_FOR_OTHERS = 7


def _estimate(traits: Traits) -> Estimate | None:
    problem = traits.problem
    if problem.radix != 2 or (traits.reversible and not traits.has_phases):
        return None
    # Circuits that are alike gate by gate are for the methods that cancel them against each other.
    if problem.specified or problem.most_controls() > _MOST_CONTROLS_FOR_OTHERS:
        return Estimate(25 * problem.size, 1.5e7, patience=8)
    return Estimate(45 * problem.size, 4.5e7)


METHOD = Method(
    _estimate,
    words=True,
    relations=True,
    phases=True,
    discards=True,
    postselected=lambda problem: Estimate(200 * problem.size),
)
