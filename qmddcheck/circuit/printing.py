"""Prints formulas and their parameters in the syntax of OpenQASM 3."""

import re
from fractions import Fraction

from qmddcheck.circuit.coefficients import Coefficient, Inexact
from qmddcheck.circuit.formulas import Call, Formula, Real

RESERVED = frozenset(
    (
        *("OPENQASM", "angle", "array", "barrier", "bit", "bool", "box", "break", "cal", "case", "complex", "const"),
        *("continue", "creg", "ctrl", "def", "default", "defcal", "defcalgrammar", "delay", "duration", "durationof"),
        *("else", "end", "euler", "extern", "false", "float", "for", "gate", "gphase", "if", "im", "in", "include"),
        *("input", "int", "inv", "let", "measure", "mutable", "negctrl", "output", "pi", "pow", "pragma", "qreg"),
        *("qubit", "readonly", "reset", "return", "sizeof", "stretch", "switch", "tau", "true", "uint", "void"),
        *("while", "π", "τ", "\N{EULER CONSTANT}"),
        # The gates of stdgates.inc
        *("U", "CX", "p", "x", "y", "z", "h", "s", "sdg", "t", "tdg", "sx", "rx", "ry", "rz", "cx", "cy", "cz", "cp"),
        *("crx", "cry", "crz", "ch", "swap", "ccx", "cswap", "cu", "phase", "cphase", "id", "u1", "u2", "u3"),
    )
)
# Latin and Greek.
_LETTERS = "_a-zA-Z\u0370-\u03ff"


def exported(name: str) -> str:
    """As Qiskit makes an identifier of it: `θ[3]` becomes `_θ_3_`."""
    return name if re.fullmatch(f"[{_LETTERS}][{_LETTERS}0-9]*", name) else "_" + re.sub(f"[^{_LETTERS}0-9]", "_", name)


def formula_text(number: Real) -> str:
    if not isinstance(number, Formula):
        return _term(number, 0, [])

    def factor(each: str) -> str:
        if not isinstance(each, Call):
            return each
        arguments = [formula_text(argument) for argument in each.arguments]
        return "({})**({})".format(*arguments) if each.function == "pow" else f"{each.function}({', '.join(arguments)})"

    # What is constant comes last.
    terms = sorted(number.terms, key=lambda term: not term[0][0])
    parts = [_term(coefficient, pis, [*map(factor, factors)]) for (factors, pis), coefficient in terms]
    parts += [_term(number.constant, 0, [])] * bool(number.constant)
    return parts[0] + "".join(f" - {part[1:]}" if part[0] == "-" else f" + {part}" for part in parts[1:])


def _term(coefficient: Coefficient, pis: int, factors: list[str]) -> str:
    if type(coefficient) is Inexact and Fraction(repr(float(coefficient))) == coefficient:
        coefficient = float(coefficient)
    above, below = (
        (abs(coefficient), 1) if isinstance(coefficient, float) else abs(Fraction(coefficient)).as_integer_ratio()
    )
    factors = ["pi"] * pis + factors
    if not factors and below > 1:
        # Between integers, `/` drops the remainder.
        factors = [f"{above}.0"]
    elif above != 1 or not factors:
        factors.insert(0, repr(above))
    return "-" * (coefficient < 0) + "*".join(factors) + f"/{below}" * (below > 1) + "/pi" * -pis
