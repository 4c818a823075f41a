"""Takes the gates of a circuit on demand, in another order that does the same.

Exporters interleave independent gates, so that hundreds of Toffoli gates can be half done at once. Taking only what one
gate depends on finishes them one at a time.
"""

from collections.abc import Iterable, Sequence

from qmddcheck.circuit.gates import Gate, Line


class Dependencies:
    """Knows which gates each one must follow, and which have been taken. Gates go by their indices."""

    def __init__(self, gates: Iterable[Gate]) -> None:
        last: dict[Line, int] = {}
        self._before: list[Sequence[int]] = []
        for index, gate in enumerate(gates):
            lines = gate.lines
            self._before.append([last[line] for line in lines if line in last])
            for line in lines:
                last[line] = index
        self._taken = bytearray(len(self._before))

    def needed_for(self, index: int) -> list[int]:
        """This gate and all that it depends on, as far as they have not been taken, in their order."""
        found, waiting = set(), [index]
        while waiting:
            if not self._taken[index := waiting.pop()] and index not in found:
                found.add(index)
                waiting += self._before[index]
        return sorted(found)

    def take(self, indices: Iterable[int]) -> None:
        for index in indices:
            self._taken[index] = True

    def left(self) -> list[int]:
        return [index for index, is_taken in enumerate(self._taken) if not is_taken]
