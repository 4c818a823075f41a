"""The gates that a program can call, and what a call with its modifiers stands for."""

import copy
from collections.abc import Sequence
from typing import Any, Protocol

from qmddcheck.circuit.angles import Angle
from qmddcheck.circuit.errors import InputError, counted
from qmddcheck.circuit.limits import MAX_LINES
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.qasm.arithmetic import Value, to_real
from qmddcheck.formats.qasm.expressions import Calculator, Scope
from qmddcheck.formats.qasm.refusals import refuse_if_unsupported
from qmddcheck.formats.qasm.standard import ANY_CONTROLS, STANDARD, Standard, sample_gates
from qmddcheck.formats.qasm.syntax import Node
from qmddcheck.formats.qasm.templates import Template

Values = tuple[Value, ...]

# The specification gives these another phase than Qiskit does.
DISPUTED = ("U", "u2", "u3")
# IonQ's and Quantinuum's own gates, which their files declare as opaque.
_NATIVE = ("gpi", "gpi2", "ms", "zz", "Rz", "U1q", "ZZ", "RZZ", "Rxxyyzz")
_KEYWORDS = (
    *("OPENQASM", "include", "qreg", "qubit", "creg", "bit", "const", "gate", "opaque", "measure", "reset"),
    *("barrier", "if", "else", "for", "ctrl", "negctrl", "inv", "pow"),
)


class Defined(Protocol):
    """What a call needs of a `Definition`."""

    parameters: int
    width: int
    least_size: int
    varies: bool
    is_disputed: bool

    def size(self, values: Values) -> int: ...

    def template(self, values: Values) -> Template: ...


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
        controls: Sequence[int] = (),
    ) -> None:
        """`controls` has the values that modifiers ask of their controls, where those were read without a parser."""
        self.calculator = library.calculator
        library.called.add(name)
        self.arguments = arguments
        self.controls = list(controls)
        # Innermost first; None stands for `inv`. Controls commute with these, so they are applied last.
        self.exponents: list[Node] = []
        for modifier in modifiers:
            self._add_modifier(modifier.children, scope)
        self.warning: str | None = None
        self.gate: Standard | Defined
        is_modified = bool(self.controls)
        if name in library.gates:
            self.gate = library.find(name)
        elif name in ANY_CONTROLS:
            self.controls += [1] * (operands - len(self.controls) - 1)
            self.gate = STANDARD[ANY_CONTROLS[name]]
        else:
            self.gate, more_controls, self.warning = library.find_foreign(name, len(arguments))
            self.controls += [1] * more_controls
        self.is_disputed: bool = name in DISPUTED if isinstance(self.gate, Standard) else self.gate.is_disputed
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

    @property
    def single_kind(self) -> tuple[str, tuple[Angle, ...]] | None:
        """As `Standard.kind`, if the modifiers leave it so."""
        return self.gate.kind if isinstance(self.gate, Standard) and not self.exponents and all(self.controls) else None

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

    def as_repetition(self, scope: Scope) -> "tuple[Call, int]":
        """A call without the outermost whole powers, and how often it has to be repeated to give this one."""
        base, times = copy.copy(self), 1
        base.exponents = list(self.exponents)
        while base.exponents:
            exponent = -1 if base.exponents[-1] is None else self.calculator.exponent(base.exponents[-1], scope)
            if exponent != int(exponent):
                break
            times *= int(exponent)
            base.exponents.pop()
        base.exponents += [None] * (times < 0)
        return base, abs(times)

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


class Library:
    def __init__(self, calculator: Calculator) -> None:
        self.calculator = calculator
        # None marks a gate that cannot be called: an opaque one, or the one being defined.
        self.gates: dict[str, Standard | Defined | None] = dict(STANDARD)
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

    def find(self, name: str) -> Standard | Defined:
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
