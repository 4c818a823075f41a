"""Orders and linear transformations as text: `a,b,c`, `a^b,b,c` and, above radix 2, `a+2*b,b,c`.

The first variable is nearest the terminal. A backslash takes the next character as part of a name.
"""

import re
from collections.abc import Sequence

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Circuit
from qmddcheck.diagrams.reordering.forms import (
    Form,
    NotFullRank,
    Transformation,
    combination,
    plain_order,
    realisation,
)

_NAMES_SHOWN = 12


def form_text(form: Form, circuit: Circuit, escaped: bool = True) -> str:
    terms = []
    for line, coefficient in form:
        name = re.sub(r"[,^+*\\\s]", r"\\\g<0>", circuit.lines[line]) if escaped else circuit.lines[line]
        terms.append(name if coefficient == 1 else f"{coefficient}*{name}")
    return ("^" if circuit.radix == 2 else "+").join(terms)


def parse_order(text: str, circuit: Circuit) -> Transformation:
    width = len(circuit.lines)
    # A list of several lines has a comma, and a single line has one order, so no name can be mistaken for these.
    if text in ("declared", "reversed"):
        return plain_order(range(width) if text == "declared" else range(width)[::-1])
    lines = {name: line for line, name in enumerate(circuit.lines)}
    forms = tuple(_form(part, lines, circuit) for part in _split(text, ","))
    if len(forms) != width:
        raise InputError(f"--order lists {len(forms)} variables, and the circuit has {width} lines: {_listed(circuit)}")
    try:
        realisation(forms, circuit.radix)
    except NotFullRank as fault:
        name = circuit.lines[fault.line]
        raise InputError(f"--order does not determine the line {name!r}: a variable is missing or repeated") from None
    return forms


def _form(text: str, lines: dict[str, int], circuit: Circuit) -> Form:
    if text in lines and "\\" not in text and not _is_sum_of_lines(text, lines):
        return ((lines[text], 1),)
    form: Form = ()
    for term in _split(text, "^+"):
        coefficient, name = _term(term)
        if name not in lines:
            raise InputError(
                f"--order names {name!r}, which is no line; expected declared, reversed or a list of {_listed(circuit)}"
            )
        form = combination(form, 1, ((lines[name], 1),), coefficient, circuit.radix)
    return form


def _is_sum_of_lines(text: str, lines: dict[str, int]) -> bool:
    return all(_term(term)[1] in lines for term in _split(text, "^+"))


def _term(text: str) -> tuple[int, str]:
    factor = re.match(r"([0-9]{1,9})\s*\*", text)
    name = re.sub(r"\\(.)|\s", lambda match: match[1] or "", text[factor.end() if factor else 0 :], flags=re.DOTALL)
    return int(factor[1]) if factor else 1, name


def _split(text: str, separators: str) -> Sequence[str]:
    parts = [""]
    for piece in re.findall(r"\\?.", text, re.DOTALL):
        if piece in separators:
            parts.append("")
        elif parts[-1] or not piece.isspace():
            parts[-1] += piece
    return parts


def _listed(circuit: Circuit) -> str:
    return ", ".join(circuit.lines[:_NAMES_SHOWN]) + (", ..." if len(circuit.lines) > _NAMES_SHOWN else "")
