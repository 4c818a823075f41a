"""A circuit as a list of its tool's own instructions, and drafts that keep some of them.

A fault often depends on which gate was written, so nothing is translated. A draft only says how each of its
instructions comes from those of the source. It can thus be sent to another process, whatever the tool's objects are.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from qmddcheck.circuit.errors import counted


class Instruction(NamedTuple):
    # Only the editor looks inside.
    operation: Any
    # The qubits and classical bits that it needs, by their numbers in the source.
    wires: tuple[int, ...] = ()
    # It is no gate, but something like a definition or a global phase.
    is_declaration: bool = False


@dataclass(frozen=True)
class Part:
    """One instruction of another's expansion."""

    of: "Address"
    index: int


@dataclass(frozen=True)
class NewAngle:
    """An instruction with one of its angles replaced."""

    of: "Address"
    index: int
    radians: float


@dataclass(frozen=True)
class ShorterBody:
    """A block or a definition with only some of the instructions in it."""

    of: "Address"
    kept: tuple[int, ...]


# A number stands for that instruction of the source.
Address = int | Part | NewAngle | ShorterBody


class Draft(NamedTuple):
    addresses: tuple[Address, ...]
    wires: tuple[int, ...]


class Editor(ABC):
    """Takes one circuit apart, and builds circuits of the same kind from its parts."""

    def __init__(self, instructions: Sequence[Instruction], qubits: int, bits: int = 0) -> None:
        """The qubits are the first wires, and the classical bits follow."""
        self.qubits = qubits
        # Applied to each circuit that is built, where the caller has it in another form, such as the content of a file.
        self.export: Callable[[Any], Any] | None = None
        # Further files that the source was read from.
        self.included: list[str] = []
        self.whole = Draft(tuple(range(len(instructions))), tuple(range(qubits + bits)))
        self._known: dict[Address, Instruction] = dict(enumerate(instructions))
        self._expansions: dict[Address, Sequence[Instruction] | None] = {}

    @abstractmethod
    def original(self) -> Any:
        """The source, or a copy of it if a compiler could change it."""

    @abstractmethod
    def assemble(self, instructions: Sequence[Instruction], wires: Sequence[int]) -> Any:
        """A new circuit with these instructions, on only these wires."""

    def expansion(self, instruction: Instruction) -> Sequence[Instruction] | None:
        """What a defined gate or a block consists of. A gate of the tool's standard set is not expanded."""
        return None

    def angles(self, instruction: Instruction) -> Sequence[float | None]:
        """The angles in radians, with None for one that has no value."""
        return ()

    def with_angle(self, instruction: Instruction, index: int, radians: float) -> Instruction:
        raise NotImplementedError

    def body_size(self, instruction: Instruction) -> int:
        """How many instructions `with_body` can choose from."""
        return 0

    def with_body(self, instruction: Instruction, kept: Sequence[int]) -> Instruction:
        raise NotImplementedError

    def is_needed(self, declaration: Instruction, instructions: Sequence[Instruction]) -> bool:
        """Whether the circuit would be invalid without the declaration, which is among the instructions."""
        return False

    def build(self, draft: Draft) -> Any:
        circuit = self.original() if draft == self.whole else self.assemble(self.instructions(draft), draft.wires)
        return circuit if self.export is None else self.export(circuit)

    def instructions(self, draft: Draft) -> list[Instruction]:
        return [self.at(address) for address in draft.addresses]

    def at(self, address: Address) -> Instruction:
        if address not in self._known:
            match address:
                case Part(of, index):
                    self._known[address] = (self.expansion_at(of) or ())[index]
                case NewAngle(of, index, radians):
                    self._known[address] = self.with_angle(self.at(of), index, radians)
                case ShorterBody(of, kept):
                    self._known[address] = self.with_body(self.at(of), kept)
        return self._known[address]

    def expansion_at(self, address: Address) -> Sequence[Instruction] | None:
        if address not in self._expansions:
            try:
                self._expansions[address] = self.expansion(self.at(address))
            except Exception:  # a tool may fail to define its own gate, and the gate then stays whole
                self._expansions[address] = None
        return self._expansions[address]

    def size(self, draft: Draft) -> "Size":
        count = sum(not instruction.is_declaration for instruction in self.instructions(draft))
        return Size(count, sum(wire < self.qubits for wire in draft.wires))


class Size(NamedTuple):
    instructions: int
    # It is 0 where the editor does not tell qubits apart.
    qubits: int

    def __str__(self) -> str:
        text = counted(self.instructions, "instruction")
        return f"{text} on {counted(self.qubits, 'qubit')}" if self.qubits else text


def number_or_none(value: Any) -> float | None:
    """The value of a tool's angle, or None if it has a free parameter."""
    try:
        return float(value)
    except (TypeError, ValueError, RuntimeError):
        return None
