"""The Quantum Intermediate Representation, as LLVM text or bitcode, through pyqir."""

from qmddcheck.formats.qir.reader import read_qir

__all__ = ["read_qir"]
