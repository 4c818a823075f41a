"""The constants that tune `sat`, and what each trades."""

# The solver gets so many steps on the plain miter. More settle more pairs there, and delay sweeping on the others.
STEPS_BEFORE_SWEEPING = 1_500_000
# Sweeping simulates so many inputs. More tell more functions apart without the solver, and take more memory.
SWEEPING_LANES = 4096
# Sweeping spends so many steps on two functions that look alike. More merge more, and waste more on each miss.
STEPS_PER_PROOF = 400_000
# Random inputs cannot tell rarely true functions apart. After this many misses in a row, ever more are passed over.
FREE_MISSES = 6
# The solver runs in slices of so many conflicts, and of about so many propagations. Longer slices restart it less
# often, and hear the limits and Ctrl-C later.
FIRST_SLICE, LARGEST_SLICE, PROPAGATIONS_PER_SLICE = 50, 2000, 1_000_000
# A slow solver's speed, and the time by which a slice may pass the deadline.
PROPAGATIONS_PER_SECOND, SECONDS_OF_GRACE = 2e6, 0.3
# What a conflict and the clauses of a node count as, against the steps of other methods.
STEPS_PER_CONFLICT, STEPS_PER_NODE = 1000, 40
