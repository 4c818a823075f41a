"""What the reader refuses. Its parts raise InputErrors that name no file; the reader adds the place."""

from collections.abc import Iterable

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.limits import MAX_GATES, MAX_NESTING

_UNSUPPORTED = {
    **dict.fromkeys(("cal", "defcal", "defcalgrammar"), "pulses are not modelled"),
    "extern": "what it computes is not in the file",
    "complex": "only real numbers are modelled",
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
