"""Finds the symbols that pytket writes into OpenQASM 2 without declaring them.

pytket writes each angle with symbols as `(expression)*pi`. Only a name inside such brackets is taken for a symbol, so a
slip of the pen in an angle of any other form stays an error.
"""

import re
from collections.abc import Iterator

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.qasm.expressions import BUILT_IN
from qmddcheck.formats.qasm.plain_parts import NAME

_BRACKETS = re.compile(r"\)\*pi(?= *[,)])|[()]")
# A name that a bracket follows is that of a function.
_NAMES = re.compile(rf"(?<![\w.])({NAME})(?!\w| *\()")
_DEFINITIONS = re.compile(r"\bgate\b[^{}]*\{[^}]*\}")
_DECLARATIONS = re.compile(r"\b(?:qreg|creg|qubit|bit|const|input|float|angle|int|uint|for|def)\b(?!\s*\()[^;{=]*")
_WITHOUT_ANGLES = re.compile(r"\bif\s*\([^()]*\)|\bopaque\b[^;]*")
# The end of a gate's last angle, where it is not the `*pi` that pytket always writes.
_OTHER_ANGLE = re.compile(r"(?<!\*pi)(?<!\()\)\s*[A-Za-z_]")
# SymPy prints its own constants so.
_OF_SYMPY = ("E", "I", "oo", "zoo", "nan")


def undeclared_symbols(text: str) -> dict[str, int]:
    """Returns each symbol with the line of the text on which it first stands."""
    text = _DEFINITIONS.sub(lambda found: "\n" * found[0].count("\n"), text)
    declared = {name for statement in _DECLARATIONS.findall(text) for name in re.findall(NAME, statement)}
    may_be_of_pytket = not _OTHER_ANGLE.search(_WITHOUT_ANGLES.sub("", text))
    registers = set(re.findall(rf"\bcreg\s+({NAME})", text) if may_be_of_pytket else ())
    symbols: dict[str, int] = {}
    for line, row in enumerate(text.split("\n"), 1):
        for name in (name for expression in _bracketed(row) for name in _NAMES.findall(expression)):
            if name in registers:
                raise InputError(f"{quoted(name)} may be a register or a symbol of pytket here; rename it", line=line)
            if name == "pi" or name in declared or (name in BUILT_IN and not may_be_of_pytket):
                continue
            if name in BUILT_IN or name in _OF_SYMPY:
                raise InputError(f"{quoted(name)} may be a constant or a symbol of pytket here; rename it", line=line)
            symbols.setdefault(name, line)
    return symbols


def _bracketed(row: str) -> Iterator[str]:
    """Yields the expression of each argument that has the form `(expression)*pi`."""
    opened = []
    for found in _BRACKETS.finditer(row):
        if found[0] == "(":
            opened.append(found.end())
        elif opened:
            start = opened.pop()
            if found[0] != ")" and len(opened) == 1 and row[max(start - 3, 0) : start - 1].rstrip()[-1:] in ("(", ","):
                yield row[start : found.start()]
