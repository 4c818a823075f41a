"""The part of a caller's choices that decides what "equivalent" means."""

from typing import NamedTuple

COMPARISONS = ("unitary", "ancilla", "outputs")
MATCHES = ("auto", "name", "position")
DEFAULT_TOLERANCE = 1e-6


class Question(NamedTuple):
    compare: str | None = None
    match: str = "auto"
    strict_phase: bool = False
    tolerance: float = DEFAULT_TOLERANCE
