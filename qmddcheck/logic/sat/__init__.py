"""Decides whether a signal of a netlist can be true, with a SAT solver and SAT sweeping."""
