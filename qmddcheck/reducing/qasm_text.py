"""Edits OpenQASM as text, statement by statement, so that the source's own names and definitions are kept.

It need not understand every statement. One that it does not know can still be left out, and a draft that the reader
refuses never reaches the compiler.
"""

import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from qmddcheck.circuit.angles import describe, from_radians
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.parameters import as_angle
from qmddcheck.formats.bindings import read_value
from qmddcheck.formats.files import source_from_path
from qmddcheck.formats.qasm.cutting import chunks, without_comments
from qmddcheck.formats.qasm.plain_statements import HEADERS
from qmddcheck.formats.source import Source
from qmddcheck.reducing.drafts import Editor, Instruction

_NAME = r"[^\W\d]\w*"
_WORD = re.compile(rf"(?<![\w.$]){_NAME}")
_OPERAND = re.compile(rf"(?<![\w.$])({_NAME})(?:\s*\[\s*([0-9]+)\s*\])?")
_OLD_REGISTER = re.compile(rf"(?P<kind>qreg|creg)\s+(?P<name>{_NAME})\s*(?:\[\s*(?P<size>[0-9]+)\s*\])?\s*;")
_NEW_REGISTER = re.compile(rf"(?P<kind>qubit|bit)\b\s*(?:\[\s*(?P<size>[0-9]+)\s*\])?\s*(?P<name>{_NAME})\s*;")
_TYPES = "qubit|qreg|creg|bit|int|uint|float|angle|bool|duration|stretch|array|let|gate|opaque|def"
_DECLARATION = re.compile(rf"(?:(?:const|input|output)\s+)?(?:{_TYPES})\b\s*(?:\[[^=;]*?\]\s*)?({_NAME})")
_DEFINITION = re.compile(rf"gate\s+({_NAME})\s*(?:\(([^)]*)\))?([^{{]*)\{{")
_CALL = re.compile(rf"((?:\w+\s*(?:\([^@]*\))?\s*@\s*)*)({_NAME})\s*(?:\((.*)\))?([^(){{}}=]*);", re.S)
_LOOP = re.compile(rf"for\s[^{{]*?({_NAME})\s+in\s*\[([^\]]*)\]\s*")
_OLD_CONDITION = re.compile(r"if\s*\([^()]*\)\s*([^{}]*)")
_KEYWORDS = ("if", "for", "while", "switch", "return", "delay", "barrier")
_MOST_UNROLLED = 10_000


class _Register(NamedTuple):
    wires: range
    is_quantum: bool


class _Call(NamedTuple):
    modifiers: str
    name: str
    arguments: list[str]
    operands: list[str]

    def __str__(self) -> str:
        arguments = f"({', '.join(self.arguments)})" if self.arguments else ""
        return f"{self.modifiers}{self.name}{arguments} {', '.join(self.operands)}".rstrip() + ";"


class _Block(NamedTuple):
    """A statement with braces, cut at the first pair of them."""

    head: str
    body: list[str]
    tail: str


