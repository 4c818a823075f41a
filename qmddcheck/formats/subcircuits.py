"""Gate lists that call other gate lists. Their size is known before they are expanded, so limits refuse early."""

from array import array
from collections.abc import Mapping, Sequence
from typing import NamedTuple, cast

from qmddcheck.circuit import limits
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Control, Gate, Line
from qmddcheck.formats.source import Source


def formal(place: int) -> Line:
    """The line that stands for a subcircuit's parameter. Negative, as a .qc subcircuit may also use real lines."""
    return ~place


class Call(NamedTuple):
    body: "Body"
    arguments: tuple[Line, ...] = ()
    controls: tuple[Control, ...] = ()
    times: int = 1
    inverted: bool = False


class Body:
    """The gates and calls between a begin and an end, with the line of the file that each came from."""

    def __init__(self) -> None:
        self.items: list[Gate | Call] = []
        self.positions = array("i")
        self.depth = 0
        self._gained = 0

    @property
    def size(self) -> int:
        return len(self.items) + self._gained

    def add_call(self, number: int, call: Call) -> None:
        size = call.body.size * call.times
        if not size:
            return
        self.items.append(call)
        self.positions.append(number)
        self._gained += size - 1
        self.depth = max(self.depth, call.body.depth + 1)
        check_nesting(self.depth)
        self.check_size()

    def check_size(self) -> None:
        if self.size > limits.MAX_GATES:
            raise InputError(f"the circuit has more than the limit of {limits.MAX_GATES:,} gates")


def repetition(gate: Gate, times: int) -> Call:
    body = Body()
    body.items.append(gate)
    return Call(body, times=times)


def check_nesting(depth: int) -> None:
    if depth > limits.MAX_NESTING:
        raise InputError(f"subcircuits are nested deeper than the limit of {limits.MAX_NESTING}")


def expanded(main: Body, source: Source) -> tuple[list[Gate], Sequence[int]]:
    """All gates, and their positions. A gate from a subcircuit has the position of the outermost call."""
    if not main.depth:
        return cast(list[Gate], main.items), main.positions
    expansion = _Expansion()
    gates: list[Gate] = []
    positions = array("i")
    for item, number in zip(main.items, main.positions, strict=True):
        try:
            part = expansion.gates_of(item)
        except InputError as error:
            raise source.error(number, error.cause) from None
        gates += part
        positions += array("i", (number,)) * len(part)
    return gates, positions


class _Expansion:
    """Flattens each body once, and places each of its distinct gates once per call."""

    def __init__(self) -> None:
        self._flat: dict[Body, list[Gate]] = {}
        # Bodies that double at each level hold twice the final size between them. A long chain would hold far more.
        self._room = 3 * limits.MAX_GATES

    def gates_of(self, item: Gate | Call) -> list[Gate]:
        if isinstance(item, Gate):
            return [item]
        gates = self._flattened(item.body)
        arguments = {formal(place): line for place, line in enumerate(item.arguments)}
        placed = {gate: _placed(gate, item, arguments) for gate in set(gates)}
        return list(map(placed.__getitem__, reversed(gates) if item.inverted else gates)) * item.times

    def _flattened(self, body: Body) -> list[Gate]:
        if body not in self._flat:
            self._room -= body.size
            if self._room < 0:
                raise InputError(f"the subcircuits hold more than the limit of {3 * limits.MAX_GATES:,} gates in all")
            gates: list[Gate] = []
            for item in body.items:
                gates += self.gates_of(item)
            self._flat[body] = gates
        return self._flat[body]


def _placed(gate: Gate, call: Call, arguments: Mapping[Line, Line]) -> Gate:
    places = {line: arguments.get(line, line) for line in gate.lines}
    if len({*places.values(), *dict(call.controls)}) < len(places) + len(call.controls):
        raise InputError("the subcircuit is given a line that one of its gates also uses by name")
    moved = gate.moved(places)
    if call.controls:
        moved = moved._replace(controls=tuple(sorted(moved.controls + call.controls)))
    return moved.inverse() if call.inverted else moved
