"""Reads and writes the places that classical names stand for, under the condition that is in force."""

from collections.abc import Callable, Sequence
from itertools import count
from typing import Any, NamedTuple

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats.qasm.arithmetic import whole
from qmddcheck.formats.qasm.recorder import Recorder
from qmddcheck.formats.qasm.refusals import DiscreetError, counted
from qmddcheck.formats.qasm.registers import Selected, listed
from qmddcheck.formats.qasm.results import FALSE, TRUE, Cube, Truth
from qmddcheck.formats.qasm.variables import TIMES, Datum, Type, Variable, converted, number_of
from qmddcheck.formats.qasm.words import Word, word_of


class Part(NamedTuple):
    """Some of the bits of a variable."""

    variable: Variable
    places: Sequence[int]


# An array is a list of its rows, or of its variables.
Place = Variable | Part | Selected | list[Any]


class Memory:
    def __init__(self, recorder: Recorder, warn: Callable[[str], None]) -> None:
        self._recorder, self._logic, self._warn = recorder, recorder.logic, warn
        self._local_bits = count(-1, -1)

    def local_bits(self, size: int | None) -> Selected:
        """They are no outputs, and have negative numbers."""
        return Selected(
            "bit", next(self._local_bits) if size is None else [next(self._local_bits) for _ in range(size)]
        )

    def read(self, place: Place) -> Datum:
        if isinstance(place, Part):
            bits = self.bits_of(place.variable, self.read(place.variable)).bits
            return Word(tuple([bits[index] for index in place.places]))
        if isinstance(place, list) or (isinstance(place, Selected) and place.noun != "bit"):
            raise DiscreetError(f"{'an array' if isinstance(place, list) else 'a qubit'} is not a number")
        if isinstance(place, Selected):
            return Word(tuple(map(self._recorder.value, listed(place.selection))))
        if place.value is None and place.type.name not in TIMES:
            self._warn("a variable is read before it has a value, and is taken to be 0")
        place.is_read = True
        return self._present(place)

    def write(self, place: Place, value: Datum | list[Any]) -> None:
        """An array's value is a list of the values of its rows."""
        if isinstance(place, list) or isinstance(value, list):
            if not (isinstance(place, list) and isinstance(value, list) and len(place) == len(value)):
                raise DiscreetError("the two sides differ in shape")
            for cell, content in zip(place, value, strict=True):
                self.write(cell, content)
        elif isinstance(place, Variable):
            self._write_variable(place, converted(self._logic, place.type, value))
        elif isinstance(place, Part):
            old = self.bits_of(place.variable, self._present(place.variable))
            bits = list(old.bits)
            for index, bit in zip(place.places, _as_bits(value, len(place.places)), strict=True):
                bits[index] = bit
            self._write_variable(place.variable, Word(tuple(bits), old.kind))
        elif place.noun == "bit":
            targets, guard = listed(place.selection), self._guard(None)
            for target, bit in zip(targets, _as_bits(value, len(targets)), strict=True):
                self._recorder.assign(target, self._logic.choice(guard, bit, self._recorder.value(target)))
        else:
            raise DiscreetError("a qubit cannot be assigned to")

    def bits_of(self, variable: Variable, value: Datum | None = None) -> Word:
        value = self._present(variable) if value is None else value
        if variable.type.name == "float" or not isinstance(value, int | Word):
            raise InputError(f"the bits of a variable of type {variable.type} are not modelled")
        word = converted(self._logic, variable.type, word_of(value))
        assert isinstance(word, Word)
        return word

    def _present(self, variable: Variable) -> Datum:
        return converted(self._logic, variable.type, 0) if variable.value is None else variable.value

    def _write_variable(self, variable: Variable, value: Datum) -> None:
        guard = self._guard(variable.condition)
        if guard == FALSE:
            return
        if guard != TRUE:
            new, old = self.bits_of(variable, value), self.bits_of(variable)
            pairs = zip(new.bits, old.resized(len(new.bits)), strict=True)
            value = Word(tuple([self._logic.choice(guard, *pair) for pair in pairs]), new.kind)
        if isinstance(value, Word) and value.kind != "angle" and value.constant is not None:
            value = number_of(value, {})
        variable.value, variable.is_read = value, False

    def _guard(self, declared_under: list[Cube] | None) -> Truth:
        condition = self._recorder.condition
        return TRUE if condition is None or condition is declared_under else tuple(condition)


def width_of(place: Place) -> int:
    if isinstance(place, Variable):
        return place.type.size or 1
    return len(
        place if isinstance(place, list) else place.places if isinstance(place, Part) else listed(place.selection)
    )


def new_array(of_type: Type, shape: Sequence[int], condition: list[Cube] | None) -> Any:
    return (
        [new_array(of_type, shape[1:], condition) for _ in range(shape[0])] if shape else Variable(of_type, condition)
    )


def check_widths(qubits: int, bits: int) -> None:
    if qubits != bits:
        raise InputError(f"cannot measure {counted(qubits, 'qubit')} into {counted(bits, 'bit')}")


def _as_bits(value: Datum, width: int) -> tuple[Truth, ...]:
    return word_of(value if isinstance(value, Word) else whole(value)).resized(width)
