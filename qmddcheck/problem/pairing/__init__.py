"""Which lines of two circuits belong together, and the problem that results."""
