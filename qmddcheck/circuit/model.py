"""A circuit as a file describes it: lines, gates, and the interface around them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from qmddcheck.circuit.angles import ZERO, Angle
from qmddcheck.circuit.gates import Gate, Line

if TYPE_CHECKING:
    from qmddcheck.circuit.subroutines import Subroutine


class Port(NamedTuple):
    """A declared input or output. Its name is its label, or the line's name where it has none."""

    line: Line
    name: str


class Bit(NamedTuple):
    """A classical bit, and the line that holds its final value. One that is never written has no line, and is 0."""

    line: Line | None
    name: str


class Interface(NamedTuple):
    """What a file declares about its lines. A side that is None is undeclared, and taken from the other circuit."""

    # In declared order. Once inputs are declared, every other line is in `constants`.
    inputs: tuple[Port, ...] | None = None
    constants: Mapping[Line, int] = {}
    # In declared order. Once outputs are declared, every other line is garbage.
    outputs: tuple[Port, ...] | None = None
    # The outputs' names are labels (.outputs, .ol) and not just the names of their lines.
    labelled: bool = False
    # False if the outputs are a set, whose order means nothing.
    ordered: bool = True
    # starts[k] and ends[k] hold logical line k at the start and at the end. Either may list only the first few.
    starts: tuple[Line, ...] | None = None
    ends: tuple[Line, ...] | None = None
    # The qubits that are reset before their first use. No gate stands for those resets.
    zeroed: frozenset[Line] = frozenset()
    # Those of them whose reset comes after gates on other qubits, so that it may just as well be meant as a last step.
    zeroed_late: frozenset[Line] = frozenset()
    # In declared order.
    bits: tuple[Bit, ...] = ()
    # The qubits that are measured and keep their value from then on, whether or not a bit still has the result.
    collapsed: frozenset[Line] = frozenset()
    # Gates come after such a measurement, on its qubit or under its result.
    measures_early: bool = False
    # How many of the last lines are not the file's own, but hold copies of deferred measurements. They start at 0,
    # and are in neither `inputs` nor `constants`.
    records: int = 0
    # A qubit is changed after a measurement, is reset in mid-circuit, or is measured under a condition, or a bit
    # is computed. Only then can there be records, or RESET among the gates.
    dynamic: bool = False
    # The names of the bits that are computed from nothing but what the other bits show, as Stim's detectors are.
    derived: frozenset[str] = frozenset()
    # For a transpiled Qiskit object, how many qubits its source has. Its exports and rewritten copies have the same
    # lines without the layout.
    source_qubits: int | None = None
    # For each qubit that keeps its measured value, how many gates come before the measurement. Not every reader says.
    measured_at: Mapping[Line, int] = {}
    # The circuit is a compiler's output. Its resets and measurements are then checked, and declare nothing.
    compiled: bool = False
    # By a bit's name, what a report can call it, such as "detector 5 (line 40)". Not every reader says.
    bit_labels: Mapping[str, str] = {}
    # The lines that hold classical inputs, such as Stim's sweep bits. They pair by name alone, and are no outputs.
    settings: frozenset[Line] = frozenset()
    # The lines are only those qubits that the circuit uses, known by their labels. It leaves any other qubit idle.
    sparse: bool = False
    # The labels are those of a device's qubits.
    physical: bool = False
    # Named groups of lines that each hold an unsigned number, least significant bit first. A list can name one, and in
    # a `.spec` it is a word. Lines called `a[0]`, `a[1]` and so on form the register `a` without an entry here.
    registers: Mapping[str, tuple[Line, ...]] = {}
    # The inputs that are classical bits. The first gates measure them, so no phase between their values counts.
    classical_inputs: frozenset[Line] = frozenset()
    # The labels that the logical lines of the layout have in the source, if the tool says.
    source_lines: tuple[str, ...] = ()
    # The names that the qubits had in Cirq, if this is its export.
    exported_lines: tuple[str, ...] = ()

    @property
    def written(self) -> list[Port]:
        return [Port(line, name) for line, name in self.bits if line is not None]


@dataclass(frozen=True)
class Origin:
    """What a circuit was read from, so that a report can quote it. It plays no part in whether circuits are equal."""

    # The text of a file, whose lines the circuit's positions count.
    text: str = field(default="", compare=False, repr=False)
    # For another tool's object: the text of its instruction with this index, and for each gate the instruction that it
    # came from, counted from 1.
    instruction: Callable[[int], str] | None = field(default=None, compare=False, repr=False)
    numbers: Sequence[int] = field(default=(), compare=False, repr=False)
    # Finds the calls of subroutines, each before those inside it. Few checks need them, and not every reader has them.
    # They may guide a proof, but nothing may rest on them, since code that rewrites the gates leaves them as they are.
    subroutines: "Callable[[], Sequence[Subroutine]]" = field(default=tuple, compare=False, repr=False)


class Circuit(NamedTuple):
    name: str
    format: str
    radix: int
    lines: tuple[str, ...]
    gates: Sequence[Gate]
    interface: Interface = Interface()
    phase: Angle = ZERO
    # The line of the file that each gate came from; empty for a circuit built in code.
    positions: Sequence[int] = ()
    warnings: tuple[str, ...] = ()
    # Some angle was given as a decimal, so it may have been rounded even if it is held as an exact multiple of pi.
    decimals: bool = False
    # In declared order, whether or not an angle depends on them.
    parameters: tuple[str, ...] = ()
    # The radix of each line, where they differ; `radix` is then the largest. A gate has the radix of its target.
    radices: tuple[int, ...] = ()
    origin: Origin = Origin()

    def with_radices(self, radices: Sequence[int]) -> "Circuit":
        """Returns the circuit with a radix for each of its lines."""
        assert len(radices) == len(self.lines)
        return self._replace(radix=max(radices), radices=tuple(radices) if len(set(radices)) > 1 else ())

    @property
    def line_radices(self) -> tuple[int, ...]:
        """The radix of each line, whether or not they differ."""
        return self.radices or (self.radix,) * len(self.lines)

    @property
    def qubit_count(self) -> int:
        """How many of the lines are the file's own, and not record lines."""
        return len(self.lines) - self.interface.records

    @property
    def qubits_used(self) -> int:
        """How many of the file's own lines are acted on or measured."""
        lines = {line for gate in set(self.gates) for line in gate.lines} | self.interface.collapsed
        return sum(line < self.qubit_count for line in lines)

    @property
    def start_values(self) -> dict[Line, int]:
        """The lines whose value at the start the file fixes, in whatever way."""
        interface, width = self.interface, len(self.lines)
        zeros = [*sorted(interface.zeroed), *range(width - interface.records, width)]
        return {**interface.constants, **dict.fromkeys(zeros, 0)}

    def __repr__(self) -> str:
        return f"<Circuit {self.name}: {len(self.lines)} lines, {len(self.gates)} gates>"
