"""Evaluates the expressions that go beyond arithmetic on plain numbers: variables, casts, operators on bits, calls."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.qasm.arithmetic import Value, whole
from qmddcheck.formats.qasm.expressions import BUILT_IN, DROPPED_REMAINDER, Calculator, Scope, Use, unknown_name
from qmddcheck.formats.qasm.memory import Memory, Part, Place, Variable, chosen_bits
from qmddcheck.formats.qasm.operators import Operators, is_integral
from qmddcheck.formats.qasm.promotions import Dialect
from qmddcheck.formats.qasm.recorder import Recorder
from qmddcheck.formats.qasm.refusals import DiscreetError, check_nesting
from qmddcheck.formats.qasm.registers import Registers, Selected, Selection, indexed, listed
from qmddcheck.formats.qasm.results import FALSE, TRUE
from qmddcheck.formats.qasm.syntax import Node
from qmddcheck.formats.qasm.values import INT, Datum, Type, Typed, flag
from qmddcheck.formats.qasm.words import checked_width, refusal_of

_LEVELS = ("||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>")
_BINDING = {symbol: level for level, symbols in enumerate(_LEVELS) for symbol in symbols.split()}
_NARROWEST_FLOAT = 32


class _Group(NamedTuple):
    data: str
    children: list[Node]


class Evaluator(Calculator):
    def __init__(
        self, version: int, dialect: Callable[[], Dialect], recorder: Recorder, warn: Callable[[str], None]
    ) -> None:
        super().__init__(version)
        self.qubits, self.bits = Registers("qubit", self), Registers("bit", self)
        self.operators = Operators(recorder.logic, dialect, warn)
        self.memory = Memory(recorder, self.operators, warn)
        self._warn = warn
        # Each takes the nodes of its arguments and their scope.
        self.subroutines: dict[str, Callable[[Sequence[Node], Scope], Datum | None]] = {}
        # A subroutine has effects, so an expression that has called one cannot be evaluated again.
        self.calls = 0
        # A gate's definition sees nothing that can change.
        self.constants_only = False
        # The global names that can change, while a subroutine runs. It does not see them.
        self.hidden: Sequence[Scope] = ()

    def datum(self, node: Node, scope: Scope, target: Type = INT) -> Datum:
        """The value of an expression that is about to be converted to this type."""
        return self._datum(node, scope, _use_for(target), 0)

    def updated(self, symbol: str, target: Type, old: Datum, operand: Datum) -> Datum:
        """The result of a compound assignment such as `+=`."""
        if target.name == "angle" and symbol in ("+", "-") and not isinstance(operand, Typed):
            operand = self.operators.typed(target, operand)
        if symbol in ("<<", ">>", "&", "|", "^"):
            return self.operators.binary(symbol, old, operand)
        return self._arithmetic(symbol, old, operand, _use_for(target))

    def type_of(self, scalar: Node, scope: Scope) -> Type:
        name, size = scalar.children
        width = None if size is None else self.integer(size, scope)
        if width is not None and width < (name != "bit"):
            raise InputError("the size of a type must be positive")
        if width and name in ("int", "uint", "angle"):
            checked_width(width)
        if width and name == "float" and width < _NARROWEST_FLOAT:
            raise DiscreetError(f"the rounding of a float of fewer than {_NARROWEST_FLOAT} bits is not modelled")
        return Type(name.value, None if name == "bool" else width)

    def place(self, node: Node, scope: Scope) -> Place | None:
        """What a name or an element of it refers to, or None if the expression stands for a value only."""
        if node.data == "name":
            return self._named(node.children[0].value, scope)
        base = self.place(node.children[0], scope) if node.data == "element" else None
        if base is None:
            return None
        items = node.children[1].children
        if isinstance(base, list):
            return self._in_array(base, items, scope)
        if isinstance(base, Selected):
            registers = self.bits if base.noun == "bit" else self.qubits
            return Selected(base.noun, registers.narrowed(base.selection, _only(items), node, scope))
        if isinstance(base, Variable):
            if base.type.name == "float":
                raise InputError(f"the bits of a variable of type {base.type} are not modelled")
            base = Part(base, range(base.type.width))
        return Part(base.variable, self._bit_slice(listed(base.selection), _only(items), scope))

    def _named(self, name: str, scope: Scope) -> Place | None:
        if name in scope and not (name in BUILT_IN and name in self.bits.declared):
            return None if isinstance(scope[name], Datum) else scope[name]
        if name in self.parameters and not self.constants_only:
            return None
        if any(name in names for names in self.hidden):
            raise InputError(f"a subroutine cannot see the global variable {quoted(name)}: pass it as an argument")
        for registers in () if self.constants_only else (self.bits, self.qubits):
            if name in registers.declared:
                return Selected(registers.noun, registers.declared[name])
        raise unknown_name(name)

    def _in_array(self, array: Any, items: Sequence[Node], scope: Scope) -> Place:
        """Each index is evaluated once. A range or a set keeps its dimension, and a single index removes it."""
        selections, row = [], array
        for item in items:
            if not isinstance(row, list):
                raise DiscreetError("there are more indices than the array has dimensions")
            selections.append(indexed(range(len(row)), item, self, scope, "the array", "element"))
            row = row[0]
        place: Place = _sliced(array, selections)
        return place

    def _bit_slice(self, places: Sequence[int], item: Node, scope: Scope) -> Selection:
        return indexed(places, item, self, scope, "the value", "bit", may_descend=True)

    def _is_register(self, name: str, use: Use) -> bool:
        return use is Use.INTEGER and name in BUILT_IN and name in self.bits.declared

    def _number(self, datum: Datum) -> Value:
        return self.operators.number(datum)

    def _negated(self, datum: Datum) -> Datum:
        return self.operators.unary("-", datum)

    def _on_typed(self, symbol: str, left: Datum, right: Datum, use: Use) -> Datum:
        if symbol == "/" and use is not Use.INTEGER and is_integral(left) and is_integral(right):
            if self.version == 2:
                return self._arithmetic(symbol, self._number(left), self._number(right), use)
            remainder = self.operators.typed(INT, self.operators.binary("%", left, right)).integer
            if remainder != 0 and use is Use.REAL:
                raise refusal_of(remainder, DROPPED_REMAINDER)
            if remainder != 0:
                self._warn("a quotient of integers in 'pow' drops its remainder; write 2.0 for 2 to keep it")
        return self.operators.binary(symbol, left, right)

    def _other(self, node: Node, scope: Scope, use: Use, depth: int) -> Datum:
        check_nesting(depth)
        kind, children = node.data, node.children
        if kind in ("name", "element") and (place := self.place(node, scope)) is not None:
            return self.memory.read(place)
        if kind == "element":
            bits = self.operators.bits(self._datum(children[0], scope, Use.INTEGER, depth + 1))
            return chosen_bits(bits, self._bit_slice(range(len(bits)), _only(children[1].children), scope))
        if kind == "expression":
            return self._chain(_grouped(children), scope, use, depth)
        if kind == "inverted":
            return self.operators.unary(children[0].value, self._datum(children[1], scope, use, depth + 1))
        if kind == "cast":
            target = self.type_of(children[0], scope)
            return self.operators.converted(target, self._datum(children[1], scope, _use_for(target), depth + 1))
        if kind == "function":
            return self._function(node, scope, use, depth)
        if kind == "string":
            return _bit_string(children[0][1:-1])
        raise DiscreetError(f"a {kind} is not a number")

    def _chain(self, children: list[Node], scope: Scope, use: Use, depth: int) -> Datum:
        """Operands with operators of one precedence between them."""
        value = self._datum(children[0], scope, use, depth + 1)
        for symbol, operand in zip(children[1::2], children[2::2], strict=True):
            is_lazy, calls = symbol in ("&&", "||"), self.calls
            if is_lazy:
                holds = self.operators.truth(value)
                if holds == (TRUE if symbol == "||" else FALSE):
                    return flag(holds)
                value, is_lazy = flag(holds), holds not in (TRUE, FALSE)
            right = self._datum(operand, scope, use, depth + 1)
            if is_lazy and self.calls > calls:
                raise DiscreetError("whether this subroutine is called depends on a measurement: use 'if'")
            if symbol == "^" and use is not Use.INTEGER and not (_is_pattern(value) and _is_pattern(right)):
                raise DiscreetError("'^' is exclusive or in OpenQASM 3, which an angle hardly means; a power is '**'")
            value = self.operators.binary(symbol.value, value, right)
        return value

    def _function(self, node: Node, scope: Scope, use: Use, depth: int) -> Datum:
        name, *arguments = node.children
        if name in self.subroutines and not self.constants_only:
            self.calls += 1
            result = self.subroutines[name](arguments, scope)
            if result is None:
                raise InputError(f"{quoted(name)} returns no value")
            return result
        if name == "sizeof" and len(arguments) in (1, 2):
            array = self.place(arguments[0], scope)
            dimension = self.integer(arguments[1], scope) if arguments[1:] else 0
            while dimension > 0 and isinstance(array, list):
                array, dimension = array[0], dimension - 1
            if dimension or not isinstance(array, list):
                raise DiscreetError("'sizeof' needs an array that has this dimension")
            return Typed(INT, len(array))
        if (name, len(arguments)) not in (("popcount", 1), ("rotl", 2), ("rotr", 2)):
            return self._mathematical(node, scope, use, depth)
        value, *rest = (self._datum(argument, scope, Use.INTEGER, depth + 1) for argument in arguments)
        if name == "popcount":
            return self.operators.popcount(value)
        distance = self.operators.typed(INT, rest[0] if isinstance(rest[0], Typed) else whole(rest[0])).integer
        return self.operators.rotated_left(value, self.operators.words.sum(0, distance, subtract=name == "rotr"))


def _use_for(target: Type) -> Use:
    return Use.REAL if target.is_real else Use.INTEGER


def _is_pattern(datum: Datum) -> bool:
    """Whether it is a value of which nobody would take a power."""
    return isinstance(datum, Typed) and datum.type.name in ("bit", "bool", "angle")


def _only(items: Sequence[Node]) -> Node:
    if len(items) > 1:
        raise DiscreetError("only an array takes several indices")
    return items[0]


def _sliced(array: Any, selections: Sequence[Selection]) -> Any:
    if not selections:
        return array
    chosen, rest = selections[0], selections[1:]
    return _sliced(array[chosen], rest) if isinstance(chosen, int) else [_sliced(array[each], rest) for each in chosen]


def _grouped(children: list[Node]) -> list[Node]:
    """Operands and operators, with only the loosest operators left between them."""
    loosest = min(_BINDING[symbol] for symbol in children[1::2])
    cuts = [index for index in range(1, len(children), 2) if _BINDING[children[index]] == loosest]
    grouped: list[Node] = []
    for before, after in pairwise([-1, *cuts, len(children)]):
        part = children[before + 1 : after]
        grouped += [part[0] if len(part) == 1 else _Group("expression", part), *children[after : after + 1]]
    return grouped


def _bit_string(text: str) -> Typed:
    digits = text.replace("_", "")
    if not digits or digits.strip("01"):
        raise DiscreetError("a bit string can hold only 0 and 1")
    return Typed(Type("bit", checked_width(len(digits))), int(digits, 2))
