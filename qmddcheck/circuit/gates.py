"""A gate: an operation on target lines, applied where every control line holds its value."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from qmddcheck.circuit.operations import RESET, Operation, X, permutation, shift

Line = int
Control = tuple[Line, int]


class Gate(NamedTuple):
    """No line occurs twice in a gate. Controls are sorted by line, so that equal gates compare equal."""

    operation: Operation
    targets: tuple[Line, ...]
    controls: tuple[Control, ...] = ()

    @property
    def lines(self) -> tuple[Line, ...]:
        return (*[line for line, _ in self.controls], *self.targets)

    @property
    def written_controls(self) -> tuple[Control, ...]:
        return self.controls

    def inverse(self) -> "Gate":
        inverse = self.operation.inverse
        return self if inverse is self.operation else Gate(inverse, self.targets, self.controls)

    def moved(self, places: Sequence[Line] | Mapping[Line, Line]) -> "Gate":
        """The same gate with every line replaced by places[line]."""
        controls = [(places[line], value) for line, value in self.written_controls]
        return written(self.operation, tuple([places[line] for line in self.targets]), controls)

    def lowered(self) -> tuple["Gate", ...]:
        """The same action as gates of one target each."""
        if len(self.targets) == 1:
            return (self,)
        lines = self.targets
        return tuple(
            written(X, (lines[target],), [*self.controls * outer, *[(lines[k], 1) for k in inner]])
            for target, inner, outer in self.operation.kind.steps
        )


class _Descending(Gate):
    """Equal to the plain gate. It only remembers that its two controls were written with the higher line first."""

    __slots__ = ()

    @property
    def written_controls(self) -> tuple[Control, ...]:
        return self.controls[::-1]

    def __repr__(self) -> str:
        return repr(Gate(*self))


def written(operation: Operation, targets: tuple[Line, ...], controls: list[Control]) -> Gate:
    """A compiler spells a Toffoli gate by the order of its controls, so that order helps to match its output."""
    if len(controls) == 2 and controls[0] > controls[1]:
        return _Descending(operation, targets, (controls[1], controls[0]))
    controls.sort()
    return Gate(operation, targets, tuple(controls))


def inverted(gates: Sequence[Gate]) -> list[Gate]:
    return [gate.inverse() for gate in reversed(gates)]


def lowered(gates: Iterable[Gate]) -> list[Gate]:
    return [part for gate in gates for part in gate.lowered()]


def addition(source: Line, target: Line, radix: int, sign: int = 1) -> list[Gate]:
    """Gates for target += sign * source, modulo the radix."""
    return [Gate(shift(sign * value, radix), (target,), ((source, value),)) for value in range(1, radix)]


def exchange(first: Line, second: Line, radix: int) -> list[Gate]:
    """Gates of one target each that swap two lines."""
    gates = addition(first, second, radix) + addition(second, first, radix, -1) + addition(first, second, radix)
    if radix > 2:
        gates.append(Gate(permutation([-value % radix for value in range(radix)]), (first,)))
    return gates


def swaps(moves: Iterable[tuple[Line, Line]]) -> Iterator[tuple[Line, Line]]:
    """The lines to swap, in order, to bring the value on the first line of each move to its second line."""
    # For the values that have moved: the line on which each is, and the line from which each line has its value.
    places: dict[Line, Line] = {}
    sources: dict[Line, Line] = {}
    for source, wanted in moves:
        if (current := places.get(source, source)) != wanted:
            yield current, wanted
            displaced = sources[current] = sources.get(wanted, wanted)
            places[displaced] = current


def dilated(gates: Iterable[Gate], width: int) -> tuple[list[Gate], list[Line], list[Line]]:
    """The gates with each reset moving its qubit to a fresh line, which are numbered from `width` on.

    With them come the line that holds each qubit at the end, and the line that each reset has left behind.
    """
    result, finals, left = [], list(range(width)), list[Line]()
    for gate in gates:
        if gate.operation is RESET:
            left.append(finals[gate.targets[0]])
            finals[gate.targets[0]] = width + len(left) - 1
        else:
            result.append(gate.moved(finals))
    return result, finals, left
