"""An input on which two circuits are said to differ, and the place at which they part."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from qmddcheck.circuit.angles import ZERO, Angle, unit
from qmddcheck.circuit.gates import Gate, Line


class Superposition(NamedTuple):
    """Any state of length one on some free lines: its amplitudes by the values of those lines, the largest first."""

    lines: Sequence[Line]
    amplitudes: Mapping[tuple[int, ...], complex]

    @classmethod
    def on_qubits(cls, lines: Sequence[Line], vector: Sequence[complex]) -> "Superposition":
        """The direction of a vector, in whose indices bit k is the value of the k-th line."""
        length = sum(abs(each) ** 2 for each in vector) ** 0.5
        order = sorted(range(len(vector)), key=lambda index: -abs(vector[index]))
        return cls(lines, {tuple([at >> k & 1 for k in range(len(lines))]): vector[at] / length for at in order})


class Witness(NamedTuple):
    """An input state: one basis state, or two in equal parts with the second turned; then the preparing gates."""

    basis: tuple[int, ...]
    other: tuple[int, ...] | None = None
    turn: Angle = ZERO
    preparation: Sequence[Gate] = ()
    # Where the outputs are too many to follow at once: the indices of the pairs that show the difference, and perhaps
    # the one outcome of them whose probability differs.
    watched: tuple[int, ...] | None = None
    outcome: tuple[int, ...] | None = None
    # What some lines hold in place of their values in `basis`. Only a replay on whole state vectors takes this.
    state: Superposition | None = None
    # A product of "X", "Y" and "Z" on some of the pairs, by their indices, whose expectation differs.
    observable: Mapping[int, str] | None = None

    def terms(self) -> dict[tuple[int, ...], complex]:
        """The amplitudes before the preparing gates."""
        if self.state is not None:
            digits, terms = list(self.basis), {}
            for values, amplitude in self.state.amplitudes.items():
                for line, value in zip(self.state.lines, values, strict=True):
                    digits[line] = value
                terms[tuple(digits)] = amplitude
            return terms
        if self.other is None:
            return {self.basis: 1 + 0j}
        return {self.basis: complex(0.5**0.5), self.other: 0.5**0.5 * unit(self.turn)}


class Branch(NamedTuple):
    """An input of one basis state or two, and a choice of the outcomes of one side's measurements."""

    witness: Witness
    side: int
    # The indices of the Hadamard gates whose measurements give 1. All others give 0.
    ones: frozenset[int]
    # If the sides differ on this branch, a lower bound on their deviation over all outcomes.
    deviation: float


class Parting(NamedTuple):
    """Where two circuits stop matching."""

    # For each circuit, indices into the problem's gates.
    gates: tuple[Sequence[int], Sequence[int]]
    # The lines on which the qubits concerned started.
    lines: Sequence[int]
    # The share of the circuits that matched.
    matched: float
    # These gates are a whole difference, with matching circuits on both sides, and not just where matching stopped.
    enclosed: bool
    # A lower bound on the deviation that they cause.
    size: float | None = None
    # The gates lead up to measurements whose random results reach the outputs of only that circuit.
    uncorrected: bool = False
    # The index of the first pair whose value is distributed differently, given those before it.
    first_output: int | None = None

    @property
    def is_about_results(self) -> bool:
        return self.uncorrected or self.first_output is not None
