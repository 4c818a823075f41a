"""The quick way for the other statements that exporters write many of, or that every file opens with.

As for plain calls, whatever is unusual or faulty is left to the interpreter.
"""

import re
from collections.abc import Callable, Sequence
from functools import partial

from qmddcheck.circuit.angles import ZERO
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Gate
from qmddcheck.formats.qasm.conditions import cubes_for_value
from qmddcheck.formats.qasm.declarations import Declarations
from qmddcheck.formats.qasm.plain_calls import PlainCalls
from qmddcheck.formats.qasm.plain_parts import NAME, PlainParts
from qmddcheck.formats.qasm.registers import listed
from qmddcheck.formats.qasm.results import Cube
from qmddcheck.formats.qasm.templates import Template
from qmddcheck.formats.qasm.values import Type

# Carries a statement out, given its line.
Action = Callable[[int], object]

HEADERS = ('"qelib1.inc"', '"stdgates.inc"', '"hqslib1.inc"', '"hqslib1_dev.inc"')
_SIZE = r"\[([0-9]{1,9})\]"
FLOAT = Type("float")

_input = re.compile(rf"input float(?:\[(?:32|64)\])? ({NAME})").fullmatch
_test = re.compile(r"if ?\((!?)([\w\[\]]+)(?: ?== ?([0-9]{1,18}|true|false))?\)").match


class PlainStatements:
    def __init__(self, interpreter: Declarations, parts: PlainParts, calls: PlainCalls) -> None:
        self._interpreter, self._parts, self._calls = interpreter, parts, calls
        self._recorder = interpreter.recorder

    def action(self, text: str) -> Action | None:
        """For a statement without its semicolon, or an `if` with its braces."""
        try:
            if text.startswith("if"):
                return self._branch(text)
            if found := text.startswith("input ") and _input(text):
                return lambda _line: self._interpreter.declare_input(found[1], FLOAT)
            if "measure" in text:
                return self._measure(text)
            word, _, rest = text.partition(" ")
            if word == "reset":
                return partial(self._recorder.reset, self._parts.qubit(rest))
            if word in ("OPENQASM", "include", "barrier"):
                return _nothing if self._is_idle(word, rest) else None
            if text.startswith("delay["):
                return self._delay(text)
            return self._declaration(text) if text.startswith(("qreg", "creg", "qubit", "bit")) else None
        except InputError:
            return None

    def _is_idle(self, word: str, rest: str) -> bool:
        if word == "barrier":
            for operand in rest.split(","):
                self._parts.selection(self._interpreter.qubits, operand)
            return True
        return rest == f"{self._interpreter.calculator.version}.0" if word == "OPENQASM" else rest in HEADERS

    def _delay(self, text: str) -> Action | None:
        found = re.fullmatch(r"delay\[[0-9]+(?:\.[0-9]*)?(?:dt|[num]?s)\](.*)", text)
        if found and self._is_idle("barrier", found[1]):
            return partial(self._interpreter.ignored.setdefault, "delays")
        return None

    def _declaration(self, text: str) -> Action | None:
        if found := re.fullmatch(rf"(qreg|creg) ({NAME}){_SIZE}", text):
            word, name, size = found.groups()
        elif found := re.fullmatch(rf"(qubit|bit){_SIZE} ({NAME})", text):
            word, size, name = found.groups()
        else:
            return None
        registers = self._interpreter.qubits if word[0] == "q" else self._interpreter.bits
        return lambda _line: self._interpreter.declare(registers, name, int(size))

    def _measure(self, text: str) -> Action | None:
        if text.startswith("measure "):
            qubit, _, bit = text[len("measure ") :].partition("->")
        else:
            bit, _, qubit = text.partition("= measure ")
        target = self._parts.selection(self._interpreter.bits, bit)
        if isinstance(target, int):
            return partial(self._recorder.measure, self._parts.qubit(qubit), target)
        qubits = listed(self._parts.selection(self._interpreter.qubits, qubit))
        return lambda _line: self._interpreter.measure(qubits, target)

    def _branch(self, text: str) -> Action | None:
        found = _test(text)
        if found is None:
            return None
        negation, operand, value = found.groups()
        bits = listed(self._parts.selection(self._interpreter.bits, operand))
        if (negation and value) or not (value or negation or len(bits) == 1):
            return None
        wanted = int(not negation) if value is None else int({"true": 1, "false": 0}.get(value, value))
        cubes, body = cubes_for_value(bits, wanted), text[found.end() :]
        if not any(cubes):
            return None
        statements = [body]
        if "{" in body or ";" in body:
            *statements, closing = body.replace("{", " ", 1).split(";")
            if closing.strip() != "}" or not body.lstrip().startswith("{"):
                return None
        steps, offset = [], 0
        for statement in statements:
            call = statement.lstrip()
            expanded = self._calls.expand(call, None)
            if expanded is None:
                return None
            offset += statement.count("\n", 0, len(statement) - len(call))
            steps.append((Template((expanded,), ZERO) if isinstance(expanded, Gate) else expanded, offset))
            offset += call.count("\n")
        return partial(self._run_branch, cubes[0], steps)

    def _run_branch(self, cube: Cube, steps: Sequence[tuple[Template, int]], line: int) -> None:
        recorder = self._recorder
        recorder.condition = recorder.holding(cube)
        for (gates, phase), offset in steps:
            recorder.apply(gates, phase, line + offset)
        recorder.condition = None


def _nothing(_line: int) -> None:
    pass
