"""The gates that a program can call, and what a call with its modifiers stands for.

A definition is checked and sized when it is read, so that a call can be refused before anything is expanded.
"""

from collections.abc import Sequence
from typing import Any

from qmddcheck.circuit.angles import ZERO, Angle
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.limits import MAX_GATES, MAX_LINES
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.qasm.arithmetic import Value, to_real
from qmddcheck.formats.qasm.expressions import Calculator, Scope, names_in, unknown_name
from qmddcheck.formats.qasm.refusals import (
    check_gate_count,
    check_nesting,
    counted,
    refuse_if_unsupported,
)
from qmddcheck.formats.qasm.registers import name_in
from qmddcheck.formats.qasm.standard import ANY_CONTROLS, STANDARD, Standard, sample_gates
from qmddcheck.formats.qasm.syntax import Node
from qmddcheck.formats.qasm.templates import Template

_LARGEST_REMEMBERED = 10_000
_MOST_REMEMBERED = 1_000
# The specification gives these another phase than Qiskit does.
DISPUTED = ("U", "u2", "u3")
# IonQ's and Quantinuum's own gates, which their files declare as opaque.
_NATIVE = ("gpi", "gpi2", "ms", "zz", "Rz", "U1q", "ZZ", "RZZ", "Rxxyyzz")
_KEYWORDS = (
    *("OPENQASM", "include", "qreg", "qubit", "creg", "bit", "const", "gate", "opaque", "measure", "reset"),
    *("barrier", "if", "else", "for", "ctrl", "negctrl", "inv", "pow"),
)


class Call:
    """A gate's head, bound to the gate that its name meant at that point."""

    def __init__(
        self,
        library: "Library",
        modifiers: Sequence[Node],
        name: str,
        arguments: Sequence[Node],
        operands: int,
        scope: Scope,
    ) -> None:
        self.calculator = library.calculator
        library.called.add(name)
        self.arguments = arguments
        self.controls: list[int] = []
        # Innermost first; None stands for `inv`. Controls commute with these, so they are applied last.
        self.exponents: list[Node] = []
        for modifier in modifiers:
            self._add_modifier(modifier.children, scope)
        self.warning: str | None = None
        self.gate: Standard | Definition
        is_modified = bool(self.controls)
        if name in library.gates:
            self.gate = library.find(name)
        elif name in ANY_CONTROLS:
            self.controls += [1] * (operands - len(self.controls) - 1)
            self.gate = STANDARD[ANY_CONTROLS[name]]
        else:
            self.gate, more_controls, self.warning = library.find_foreign(name, len(arguments))
            self.controls += [1] * more_controls
        self.is_disputed: bool = self.gate.is_disputed if isinstance(self.gate, Definition) else name in DISPUTED
        if self.is_disputed and is_modified:
            self.warning = "U, u2 and u3 under 'ctrl' have Qiskit's phase, which is not that of the specification"
        if len(self.arguments) != self.gate.parameters:
            raise InputError(
                f"{quoted(name)} takes {counted(self.gate.parameters, 'parameter')}, not {len(self.arguments)}"
            )
        self.is_delay = isinstance(self.gate, Standard) and self.gate.is_delay
        width = self.gate.width + len(self.controls)
        # `gphase` may name qubits, which makes no difference to it.
        if operands != width and (self.gate.width or operands < width):
            raise InputError(f"{quoted(name)} takes {counted(width, 'qubit')} here, not {operands}")

    def _add_modifier(self, parts: Node, scope: Scope) -> None:
        argument = parts[2] if len(parts) > 2 else None
        if parts[0] in ("inv", "pow"):
            self.exponents.insert(0, argument)
            return
        count = 1 if argument is None else self.calculator.integer(argument, scope)
        if not 0 < count <= MAX_LINES - len(self.controls):
            raise InputError(f"the number of controls must be from 1 to {MAX_LINES:,}")
        self.controls += [int(parts[0] == "ctrl")] * count

    def size(self, scope: Scope, parameters: tuple[Any, ...] | None = None) -> int:
        """About how many gates the call expands to, and at least 1."""
        if isinstance(self.gate, Standard):
            sample = sample_gates(self.gate)
            size = max(len(sample), 1)
            if size == 1 and not (sample and sample[0].operation.name == "u"):
                return 1  # its powers are not repetitions
        elif self.gate.varies:
            size = self.gate.size(self.parameters(scope) if parameters is None else parameters)
        else:
            size = self.gate.least_size
        for exponent in filter(None, self.exponents):
            size *= max(1, abs(int(self.calculator.exponent(exponent, scope))))
        return size

    def template(self, scope: Scope, parameters: tuple[Any, ...] | None = None) -> Template:
        if parameters is None:
            parameters = self.parameters(scope)
        template = self.gate.build(*parameters) if isinstance(self.gate, Standard) else self.gate.template(parameters)
        for exponent in self.exponents:
            if exponent is None:
                template = template.inverse()
            else:
                from qmddcheck.formats.qasm.powers import power

                template = power(template, self.calculator.exponent(exponent, scope))
        return template.controlled(self.controls, self.gate.width) if self.controls else template

    def parameters(self, scope: Scope) -> tuple[Any, ...]:
        """Angles for a standard gate, and values for a defined one."""
        if isinstance(self.gate, Standard) and (self.gate.unit is None or self.gate.unit):
            return tuple([self.calculator.angle(node, scope, self.gate.unit) for node in self.arguments])
        return tuple([to_real(self.calculator.real(node, scope)) for node in self.arguments])


