"""A circuit whose long loops are not unrolled.

It is no `Circuit`, so that code which knows nothing of loops cannot take one pass of a loop for all of them.
"""

from array import array
from collections.abc import Iterator, Sequence
from itertools import chain, repeat
from typing import NamedTuple

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.limits import MAX_GATES
from qmddcheck.circuit.model import Circuit

# A loop is long if it unrolls to at least so many gates. Below that, unrolling costs less than keeping it.
LONG = 20_000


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
        return self._along(list(_spans(self.parts, unroll=True))) if loops_in(self.parts) else self.listing

    def relisted(self, parts: Sequence[Part]) -> "Looped":
        """The same circuit, from other parts that unroll to the same gates. The listing follows their order."""
        done = 0

        def renumbered(part: Part) -> Part:
            nonlocal done
            if isinstance(part, Loop):
                return Loop(part.passes, [renumbered(each) for each in part.body])
            done += len(part)
            return range(done - len(part), done)

        return Looped(self._along(list(_spans(parts, unroll=False))), [renumbered(part) for part in parts])

    def _along(self, spans: Sequence[range]) -> Circuit:
        circuit, interface = self.listing, self.listing.interface
        gates = list(chain.from_iterable(circuit.gates[span.start : span.stop] for span in spans))
        positions = array("i", chain.from_iterable(circuit.positions[span.start : span.stop] for span in spans))
        # No measurement is inside a loop, so all copies of a gate lie on the same side of it.
        moved = {
            index: sum(min(span.stop, index) - span.start for span in spans if span.start < index)
            for index in set(interface.measured_at.values())
        }
        measured_at = {line: moved[index] for line, index in interface.measured_at.items()}
        interface = interface._replace(measured_at=measured_at)
        return circuit._replace(gates=gates, positions=positions, interface=interface, subroutines=())


def loops_in(parts: Sequence[Part]) -> list[Loop]:
    """The outermost loops."""
    return [part for part in parts if isinstance(part, Loop)]


def unrolled_size(parts: Sequence[Part]) -> int:
    return sum(part.passes * unrolled_size(part.body) if isinstance(part, Loop) else len(part) for part in parts)


def listed_size(parts: Sequence[Part]) -> int:
    """The number of gates if each loop is run once."""
    return sum(map(len, _spans(parts, unroll=False)))


def _spans(parts: Sequence[Part], unroll: bool) -> Iterator[range]:
    for part in parts:
        if isinstance(part, Loop):
            yield from chain.from_iterable(repeat(list(_spans(part.body, unroll)), part.passes if unroll else 1))
        elif part:
            yield part
