"""Reads a pair as Pauli rotations over a Clifford tableau, and merges the rotations that share an axis."""