def call_of(library: "Library", head: Node, operands: int, scope: Scope) -> Call:
    children = head.children
    index = next(index for index, child in enumerate(children) if isinstance(child, str))
    return Call(library, children[:index], children[index].value, children[index + 1 :], operands, scope)


class Definition:
    """A gate that the program defines."""

    def __init__(
        self, name: str, parameter_names: Sequence[str], operand_names: Sequence[str], calculator: Calculator
    ) -> None:
        if len({*parameter_names, *operand_names}) < len(parameter_names) + len(operand_names):
            raise InputError(f"{quoted(name)} uses one name for two of its parameters or qubits")
        self.name = name
        self._calculator = calculator
        self.parameter_names = parameter_names
        self.operands = {operand: place for place, operand in enumerate(operand_names)}
        self.parameters, self.width = len(parameter_names), len(operand_names)
        self.depth = self.least_size = 1
        # Whether the size depends on the parameters, through `pow`.
        self.varies = False
        self.is_disputed = False
        # Calls with their places and constants, and gates that are already worked out.
        self._body: list[tuple[Call, Sequence[int], Scope] | Template] = []
        self._decimals = False
        self._templates: dict[tuple[Value, ...], Template] = {}

    def place(self, operand: Node) -> int:
        name = name_in(operand)
        if name not in self.operands:
            raise InputError(f"{quoted(name)} is not one of the qubits of {quoted(self.name)}")
        if operand.data == "element":
            raise InputError("a gate's own qubits take no index")
        return self.operands[name]

    def add(self, call: Call, places: Sequence[int], scope: Scope) -> None:
        """The scope holds the constants; the parameters join it when the gate is called."""
        if len(set(places)) < len(places):
            raise InputError("a gate cannot use one qubit twice")
        in_exponents = {name for node in filter(None, call.exponents) for name in names_in(node)}
        needed = in_exponents.union(*map(names_in, call.arguments)).difference(self.parameter_names)
        if unknown := needed - scope.keys():
            raise unknown_name(min(unknown))
        varies, size = not in_exponents <= needed, 1
        if isinstance(call.gate, Definition):
            self.depth = max(self.depth, call.gate.depth + 1)
            check_nesting(self.depth)
            varies, size = varies or call.gate.varies, call.gate.least_size
        self.varies |= varies
        self.is_disputed |= call.is_disputed
        size = size if varies else call.size(scope)
        self.least_size = min(size + self.least_size * bool(self._body), MAX_GATES + 1)
        self._body.append((call, places, {name: scope[name] for name in needed}))

    def add_fixed(self, template: Template, decimals: bool) -> None:
        self.least_size = min(max(len(template.gates), 1) + self.least_size * bool(self._body), MAX_GATES + 1)
        self._body.append(template)
        self._decimals |= decimals

    def size(self, values: tuple[Value, ...]) -> int:
        check_gate_count(self.least_size)
        bound, size = dict(zip(self.parameter_names, values, strict=True)), 0
        for step in self._body:
            size += max(len(step.gates), 1) if isinstance(step, Template) else step[0].size({**step[2], **bound})
            check_gate_count(size)
        return size

    def template(self, values: tuple[Value, ...]) -> Template:
        template = self._templates.get(values)
        if template is None:
            bound = dict(zip(self.parameter_names, values, strict=True))
            gates: list[Gate] = []
            phase: Angle = ZERO
            self._calculator.decimals |= self._decimals
            for step in self._body:
                if isinstance(step, Template):
                    part = step
                    gates += part.gates
                else:
                    call, places, scope = step
                    part = call.template({**scope, **bound})
                    check_gate_count(len(gates) + len(part.gates))
                    gates += part.placed(places)
                if part.phase:
                    phase += part.phase
            template = Template(gates, phase)
            if len(gates) <= _LARGEST_REMEMBERED:
                if len(self._templates) >= _MOST_REMEMBERED:
                    self._templates.clear()
                self._templates[values] = template
        return template


class Library:
    def __init__(self, calculator: Calculator) -> None:
        self.calculator = calculator
        # None marks a gate that cannot be called: an opaque one, or the one being defined.
        self.gates: dict[str, Standard | Definition | None] = dict(STANDARD)
        self.called: set[str] = set()
        # Amazon Braket's files include no standard header, and its angles for IonQ's gates are not IonQ's.
        self.has_header = False

    def declare(self, name: str) -> None:
        if name in _KEYWORDS:
            raise InputError(f"a gate cannot be called {quoted(name)}")
        if name in self.gates and not isinstance(self.gates[name], Standard):
            raise InputError(f"the gate {quoted(name)} is declared twice")
        self.gates[name] = None

    def declare_opaque(self, name: str) -> None:
        self.declare(name)
        if name in _NATIVE:
            del self.gates[name]

    def find(self, name: str) -> Standard | Definition:
        gate = self.gates[name]
        if gate is None:
            raise InputError(f"{quoted(name)} has no matrix: it is opaque, or calls itself")
        return gate

    def find_foreign(self, name: str, parameters: int) -> tuple[Standard, int, str | None]:
        refuse_if_unsupported(name)
        if name not in _KEYWORDS:
            from qmddcheck.formats.qasm.dialects import foreign_gate

            if found := foreign_gate(name, parameters, self.has_header):
                return found
        raise InputError(f"unknown gate {quoted(name)}")
