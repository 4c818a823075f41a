"""Passes over steps that follow from earlier proofs, with no guess and no proof of their own.

A multiplier by a constant loads an entry of a table, adds it, and unloads it. The table differs from step to step, but
the adder does not. So the adder is proved once, for any addend below the modulus. The loading and the unloading read
only a few bits, and are run on all their values. Where the multiplier is switched off, the steps change nothing, and
the same gates come again and again in the same state.
"""

from collections import deque
from collections.abc import Collection, Generator, Iterator, Mapping, Sequence
from typing import NamedTuple

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import polled
from qmddcheck.logic.algebra import BitPlanes
from qmddcheck.logic.gf2 import transposed
from qmddcheck.methods.findings import Finding, Verdict
from qmddcheck.methods.stepwise import tuning
from qmddcheck.methods.stepwise.cuts import Addend, Bit, Cut, Step, Update, Word, bits_of, obligation
from qmddcheck.problem.problem import Problem
from qmddcheck.simulators.bit_parallel import counting_planes


class Adder(NamedTuple):
    """Gates that add `sign` times the addend to the accumulator modulo the modulus, if both are within their ranges."""

    gates: Sequence[Gate]
    accumulator: Word
    addend: Word
    sign: int
    # The value of each other line of the gates, before them and after them.
    before: Mapping[Line, int]
    after: Mapping[Line, int]


class _Idle(NamedTuple):
    """A proved step that changes no word, and the cuts on both sides of it."""

    gates: Sequence[Gate]
    before: Cut
    after: Cut


class _Loading(NamedTuple):
    """The gates from a cut up to `stop`, where the accumulator is first touched. A lane is a value of the controls."""

    stop: int
    controls: tuple[Bit, ...]
    algebra: BitPlanes
    # The planes of the controls and of the cut's constants, before these gates and after them.
    before: Mapping[Line, int]
    planes: dict[Line, int]


