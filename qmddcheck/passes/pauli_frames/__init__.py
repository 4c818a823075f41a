"""Reads a circuit that measures, resets and discards as Pauli rotations and outputs, pulled back to its start."""
