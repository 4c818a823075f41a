"""pytket's JSON.

From version 2 on, pytket loads all of it in C++, where SymEngine parses the expressions and runs no code. But pytket
aborts the process on a function that it does not know, and works out any power of numbers, so those are refused first.
"""

import json
import re
from importlib import import_module
from typing import Any

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Circuit
from qmddcheck.formats.extras import loading, required
from qmddcheck.formats.source import Source

_ARITIES = {"": 1, "atan2": 2} | dict.fromkeys(
    ("sin", "cos", "tan", "asin", "acos", "atan", "exp", "log", "sqrt", "abs"), 1
)
_FREE_TEXT = ("name", "data", "opgroup")
_POWER = r"(?:\*\*|\^)[\s(+-]*+"
_HUGE_POWER = rf"{_POWER}(?:[0-9]{{4}}|[0-9]++[\s)]*+{_POWER})"


def read_pytket(source: Source) -> Circuit:
    circuit = pytket_object(source)
    from qmddcheck.formats.objects.pytket_circuits import from_pytket

    with loading(source, "pytket"):
        return from_pytket(circuit, source.name)


def pytket_object(source: Source) -> Any:
    pytket = required(source, "pytket's JSON", "pytket", 2, lambda: import_module("pytket"))
    with loading(source, "pytket"):
        return pytket.Circuit.from_dict(json.loads(source.text, object_hook=_checked))


def _checked(fields: dict[str, Any]) -> dict[str, Any]:
    moves = fields.get("implicit_permutation", ())
    if sorted(start for start, _ in moves) != sorted(end for _, end in moves):
        raise InputError("the implicit permutation is no permutation")
    pending = [value for field, value in fields.items() if field not in _FREE_TEXT]
    while pending:
        if isinstance(value := pending.pop(), list):
            pending += value
        elif isinstance(value, str) and not _is_plain_expression(value):
            raise InputError(f"the expression '{value[:80]}' is not supported")
    return fields


def _is_plain_expression(text: str) -> bool:
    """Whether the text has only arithmetic, and known functions with the right numbers of arguments."""
    if re.search(r"[<>=!&|~@]", text) or re.search(_HUGE_POWER, text):
        return False
    # For each open bracket, how many commas are still to come.
    commas: list[int] = []
    for token in re.finditer(r"(?<!\w)(\w*+)\s*+\(|[(),]", text):
        if token[0].endswith("("):
            if (token[1] or "") not in _ARITIES:
                return False
            commas.append(_ARITIES[token[1] or ""] - 1)
        elif commas and token[0] == ",":
            commas[-1] -= 1
        elif commas and commas.pop():
            return False
    return True
