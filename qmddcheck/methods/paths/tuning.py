"""The constants that tune `paths`, and what each trades. None of them can make a verdict wrong."""

# The first attempt on diagrams gets so many steps, and more for each gate. More delay the recovery of Toffoli gates.
BRIEF, BRIEF_PER_GATE = 300_000, 60
# The attempt on words gets so many times as much, since its work is linear in the gates where it suits.
PATIENCE_ON_WORDS = 4
# A run is given up with more open path variables than twice the lines and this many.
SPARE_VARIABLES = 12

# Fewer nodes than this are not collected, and a quarter of it not sifted. More cost memory, and fewer cost time.
FEW_NODES = 20_000
# More steps of sifting find better orders, and are wasted where none is good.
SIFTING_STEPS_PER_NODE = 100
# A phase of more terms is sampled at so many points before it is added up.
FEW_TERMS, SAMPLES = 12, 3

# On words, a line may have so many monomials, and one reduction may use so many relations. More delay giving up.
MOST_MONOMIALS_OF_A_BIT, MOST_REWRITTEN = 256, 4000
# A parity of so many variables stays a function. So many other gates may need a variable without continuing a word.
SHORT_PARITY, SPARE_GATES = 4, 8

# After a failed proof, so many open variables are asked for suspects, so many suspects are run, and so many replayed.
VARIABLES_ASKED, MOST_SUSPECTS, MOST_REPLAYED = 2, 6, 4
# An amplitude is summed over groups of at most so many path variables, at a cost that doubles with each.
LARGEST_GROUP = 10

# Under post-selection, how often a sum that does not close may be split in two: in a first round, and in a second.
SPLITS = 8, 300
# In the first, the proof on density matrices gets BRIEF steps and so many for each gate. More delay the refutation.
MIXED_PER_GATE = 100
# A round tries no further inputs once so many of them have left a sum open. More find more faults, and delay giving up.
MOST_OPEN_RUNS = 3
