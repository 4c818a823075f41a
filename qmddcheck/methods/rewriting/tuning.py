"""The constants that tune `rewriting`, and what each trades. None of them can make a verdict wrong."""

# The degrees that are tried for two circuits, and the highest that is taken from a specification. Each further degree
# doubles the lanes of the degree test.
DEGREES, HIGHEST_DEGREE = (2, 3), 5
# The random cubes of a degree test, and of the second try on fair inputs. More make fewer false guesses, more slowly.
CUBES, FEW_CUBES = 128, 16
# The search for a word takes so many tries, and so many more for each output. More find words in a stranger order.
WORD_TRIES, WORD_TRIES_PER_OUTPUT = 2000, 100
# Random inputs that are tried where no segment can be proved: enough for a fault that is too common to end one.
RANDOM_INPUTS = 512

# So many ends are tried for a segment, each at most twice as far as the first and so many gates more.
MOST_ENDS, SPARE_GATES = 8, 64
# The diagrams of a segment may save up so many steps, and more for each variable; and they earn some with each gate.
# More reach more intricate adders, and notice an explosion later.
SEGMENT_STEPS, STEPS_PER_VARIABLE, STEPS_PER_GATE = 100_000, 500, 600
# A line of an accumulator with more terms than the first becomes opaque. Any other line has to stay within the second.
FEW_TERMS, MOST_TERMS = 4, 256
# Terms of a higher degree come from a rare pattern, which can have any number of them, so they count for more.
HIGH_DEGREE = 6
# The states of a failed segment that the local search tries to reach.
MOST_SUSPECTS = 2

# Sweeping simulates so many inputs, and tries to prove a signal equal to the first that looks alike and so many more.
SWEEPING_LANES, MOST_LOOKALIKES = 1024, 3
# Such a proof may hold so many terms, and touch so many. More merge more signals, and waste more on each miss.
TERMS_PER_PROOF, WORK_PER_PROOF = 64, 1500
# Sweeping gives up after so many misses, and one more for every eight gates.
FREE_MISSES = 200
# In backward rewriting, replacing one signal may make so many terms, and one gate have so many negative controls.
TERMS_PER_REPLACEMENT, MOST_COMPLEMENTS = 8000, 10
