"""DITQASM, the format of MQT Qudits."""

from lark import UnexpectedInput

from qmddcheck.circuit.angles import ZERO, Angle
from qmddcheck.circuit.errors import InputError, counted
from qmddcheck.circuit.gates import Control, Gate, Line
from qmddcheck.circuit.limits import MAX_RADIX
from qmddcheck.circuit.model import Circuit
from qmddcheck.formats.ditqasm_gates import QUDIT_GATES, REFUSED_GATES, checked_level
from qmddcheck.formats.grammar import cached_parser, explain, quoted
from qmddcheck.formats.qasm.cutting import without_comments
from qmddcheck.formats.qasm.expressions import BUILT_IN, Calculator
from qmddcheck.formats.qasm.recorder import Recorder
from qmddcheck.formats.qasm.registers import Registers
from qmddcheck.formats.qasm.syntax import Node, parse_shape
from qmddcheck.formats.source import Source


def read_ditqasm(source: Source) -> Circuit:
    reader = _Reader()
    try:
        reader.read(without_comments(source.text)[0])
    except InputError as error:
        raise source.error(error.line or reader.line, error.cause) from None
    if not reader.radices:
        raise source.error(None, "no qudits are declared")
    bits = {name: bit for bit, name in enumerate(reader.digits.names)}
    circuit = reader.recorder.circuit(source.name, "ditqasm", reader.qudits.names, bits)
    return circuit._replace(decimals=reader.calculator.decimals).with_radices(reader.radices)


class _Reader:
    def __init__(self) -> None:
        self.line = 1
        self.radices: list[int] = []
        self.recorder = Recorder()
        self.calculator = Calculator(2)
        self.qudits = Registers("qudit", self.calculator)
        self.digits = Registers("digit", self.calculator)
        self._parser = cached_parser("ditqasm", ("statement",))
        self._known: dict[str, list[Gate]] = {}
        self._measured: set[Line] = set()

    def read(self, text: str) -> None:
        *statements, rest = text.split(";")
        for statement in statements:
            content = self._skip_blanks(statement)
            gates = self._known.get(content) or self._run(content)
            if self._measured and any(gate.targets[0] in self._measured for gate in gates):
                raise InputError("a gate on a qudit that has been measured is not supported")
            self.recorder.apply(gates, ZERO, self.line)
            self.line += content.count("\n")
        if self._skip_blanks(rest):
            raise InputError("the last statement has no ';'; the file may have been cut short")

    def _skip_blanks(self, statement: str) -> str:
        content = statement.lstrip()
        self.line += statement.count("\n", 0, len(statement) - len(content))
        return content

    def _run(self, statement: str) -> list[Gate]:
        if not statement:
            return []
        name = "".join(statement.replace("(", " ", 1).split(None, 1)[:1])
        if name in REFUSED_GATES:
            raise InputError(f"'{name}' is not supported: {REFUSED_GATES[name]}")
        try:
            tree: Node = self._parser.parse(statement)
        except UnexpectedInput as error:
            raise InputError(explain(error, self._parser, "';'")) from None
        parts = tree.children
        match tree.data:
            case "gate":
                self._known[statement] = self._gates(*parts)
                return self._known[statement]
            case "qudits":
                self._declare(self.qudits, parts[0], int(parts[1]))
                self._add_radices(int(parts[1]), parts[2])
            case "digits":
                self._declare(self.digits, parts[0], int(parts[1]))
            case "measure":
                self._measure(_element(self.qudits, parts[0]), _element(self.digits, parts[1]))
            case "include" if parts[0] != '"qelib1.inc"':
                raise InputError("'include' is not supported in DITQASM")
        return []

    def _declare(self, registers: Registers, name: str, size: int) -> None:
        if name in registers.declared:
            raise InputError(f"{quoted(name)} is declared twice")
        registers.declare(str(name), size)

    def _add_radices(self, size: int, listed: Node) -> None:
        radices = [2] * size if listed is None else [int(radix) for radix in listed.children]
        if len(radices) != size:
            raise InputError(
                f"the register has {counted(size, 'qudit')}, but lists {counted(len(radices), 'dimension')}"
            )
        for radix in radices:
            if not 2 <= radix <= MAX_RADIX:
                raise InputError(f"a dimension must be from 2 to {MAX_RADIX}, not {radix}")
        self.radices += radices

    def _measure(self, qudit: Line, digit: int) -> None:
        if qudit in self._measured:
            raise InputError("measuring a qudit twice is not supported")
        self._measured.add(qudit)
        self.recorder.measure(qudit, digit, self.line)

    def _gates(self, name: str, parameter_list: str | None, operands: Node, control_list: Node) -> list[Gate]:
        if name not in QUDIT_GATES:
            raise InputError(f"unknown gate {quoted(name)}")
        signature, width, build = QUDIT_GATES[name]
        lines = [_element(self.qudits, operand) for operand in operands.children]
        if len(lines) != width:
            raise InputError(f"'{name}' takes {counted(width, 'qudit')}, not {len(lines)}")
        if len(set(lines)) < width:
            raise InputError("a gate cannot use one qudit twice")
        controls = [] if control_list is None else self._controls(control_list, lines)
        radices = [self.radices[line] for line in lines]
        is_plain = name == "cx" and not parameter_list
        parameters = [] if is_plain else self._parameters(name, signature, parameter_list, radices[-1])
        gates = [gate.moved(lines) for gate in build(*radices, *parameters)]
        return [gate._replace(controls=tuple(sorted([*gate.controls, *controls]))) for gate in gates]

    def _controls(self, control_list: Node, targets: list[Line]) -> list[Control]:
        *operands, levels = control_list.children
        lines = [_element(self.qudits, operand) for operand in operands]
        if set(lines) & set(targets):
            raise InputError(
                "the qudit after 'ctl' is the gate's own target. MQT Qudits' to_qasm writes that in place of the "
                "control, so the file does not say which qudit controls the gate"
            )
        if len(set(lines)) < len(lines):
            raise InputError("a gate cannot use one qudit twice")
        if len(lines) != len(levels.children):
            raise InputError(
                f"'ctl' lists {counted(len(lines), 'qudit')}, but {counted(len(levels.children), 'level')}"
            )
        return [
            (line, checked_level(int(level), self.radices[line]))
            for line, level in zip(lines, levels.children, strict=True)
        ]

    def _parameters(self, name: str, signature: str, parameter_list: str | None, radix: int) -> list[int | Angle]:
        inside = (parameter_list or "()")[1:-1].strip()
        if inside.startswith("[") and inside.endswith("]"):
            inside = inside[1:-1]
        parsed = parse_shape(f"g({inside})".replace("^", "**"), "head")
        if parsed is None:
            raise InputError(f"cannot read the parameters of '{name}' as numbers")
        nodes, scope = parsed[0].children[1:], {**BUILT_IN, **parsed[1]}
        kinds = signature.replace("*", "l" * radix)
        if len(nodes) != len(kinds):
            raise InputError(f"'{name}' takes {counted(len(kinds), 'parameter')}, not {len(nodes)}")
        return [
            checked_level(self.calculator.integer(node, scope), radix)
            if kind == "l"
            else self.calculator.integer(node, scope)
            if kind == "c"
            else self.calculator.angle(node, scope)
            for kind, node in zip(kinds, nodes, strict=True)
        ]


def _element(registers: Registers, operand: Node) -> int:
    name, index = operand.children
    return registers.element(name, int(index))
