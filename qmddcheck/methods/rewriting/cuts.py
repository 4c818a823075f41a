"""Guesses where the next stretch of a circuit ends: where it has added a polynomial of the inputs to each accumulator,
whatever they held, and has left every other line that still matters a simple function of the inputs."""

from collections.abc import Iterator

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.rewriting.cubes import Cubes
from qmddcheck.methods.rewriting.ledger import Ledger, Word

_GATES_PER_POLL = 64
_GATE_STEPS = 5


class _Planes(dict[Line, int]):
    """The lines at the start of the stretch, each worked out when it is first used."""

    def __init__(self, ledger: Ledger, cubes: Cubes) -> None:
        self.ledger = ledger
        self.cubes = cubes

    def __missing__(self, line: Line) -> int:
        ledger = self.ledger
        if line in ledger.lines:
            self[line] = ledger.plane(line, self.cubes.plane, self.cubes.every)
        else:
            accumulator, _ = ledger.places[line]
            self._fill(ledger.accumulators[accumulator], ledger.bounds[accumulator])
        return self[line]

    def _fill(self, word: Word, bound: int) -> None:
        """The opaque lines get noise, held down to the word's bound."""
        level = 0 if bound >> len(word) else self.cubes.every
        for place, line in reversed(list(enumerate(word))):
            plane = 0 if line in self.ledger.lines else self.cubes.noise(line)
            if bound >> place & 1:
                level &= plane
            else:
                plane &= ~level
            if line not in self.ledger.lines:
                self[line] = plane


def likely_cuts(ledger: Ledger, cubes: Cubes, budget: Budget) -> Iterator[int]:
    """In order, each as a number of gates."""
    gates, places, lifetimes, every = ledger.gates, ledger.places, ledger.lifetimes, cubes.every
    starts = _Planes(ledger, cubes)
    planes: dict[Line, int] = {}
    tangled: set[Line] = set()
    # The lowest place of each accumulator that has changed.
    lowest: dict[int, int] = {}
    simple: bool | None = None

    def has_simple_change(accumulator: int) -> bool:
        word = ledger.accumulators[accumulator][lowest[accumulator] :]
        return cubes.is_simple_change((planes[line], starts[line]) if line in planes else (0, 0) for line in word)

    for time in range(ledger.time + 1, len(gates) + 1):
        if not time % _GATES_PER_POLL:
            budget.poll(_GATE_STEPS * _GATES_PER_POLL)
        _, (target,), controls = gates[time - 1]
        active = every
        for line, value in controls:
            plane = planes[line] if line in planes else starts[line]
            active &= plane if value else ~plane
            if lifetimes[line] == time:
                tangled.discard(line)
        plane = planes[target] = active ^ (planes[target] if target in planes else starts[target])
        if target in places:
            accumulator, place = places[target]
            if active:
                lowest[accumulator] = min(place, lowest.get(accumulator, place))
                simple = None
        elif cubes.is_simple(plane):
            tangled.discard(target)
        else:
            tangled.add(target)
        if not tangled and (lowest or time == len(gates)):
            if simple is None:
                budget.poll(2 * _GATE_STEPS)
                simple = all(map(has_simple_change, lowest))
            if simple:
                yield time
