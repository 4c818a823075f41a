"""Finds the simple fraction that a float was printed from. Every decimal angle of a file passes through here."""

# Half a unit in the fifteenth digit of 1.xxx, and a little for the division by pi.
PRINTING_ERROR = 6e-15
LARGEST_DENOMINATOR = 1024
# Below pi / 2^20 compilers drop rotations as noise, so such a decimal has to stay subject to the tolerance.
FINEST_BINARY_STEP = 1 << 20


def simple_denominator(number: float) -> int:
    """A denominator with which the number is a fraction to 15 digits, or 0."""
    size = abs(number)
    if not size <= LARGEST_DENOMINATOR:
        return 0
    if _fits(size, FINEST_BINARY_STEP):
        return FINEST_BINARY_STEP
    denominator, previous, rest = 1, 0, size % 1
    while rest * LARGEST_DENOMINATOR >= 0.5:  # the continued fraction's convergents
        term = int(1 / rest)
        rest = 1 / rest - term
        denominator, previous = term * denominator + previous, denominator
        if denominator > LARGEST_DENOMINATOR:
            break
        if _fits(size, denominator):
            return denominator
    return 0


def _fits(size: float, denominator: int) -> bool:
    numerator = int(size * denominator + 0.5)
    return abs(float(numerator) / denominator - size) <= size * PRINTING_ERROR
