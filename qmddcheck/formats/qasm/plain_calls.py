"""The quick way for gate calls on single qubits, which nearly all statements are.

Each distinct head and each distinct operand is worked out once. Whatever is unusual or faulty gives None, and is
left to the interpreter, which also words the errors.
"""

from collections.abc import Callable

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Line
from qmddcheck.formats.qasm.arithmetic import to_angle
from qmddcheck.formats.qasm.interpreter import Interpreter
from qmddcheck.formats.qasm.library import Call
from qmddcheck.formats.qasm.refusals import check_gate_count
from qmddcheck.formats.qasm.standard import Standard
from qmddcheck.formats.qasm.syntax import parse_shape
from qmddcheck.formats.qasm.templates import Template

# Within these characters, float() accepts just what the grammar reads as a signed number.
_DECIMAL_LIST = "0123456789.eE+-, "


class PlainCalls:
    def __init__(self, interpreter: Interpreter) -> None:
        self._interpreter = interpreter
        self._heads: dict[tuple[str, int], Template | None] = {}
        self._operands: dict[str, Line] = {}
        # Texts that have been parsed with one set of numbers, and so need not be with another: `rz(`, by its
        # numbers of parameters and operands, and `q[`.
        self._builders: dict[tuple[str, int, int], Callable[..., Template]] = {}
        self._registers: dict[str, str] = {}

    def forget_gates(self) -> None:
        self._heads.clear()
        self._builders.clear()

    def expand(self, statement: str) -> Template | None:
        """The statement's gates, already on their lines."""
        if "=" in statement or ">" in statement:
            return None
        head, operands = _split(statement)
        key, known = (head, len(operands)), self._operands
        try:
            template = self._heads.get(key)
            if template is None and key not in self._heads:
                self._heads[key] = None
                template = self._heads[key] = self._template(*key)
            if template is None:
                return None
            lines = [known[operand] if operand in known else self._line(operand) for operand in operands]
        except ValueError:  # an InputError is one too
            return None
        if len(lines) > 1 and len(set(lines)) < len(lines):
            return None
        return Template(template.placed(lines), template.phase)

    def _template(self, head: str, operands: int) -> Template | None:
        name, _, rest = head.partition("(")
        decimals = rest[:-1].split(",") if rest.strip(_DECIMAL_LIST) == ")" and rest[-1] == ")" else []
        build = self._builders.get((name, len(decimals), operands))
        if build:
            angles = [to_angle(float(decimal)) for decimal in decimals]
            calculator = self._interpreter.calculator
            calculator.decimals = calculator.decimals or any(
                angle and not decimal.strip(" +-").isdigit() for angle, decimal in zip(angles, decimals, strict=True)
            )
            return build(*angles)
        parsed = parse_shape(head, "head")
        if parsed is None:
            return None
        tree, scope = parsed
        scope.update(self._interpreter.constants)
        call = Call(self._interpreter.library, tree, operands, scope)
        if call.is_delay:
            return None
        check_gate_count(len(self._interpreter.recorder.gates) + call.size(scope))
        if (
            name != "u0"
            and call.arguments
            and decimals
            and isinstance(call.gate, Standard)
            and not (call.controls or call.exponents)
        ):
            self._builders[name, len(decimals), operands] = call.gate.build
        return call.template(scope)

    def _line(self, operand: str) -> Line:
        qubits = self._interpreter.qubits
        before, _, rest = operand.partition("[")
        if before in self._registers and rest[-1:] == "]" and rest.isascii() and rest[:-1].isdigit():
            line = qubits.element(self._registers[before], int(rest[:-1]))
        else:
            parsed = parse_shape(operand.strip(), "operand")
            selection = qubits.select(parsed[0], parsed[1] | self._interpreter.constants) if parsed else None
            if not isinstance(selection, int):
                raise InputError("not a single qubit")
            line, self._registers[before] = selection, before.strip()
        self._operands[operand] = line
        return line


def _split(statement: str) -> tuple[str, list[str]]:
    """The head and the operands, should the statement be a gate call."""
    cut = statement.rfind(")") + 1
    if "@" in statement and statement.rfind("@") >= cut:
        after_name = statement.rpartition("@")[2].split(None, 1)[1:]
        cut = len(statement) - len("".join(after_name))
    elif not cut:
        cut = len(statement.split(None, 1)[0])
    return statement[:cut], statement[cut:].split(",")
