"""A circuit whose long loops are not unrolled.

It is no `Circuit`, so that code which knows nothing of loops cannot take one pass of a loop for all of them.
"""

from array import array
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.limits import MAX_GATES
from qmddcheck.circuit.model import Circuit

# A loop is long if it unrolls to at least so many gates. Below that, unrolling costs less than keeping it.
LONG = 20_000

Item = TypeVar("Item")


class Loop(NamedTuple):
    """Unitary gates that are applied so many times, with no measurement among them."""

    passes: int
    body: "Sequence[Part]"


# A range holds indices into a list of gates.
Part = range | Loop


class Looped(NamedTuple):
    # Its gates hold the body of each loop once. All else, including the global phase, is that of the whole.
    listing: Circuit
    parts: Sequence[Part]

    def unrolled(self) -> Circuit:
        """Raises InputError if there would be too many gates."""
        if unrolled_size(self.parts) > MAX_GATES:
            raise InputError(f"the circuit expands to more than {MAX_GATES:,} gates", self.listing.name)
        return self._along(self.parts, unroll=True) if loops_in(self.parts) else self.listing

    def relisted(self, parts: Sequence[Part]) -> "Looped":
        """The same circuit, from other parts that unroll to the same gates. The listing follows their order."""
        done = 0

        def renumbered(part: Part) -> Part:
            nonlocal done
            if isinstance(part, Loop):
                return Loop(part.passes, [renumbered(each) for each in part.body])
            done += len(part)
            return range(done - len(part), done)

        return Looped(self._along(parts, unroll=False), [renumbered(part) for part in parts])

    def _along(self, parts: Sequence[Part], unroll: bool) -> Circuit:
        """The circuit with the gates of these parts, in which each loop is run once unless it is to be unrolled."""
        circuit, interface = self.listing, self.listing.interface
        # No measurement is inside a loop, so all copies of a gate lie on the same side of it.
        counts = {index: _count_before(index, parts, unroll) for index in set(interface.measured_at.values())}
        return circuit._replace(
            gates=_picked(circuit.gates, parts, unroll),
            positions=array("i", _picked(circuit.positions, parts, unroll)),
            interface=interface._replace(measured_at={line: counts[at] for line, at in interface.measured_at.items()}),
        )


def loops_in(parts: Sequence[Part]) -> list[Loop]:
    """The outermost loops."""
    return [part for part in parts if isinstance(part, Loop)]


def unrolled_size(parts: Sequence[Part]) -> int:
    return sum(part.passes * unrolled_size(part.body) if isinstance(part, Loop) else len(part) for part in parts)


def listed_size(parts: Sequence[Part]) -> int:
    """The number of gates if each loop is run once."""
    return sum(listed_size(part.body) if isinstance(part, Loop) else len(part) for part in parts)


def moved(parts: Sequence[Part], starts: Sequence[int]) -> list[Part]:
    """The parts for a list in which item k has become those from starts[k] up to starts[k + 1]. None is empty."""
    result: list[Part] = []
    for part in parts:
        if isinstance(part, Loop):
            result += [Loop(part.passes, body)] if (body := moved(part.body, starts)) else []
        elif starts[part.start] < starts[part.stop]:
            result.append(range(starts[part.start], starts[part.stop]))
    return result


def _picked(items: Sequence[Item], parts: Sequence[Part], unroll: bool) -> list[Item]:
    picked: list[Item] = []
    for part in parts:
        if isinstance(part, Loop):
            picked += _picked(items, part.body, unroll) * (part.passes if unroll else 1)
        else:
            picked += items[part.start : part.stop]
    return picked


def _count_before(index: int, parts: Sequence[Part], unroll: bool) -> int:
    return sum(
        _count_before(index, part.body, unroll) * (part.passes if unroll else 1)
        if isinstance(part, Loop)
        else len(range(part.start, min(part.stop, index)))
        for part in parts
    )
