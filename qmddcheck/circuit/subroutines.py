"""Where a circuit calls its subroutines, and with which operands."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from qmddcheck.circuit.gates import Line


class Operand(NamedTuple):
    """Where a qubit or a register of a subroutine is, as indices of the call's lines, least significant bit first.

    It has no start if the subroutine allocates it, and no end if the subroutine frees it.
    """

    start: Sequence[int]
    end: Sequence[int]


class Subroutine(NamedTuple):
    """One call of a named part of a circuit. Calls nest, and the same name may stand for different gates."""

    name: str
    # The call's gates are `gates[start:stop]`.
    start: int
    stop: int
    # The lines of its operands. It may use further lines for itself.
    lines: tuple[Line, ...]
    # By the names that they have inside the subroutine.
    operands: Mapping[str, Operand] = {}
    # The classical arguments that are integers.
    arguments: Mapping[str, int] = {}
    # It runs the subroutine backwards.
    inverse: bool = False

    def placed(self, offset: int, places: Sequence[Line] | Mapping[Line, Line]) -> "Subroutine":
        """The same call after so many further gates, with each line replaced by places[line]."""
        lines = tuple([places[line] for line in self.lines])
        return Subroutine(self.name, offset + self.start, offset + self.stop, lines, *self[4:])

    def mirrored(self, size: int) -> "Subroutine":
        """The call as it stands in the inverse of a circuit of so many gates."""
        operands = {name: Operand(each.end, each.start) for name, each in self.operands.items()}
        return self._replace(
            start=size - self.stop, stop=size - self.start, operands=operands, inverse=not self.inverse
        )


def in_place(widths: Mapping[str, int]) -> dict[str, Operand]:
    """Operands of these widths that follow each other in a call's lines, and end where they start."""
    operands, count = {}, 0
    for name, width in widths.items():
        places = range(count, count := count + width)
        operands[name] = Operand(places, places)
    return operands


def placed_calls(calls: Sequence[Subroutine], offset: int, places: Sequence[Line]) -> list[Subroutine]:
    return [call.placed(offset, places) for call in calls]


def outermost_first(calls: Sequence[Subroutine]) -> list[Subroutine]:
    """Those that have gates, in the order in which they start. Calls with the same gates keep their order."""
    return sorted([call for call in calls if call.start < call.stop], key=lambda call: (call.start, -call.stop))