class QasmEditor(Editor):
    def __init__(self, source: Source) -> None:
        """The source must be one that the reader accepts."""
        self._source = source
        included: list[str] = []
        statements = list(self._with_includes(source.text, included))
        self._registers = _registers(statements)
        self._definitions = {found[1]: text for text in statements if (found := _DEFINITION.match(text))}
        total = sum(len(each.wires) for each in self._registers.values())
        qubits = sum(len(each.wires) for each in self._registers.values() if each.is_quantum)
        super().__init__([self._instruction(text) for text in statements], qubits, total - qubits)
        self.included = included

    def _with_includes(self, text: str, included: list[str]) -> Iterator[str]:
        """The statements of included files are copied in, since a draft is compiled in another folder."""
        for statement in _statements(without_comments(text)[0]):
            found = re.fullmatch(r"""include\s*["'](.*)["']\s*;""", statement)
            if found and f'"{found[1]}"' not in HEADERS:
                included.append(os.path.join(self._source.folder or "", found[1]))
                yield from self._with_includes(source_from_path(included[-1]).text, included)
            else:
                yield statement

    def _instruction(self, text: str) -> Instruction:
        wires: list[int] = []
        if not (_register_in(text) or _has_own_names(text)):
            for name, index in _OPERAND.findall(text):
                if name in self._registers:
                    own = self._registers[name].wires
                    # With any index but a plain number, the whole register has to stay as it is.
                    wires += own[int(index) : int(index) + 1] if index else own
        return Instruction(text, tuple(wires), bool(_DECLARATION.match(text) or _is_header(text)))

    def original(self) -> bytes:
        if self.included:
            return self.assemble(self.instructions(self.whole), self.whole.wires)
        return self._source.text.encode()

    def assemble(self, instructions: Sequence[Instruction], wires: Sequence[int]) -> bytes:
        present = set(wires)
        # For each register, the new index of each old one that is kept.
        places = {
            name: {old: new for new, old in enumerate(k for k, wire in enumerate(register.wires) if wire in present)}
            for name, register in self._registers.items()
        }

        def renumbered(found: re.Match[str]) -> str:
            new = places.get(found[1], {}).get(int(found[2])) if found[2] else None
            return found[0] if new is None else f"{found[1]}[{new}]"

        rows = []
        for text, own, _ in instructions:
            if not (found := _register_in(text)):
                rows.append(_OPERAND.sub(renumbered, text) if own else text)
            elif size := len(places[found["name"]]):
                rows.append(
                    f"{text[: found.start('size')]}{size}{text[found.end('size') :]}" if found["size"] else text
                )
        return "".join(f"{row}\n" for row in rows).encode()

    def is_needed(self, declaration: Instruction, instructions: Sequence[Instruction]) -> bool:
        """A register is not left out as a statement. It goes with the last of its wires."""
        found = _DECLARATION.match(declaration.operation)
        if found is None or _register_in(declaration.operation):
            return True
        return any(found[1] in _WORD.findall(each.operation) for each in instructions if each is not declaration)

    def expansion(self, instruction: Instruction) -> list[Instruction] | None:
        text = instruction.operation
        if instruction.is_declaration:
            return None
        if block := _block(text):
            parts = _unrolled(block)
        elif condition := _OLD_CONDITION.fullmatch(text):
            parts = [condition[1]]
        else:
            parts = self._broadcast(text) or self._inlined(text)
        return [self._instruction(part) for part in parts]

    def _broadcast(self, text: str) -> list[str]:
        """A statement on whole registers, as one statement for each index."""
        whole = {name for name, index in _OPERAND.findall(text) if not index and name in self._registers}
        sizes = {len(self._registers[name].wires) for name in whole}
        if len(sizes) != 1 or sizes == {1} or any(re.search(rf"\b{name}\s*\[", text) for name in whole):
            return []
        return [_substituted(text, {name: f"{name}[{index}]" for name in whole}) for index in range(sizes.pop())]

    def _inlined(self, text: str) -> list[str]:
        call = _call(text)
        if call is None or call.name not in self._definitions or "pow" in call.modifiers:
            return []
        header, block = _DEFINITION.match(self._definitions[call.name]), _block(self._definitions[call.name])
        assert header is not None and block is not None
        formals, qubits = _listed(header[2] or ""), _listed(header[3])
        controls, operands = call.operands[: -len(qubits)], call.operands[-len(qubits) :]
        values = [each if re.fullmatch(r"[\w.]+", each) else f"({each})" for each in call.arguments]
        actual = dict(zip([*formals, *qubits], [*values, *operands], strict=False))
        parts = []
        for inner in filter(None, map(_call, block.body)):
            arguments = [_folded(_substituted(each, actual)) for each in inner.arguments]
            own = [_substituted(each, actual) for each in inner.operands]
            parts.append(str(_Call(call.modifiers + inner.modifiers, inner.name, arguments, controls + own)))
        return parts[::-1] if len(re.findall(r"\binv\b", call.modifiers)) % 2 else parts

    def angles(self, instruction: Instruction) -> list[float | None]:
        call = None if instruction.is_declaration else _call(instruction.operation)
        return [_value(each) for each in call.arguments] if call else []

    def with_angle(self, instruction: Instruction, index: int, radians: float) -> Instruction:
        call = _call(instruction.operation)
        assert call is not None
        call.arguments[index] = _angle_text(radians)
        return self._instruction(str(call))

    def body_size(self, instruction: Instruction) -> int:
        return len(block.body) if (block := _block(instruction.operation)) else 0

    def with_body(self, instruction: Instruction, kept: Sequence[int]) -> Instruction:
        block = _block(instruction.operation)
        assert block is not None
        body = "".join(f"  {block.body[index]}\n" for index in kept)
        return self._instruction(f"{block.head}{{\n{body}}}{block.tail}")


