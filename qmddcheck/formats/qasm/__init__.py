"""OpenQASM 2 and 3.

`reader` cuts a text into statements. The `plain_` modules carry out the common ones without a parse, and give the rest
to the interpreter. Both hand gates and measurements to the `recorder`.
"""

from qmddcheck.formats.qasm.reader import read_qasm

__all__ = ["read_qasm"]
