"""Edits a file in any format that has a gate on each line, by leaving lines out. Its declarations stay as they are."""

from collections.abc import Sequence

from qmddcheck.circuit.model import Circuit
from qmddcheck.reducing.drafts import Editor, Instruction


class LineEditor(Editor):
    def __init__(self, text: str, circuit: Circuit) -> None:
        """The circuit is what the reader has made of the text, and says which lines have gates."""
        self._text, self._gate_lines = text, set(circuit.positions)
        rows = list(enumerate(text.removesuffix("\n").split("\n"), 1))
        if circuit.format == "stim":
            # It declares nothing, and its measurements and detectors are no gates to the reader.
            self._gate_lines = {number for number, row in rows if not {"{", "}"} & set(row)}
        self._is_stim = circuit.format == "stim"
        super().__init__([Instruction(row, (), number not in self._gate_lines) for number, row in rows], 0)

    def original(self) -> bytes:
        return self._text.encode()

    def assemble(self, instructions: Sequence[Instruction], wires: Sequence[int]) -> bytes:
        return "".join(f"{each.operation}\n" for each in instructions).encode()

    def is_needed(self, declaration: Instruction, instructions: Sequence[Instruction]) -> bool:
        row = declaration.operation.strip()
        return bool(row) and not row.startswith(("#", "//")) and not self._is_stim

    def expansion(self, instruction: Instruction) -> list[Instruction] | None:
        """Stim writes many gates of one kind on one line."""
        name, *targets = instruction.operation.partition("#")[0].split() or [""]
        if not (self._is_stim and name.isidentifier() and all(map(str.isdecimal, targets))):
            return None
        # Pairs are valid for gates on one qubit as well, and a pair that cannot be split is refused by the reader.
        width = 2 if len(targets) > 2 else 1
        parts = [" ".join([name, *targets[start : start + width]]) for start in range(0, len(targets), width)]
        return list(map(Instruction, parts)) if len(parts) > 1 else None
