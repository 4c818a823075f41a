"""Recovers the NOT gates with controls that a circuit has written in rotations, in one pass over the gates.

What is left is a reversible problem and a phase polynomial. The methods for reversible circuits reach multipliers and
wide modular adders, whose bits have no small diagrams. `recovery.py` is the way in.
"""
