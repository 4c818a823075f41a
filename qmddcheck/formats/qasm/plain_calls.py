"""The quick way for gate calls on single qubits, which nearly all statements are.

A call is cut into its head, its parameters and its operands, and each distinct head and operand is worked out once.
Whatever is unusual or faulty gives None, and is left to the interpreter, which also words the errors.
"""

from collections.abc import Callable, Sequence
from typing import Any

from qmddcheck.circuit.angles import ZERO
from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.operations import operation, operations_of
from qmddcheck.formats.qasm.plain_angles import PlainAngles
from qmddcheck.formats.qasm.plain_parts import PlainParts
from qmddcheck.formats.qasm.templates import Template

MOST_REMEMBERED = 1 << 17
# A longer template may well repeat its gates, which are then better shared.
LONGEST_PLACED_SINGLY = 64

_new_tuple = tuple.__new__  # skips the Python-level constructor of Gate


class Place:
    """A line, with the tuples that all its gates can share."""

    def __init__(self, line: Line) -> None:
        self.line = line
        self.as_targets = (line,)
        self.as_controls = ((line, 1),)


class Single:
    """A head that stands for one gate, with its controls before its target."""

    def __init__(self, name: str, rest: tuple[Any, ...], has_angles: bool) -> None:
        self.fixed = None if has_angles else operation(name)
        self.operations = operations_of(name)
        self.rest = rest


class PlainCalls:
    def __init__(self, parts: PlainParts) -> None:
        self.angles = PlainAngles(parts.value, parts.parameters)
        self._parts = parts
        self._heads: dict[tuple[str, int, int], Any] = {}
        self._places: dict[str, Place] = {}
        # For a statement: its one gate or else what to call with its line, and its newlines before its first word
        # and in all.
        self._known: dict[str, tuple[Any, int, int]] = {}
        # Most angles of a compiled file never come again, so a statement is not remembered for a new one.
        self._is_first_use = False

    def forget(self) -> None:
        self._heads.clear()
        self._known.clear()

    def read(
        self, statements: list[str], line: int, recorder: Any, otherwise: Callable[[str, int], Any], cursor: Any
    ) -> int:
        """Gives the line after the statements. `otherwise` gives the action for one that is no call, or
        else carries it out. The cursor is told the line of whatever can fail.
        """
        gates, add_position = recorder.gates, recorder.positions.append
        for statement in statements:
            known = self._known.get(statement)
            if known is None:
                start = _end_of_blanks(statement, 0)
                text, before = statement[start:], _newlines(statement, start)
                breaks = before if text.find("\n") < 0 else statement.count("\n")
                action = self.expand(text, None)
                if action is None:
                    action = otherwise(text, line + before)
                    if action is None:
                        line += breaks
                        continue
                known = action, before, breaks
                if len(self._known) > MOST_REMEMBERED:
                    self._known.clear()
                if not self._is_first_use:
                    self._known[statement] = known
            action, before, breaks = known
            if isinstance(action, Gate):
                gates.append(action)
                add_position(line + before)
            elif type(action) is Template and action[1] is ZERO and len(action[0]) <= LONGEST_PLACED_SINGLY:
                for gate in action[0]:
                    gates.append(gate)
                    add_position(line + before)
            else:
                cursor.line = line + before
                if type(action) is Template:
                    recorder.apply(action[0], action[1], line + before)
                else:
                    action(line + before)
            line += breaks
        return line

    def expand(self, text: str, formals: dict[str, Place] | None) -> Gate | Template | None:
        """The statement's gates, already on their lines. Inside a definition, those are the `formals`."""
        self._is_first_use = False
        start = text.rfind("@") + 1
        opening = text.find("(", start)
        if opening < 0:
            end = cut = _end_of_word(text, start)
            arguments = []
        else:
            end, cut = opening, text.rfind(")") + 1
            if cut <= opening:
                return None
            arguments = _items(text[opening + 1 : cut - 1]) if cut > opening + 2 else []
        operands = _items(text[cut:])
        key = text[:end], len(arguments), len(operands)
        try:
            head: Any = self._heads.get(key)
            if head is None and key not in self._heads:
                self._heads[key] = None
                head = self._parts.head(*key)
                if head is not None and head.kind:
                    head = Single(head.kind[0], head.kind[1], bool(arguments))
                self._heads[key] = head
            places = None if head is None else self._places_of(operands, formals)
            if places is None:
                return None
            if isinstance(head, Single):
                return self._gate(head, arguments, places)
            return self._expansion(head, arguments, places) if formals is None or head.is_small else None
        except (ValueError, RecursionError):  # an InputError is a ValueError
            return None

    def _places_of(self, operands: list[str], formals: dict[str, Place] | None) -> list[Place] | None:
        places = []
        for operand in operands:
            place = self._places.get(operand) if formals is None else formals.get(operand.strip())
            if place is None:
                if formals is not None:
                    return None
                place = self._places[operand] = Place(self._parts.qubit(operand))
            places.append(place)
        if len(places) == 2:
            return None if places[0].line == places[1].line else places
        return None if len(places) > 2 and len({each.line for each in places}) < len(places) else places

    def _gate(self, head: Single, arguments: list[str], places: list[Place]) -> Gate:
        action = head.fixed
        if action is None:
            action = head.operations.get(tuple([self.angles.angle(argument) for argument in arguments]) + head.rest)
            self._is_first_use = head.operations.was_new
        target = places.pop()
        if len(places) == 1:
            control = places[0]
            return _new_tuple(Gate, (action, target.as_targets, control.as_controls))
        controls = tuple(sorted([each.as_controls[0] for each in places])) if places else ()
        return _new_tuple(Gate, (action, target.as_targets, controls))

    def _expansion(self, head: Any, arguments: list[str], places: list[Place]) -> Gate | Template:
        if head.takes_angles:
            template = head.expand([self.angles.angle(argument) for argument in arguments])
        else:
            template = head.expand([self.angles.real(argument) for argument in arguments])
        if len(template[0]) > LONGEST_PLACED_SINGLY:
            return Template(template.placed([each.line for each in places]), template[1])
        gates = _placed(template[0], places)
        return gates[0] if len(gates) == 1 and not template[1] else _new_tuple(Template, (gates, template[1]))


def _placed(gates: Sequence[Gate], places: list[Place]) -> list[Gate]:
    moved = []
    for gate in gates:
        targets, controls = gate[1], gate[2]
        if len(targets) > 1 or len(controls) > 1 or (controls and not controls[0][1]):
            moved.append(gate.moved([each.line for each in places]))
            continue
        if controls:
            control = places[controls[0][0]]
            controls = control.as_controls
        target = places[targets[0]]
        moved.append(_new_tuple(Gate, (gate[0], target.as_targets, controls)))
    return moved


def _newlines(text: str, end: int) -> int:
    count = 0
    for index in range(end):
        if text[index] == "\n":
            count += 1
    return count


def _items(text: str) -> list[str]:
    return [text] if text.find(",") < 0 else text.split(",")


def _end_of_blanks(text: str, index: int) -> int:
    while index < len(text) and text[index].isspace():
        index += 1
    return index


def _end_of_word(text: str, index: int) -> int:
    index = _end_of_blanks(text, index)
    while index < len(text) and not text[index].isspace():
        index += 1
    return index
