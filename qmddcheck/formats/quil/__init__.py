"""Quil (Smith, Curtis and Zeng, "A Practical Quantum Instruction Set Architecture"), through the `quil` package."""

from qmddcheck.formats.quil.reader import read_quil

__all__ = ["read_quil"]
