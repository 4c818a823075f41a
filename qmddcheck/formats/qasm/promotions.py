"""The type in which each dialect carries out an operator on integers and bits.

A table is read from the top, and the first rule that matches applies. Operands match in either order. For `~`, the
shifts and `**`, the first operand alone decides. docs/openqasm.md has the same tables with their sources.
"""

import re
from enum import Flag, auto
from functools import lru_cache
from typing import NamedTuple

from qmddcheck.formats.qasm.values import INT, Overflow, Type, Typed

# C promotes a narrower unsigned integer to `int` on every machine.
_NARROWEST_INT = 32


class Kind(Flag):
    """The classes of operand that the tables tell apart."""

    # An integer literal that fits the type of the other operand. Any other counts as SIGNED.
    LITERAL = auto()
    FLAG = auto()
    REGISTER = auto()
    SIGNED = auto()
    NARROW_UINT = auto()
    WIDE_UINT = auto()
    UINT = NARROW_UINT | WIDE_UINT
    UNSIGNED = REGISTER | UINT
    ANY = LITERAL | FLAG | SIGNED | UNSIGNED


class Rule(NamedTuple):
    operators: tuple[str, ...]
    first: Kind
    second: Kind
    # None stands for the type of the wider operand that is not signed.
    result: Type | None
    overflow: Overflow = Overflow.WRAP


class Dialect:
    def __init__(self, rules: tuple[Rule, ...], keeps_lowest_bit: bool = False, hides_widths: bool = False) -> None:
        self.rules = rules
        # Whether an integer that is stored in a single bit leaves its lowest bit there. Otherwise all but 0 leave 1.
        self.keeps_lowest_bit = keeps_lowest_bit
        # Whether a literal may stand for an unsigned integer whose width is not written.
        self.hides_widths = hides_widths


SUMS = ("+", "-")
PRODUCTS = ("*", "/", "%")
BITWISE = ("&", "|", "^")
SHIFTS = ("<<", ">>")
COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_ARITHMETIC = (*SUMS, *PRODUCTS)
_ALL = (*_ARITHMETIC, *BITWISE, *SHIFTS, *COMPARISONS, "~", "**")

# "Casting specifics" in types.rst refers to the promotions of C99. classical.rst has the operators on bits keep their
# width, and has two unsigned integers overflow at their size, which C does not: hence the warning. The specification
# has no arithmetic on registers, which is read as Qiskit's exports mean it.
SPECIFICATION = Dialect(
    (
        Rule((*BITWISE, "~"), Kind.FLAG, Kind.FLAG | Kind.LITERAL, None),
        Rule((*BITWISE, *SHIFTS, "~"), Kind.UNSIGNED, Kind.UNSIGNED, None),
        Rule(BITWISE, Kind.REGISTER, Kind.LITERAL | Kind.FLAG, None),
        Rule(_ARITHMETIC, Kind.UNSIGNED, Kind.UNSIGNED, None, Overflow.WARN),
        Rule(SUMS, Kind.REGISTER, Kind.LITERAL, None, Overflow.WARN),
        Rule(_ALL, Kind.WIDE_UINT, Kind.ANY, None, Overflow.REFUSE),
        Rule(_ALL, Kind.ANY, Kind.ANY, INT),
    )
)
# Qiskit's exporter drops the width of a literal, so its `v + 1` wraps around where the specification's does not.
SPECIFICATION_OR_QISKIT = Dialect(
    (
        Rule((*_ARITHMETIC, *BITWISE), Kind.UINT, Kind.LITERAL, None, Overflow.REFUSE),
        Rule(PRODUCTS, Kind.REGISTER, Kind.LITERAL, None, Overflow.REFUSE),
        *SPECIFICATION.rules,
    ),
    hides_widths=True,
)
# "Defining Classical Variables" in Quantinuum's PHIR specification: all values are 64-bit integers until assigned.
QUANTINUUM = Dialect(
    (
        Rule(COMPARISONS, Kind.ANY, Kind.ANY, INT),
        Rule(_ALL, Kind.ANY, Kind.ANY, Type("int", 64), Overflow.REFUSE),
    ),
    keeps_lowest_bit=True,
)
# Qiskit's expressions have their casts written out, and only `Bool` and `Uint` are read.
QISKIT = Dialect((Rule(COMPARISONS, Kind.ANY, Kind.ANY, INT), Rule(_ALL, Kind.ANY, Kind.ANY, None)))

_NEVER_IN_QISKITS_EXPORTS = (
    r"\b(?:const|def|array|qreg|creg)\s",
    # A declaration with a value, and a compound assignment.
    r"\b(?:bit|bool|u?int|float|angle)(?:\[\w+\])? +\w+ *=",
    r"(?:[-+*/%&|^]|<<|>>)=",
    # A qubit whose index is computed.
    r"[;{]\s*+\w++[ (][^=;{]*\w\[[0-9]*+[^\]0-9][^=;{]*+;",
)


def dialect_of(text: str, version: int) -> Dialect:
    """The dialect of an OpenQASM text. One that Qiskit may have written is read only where both readings agree."""
    if version == 2:
        return QUANTINUUM
    return SPECIFICATION_OR_QISKIT if _may_be_qiskits_export(text) else SPECIFICATION


def _may_be_qiskits_export(text: str) -> bool:
    if not text.lstrip().startswith("OPENQASM 3.0;") or any(
        re.search(sign, text) for sign in _NEVER_IN_QISKITS_EXPORTS
    ):
        return False
    # Nor does Qiskit put classical values in a gate's angles.
    names = set(re.findall(r"\b(?:bit|uint)\[[0-9]+\] (\w+)", text))
    calls = re.findall(r"[;{]\s*+(?!if\b)\w++\(([^;{]*+);", text)
    return not any(names.intersection(re.findall(r"\w+", call.rpartition(")")[0])) for call in calls)


def promoted(dialect: Dialect, symbol: str, left: int | Typed, right: int | Typed) -> tuple[Type, Overflow]:
    """The type in which the operator is carried out, and what becomes of a result that does not fit it."""
    return _looked_up(dialect, symbol, _operand(left, right), _operand(right, left))


def _operand(own: int | Typed, other: int | Typed) -> Type | None:
    """The type of an operand, or None for a literal that fits the other operand."""
    if isinstance(own, Typed):
        return own.type
    return None if isinstance(other, Typed) and other.type.holds(own) else INT


@lru_cache(maxsize=1 << 10)
def _looked_up(dialect: Dialect, symbol: str, left: Type | None, right: Type | None) -> tuple[Type, Overflow]:
    kinds = _kind(left), _kind(right)
    rule = next(
        rule
        for rule in dialect.rules
        if symbol in rule.operators and any(a in rule.first and b in rule.second for a, b in (kinds, kinds[::-1]))
    )
    if rule.result:
        return rule.result, rule.overflow
    unsigned = [each for each in (left, right) if each and each.name != "int"]
    wider = max(unsigned, key=lambda each: (each.width, each.name == "uint", each.size is not None))
    # The width at which a `uint` without a size would wrap around is not known.
    return wider, Overflow.REFUSE if wider == Type("uint") else rule.overflow


def _kind(of_type: Type | None) -> Kind:
    if of_type is None:
        return Kind.LITERAL
    if of_type.is_flag:
        return Kind.FLAG
    if of_type.name == "uint":
        return Kind.NARROW_UINT if of_type.width < _NARROWEST_INT else Kind.WIDE_UINT
    return Kind.REGISTER if of_type.name == "bit" else Kind.SIGNED
