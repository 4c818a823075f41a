"""The ASCII format of Quipper (Green, Lumsdaine, Ross, Selinger and Valiron, "Quipper: A Scalable Quantum Programming
Language")."""

from qmddcheck.formats.quipper.reader import read_quipper

__all__ = ["read_quipper"]
