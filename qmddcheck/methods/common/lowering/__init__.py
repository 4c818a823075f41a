"""Expressions on words as Boolean functions of their bits, in any Boolean algebra. `bits.py` is the way in."""
