"""A circuit as a pass has left it, and where the compiler says that the source's qubits and bits are in it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from qmddcheck.pipeline.allowances import NONE, Allowances


class Moves(NamedTuple):
    """What a compiler has done to the qubits and bits of the circuit that it was given, by the names that readers use.

    A name that is no key stays as it is. A key that the given circuit lacks is a qubit that the compiler has added.
    """

    starts: Mapping[str, str] = {}
    ends: Mapping[str, str] = {}
    bits: Mapping[str, str] = {}

    def then(self, later: "Moves") -> "Moves":
        """These moves, followed by those of a compiler that was given the result."""
        added = [name for name in later.starts if name not in self.starts.values()]
        return Moves(
            _composed(self.starts, later.starts, added),
            _composed(self.ends, later.ends, added),
            _composed(self.bits, later.bits, []),
        )


def _composed(first: Mapping[str, str], second: Mapping[str, str], added: list[str]) -> dict[str, str]:
    moved = {name: second.get(place, place) for name, place in first.items()}
    # The count keeps an added qubit's name apart from that of a source qubit which has moved elsewhere.
    return moved | {f"added {len(moved) + number}": second[name] for number, name in enumerate(added)}


class Snapshot(NamedTuple):
    # Of the pass that has just run.
    name: str
    # The tool's own object, which nothing changes afterwards.
    circuit: Any
    # None if the compiler's own record of the layout makes no sense.
    moves: Moves | None
    allowances: Allowances = NONE
