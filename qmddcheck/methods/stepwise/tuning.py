"""The constants that tune `stepwise`. None of them bears on whether a verdict is right."""

# One-bit words that are split into cases. Each doubles the work.
MOST_SPLIT = 4
# The lines that may select what a step adds, and the bits that one Montgomery reduction may drop. Each doubles a table.
MOST_CONTROLS, WIDEST_WINDOW = 8, 8
# The lines that may join a word in one step. More let more places pass for the end of a step, and each costs a test.
MOST_NEW_LINES = 3
# The ones in an operand's factor, and the multiples of the modulus that a step may take off. Each costs an adder.
MOST_ADDERS, LARGEST_QUOTIENT = 4, 64
# The sampled states at a cut. Fewer make more guesses that fail their proof.
SAMPLES = 128
# How often a step is guessed again with the counterexample to the last guess among the samples.
REGUESSES = 4
# How often a step is made longer because no step can follow it. The first few may be right only on a few values.
EXTENSIONS = 6
# A plain sum may be only the first part of a modular one, so the search goes on for this many times its gates, and for
# this many gates for each bit of the modulus.
LOOK_AHEAD, LOOK_AHEAD_PER_BIT = 8, 100
# A step that changes nothing has at least this many gates for each bit of the modulus. Fewer make more proofs.
IDLE_GATES_PER_BIT = 16
# So many steps that change nothing are looked for again. Each costs a comparison of gates at every cut.
IDLE_STEPS_KEPT = 16
# After so many adders have failed their proof for any addend, each step is proved for its own addends alone.
FAILED_ADDERS = 2
# The tries to solve for an input that reaches a failing step, and the unknowns in each, whose number costs the most.
TRIES, MOST_UNKNOWNS = 16, 10