class Repeats:
    """What the proved steps of one list of gates say about its later steps."""

    def __init__(self, gates: Sequence[Gate], modulus: int, budget: Budget) -> None:
        self._gates, self._modulus, self._budget = gates, modulus, budget
        self._idle: deque[_Idle] = deque(maxlen=tuning.IDLE_STEPS_KEPT)
        # The proved adder of each accumulator, by its lines.
        self._adders: dict[tuple[Line, ...], Adder] = {}
        # The gates that the last step had between loading and unloading, and the lines that were loaded for them.
        self._middle: Sequence[Gate] = ()
        self._loaded: set[Line] = set()
        self._failures = 0

    def next_cut(self, cut: Cut, fresh: Iterator[int]) -> Cut | None:
        """The cut after the next step, if that follows from what is proved. `fresh` gives unused variables."""
        for gates, before, after in self._idle:
            if self._come_at(cut.time, gates) and (before.bits, before.constants) == (cut.bits, cut.constants):
                return after._replace(time=cut.time + len(gates))
        for adder in self._adders.values():
            if step := self._addition(cut, adder):
                return cut.after(step, (), fresh)
        return None

    def learn(self, before: Cut, step: Step, after: Cut) -> Generator[Problem, Finding, None]:
        """Takes note of a proved step. If it has the same adder as the last one, that is handed back to be proved."""
        if step.update is None:
            self._idle.appendleft(_Idle(self._gates[before.time : step.stop], before, after))
        elif self._failures < tuning.FAILED_ADDERS and (adder := self._guessed_adder(before, step)):
            if (yield self._claim(adder)).verdict is Verdict.EQUIVALENT:
                self._adders[adder.accumulator.lines] = adder
            else:
                self._failures += 1

    def _come_at(self, time: int, gates: Sequence[Gate]) -> bool:
        self._budget.poll(1 + len(gates) // 16)
        return self._gates[time : time + len(gates)] == gates

    def _loading(self, cut: Cut, accumulator: Word) -> _Loading | None:
        """None if the gates read too many bits of other words first, or never touch the accumulator."""
        controls: dict[Bit, None] = {}
        for stop in polled(range(cut.time, len(self._gates)), self._budget):
            bits = [cut.bits[line] for line in self._gates[stop].lines if line not in cut.constants]
            if any(bit.word is accumulator for bit in bits):
                break
            controls.update(dict.fromkeys(bits))
            if len(controls) > tuning.MOST_CONTROLS:
                return None
        else:
            return None
        algebra = BitPlanes(1 << len(controls))
        self._budget.poll(len(cut.constants))
        before = {line: value * algebra.true for line, value in cut.constants.items()}
        before |= {bit.line: counting_planes(digit, len(controls), 2)[1] for digit, bit in enumerate(controls)}
        algebra.run(self._gates[cut.time : stop], planes := dict(before), self._budget)
        return _Loading(stop, tuple(controls), algebra, before, planes)

    def _addition(self, cut: Cut, adder: Adder) -> Step | None:
        """The step that the gates take if they load an addend, run this adder, and restore all other lines."""
        first = cut.bits.get(adder.accumulator.lines[0])
        if first is None or (word := first.word).lines != adder.accumulator.lines or word.high > adder.accumulator.high:
            return None
        if (loading := self._loading(cut, word)) is None or not self._come_at(loading.stop, adder.gates):
            return None
        planes, true = loading.planes, loading.algebra.true
        if not planes.keys() >= {*adder.addend.lines} or any(
            planes.get(line) != value * true for line, value in adder.before.items()
        ):
            return None
        table = transposed([planes[line] for line in adder.addend.lines], loading.algebra.lanes)
        planes |= {line: value * true for line, value in adder.after.items()}
        if max(table) > adder.addend.high or (stop := self._unloaded(loading, len(adder.gates))) is None:
            return None
        addends = tuple([Addend(0, adder.sign * entry % self._modulus) for entry in table])
        return Step(stop, {}, Update(self._modulus, 0, addends, reduced=True), word.lines, word, None, loading.controls)

    def _unloaded(self, loading: _Loading, skipped: int) -> int | None:
        """Runs the gates after the adder, and returns the time at which the planes are as they were at the cut."""
        planes, time = loading.planes, loading.stop + skipped
        changed = {line for line, plane in planes.items() if plane != loading.before[line]}
        while changed:
            self._budget.poll(4)
            if time == len(self._gates) or not planes.keys() >= {*(gate := self._gates[time]).lines}:
                return None
            (target,), time = gate.targets, time + 1
            planes[target] = loading.algebra.after_not(planes[target], gate.controls, planes)
            (changed.discard if planes[target] == loading.before[target] else changed.add)(target)
        return time

    def _guessed_adder(self, cut: Cut, step: Step) -> Adder | None:
        """The adder within a step that adds an entry of a table, once no further lines are seen to take the entry."""
        word, update = step.accumulator, step.update
        if not (word and update and update.reduced and step.controls) or step.operand or step.lines != word.lines:
            return None
        if (loading := self._loading(cut, word)) is None or loading.stop >= step.stop:
            return None
        own, stop = set(word.lines), step.stop
        while own.isdisjoint(self._gates[stop - 1].lines):
            stop -= 1
        loaded = {line for line in cut.constants if loading.planes[line] not in (0, loading.algebra.true)}
        if (middle := self._gates[loading.stop : stop]) != self._middle:
            self._middle, self._loaded = middle, loaded
            return None
        is_complete = self._loaded >= loaded
        self._loaded |= loaded
        if not is_complete:
            return None
        self._budget.poll(len(middle))
        others = {line for gate in set(middle) for line in gate.lines} - own
        if not others <= cut.constants.keys():
            return None
        helpers = {line: loading.planes[line] & 1 for line in sorted(others - self._loaded)}
        return self._probed(middle, word, others & self._loaded, helpers)

    def _probed(
        self, gates: Sequence[Gate], word: Word, loaded: Collection[Line], helpers: Mapping[Line, int]
    ) -> Adder | None:
        """Puts the addend's lines in order by what the gates add to 0 when each alone is 1. The last lane has no 1."""
        algebra, modulus = BitPlanes(len(loaded) + 1), self._modulus
        planes = dict.fromkeys(word.lines, 0) | {line: 1 << lane for lane, line in enumerate(loaded)}
        planes |= {line: value * algebra.true for line, value in helpers.items()}
        algebra.run(gates, planes, self._budget)
        sums = transposed([planes[line] for line in word.lines], algebra.lanes)
        by_sum = dict(zip(sums, loaded, strict=False))
        for sign in (1, -1) if loaded else ():
            weights = [(sign << place) % modulus for place in range(len(loaded))]
            if len(set(weights) & by_sum.keys()) == len(loaded):
                lines = tuple(map(by_sum.__getitem__, weights))
                addend = Word(lines, min(modulus, 1 << len(lines)) - 1, lines)
                return Adder(gates, word, addend, sign, helpers, {line: planes[line] >> len(lines) for line in helpers})
        return None

    def _claim(self, adder: Adder) -> Problem:
        """The problem that says just what `Adder` claims."""
        accumulator, addend = adder.accumulator, adder.addend
        update = Update(self._modulus, 0, (Addend(adder.sign, 0),), reduced=True)
        step = Step(len(adder.gates), adder.after, update, accumulator.lines, accumulator, addend)
        return obligation(step, Cut(0, bits_of([accumulator, addend]), adder.before), adder.gates, {}).problem
