"""Goes through the instructions of a Quil program, with its circuits expanded and its jumps as conditions."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import Any, NamedTuple

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.formulas import named
from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.limits import MAX_LINES
from qmddcheck.circuit.model import Circuit
from qmddcheck.formats.extras import required
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.objects.builder import Builder, unsupported
from qmddcheck.formats.objects.jumps import Jumps
from qmddcheck.formats.qasm.arithmetic import Value, of_real
from qmddcheck.formats.qasm.results import FALSE, TRUE, Truth
from qmddcheck.formats.quil.gates import Gates, operands_of
from qmddcheck.formats.quil.syntax import Expressions, Statement, content, kind_of, statements, word
from qmddcheck.formats.source import Source

_DEFINITIONS = ("GateDefinition", "CircuitDefinition")
# These only steer the compiler. Others add noise or say where qubits have moved.
_PRAGMAS = (
    *("INITIAL_REWIRING", "PRESERVE_BLOCK", "END_PRESERVE_BLOCK", "COMMUTING_BLOCKS", "END_COMMUTING_BLOCKS"),
    *("BLOCK", "END_BLOCK", "DELAY"),
)


class _Scope(NamedTuple):
    """The program itself, or one call of a circuit."""

    expressions: Expressions
    # The qubit, or the name of the memory, that each of a circuit's operands stands for.
    operands: Mapping[str, int | str]
    # The labels that are yet to come, each with what stands for it in this call.
    labels: dict[str, object]


def read_quil(source: Source) -> Circuit:
    required(source, "Quil", "quil", 0, lambda: import_module("quil"))
    program, builder = list(statements(source)), Builder(source.name, "quil", ())
    if "rewiring: #(" in source.text:
        builder.warnings["quilc's comments on rewiring are not applied; --compiled looks for the placement"] = None
    try:
        _Interpreter(builder, source).run_program(program)
        # A program declares no qubits, so it leaves idle those beyond the last that it mentions.
        return builder.circuit(sparse=True)
    except InputError as error:
        raise source.error(error.line or builder.position or None, error.cause) from None


class _Interpreter:
    def __init__(self, builder: Builder, source: Source) -> None:
        self._builder, self._bindings, self._jumps = builder, source.bindings, Jumps(builder)
        self._expressions = Expressions(builder.angles, self._parameter, {})
        self._gates = Gates(builder, self._expressions)
        # The type and the length of each region of memory.
        self._memory: dict[str, tuple[str, int]] = {}

    def run_program(self, program: Sequence[Statement]) -> None:
        builder, steps = self._builder, []
        for statement in program:
            builder.position, inner = statement.position, content(statement.instruction)
            if kind_of(inner) == "Declaration":
                self._declare(inner)
            elif kind_of(inner) in _DEFINITIONS:
                self._gates.define(inner)
            else:
                steps.append(statement)
            # A RESET of all qubits has to know them beforehand.
            for each in map(content, inner.instructions) if kind_of(inner) == "CircuitDefinition" else [inner]:
                self._add_lines(each)
        self._run(steps, self._expressions, {}, {})
        self._jumps.arrive(None)

    def _add_lines(self, inner: Any) -> None:
        qubits = inner.qubits if kind_of(inner) == "Gate" else [getattr(inner, "qubit", None)]
        for qubit in map(content, qubits):
            if isinstance(qubit, int):
                self._builder.reach_line(qubit)

    def _declare(self, declaration: Any) -> None:
        name, kind, length = declaration.name, word(declaration.size.data_type), declaration.size.length
        if declaration.sharing is not None:
            raise unsupported("SHARING", "each name must have memory of its own")
        if name in self._memory:
            raise InputError(f"{quoted(name)} is declared twice")
        self._memory[name] = kind, length
        if kind == "bit":
            if len(self._builder.bits) + length > MAX_LINES:
                raise InputError(f"there are more than {MAX_LINES:,} bits")
            for index in range(length):
                self._builder.add_bit(f"{name}[{index}]")

    def _run(
        self,
        steps: Sequence[Statement],
        expressions: Expressions,
        operands: Mapping[str, int | str],
        outer: Mapping[str, object],
    ) -> None:
        names = [content(inner.target) for _, each in steps if kind_of(inner := content(each)) == "Label"]
        scope = _Scope(expressions, operands, {**outer, **{name: object() for name in names}})
        for self._builder.position, instruction in steps:
            inner = content(instruction)
            if kind_of(inner) == "Label":
                if (name := content(inner.target)) not in scope.labels:
                    raise InputError(f"the label {quoted(name)} is there twice")
                self._jumps.arrive(scope.labels.pop(name))
            elif self._jumps.reached:
                self._step(instruction, inner, scope)

    def _step(self, instruction: Any, inner: Any, scope: _Scope) -> None:
        builder, logic = self._builder, self._builder.logic
        match kind_of(inner):
            case "Gate":
                self._gate(inner, scope)
            case "Measurement" if getattr(inner, "name", None) is None:
                builder.measure(self._line(inner.qubit, scope), inner.target and self._bit(inner.target, scope))
            case "Reset":
                for line in range(len(builder.lines)) if inner.qubit is None else [self._line(inner.qubit, scope)]:
                    builder.reset(line)
            case "Jump" | "JumpWhen" | "JumpUnless" as kind:
                if (name := content(inner.target)) not in scope.labels:
                    raise InputError(f"the label {quoted(name)} does not come later; a loop is not supported")
                holds = TRUE if kind == "Jump" else self._truth(inner.condition, scope)
                self._jumps.jump(scope.labels[name], logic.negation(holds) if kind == "JumpUnless" else holds)
            case "Move":
                self._store(inner.destination, self._truth(content(inner.source), scope), scope)
            case "UnaryLogic" if word(inner.operator) == "not":
                self._store(inner.operand, logic.negation(self._truth(inner.operand, scope)), scope)
            case "BinaryLogic" if (name := word(inner.operator)) in ("and", "ior", "xor"):
                pair = [self._truth(each, scope) for each in (inner.destination, content(inner.source))]
                value = (
                    logic.parity(*pair) if name == "xor" else (logic.all_of if name == "and" else logic.any_of)(pair)
                )
                self._store(inner.destination, value, scope)
            case "Pragma":
                if inner.name not in _PRAGMAS:
                    raise unsupported(f"PRAGMA {inner.name[:40]}", "it may change what the program does")
            case "Delay":
                builder.ignored["delays"] = None
            case _ if (name := instruction.to_quil().split()[0]) == "HALT":
                self._jumps.jump(None)
            case _ if name not in ("NOP", "FENCE"):
                raise unsupported(name, "only gates, measurements, resets, forward jumps and logic on bits are read")

    def _gate(self, gate: Any, scope: _Scope) -> None:
        definition = self._gates.definitions.get(gate.name)
        if kind_of(definition) != "CircuitDefinition" or gate.modifiers:
            lines = [self._line(qubit, scope) for qubit in gate.qubits]
            self._builder.apply(self._gates.template(gate, scope.expressions), lines)
            return
        assert definition is not None
        self._gates.size(gate.name)
        given = [scope.operands.get(each, each) for each in map(content, gate.qubits)]
        self._run(
            [Statement(self._builder.position, each) for each in definition.instructions],
            self._gates.scope(definition, [*map(scope.expressions.real, gate.parameters)]),
            operands_of(gate.name, definition.qubit_variables, given),
            scope.labels,
        )

    def _line(self, qubit: Any, scope: _Scope) -> Line:
        line = scope.operands.get(content(qubit), content(qubit))
        if not isinstance(line, int):
            raise InputError(f"{quoted(str(line))} is not the number of a qubit")
        return line

    def _cell(self, name: str, index: int, kind: str) -> str:
        declared, length = self._memory.get(name, ("", 0))
        if declared != kind or index >= length:
            raise InputError(f"{quoted(f'{name}[{index}]')} must be declared as {kind.upper()} here")
        return f"{name}[{index}]"

    def _parameter(self, reference: Any) -> Value:
        """A real number in memory is a parameter, since nothing that is read can write to it."""
        cell = self._cell(reference.name, reference.index, "real")
        name = reference.name if self._memory[reference.name][1] == 1 else cell
        self._builder.angles.parameters[name] = None
        value = self._bindings.value(name)
        return named(name) if value is None else of_real(value)

    def _bit(self, reference: Any, scope: _Scope) -> int:
        name = str(scope.operands.get(reference.name, reference.name))
        return self._builder.bits[self._cell(name, reference.index, "bit")]

    def _truth(self, operand: Any, scope: _Scope) -> Truth:
        if kind_of(operand) == "MemoryReference":
            return self._builder.recorder.value(self._bit(operand, scope))
        if operand not in (0, 1):
            raise InputError("only the values 0 and 1 can be stored, and only in bits")
        return TRUE if operand else FALSE

    def _store(self, reference: Any, value: Truth, scope: _Scope) -> None:
        recorder, bit = self._builder.recorder, self._bit(reference, scope)
        recorder.assign(bit, self._builder.logic.choice(self._jumps.reached, value, recorder.value(bit)))
