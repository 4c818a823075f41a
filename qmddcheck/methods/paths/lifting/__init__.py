"""Finds the NOT gates that a circuit spells in rotations, and hands them to the methods for reversible circuits.

Those reach multipliers and wide modular adders, whose bits have no small diagrams. It takes one pass over the gates.
"""
