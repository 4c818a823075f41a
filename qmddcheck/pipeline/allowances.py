"""What a pass may rightly assume or neglect. Each recorder has a table that says which of its tool's passes may."""

import enum
from collections.abc import Iterable

from qmddcheck.circuit.errors import InputError


class Allowance(enum.StrEnum):
    ZERO_INPUTS = "zero inputs"
    MEASURED_PHASES = "measured phases"
    MEASURED_QUBITS = "measured qubits"
    BITS_ONLY = "bits only"
    # The pass drops what is nearly the identity, or rounds a matrix to a nearby one that needs fewer gates.
    ROUNDING = "rounding"
    # The pass was asked to trade accuracy for fewer gates.
    APPROXIMATION = "approximation"


Allowances = frozenset[Allowance]
NONE: Allowances = frozenset()
# What remains of the claim about a whole pipeline once one of its passes has used the allowance.
CONSEQUENCES = {
    Allowance.ZERO_INPUTS: "it holds only if all qubits start at 0",
    Allowance.MEASURED_PHASES: "phases that the measurements hide may differ",
    Allowance.MEASURED_QUBITS: "what is left on the measured qubits may differ",
    Allowance.BITS_ONLY: "only the measured bits agree, and what is left on any qubit may differ",
    Allowance.ROUNDING: "small rotations may be lost",
    Allowance.APPROXIMATION: "gates are approximated, as the pass was asked to",
}


def named(names: str | Iterable[str]) -> Allowances:
    try:
        return frozenset(map(Allowance, [names] if isinstance(names, str) else names))
    except ValueError:
        raise InputError(f"allow takes {', '.join(repr(each.value) for each in Allowance)}, not {names!r}") from None
