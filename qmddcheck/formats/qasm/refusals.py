"""What the reader refuses. Its parts raise InputErrors that name no file; the reader adds the place."""

from collections.abc import Iterable

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.limits import MAX_GATES, MAX_NESTING

_CLASSICAL_TYPES = ("int", "uint", "float", "angle", "bool", "complex", "array", "duration", "stretch")
_UNSUPPORTED = {
    **dict.fromkeys(_CLASSICAL_TYPES, "only constants and bits can be declared"),
    **dict.fromkeys(("while", "break", "continue", "switch", "end"), "only 'if' and constant 'for' loops are"),
    **dict.fromkeys(("def", "extern", "return"), "only 'gate' definitions are"),
    **dict.fromkeys(("cal", "defcal", "defcalgrammar", "box"), "timing and pulses are not modelled"),
    "input": "give the parameter a value with 'const'",
    "output": "the outputs are the measured bits",
    "let": "name the qubits themselves",
    "pragma": "it could change what the circuit means",
}


class DiscreetError(InputError):
    """Its cause quotes nothing, so it can be shown even if it arose in an included file."""


def refuse_if_unsupported(word: str, line: int | None = None) -> None:
    if word in _UNSUPPORTED:
        raise InputError(f"'{word}' is not supported: {_UNSUPPORTED[word]}", line=line)


def check_gate_count(count: int) -> None:
    if count > MAX_GATES:
        raise DiscreetError(f"the circuit expands to more than {MAX_GATES:,} gates")


def check_nesting(depth: int) -> None:
    if depth > MAX_NESTING:
        raise DiscreetError(f"nesting is deeper than {MAX_NESTING} levels")


def ignoring(kinds: Iterable[str]) -> str:
    *others, last = kinds
    return f"{', '.join(others)}{' and ' * bool(others)}{last} are ignored: they leave the gates unchanged"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
