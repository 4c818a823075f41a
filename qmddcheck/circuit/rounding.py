"""The allowances for rounding, on which verdicts in floating point rest.

Each is added to an upper bound on the deviation and taken from a lower bound. Unitary gates do not magnify an earlier
error, so the allowances of successive operations add up. They are first-order estimates in the operator norm, in units
of the roundoff u = 2^-53, and are built from two terms:

- Making a gate's matrix costs up to 15 u, most of it for multiplying an angle of up to a full turn by pi.
- Multiplying by an n by n unitary costs up to sqrt(2 n) (n + 2) u for each unit of the other factor's Frobenius norm
  (Higham, "Accuracy and Stability of Numerical Algorithms", on complex inner products). For two matrices that is 12 u
  on one qubit, and 34 u on two.

A kernel copies the values that it needs into its own constants when it is imported.
"""

import math

ROUNDOFF = 2.0**-53

# Making one gate's matrix and multiplying by it: 15 u + 12 u.
PER_GATE = 3e-15
# The same on a state vector, for each value of a line. With 18 u it covers 15 u + sqrt(2 n) (n + 2) u for any radix n.
PER_GATE_AND_VALUE = 2e-15
# Joining, splitting or applying a two-qubit block: up to five products of 34 u.
PER_BLOCK = 2e-14
# Cancelling two blocks against each other, between the one-qubit gates left by earlier ones: up to thirteen of them.
PER_MATCH = 5e-14
# In quarter turns, for each rotation in a run on one qubit that is multiplied out and read back as Euler's angles.
# That is 140 u, for a gate, two changes of frame, and the angles.
PER_FUSED_STEP = 1e-14
# Relative, for a sum of up to 2^22 terms of one sign: at most u for each term, and twice that is allowed.
OF_SUMS = 1e-9
# Relative, for one term of a formula or one value of a function: 8 u.
OF_A_TERM = 8 * ROUNDOFF

# For the probability that `rotations` finds by following one Pauli operator through its remainder. Its weights merge at
# a resolution of r = 2^-43, so that a product loses up to 1.8 r of its size, and a sum 5.1 r of its larger term. A
# rotation is an orthogonal map on the operator's coefficients, and moves them by up to 28 r in the 2-norm: 17 r for its
# cosine and sine, 6 r for three products and 5 r for a sum. Adding up 64 coefficients multiplies that by 8, and costs
# 3100 r itself. The probability is half the sum, so 1000 rotations cost it 1.3e-8.
MARGIN_IN_FOLLOWING = 1e-7

# `paths` finds an amplitude as a power of two times the means of some groups of phase factors, and the size of each
# mean from its group's standard deviation. That loses 17 u for the factors, 1 u for their mean, and 5 u for the root of
# the squares. It is taken off each deviation, since the logarithm of a small mean would magnify it without bound.
OF_A_DEVIATION = 32 * ROUNDOFF
# Each logarithm then loses up to 4 u of its size. This matters only where they cancel against that of the power of two,
# and is covered for powers up to 2^(10^6). The circuit has at most 10^5 lines, and about two open variables for each.
OF_A_SCALED_LOGARITHM = 1e-9
# Without a power of two nothing cancels, and the distance, which is at most sqrt(2), loses up to 8 u of its size.
OF_A_DISTANCE = 1e-12


def of_simulation(gates: int, radix: int = 2) -> float:
    """The allowance for running so many gates on a state. Ten more stand for preparing and comparing the states."""
    return PER_GATE_AND_VALUE * radix * (gates + 10)


def of_matrix_product(rows: int) -> float:
    """The allowance for multiplying two unitaries of so many rows, whose Frobenius norm is the root of that number."""
    return math.sqrt(2) * rows * (rows + 2) * ROUNDOFF


def of_cluster_move(qubits: int) -> float:
    """The allowance for applying a block to a matrix on so many qubits, whose Frobenius norm is 2^(qubits / 2)."""
    return PER_BLOCK * math.sqrt(2**qubits)
