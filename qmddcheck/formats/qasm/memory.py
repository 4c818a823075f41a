"""Reads and writes the places that classical names stand for, under the condition that is in force."""

from collections.abc import Callable, Sequence
from itertools import count
from typing import Any, NamedTuple

from qmddcheck.circuit.errors import InputError, counted
from qmddcheck.formats.qasm.conditions import excludes, implies
from qmddcheck.formats.qasm.conversions import Conversions
from qmddcheck.formats.qasm.recorder import Recorder
from qmddcheck.formats.qasm.refusals import DiscreetError
from qmddcheck.formats.qasm.registers import Selected, Selection, listed
from qmddcheck.formats.qasm.results import TRUE, Cube, Truth
from qmddcheck.formats.qasm.values import TIMES, Datum, Type, Typed
from qmddcheck.formats.qasm.words import Word, bits_of, from_bits, given

_MOST_WRITES_KEPT = 8


class Write(NamedTuple):
    # None if it holds everywhere.
    condition: list[Cube] | None
    value: Typed


class Variable:
    def __init__(self, of_type: Type, condition: list[Cube] | None, value: Datum | None = None) -> None:
        self.type = of_type
        # The condition under which it was declared, and so under which it is written for certain.
        self.condition = condition
        self.value = value
        # The last few writes. A counter that is raised under a condition is still known wherever that one holds.
        self.writes: list[Write] = []
        self.is_measured = self.is_read = False

    @property
    def holds_unread_results(self) -> bool:
        return isinstance(self.value, Typed) and isinstance(self.value.integer, Word) and not self.is_read


class Part(NamedTuple):
    """One or some of the bits of a variable."""

    variable: Variable
    selection: Selection


# An array is a list of its rows, or of its variables.
Place = Variable | Part | Selected | list[Any]


class Memory:
    def __init__(self, recorder: Recorder, conversions: Conversions, warn: Callable[[str], None]) -> None:
        self._recorder, self._conversions, self._warn = recorder, conversions, warn
        self._local_bits = count(-1, -1)
        # The results that are taken as known while a statement is run case by case.
        self.assumed: Cube = {}

    def local_bits(self, size: int | None) -> Selected:
        """Bits that are no outputs. They have negative numbers."""
        return Selected(
            "bit", next(self._local_bits) if size is None else [next(self._local_bits) for _ in range(size)]
        )

    def read(self, place: Place) -> Datum:
        if isinstance(place, Variable):
            if place.value is None and place.type.name not in TIMES:
                self._warn("a variable is read before it has a value, and is taken to be 0")
            place.is_read = True
            value = self.value_of(place)
        elif isinstance(place, Part):
            value = chosen_bits(self._conversions.bits(self.read(place.variable)), place.selection)
        elif isinstance(place, Selected) and place.noun == "bit":
            value = Typed(type_of(place), from_bits([*map(self._recorder.value, listed(place.selection))]))
        else:
            raise DiscreetError(f"{'an array' if isinstance(place, list) else 'a qubit'} is not a number")
        if self.assumed and isinstance(value, Typed):
            return Typed(value.type, given(value.integer, self.assumed))
        return value

    def write(self, place: Place, value: Datum | list[Any]) -> None:
        """Converts the value to the type of the place. An array's value is a list of the values of its rows."""
        if isinstance(place, list) or isinstance(value, list):
            if not (isinstance(place, list) and isinstance(value, list) and len(place) == len(value)):
                raise DiscreetError("the two sides differ in shape")
            for cell, content in zip(place, value, strict=True):
                self.write(cell, content)
        elif isinstance(place, Variable):
            self._write_variable(place, self._conversions.converted(place.type, value))
        elif isinstance(place, Part):
            variable = place.variable
            bits = list(self._conversions.bits(self.value_of(variable)))
            for index, bit in self._bit_by_bit(place, value):
                bits[index] = bit
            self._write_variable(variable, Typed(variable.type, from_bits(bits, signed=variable.type.name == "int")))
        elif place.noun == "bit":
            recorder = self._recorder
            guard = TRUE if recorder.condition is None else tuple(recorder.condition)
            for target, bit in self._bit_by_bit(place, value):
                recorder.assign(target, recorder.logic.choice(guard, bit, recorder.value(target)))
        else:
            raise DiscreetError("a qubit cannot be assigned to")

    def value_of(self, variable: Variable) -> Datum:
        """What a variable holds wherever the present condition does."""
        condition = self._recorder.condition
        for write in reversed(variable.writes) if condition else ():
            assert condition is not None
            if write.condition is None or implies(condition, write.condition):
                return write.value
            if not excludes(condition, write.condition):
                break
        return self._conversions.converted(variable.type, 0) if variable.value is None else variable.value

    def _bit_by_bit(self, place: Part | Selected, value: Datum) -> list[tuple[int, Truth]]:
        targets = listed(place.selection)
        bits = bits_of(self._conversions.typed(type_of(place), value).integer, len(targets))
        return list(zip(targets, bits, strict=True))

    def _write_variable(self, variable: Variable, value: Datum) -> None:
        condition = self._recorder.condition
        if isinstance(value, Typed) and value.is_cast_register:
            value = Typed(value.type, value.integer)
        if condition is None or condition == variable.condition:
            variable.value, variable.writes, variable.is_read = value, [], False
        elif condition:
            old = Typed(variable.type, 0) if variable.value is None else variable.value
            if not (isinstance(value, Typed) and isinstance(old, Typed)):
                raise InputError(f"a variable of type {variable.type} cannot depend on a measurement")
            variable.writes = [*(variable.writes or [Write(None, old)]), Write(condition, value)][-_MOST_WRITES_KEPT:]
            merged = self._conversions.words.choice(tuple(condition), value.integer, old.integer)
            variable.value, variable.is_read = Typed(variable.type, merged), False


def type_of(place: Place) -> Type:
    """The type of a place, or of the elements of an array."""
    while isinstance(place, list):
        place = place[0]
    return place.type if isinstance(place, Variable) else _bits_type(place.selection)


def _bits_type(selection: Selection) -> Type:
    return Type("bit", None if isinstance(selection, int) else len(selection))


def chosen_bits(bits: Sequence[Truth], selection: Selection) -> Typed:
    return Typed(_bits_type(selection), from_bits([bits[index] for index in listed(selection)]))


def width_of(place: Place) -> int:
    if isinstance(place, Variable):
        return place.type.size or 1
    return len(place if isinstance(place, list) else listed(place.selection))


def new_array(of_type: Type, shape: Sequence[int], condition: list[Cube] | None) -> Any:
    return (
        [new_array(of_type, shape[1:], condition) for _ in range(shape[0])] if shape else Variable(of_type, condition)
    )


def check_widths(qubits: int, bits: int) -> None:
    if qubits != bits:
        raise InputError(f"cannot measure {counted(qubits, 'qubit')} into {counted(bits, 'bit')}")
