"""Decides circuits with long loops without unrolling them.

`alignment` gives both circuits the same loops, `induction` proves them equivalent from one pass of each loop, and
`squaring` runs narrow circuits to their end, which can also refute. `check` puts these in order.
"""
