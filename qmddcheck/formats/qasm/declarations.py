"""Runs the statements that declare and assign classical names, and says which bits are the outputs."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.formulas import Formula, named, needs_number
from qmddcheck.circuit.limits import MAX_LINES, MAX_NESTING
from qmddcheck.circuit.parameters import Bindings
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.qasm.arithmetic import of_real, whole
from qmddcheck.formats.qasm.expressions import BUILT_IN, Scope
from qmddcheck.formats.qasm.interpreter import Interpreter, Names
from qmddcheck.formats.qasm.memory import Part, Place, Variable, check_widths, new_array, type_of, width_of
from qmddcheck.formats.qasm.promotions import Dialect
from qmddcheck.formats.qasm.refusals import DiscreetError
from qmddcheck.formats.qasm.registers import Selected, listed, name_in
from qmddcheck.formats.qasm.results import FALSE
from qmddcheck.formats.qasm.syntax import Node
from qmddcheck.formats.qasm.values import TIMES, Datum, Type, Typed
from qmddcheck.formats.qasm.words import from_bits, known

_MOST_NAMES = 2_000
# An angle of this many bits has steps far below the tolerance.
_FINE_ANGLE = 32


class Declarations(Interpreter):
    def __init__(
        self, version: int, dialect: Callable[[], Dialect], include: Callable[[str], None], bindings: Bindings
    ) -> None:
        super().__init__(version, dialect, include, bindings)
        self._memory, self._operators = self.calculator.memory, self.calculator.operators
        self._assignments = 0
        self._declared_outputs: list[str] = []
        self._declared_on: dict[str, int] = {}

    def outputs(self) -> dict[str, int]:
        """The bits by name: those declared as outputs, or else all global ones and the variables measured into."""
        places: Names = {name: Selected("bit", bits) for name, bits in self.bits.declared.items()}
        for name, variable in self.variables.items():
            cells = _cells(name, variable)
            if name in self._declared_outputs or any(cell.is_measured for cell in cells.values()):
                places |= cells
            elif any(cell.holds_unread_results for cell in cells.values()):
                cause = "a variable depends on measurements, but is not compared; declare it as an 'output' or as bits"
                self.warnings.setdefault(cause, self._declared_on[name])
        bits: dict[str, int] = {}
        for name, place in places.items():
            if self._declared_outputs and name.partition("[")[0] not in self._declared_outputs:
                continue
            self.line = self._declared_on.get(name.partition("[")[0], self.line)
            if isinstance(place, Variable):
                place = self._as_bits(place)
            chosen = place.selection
            bits |= {name: chosen} if isinstance(chosen, int) else {f"{name}[{k}]": bit for k, bit in enumerate(chosen)}
        if not self.recorder.measures and any(map(self.recorder.value, bits.values())):
            self.warn("nothing is measured, so the bits that are set are not compared")
            for bit in bits.values():
                self.recorder.assign(bit, FALSE)
        return bits

    def _as_bits(self, variable: Variable) -> Selected:
        if variable.type.name == "float":
            raise InputError(f"the bits of a variable of type {variable.type} are not modelled")
        bits = self._operators.bits(self._memory.value_of(variable))
        place = self._memory.local_bits(None if variable.type.name == "bool" else len(bits))
        for target, bit in zip(listed(place.selection), bits, strict=True):
            self.recorder.assign(target, bit)
        return place

    def _bind(self, scope: Names, name: Node, meaning: Any, table: Names) -> None:
        if name in BUILT_IN:
            raise InputError(f"{quoted(name)} is a built-in constant")
        if len(scope) > _MOST_NAMES:
            raise InputError(f"there are more than {_MOST_NAMES:,} constants, variables and aliases")
        if not self._depth:
            table[self._claim(name)] = meaning
            self._declared_on[str(name)] = self._including[0] if self._including else self.line
        scope[str(name)] = meaning

    def _run_old_bits(self, scope: Names, name: Node, size: Node) -> None:
        self._new_name(scope, name, self._new_bits(name, self._size(size, scope)))

    def _run_declaration(self, scope: Names, qualifier: Node, of_type: Node, name: Node, initial: Node) -> None:
        qualifier = qualifier and qualifier.children[0]
        scalar = self.calculator.type_of(of_type if of_type.data == "scalar" else of_type.children[0], scope)
        if qualifier == "const" and scalar.name not in TIMES:
            if initial is None or of_type.data != "scalar" or initial.data == "measurement":
                raise InputError("a constant must be given one known value")
            value = self._value(initial, scope, scalar)
            if isinstance(value, Formula):
                raise InputError("a constant cannot depend on an input")
            value = self._operators.converted(scalar, value)
            value = Typed(scalar, known(value.integer)) if isinstance(value, Typed) else value
            self._bind(scope, name, value, self.constants)
            return
        if qualifier == "input":
            if self._depth or initial is not None:
                raise InputError("an input is declared outside all blocks, and without a value")
            self._input(scope, name, scalar, of_type)
            return
        if qualifier == "output":
            if self._depth:
                raise InputError("an output cannot be declared inside a block")
            self._declared_outputs.append(name.value)
        if of_type.data != "scalar":
            place = self._new_array(scalar, of_type, scope)
        elif scalar.name == "bit":
            place = self._new_bits(name, scalar.size)
        else:
            place = Variable(scalar, self.recorder.condition)
        if initial is not None:
            self._store(place, initial, scope)
        self._new_name(scope, name, place)

    def _input(self, scope: Names, name: Node, scalar: Type, of_type: Node) -> None:
        if of_type.data == "scalar" and scalar.name not in TIMES:
            self.declare_input(name, scalar)
            return
        is_time = of_type.data == "scalar"
        place = Variable(scalar, None) if is_time else self._new_array(scalar, of_type, scope)
        for label, cell in () if scalar.name in TIMES else _cells(name, place).items():
            cell.value = self._parameter(label, scalar)
        self._new_name(scope, name, place)

    def declare_input(self, name: str, of_type: Type) -> None:
        if name in BUILT_IN:
            raise InputError(f"{quoted(name)} is a built-in constant")
        self.calculator.parameters[self._claim(name)] = self._parameter(str(name), of_type)

    def _parameter(self, name: str, of_type: Type) -> Datum:
        """A real input stands for any real number, whatever its type and size."""
        self.parameter_names.append(name)
        if (given := self._bindings.value(name)) is not None:
            if of_type.is_real:
                return of_real(given)
            if not of_type.holds(integer := whole(of_real(given))):
                raise InputError(f"the value does not fit its type, {of_type}")
            return Typed(of_type, integer)
        if not of_type.is_real:
            raise needs_number(name, f"an input of type {of_type}")
        if of_type.name == "angle" and (of_type.size or _FINE_ANGLE) < _FINE_ANGLE:
            self.warn(f"an input of type {of_type} is taken to be any real number")
        return named(name)

    def _new_name(self, scope: Names, name: Node, place: Place) -> None:
        if self._depth or not isinstance(place, Selected):
            self._bind(scope, name, place, self.variables)

    def _new_bits(self, name: Node, size: int | None) -> Selected:
        if self._depth:
            return self._local_bits(size)
        self.declare(self.bits, name, size)
        return Selected("bit", self.bits.declared[name])

    def _local_bits(self, size: int | None) -> Selected:
        self._check_cells(size or 1)
        return self._memory.local_bits(size)

    def _new_array(self, scalar: Type, of_type: Node, scope: Scope) -> Any:
        shape = [self.calculator.integer(node, scope) for node in of_type.children[1:]]
        if of_type.data != "array" or min(shape) < 1 or len(shape) > MAX_NESTING:
            raise InputError("an array needs a positive size for each dimension")
        self._check_cells(math.prod(shape))
        return new_array(scalar, shape, self.recorder.condition)

    def _check_cells(self, count: int) -> None:
        if not 0 <= count <= MAX_LINES:
            raise DiscreetError(f"the size of an array or a register must be from 1 to {MAX_LINES:,}")
        self._work.add_cells(count)

    def _run_alias(self, scope: Names, name: Node, *parts: Node) -> None:
        first = name_in(parts[0])
        is_bit = scope[first].noun == "bit" if isinstance(scope.get(first), Selected) else first in self.bits.declared
        registers = self.bits if is_bit else self.qubits
        chosen = [registers.select(operand, scope) for operand in parts[::2]]
        joined = chosen[0] if len(chosen) == 1 else [member for each in chosen for member in listed(each)]
        if len(set(listed(joined))) < len(listed(joined)):
            raise InputError(f"an alias cannot hold one {registers.noun} twice")
        self._bind(scope, name, Selected(registers.noun, joined), self.variables)

    def _run_measure(self, scope: Scope, source: Node, destination: Node) -> None:
        if destination is None:
            qubits = listed(self.qubits.select(source, scope))
            self.measure(qubits, [None] * len(qubits))
        else:
            self._measure_into(self._target(destination, scope), source, scope)

    def _run_assignment(self, scope: Scope, destination: Node, *rest: Node) -> None:
        self._assignments += 1
        place = self._target(destination, scope)
        if len(rest) == 1:
            self._store(place, rest[0], scope)
        elif (of_type := type_of(place)).name not in TIMES:
            value = self._value(rest[1], scope, of_type)
            self._memory.write(place, self.calculator.updated(rest[0][:-1], of_type, self._memory.read(place), value))

    def _target(self, node: Node, scope: Scope) -> Place:
        name = name_in(node)
        if name not in scope and name in self.calculator.parameters:
            raise InputError(f"{quoted(name)} is an input, and cannot be assigned to")
        if (name not in scope and not self.calculator.hidden) or name in BUILT_IN:
            return Selected("bit", self.bits.select(node, scope))
        place = self.calculator.place(node, scope)
        if place is None:
            raise InputError(f"{quoted(name)} is a constant, and cannot be assigned to")
        return place

    def _store(self, place: Place, initial: Node, scope: Scope) -> None:
        if initial.data == "measurement":
            self._measure_into(place, initial.children[0], scope)
        elif (of_type := type_of(place)).name not in TIMES:  # durations are never needed
            value = self._content(initial, scope, of_type)
            if initial.data == "string" and value.type.width != width_of(place):
                raise InputError(f"the bit string has {value.type.width} bits, not {width_of(place)}")
            self._memory.write(place, value)

    def _measure_into(self, place: Place, source: Node, scope: Scope) -> None:
        qubits = listed(self.qubits.select(source, scope))
        if isinstance(place, Selected) and place.noun == "bit":
            self.measure(qubits, listed(place.selection))
            return
        check_widths(len(qubits), width_of(place))
        self._memory.write(place, self._measured(qubits))
        if isinstance(place, Variable | Part):
            (place.variable if isinstance(place, Part) else place).is_measured = True

    def _measured(self, qubits: Sequence[int]) -> Datum:
        bits = self._memory.local_bits(len(qubits))
        self.measure(qubits, listed(bits.selection))
        return self._memory.read(bits)

    def _value(self, node: Node, scope: Scope, of_type: Type) -> Datum:
        if node.data == "measurement":
            return self._measured(listed(self.qubits.select(node.children[0], scope)))
        if node.data == "concatenation":
            parts = [self._value(part, scope, of_type) for part in node.children[::2]]
            if not all(isinstance(part, Typed) and part.type.name == "bit" for part in parts):
                raise DiscreetError("'++' joins either arrays or bits")
            bits = [bit for part in parts for bit in self._operators.bits(part)]
            return Typed(Type("bit", len(bits)), from_bits(bits))
        return self.calculator.datum(node, scope, of_type)

    def _content(self, node: Node, scope: Scope, of_type: Type) -> Any:
        """A value, or for an array a list of contents."""
        if node.data == "set":
            return [self._content(child, scope, of_type) for child in node.children]
        if node.data == "concatenation":
            arrays = [self.calculator.place(part, scope) for part in node.children[::2]]
            if all(isinstance(array, list) for array in arrays):
                return [row for array in arrays if array for row in self._copy(array)]
        place = self.calculator.place(node, scope)
        return self._value(node, scope, of_type) if place is None else self._copy(place)

    def _copy(self, place: Place) -> Any:
        return [self._copy(row) for row in place] if isinstance(place, list) else self._memory.read(place)


def _cells(name: str, place: Place) -> dict[str, Variable]:
    if isinstance(place, list):
        return {key: cell for index, row in enumerate(place) for key, cell in _cells(f"{name}[{index}]", row).items()}
    return {name: place} if isinstance(place, Variable) else {}
