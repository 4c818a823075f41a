"""Says where two gate lists differ, if they are equal but for a few consecutive gates."""

from collections.abc import Iterator

from qmddcheck.checking.result import Hint
from qmddcheck.circuit.model import Circuit
from qmddcheck.problem.pairing import Pairing

_MOST_GATES = 20


def differing_gates(first: Circuit, second: Circuit, pairing: Pairing) -> Iterator[Hint]:
    ours, theirs = first.gates, second.gates
    if not (first.positions and second.positions) or abs(len(ours) - len(theirs)) > _MOST_GATES:
        return
    back = dict(zip(pairing.places[0], range(len(first.lines)), strict=True))
    places = [back.get(line, -1) for line in pairing.places[1]]
    unmoved = places == list(range(len(places)))

    def same(our_index: int, their_index: int) -> bool:
        return ours[our_index] == (theirs[their_index] if unmoved else theirs[their_index].moved(places))

    shorter = min(len(ours), len(theirs))
    head = next((index for index in range(shorter) if not same(index, index)), shorter)
    tail = next((index for index in range(shorter - head) if not same(-1 - index, -1 - index)), shorter - head)
    if head + tail and 0 < max(len(ours), len(theirs)) - head - tail <= _MOST_GATES:
        spans = [_span(circuit, head, len(circuit.gates) - tail) for circuit in (first, second)]
        yield Hint("stretch", f"the gate lists differ only at {spans[0]} and {spans[1]}")


def _span(circuit: Circuit, start: int, stop: int) -> str:
    positions = circuit.positions
    if start == stop:
        where = f"after line {positions[start - 1]}" if start else f"before line {positions[0]}"
        return f"{circuit.name} (no gate, {where})"
    low, high = min(positions[start:stop]), max(positions[start:stop])
    return f"{circuit.name}:{low}" + f"-{high}" * (high > low)
