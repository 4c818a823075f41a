"""Bounds on input, far above real use. Readers check them before they allocate."""

MAX_FILE_BYTES = 256 << 20
MAX_LINES = 100_000
MAX_GATES = 20_000_000
# What the loops that a check does not unroll may stand for.
MAX_GATES_IN_LOOPS = 10**18
MAX_NESTING = 100
MAX_RADIX = 64
# In a specification on words: the bits of any value, intermediate ones included, and the size of one statement.
MAX_VALUE_BITS = 1 << 17
MAX_STATEMENT_CHARACTERS = 1_000_000
MAX_TABLE_ENTRIES = 1 << 16
# The exponent and the modulus of `pow`, the modulus of `inverse` and `gfinv`, and the K of `phase`.
MAX_MODULUS_BITS = 1 << 12
