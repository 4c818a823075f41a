"""Follows words that are added to in place, from one cut point of the circuit to the next.

Simulation suggests the next cut point: a moment at which the circuit has added a polynomial of the inputs to each
accumulator, whatever they held, and has left every other line that still matters a simple function of the inputs. The
segment up to there is proved on its own, so a multiplier costs what its adders do. A wrong guess costs time only.
"""

from collections.abc import Iterator, Sequence

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.limits.budget import Budget, TooLarge
from qmddcheck.limits.polling import polled
from qmddcheck.logic.algebra import Run
from qmddcheck.logic.polynomials import Polynomial, evaluated
from qmddcheck.methods.common.local_search import Goal
from qmddcheck.methods.rewriting import tuning
from qmddcheck.methods.rewriting.degree_test import Cubes
from qmddcheck.methods.rewriting.segments import CutPoint, Segment, Word
from qmddcheck.problem.problem import Problem

_GATES_PER_POLL = 64
_GATE_STEPS = 5


class ForwardPass:
    """One attempt to follow the words through the gates. After a failure it tells where to look for a fault."""

    def __init__(
        self, problem: Problem, gates: Sequence[Gate], words: Sequence[Word], degree: int, budget: Budget
    ) -> None:
        self.words = words
        self.degree = degree
        self.budget = budget
        self.cut = CutPoint(problem, gates, words, budget)
        # Of the segment that could not be proved: its gates, and states that may show a fault in it.
        self.stuck = range(0)
        self.suspects: list[Goal] = []

    def polynomials(self) -> list[Polynomial] | None:
        """The polynomial that each word ends as. None if some segment could not be proved."""
        cut = self.cut
        leaning = Cubes(tuning.CUBES, self.degree, self.budget.random, leaning=True)
        fair = Cubes(tuning.FEW_CUBES, self.degree, self.budget.random, leaning=False)
        while cut.time < len(cut.gates):
            self.stuck, self.suspects = range(0), []
            # A fault that the cubes set off hides every later cut, and with it the segment to look into.
            if not self._advance(leaning) and (self.stuck or not self._advance(fair)):
                return None
        totals = iter(cut.totals)
        return [next(totals) if len(word) > 1 else cut.lines[word[0]] for word in self.words]

    def _advance(self, cubes: Cubes) -> bool:
        start = self.cut.time
        for _, end in zip(range(tuning.MOST_ENDS), _likely_cuts(self.cut, cubes, self.budget), strict=False):
            if self.stuck and end > self.stuck.stop + len(self.stuck) + tuning.SPARE_GATES:
                break
            self.stuck = self.stuck or range(start, end)
            try:
                segment = Segment(self.cut, end, self.budget)
                if segment.enter():
                    return True
                self.suspects += segment.suspects()
            except TooLarge:
                break
        return False


class _Starts(dict[Line, int]):
    """The lines at the start of the segment, each worked out when it is first used."""

    def __init__(self, cut: CutPoint, cubes: Cubes) -> None:
        self.cut = cut
        self.cubes = cubes

    def __missing__(self, line: Line) -> int:
        cut = self.cut
        if line in cut.lines:
            self[line] = evaluated(cut.lines[line], self.cubes.algebra, self.cubes.plane)
        else:
            accumulator, _ = cut.places[line]
            self._fill(cut.accumulators[accumulator], cut.bounds[accumulator])
        return self[line]

    def _fill(self, word: Word, bound: int) -> None:
        """The opaque lines get noise, held down to the word's bound."""
        level = 0 if bound >> len(word) else self.cubes.algebra.true
        for place, line in reversed(list(enumerate(word))):
            plane = 0 if line in self.cut.lines else self.cubes.noise(line)
            if bound >> place & 1:
                level &= plane
            else:
                plane &= ~level
            if line not in self.cut.lines:
                self[line] = plane


class _Copies(dict[Line, int]):
    """The lines as the gates change them, each taken from its start when it is first used."""

    def __init__(self, starts: _Starts) -> None:
        self.starts = starts

    def __missing__(self, line: Line) -> int:
        plane = self[line] = self.starts[line]
        return plane


def _likely_cuts(cut: CutPoint, cubes: Cubes, budget: Budget) -> Iterator[int]:
    """The likely ends of the next segment, in order, each as a number of gates."""
    gates, places, lifetimes = cut.gates, cut.places, cut.lifetimes
    starts = _Starts(cut, cubes)
    planes = _Copies(starts)
    tangled: set[Line] = set()
    # The lowest place of each accumulator that has changed.
    lowest: dict[int, int] = {}
    simple: bool | None = None

    def has_simple_change(accumulator: int) -> bool:
        word = cut.accumulators[accumulator][lowest[accumulator] :]
        return cubes.is_simple_change((planes[line], starts[line]) if line in planes else (0, 0) for line in word)

    ahead = map(gates.__getitem__, range(cut.time, len(gates)))
    for time, before in enumerate(Run(cubes.algebra, planes).steps(ahead), cut.time + 1):
        if not time % _GATES_PER_POLL:
            budget.poll(_GATE_STEPS * _GATES_PER_POLL)
        _, (target,), controls = gates[time - 1]
        for line, _ in controls if tangled else ():
            if lifetimes[line] == time:
                tangled.discard(line)
        plane = planes[target]
        if target in places:
            accumulator, place = places[target]
            if plane != before:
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


def by_controls(gates: Sequence[Gate], budget: Budget) -> list[Gate]:
    """The same circuit, with all that can be done before each further line is read that no gate changes.

    A compiler starts an adder before the last has ended, and so leaves no moment between them. The bits of the
    multiplier that control them tell them apart again. A gate's stage is at least that of every earlier gate that it
    may not commute with, and the sort is stable.
    """
    budget.poll(5 * len(gates))
    targets = {gate.targets[0] for gate in gates}
    written: dict[Line, int] = {}
    read: dict[Line, int] = {}
    stages, latest = [], 0
    for _, (target,), controls in polled(gates, budget):
        for line, _ in controls:
            if line not in targets and line not in written:
                written[line] = latest = latest + 1
        stage = max([written.get(target, 0), read.get(target, 0), *[written.get(line, 0) for line, _ in controls]])
        written[target] = stage
        for line, _ in controls:
            read[line] = max(stage, read.get(line, 0))
        stages.append(stage)
    return [gates[index] for index in sorted(range(len(gates)), key=stages.__getitem__)]
