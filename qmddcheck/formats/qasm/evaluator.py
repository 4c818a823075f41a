"""Evaluates the expressions of OpenQASM 3 that go beyond constant arithmetic."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.qasm.arithmetic import Value, negated, whole
from qmddcheck.formats.qasm.expressions import BUILT_IN, Calculator, Divide, Scope, unknown_name
from qmddcheck.formats.qasm.memory import Memory, Part, Place
from qmddcheck.formats.qasm.operators import ARITHMETIC, Operators, is_integral
from qmddcheck.formats.qasm.recorder import Recorder
from qmddcheck.formats.qasm.refusals import DiscreetError, check_nesting
from qmddcheck.formats.qasm.registers import Registers, Selected, indexed, listed
from qmddcheck.formats.qasm.results import Cube
from qmddcheck.formats.qasm.syntax import Node
from qmddcheck.formats.qasm.variables import Datum, Type, Variable, converted, number_of
from qmddcheck.formats.qasm.words import Sized, Word, ones_in, word_of

_LEVELS = ("||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>")
_BINDING = {symbol: level for level, symbols in enumerate(_LEVELS) for symbol in symbols.split()}


class _Group(NamedTuple):
    data: str
    children: list[Node]


class Evaluator(Calculator):
    def __init__(self, version: int, recorder: Recorder, warn: Callable[[str], None]) -> None:
        super().__init__(version)
        self.qubits, self.bits = Registers("qubit", self), Registers("bit", self)
        self.memory = Memory(recorder, warn)
        # Each takes the nodes of its arguments and their scope.
        self.subroutines: dict[str, Callable[[Sequence[Node], Scope], Datum | None]] = {}
        # The results that are taken as known while a statement is run case by case.
        self.assumed: Cube = {}
        self._logic = recorder.logic
        # Quantinuum's extension of version 2 computes in wide integers, whatever the registers' sizes.
        self._operators = Operators(recorder.logic, warn, sums_wrap=version > 2)
        # A subroutine has effects, so an expression that has called one cannot be evaluated again.
        self.calls = 0
        # A gate's definition sees nothing that can change.
        self.constants_only = False

    def datum(self, node: Node, scope: Scope, is_real: bool = False) -> Datum:
        return self._datum(node, scope, self._division(is_real), 0)

    def combined(self, symbol: str, left: Datum, right: Datum, is_real: bool = False) -> Datum:
        if Word in (type(left), type(right)):
            left, right = self._promoted(symbol, left, None, right, {}), self._promoted(symbol, right, None, left, {})
        return self._combined(symbol, left, right, self._division(is_real))

    def type_of(self, scalar: Node, scope: Scope) -> Type:
        name, size = scalar.children
        width = None if size is None else self.integer(size, scope)
        if width is not None and width < (name != "bit"):
            raise InputError("the size of a type must be positive")
        return Type(name.value, width)

    def place(self, node: Node, scope: Scope) -> Place | None:
        """None if the expression stands for a value only."""
        if node.data == "name":
            name = node.children[0].value
            if name in scope and not (name in BUILT_IN and name in self.bits.declared):
                return None if isinstance(scope[name], Value) else scope[name]
            if name in self.parameters and not self.constants_only:
                return None
            for registers in () if self.constants_only else (self.bits, self.qubits):
                if name in registers.declared:
                    return Selected(registers.noun, registers.declared[name])
            raise unknown_name(name)
        base = self.place(node.children[0], scope) if node.data == "element" else None
        for item in node.children[1].children if base is not None else ():
            if len(node.children[1].children) > 1 and (not isinstance(base, list) or item.data == "span"):
                raise DiscreetError("only an array takes several indices, and then no ranges")
            base = self._indexed(base, item, node, scope)
        return base

    def _indexed(self, base: Any, item: Node, node: Node, scope: Scope) -> Place:
        if isinstance(base, Selected):
            registers = self.bits if base.noun == "bit" else self.qubits
            return Selected(base.noun, registers.narrowed(base.selection, item, node, scope))
        if isinstance(base, list):
            chosen = indexed(range(len(base)), item, self, scope, "the array", "element")
            row: Place = base[chosen] if isinstance(chosen, int) else [base[index] for index in chosen]
            return row
        if isinstance(base, Variable):
            base = Part(base, range(len(self.memory.bits_of(base).bits)))
        return Part(base.variable, listed(indexed(base.places, item, self, scope, "the variable", "bit")))

    def _other(self, node: Node, scope: Scope, divide: Divide, depth: int) -> Value:
        if node.data == "expression" and "^" in node.children[1::2] and divide != self._divide_whole:
            raise DiscreetError("'^' is exclusive or in OpenQASM 3, which an angle hardly means; a power is '**'")
        return number_of(self._datum(node, scope, divide, depth), self.assumed)

    def _datum(self, node: Node, scope: Scope, divide: Divide, depth: int) -> Datum:
        check_nesting(depth)
        kind, children = node.data, _grouped(node.children) if node.data == "expression" else node.children
        if kind in ("name", "element") and (place := self.place(node, scope)) is not None:
            return self.memory.read(place)
        if kind in ("name", "number"):
            return self._value(node, scope, divide, depth)
        if kind in ("duration", "set"):
            raise DiscreetError(f"a {kind} is not a number")
        if kind == "string":
            return _bit_string(children[0][1:-1])
        if kind == "function":
            return self._function(node, scope, divide, depth)
        if kind == "cast":
            of_type = self.type_of(children[0], scope)
            value = self._datum(children[1], scope, self._division(of_type.is_real), depth + 1)
            return converted(self._logic, of_type, number_of(value, self.assumed) if of_type.name == "float" else value)
        if kind in ("signed", "inverted"):
            symbol, value = children[0].value, self._datum(children[1], scope, divide, depth + 1)
            if kind == "inverted":
                return self._operators.unary(symbol, value)
            return value if symbol == "+" else negated(number_of(value, self.assumed))
        value = self._datum(children[0], scope, divide, depth + 1)
        if kind == "element":
            bits = self._word(value).bits
            for item in children[1].children:
                chosen = indexed(range(len(bits)), item, self, scope, "the value", "bit")
                bits = tuple([bits[index] for index in listed(chosen)])
            return Word(bits)
        left_node = children[0]
        for symbol, operand in zip(children[1::2], children[2::2], strict=True):
            is_lazy, calls = symbol in ("&&", "||"), self.calls
            if is_lazy and isinstance(value, int) and bool(value) == (symbol == "||"):
                return int(bool(value))
            left, value = value, self._datum(operand, scope, divide, depth + 1)
            if is_lazy and isinstance(left, Word) and self.calls > calls:
                raise DiscreetError("whether this subroutine is called depends on a measurement: use 'if'")
            if Word in (type(left), type(value)):
                left, value = (
                    self._promoted(symbol.value, left, left_node, value, scope),
                    self._promoted(symbol.value, value, operand, left, scope),
                )
            value, left_node = self._combined(symbol.value, left, value, divide), None
        return value

    def _promoted(self, symbol: str, value: Datum, node: Node | None, other: Datum, scope: Scope) -> Datum:
        """Where the width decides the result, a single bit and an integer without a size count as an `int`."""
        if self.version == 2 or not is_integral(value) or not is_integral(other) or isinstance(value, Sized):
            return value
        if isinstance(value, Word):
            is_narrow = symbol in ("+", "-", "<<") and len(value.bits) == 1 and self._is_single_bit(node, scope)
        elif symbol in ("+", "-"):
            # A literal takes the type of the other operand if it fits, which is what Qiskit's exports mean by it.
            is_literal = node is not None and node.data == "number"
            is_narrow = not (is_literal and isinstance(other, Word) and not whole(value) >> len(other.bits))
        else:
            is_named = node is not None and node.data == "name" and node.children[0] not in BUILT_IN
            is_narrow = symbol in ("&", "|", "^") and is_named
        return (
            converted(self._logic, Type("int"), word_of(value if isinstance(value, Word) else whole(value)))
            if is_narrow
            else value
        )

    def _is_single_bit(self, node: Node | None, scope: Scope) -> bool:
        """As against a register or an integer that is one bit wide."""
        if node is None or node.data != "name":
            return node is not None and node.data == "element"
        place = self.place(node, scope)
        if isinstance(place, Variable):
            return place.type.size is None
        return isinstance(place, Selected) and isinstance(place.selection, int)

    def _combined(self, symbol: str, left: Datum, right: Datum, divide: Divide) -> Datum:
        words = [operand for operand in (left, right) if isinstance(operand, Word)]
        on_bits = symbol in ("+", "-") and words and is_integral(left) and is_integral(right)
        if symbol in ARITHMETIC and not on_bits:
            return self._arithmetic(symbol, number_of(left, self.assumed), number_of(right, self.assumed), divide)
        return self._operators.binary(symbol, left, right)

    def _function(self, node: Node, scope: Scope, divide: Divide, depth: int) -> Datum:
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
            return len(array)
        if (name, len(arguments)) not in (("popcount", 1), ("rotl", 2), ("rotr", 2)):
            return self._mathematical(node, scope, divide, depth)
        value = self._datum(arguments[0], scope, divide, depth + 1)
        if name == "popcount":
            if isinstance(value, int) and value >= 0:
                return value.bit_count()
            return Word(ones_in(self._logic, self._word(value).bits).resized(32))
        bits, kind = self._word(value)
        cut = self.integer(arguments[1], scope) * (1 if name == "rotr" else -1) % (len(bits) or 1)
        return Word(bits[cut:] + bits[:cut], kind)

    @staticmethod
    def _word(value: Datum) -> Word:
        if not isinstance(value, Word | Sized):
            raise DiscreetError("this needs the bits of a value whose type has a size")
        return word_of(value)


def _grouped(children: list[Node]) -> list[Node]:
    """Operands and operators, with only the loosest operators left between them."""
    loosest = min(_BINDING[symbol] for symbol in children[1::2])
    cuts = [index for index in range(1, len(children), 2) if _BINDING[children[index]] == loosest]
    grouped: list[Node] = []
    for before, after in pairwise([-1, *cuts, len(children)]):
        part = children[before + 1 : after]
        grouped += [part[0] if len(part) == 1 else _Group("expression", part), *children[after : after + 1]]
    return grouped


def _bit_string(text: str) -> Word:
    digits = text.replace("_", "")
    if not digits or digits.strip("01"):
        raise DiscreetError("a bit string can hold only 0 and 1")
    return word_of(Sized(whole(int(digits, 2)), "uint", len(digits)))