def _statements(text: str) -> Iterator[str]:
    for simple, block in chunks(text):
        for statement in [*[f"{each};" for each in simple], block]:
            # A pragma ends with its line.
            while pragma := re.match(r"\s*(#?pragma\b.*)\n", statement):
                yield pragma[1]
                statement = statement[pragma.end() :]
            if statement.strip("; \t\n"):
                yield statement.strip()


def _register_in(text: str) -> re.Match[str] | None:
    return _OLD_REGISTER.fullmatch(text) or _NEW_REGISTER.fullmatch(text)


def _registers(statements: Sequence[str]) -> dict[str, _Register]:
    declared = [(found, found["kind"][0] == "q") for found in map(_register_in, statements) if found]
    registers, count = {}, 0
    for found, is_quantum in sorted(declared, key=lambda each: not each[1]):
        registers[found["name"]] = _Register(range(count, count := count + int(found["size"] or 1)), is_quantum)
    return registers


def _is_header(text: str) -> bool:
    return bool(re.match(r"(?:OPENQASM|include)\b", text))


def _has_own_names(text: str) -> bool:
    """Whether a name in the statement is never that of a register outside it."""
    return _is_header(text) or bool(re.match(r"(?:gate|opaque)\b", text))


def _call(text: str) -> _Call | None:
    found = _CALL.fullmatch(text)
    if found is None or found[2] in _KEYWORDS:
        return None
    return _Call(found[1], found[2], _listed(found[3] or ""), _listed(found[4]))


def _block(text: str) -> _Block | None:
    depth, start = 0, 0
    for brace in re.finditer("[{}]", text):
        start = start if depth else brace.start()
        depth += 1 if brace[0] == "{" else -1
        # Braces without a statement in them hold a set of values.
        if not depth and ";" in (inside := text[start + 1 : brace.start()]):
            return _Block(text[:start], list(_statements(inside)), text[brace.end() :])
    return None


def _unrolled(block: _Block) -> list[str]:
    """The passes of a loop over a range of numbers. Of any other block, it is the body alone."""
    loop = _LOOP.fullmatch(block.head)
    bounds = [_whole_number(each) for each in loop[2].split(":")] if loop else []
    numbers = [each for each in bounds if each is not None]
    if loop is None or len(numbers) < max(len(bounds), 2):
        return block.body
    step = numbers[1] if len(numbers) == 3 else 1
    values = range(numbers[0], numbers[-1] + (1 if step > 0 else -1), step)
    if len(values) * len(block.body) > _MOST_UNROLLED:
        values = values[:1]

    def index(found: re.Match[str]) -> str:
        number = _whole_number(found[1])
        return found[0] if number is None else f"[{number}]"

    texts = [_substituted(text, {loop[1]: f"({value})"}) for value in values for text in block.body]
    return [re.sub(r"\[([^\[\]]*)\]", index, text) for text in texts]


def _listed(text: str) -> list[str]:
    """The parts between those commas that are outside all brackets."""
    parts, depth = [""], 0
    for character in text:
        depth += (character in "([{") - (character in ")]}")
        if character == "," and not depth:
            parts.append("")
        else:
            parts[-1] += character
    return [part.strip() for part in parts if part.strip()]


def _substituted(text: str, values: Mapping[str, str]) -> str:
    return _WORD.sub(lambda found: values.get(found[0], found[0]), text)


def _value(text: str) -> float | None:
    with suppress(InputError):
        return float(as_angle(read_value("the angle", text))) * math.pi
    return None


def _whole_number(text: str) -> int | None:
    value = _value(text)
    return round(value) if value is not None and abs(value - round(value)) < 1e-9 else None


def _folded(text: str) -> str:
    value = _value(text) if "(" in text else None
    return text if value is None else _angle_text(value)


def _angle_text(radians: float) -> str:
    angle = from_radians(radians)
    return describe(angle) if isinstance(angle, Fraction) else f"{radians:.15g}"
