"""Edits a file in any format that has a gate on each line, by leaving lines out. Its declarations stay as they are."""

from collections.abc import Container, Sequence

from qmddcheck.reducing.drafts import Editor, Instruction


class LineEditor(Editor):
    def __init__(self, text: str, gate_lines: Container[int]) -> None:
        self._text, rows = text, enumerate(text.removesuffix("\n").split("\n"), 1)
        super().__init__([Instruction(row, (), number not in gate_lines) for number, row in rows], 0)

    def original(self) -> bytes:
        return self._text.encode()

    def assemble(self, instructions: Sequence[Instruction], wires: Sequence[int]) -> bytes:
        return "".join(f"{each.operation}\n" for each in instructions).encode()

    def is_needed(self, declaration: Instruction, instructions: Sequence[Instruction]) -> bool:
        row = declaration.operation.strip()
        return bool(row) and not row.startswith(("#", "//"))


class StimTextEditor(LineEditor):
    """Stim declares nothing, so any line can go. Only the two ends of a REPEAT have to go together."""

    def __init__(self, text: str) -> None:
        rows = enumerate(text.split("\n"), 1)
        super().__init__(text, {number for number, row in rows if not {"{", "}"} & set(row)})

    def is_needed(self, declaration: Instruction, instructions: Sequence[Instruction]) -> bool:
        return False

    def expansion(self, instruction: Instruction) -> list[Instruction] | None:
        """One line can hold many gates of one kind."""
        name, *targets = instruction.operation.partition("#")[0].split() or [""]
        if not (name.isidentifier() and all(map(str.isdecimal, targets))):
            return None
        # The reader refuses a draft in which the pair of a two-qubit gate is split.
        width = 2 if len(targets) > 2 else 1
        parts = [" ".join([name, *targets[start : start + width]]) for start in range(0, len(targets), width)]
        return list(map(Instruction, parts)) if len(parts) > 1 else None
