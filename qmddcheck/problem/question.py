"""The part of a caller's choices that decides what "equivalent" means."""

from typing import NamedTuple

from qmddcheck.circuit.parameters import Bound
from qmddcheck.circuit.printing import formula_text

COMPARISONS = ("unitary", "ancilla", "channel", "outputs")
MATCHES = ("auto", "name", "position")
DEFAULT_TOLERANCE = 1e-6
COMPILED_TOLERANCE = 1e-3


class Question(NamedTuple):
    compare: str | None = None
    match: str = "auto"
    strict_phase: bool = False
    tolerance: float | None = None
    # No list, one for both circuits, or one for each.
    inputs: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()
    # The second circuit is a compiler's output of the first.
    compiled: bool = False
    bind: Bound = ()
    # The qubits and bits that must end at 0: no list, one for each circuit that has them, or one for each circuit.
    postselect: tuple[str, ...] = ()

    @property
    def allowed(self) -> float:
        """Compilers drop small rotations."""
        default = COMPILED_TOLERANCE if self.compiled else DEFAULT_TOLERANCE
        return default if self.tolerance is None else self.tolerance

    def flags(self) -> list[str]:
        """The words that ask this question of `equiv`."""
        words = ["--compiled"] * self.compiled + (["--compare", self.compare] if self.compare else [])
        words += ["--match", self.match] * (self.match != "auto") + ["--strict-phase"] * self.strict_phase
        for flag, lists in (("--inputs", self.inputs), ("--outputs", self.outputs), ("--postselect", self.postselect)):
            words += [word for text in lists for word in (flag, text)]
        words += [word for name, value in self.bind for word in ("--bind", f"{name}={formula_text(value)}")]
        return words + ["--tolerance", repr(self.tolerance)] * (self.tolerance is not None)
