"""OpenQASM 2 and 3.

`reader` cuts a text into statements. The `plain_` modules carry out the common ones without a parse, and give the rest
to the interpreter. Both hand gates and measurements to the `recorder`.

Classical values have types (`values`) and are held in `memory`. `operators` and `conversions` act on them by the tables
in `promotions`, with the exact arithmetic of `words`. `branching` turns control flow into conditions on gates. Qiskit's
circuits are read with the same modules.
"""

from qmddcheck.formats.qasm.reader import read_qasm

__all__ = ["read_qasm"]
