"""The gates that a program defines.

A definition is checked and sized when it is read, so that a call can be refused before anything is expanded.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from qmddcheck.circuit.angles import ZERO, Angle
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Control, Gate
from qmddcheck.circuit.interning import Interned
from qmddcheck.circuit.limits import MAX_GATES
from qmddcheck.circuit.operations import operations_of
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.qasm.arithmetic import Value
from qmddcheck.formats.qasm.expressions import Calculator, Scope, names_in, unknown_name
from qmddcheck.formats.qasm.library import Call, Values
from qmddcheck.formats.qasm.refusals import (
    check_gate_count,
    check_nesting,
)
from qmddcheck.formats.qasm.registers import name_in
from qmddcheck.formats.qasm.syntax import Node
from qmddcheck.formats.qasm.templates import Template

_LARGEST_REMEMBERED = 10_000
_MOST_REMEMBERED = 1_000


class Calling:
    """A statement of a definition that calls another defined gate."""

    def __init__(self, call: Call, places: Sequence[int], constants: Scope) -> None:
        self.call, self.places, self.constants = call, places, constants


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
        # The gates and the size of each statement: known already, or a function of the parameters.
        self._body: list[Template | Callable[[Values], Template]] = []
        self._sizes: list[int | Callable[[Values], int]] = []
        self._callings: dict[int, Calling] = {}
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
        constants = {name: scope[name] for name in needed}
        if isinstance(call.gate, Definition):
            self._callings[len(self._body)] = Calling(call, places, constants)
        kind, names = call.single_kind, self.parameter_names
        self._sizes.append(partial(_size_of, call, constants, names) if varies else size)
        if kind is None or not call.arguments:
            self._body.append(partial(_expanded, call, places, constants, names))
            return
        # Exporters define rotations on several qubits around one gate that takes the parameter.
        angles = [self._angle(node, constants) for node in call.arguments]
        controls = tuple(sorted((place, 1) for place in places[:-1]))
        self._body.append(partial(_single, operations_of(kind[0]), angles, kind[1], (places[-1],), controls))

    def _angle(self, node: Node, constants: Scope) -> Callable[[Values], Angle]:
        calculator, names = self._calculator, self.parameter_names
        if node.data == "name" and node.children[0] in names:
            index = names.index(node.children[0])
            return lambda values: calculator.angle_of(values[index])
        return lambda values: calculator.angle(node, _bound(constants, names, values))

    def add_fixed(self, template: Template, decimals: bool) -> None:
        self.least_size = min(max(len(template.gates), 1) + self.least_size * bool(self._body), MAX_GATES + 1)
        self._body.append(template)
        self._sizes.append(max(len(template.gates), 1))
        self._decimals |= decimals

    def size(self, values: tuple[Value, ...]) -> int:
        check_gate_count(self.least_size)
        size = 0
        for step in self._sizes:
            size += step if isinstance(step, int) else step(values)
            check_gate_count(size)
        return size

    def statements(self, values: tuple[Value, ...]) -> Iterator[tuple[Template, Calling | None]]:
        """The gates of each statement, and what it calls if that is a defined gate."""
        for index, step in enumerate(self._body):
            yield step if isinstance(step, Template) else step(values), self._callings.get(index)

    def template(self, values: tuple[Value, ...]) -> Template:
        template = self._templates.get(values)
        if template is None:
            gates: list[Gate] = []
            phase: Angle = ZERO
            self._calculator.decimals |= self._decimals
            for step in self._body:
                part, turn = step if isinstance(step, Template) else step(values)
                if len(part) > 1:
                    check_gate_count(len(gates) + len(part))
                gates += part
                if turn is not ZERO and turn:
                    phase += turn
            template = Template(gates, phase)
            if len(gates) <= _LARGEST_REMEMBERED:
                if len(self._templates) >= _MOST_REMEMBERED:
                    self._templates.clear()
                self._templates[values] = template
        return template


def _bound(constants: Scope, names: Sequence[str], values: Values) -> Scope:
    return {**constants, **dict(zip(names, values, strict=True))}


def _size_of(call: Call, constants: Scope, names: Sequence[str], values: Values) -> int:
    return call.size(_bound(constants, names, values))


def _expanded(call: Call, places: Sequence[int], constants: Scope, names: Sequence[str], values: Values) -> Template:
    template = call.template(_bound(constants, names, values))
    return Template(template.placed(places), template.phase)


def _single(
    operations: Interned,
    angles: Sequence[Callable[[Values], Angle]],
    rest: tuple[Angle, ...],
    targets: tuple[int],
    controls: tuple[Control, ...],
    values: Values,
) -> Template:
    return Template((Gate(operations.get((*[angle(values) for angle in angles], *rest)), targets, controls),))
