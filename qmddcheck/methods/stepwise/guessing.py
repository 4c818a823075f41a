"""Guesses where the next step ends and what it does, by running the gates on sampled states of the cut before it.

A step can end wherever at most one word has changed, and nearly all other lines are constants again. There the changed
word is held against a few kinds of update. The bits of the expected value are looked for among the lines, so it does
not matter in which order those lie, or whether the word moves along them. Nothing here is trusted.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import polled
from qmddcheck.logic.algebra import BitPlanes
from qmddcheck.logic.gf2 import transposed
from qmddcheck.methods.stepwise import tuning
from qmddcheck.methods.stepwise.cuts import Addend, Bit, Cut, Step, Update, Word
from qmddcheck.simulators.bit_parallel import counting_planes

# The values of some lines at a cut. Any other line of a word is 0.
State = Mapping[Line, int]

_GATES_PER_POLL, _STEPS_PER_GATE = 1024, 4
# So many samples are never at the edge of a range. An update is tried on the first few before it is tried on all.
_FAIR_SAMPLES, _FIRST_SAMPLES = 32, 8


class _Samples(NamedTuple):
    """The values of one word, as numbers and as the plane of each bit."""

    numbers: Sequence[int]
    planes: Sequence[int]
    # The planes of what an update without an addend makes of them.
    rescaled: dict[Update, list[int]]


class Guesser:
    """Holds what all guesses on one list of gates share.

    `garbage` has the lines that may end as anything. `layouts` has lines in an order in which they may come to hold a
    word, which samples cannot show while that word is one of a few constants.
    """

    def __init__(
        self,
        gates: Sequence[Gate],
        modulus: int,
        garbage: Collection[Line],
        layouts: Sequence[tuple[Line, ...]],
        budget: Budget,
    ) -> None:
        self.gates, self.modulus, self.layouts, self.budget = gates, modulus, layouts, budget
        # For each line that may be garbage, the number of gates after which none touches it.
        self.finished = dict.fromkeys(garbage, 0)
        if garbage:
            budget.poll(len(gates))
            last = {gate: time for time, gate in enumerate(polled(gates, budget), 1)}
            for gate, time in polled(last.items(), budget):
                for line in gate.lines:
                    if self.finished.get(line, time) < time:
                        self.finished[line] = time
        self.finishing: dict[int, list[Line]] = {}
        for line, time in self.finished.items():
            self.finishing.setdefault(time, []).append(line)
        self._samples: dict[tuple[object, ...], _Samples] = {}

    def step(self, cut: Cut, beyond: int, states: Sequence[State] = (), corners: bool = True) -> Step | None:
        """A step that takes in more than the first `beyond` gates, and fits random states of the cut and these.

        With `corners`, many of the random states are at the edges of the ranges.
        """
        samples = {}
        for number, word in enumerate(cut.words):
            given = [sum(state.get(line, 0) << place for place, line in enumerate(word.lines)) for state in states]
            if (key := (number, word.high, len(word.lines), corners, *given)) not in self._samples:
                numbers = self._numbers(word.high, corners) + given
                self._samples[key] = _Samples(numbers, transposed(numbers, len(word.lines)), {})
            samples[word] = self._samples[key]
        return _Scan(self, cut, samples, tuning.SAMPLES + len(states)).step(beyond)

    def _numbers(self, high: int, corners: bool) -> list[int]:
        random, modulus = self.budget.random, self.modulus
        near = [0, 1, high - 1, modulus - 1, modulus, modulus // 2, modulus // 2 + 1, 1 << high.bit_length() >> 1]
        edges = [each for each in near if 0 <= each <= high]
        # The longest sums need all words at their highest together.
        edges += [high] * len(edges)
        at_edge = [corners and lane >= _FAIR_SAMPLES and random.random() < 0.7 for lane in range(tuning.SAMPLES)]
        return [random.choice(edges) if each else random.randint(0, high) for each in at_edge]


class _Scan:
    """One run of the gates from a cut, on all samples at once."""

    def __init__(self, guesser: Guesser, cut: Cut, samples: Mapping[Word, _Samples], lanes: int) -> None:
        self.guesser, self.cut, self.samples, self.budget = guesser, cut, samples, guesser.budget
        self.algebra = BitPlanes(lanes)
        self.budget.poll(len(cut.constants) + len(cut.bits))
        self.planes = {line: value * self.algebra.true for line, value in cut.constants.items()}
        for word, each in samples.items():
            self.planes.update(zip(word.lines, each.planes, strict=True))
        self.time = cut.time
        # The lines that the gates have touched, and those among them of each word.
        self.touched: set[Line] = set()
        self.read: dict[Word, list[Bit]] = {}
        # The lines that were constants and now vary, other than garbage that no gate will touch again.
        self.varying: set[Line] = set()
        self._sums: dict[tuple[object, ...], list[int]] = {}
        self._probe: _Probe | None = None

    def step(self, beyond: int) -> Step | None:
        """The first step that is complete in itself, or else the last plain sum before the next control is read."""
        guesser, start, best = self.guesser, self.cut.time, None
        bits, limit = guesser.modulus.bit_length(), len(guesser.gates)
        selecting: set[Word] = set()
        for changed in self._possible_ends(selecting):
            if self.time > limit:
                break
            if self.time <= beyond:
                continue
            if changed is None and not self.varying:
                if self.time - start >= tuning.IDLE_GATES_PER_BIT * bits or self.time == len(guesser.gates):
                    return self._completed(Step(self.time, {}))
            elif changed and not (best and best.accumulator) and (step := self._rescaling(changed)):
                return step
            elif step := self._addition(changed):
                if step.update and step.update.reduced:
                    return step
                if best and not best.accumulator and 0 < len({*step.lines} - {*best.lines}) < len(best.lines):
                    # The new word has begun to move, which belongs to the next step.
                    break
                limit = self.time + tuning.LOOK_AHEAD * (self.time - start) + tuning.LOOK_AHEAD_PER_BIT * bits
                selecting.update(bit.word for bit in step.controls)
                best = step
        return best

    def _possible_ends(self, selecting: Collection[Word]) -> Iterator[Word | None]:
        """Runs the gates, and yields the word that has changed, if any, wherever a step could end.

        It stops before a gate that reads a further line of a word in `selecting`.
        """
        gates, finishing, bits = self.guesser.gates, self.guesser.finishing, self.cut.bits
        planes, touched, varying, true = self.planes, self.touched, self.varying, self.algebra.true
        before, after_not = dict(planes), self.algebra.after_not
        changed: dict[Word, set[Line]] = {}
        seen: set[int] = set()
        for time in range(self.time + 1, len(gates) + 1):
            if not time % _GATES_PER_POLL:
                self.budget.advance(time, len(gates), _STEPS_PER_GATE * _GATES_PER_POLL)
            _, (target,), controls = gate = gates[time - 1]
            if id(gate) not in seen:
                seen.add(id(gate))
                for line, _ in (*controls, (target, 0)):
                    if line not in touched:
                        if line in bits:
                            if (word := bits[line].word) in selecting:
                                return
                            self.read.setdefault(word, []).append(bits[line])
                        touched.add(line)
            planes[target] = plane = after_not(planes[target], controls, planes)
            if target not in bits:
                if plane and plane != true:
                    varying.add(target)
                else:
                    varying.discard(target)
            elif plane != before[target]:
                if (word := bits[target].word) not in changed:
                    changed[word] = set()
                changed[word].add(target)
            elif lines := changed.get(word := bits[target].word):
                lines.discard(target)
                if not lines:
                    del changed[word]
            if time in finishing:
                varying.difference_update(finishing[time])
            if (not changed or (len(varying) <= tuning.MOST_NEW_LINES and len(changed) == 1)) and (
                time == len(gates) or not self._are_of_one_layer(gate, gates[time])
            ):
                self.time = time
                yield next(iter(changed), None)

    def _are_of_one_layer(self, gate: Gate, following: Gate) -> bool:
        """Whether a gate goes on with the last one's work on the same word, or on helpers, so that no step ends."""
        if len(gate.controls) != len(following.controls):
            return False
        bits = self.cut.bits
        ours, theirs = bits.get(gate.targets[0]), bits.get(following.targets[0])
        if ours is None and theirs is None:
            # A copy of a word is being made, or constants are being loaded.
            if gate.targets[0] in self.varying and following.targets[0] not in self.varying:
                return True
            if gate.controls and not self.varying:
                return False
        elif ours is None or theirs is None or ours.word is not theirs.word:
            return False
        return all(line in self.touched or line not in bits for line, _ in following.controls)

    def _rescaling(self, word: Word) -> Step | None:
        """A step that doubles or reduces the word."""
        modulus, rescaled = self.guesser.modulus, self.samples[word].rescaled
        if not rescaled:
            windows = range(1, min(tuning.WIDEST_WINDOW, len(word.lines)) + 1) if modulus % 2 else ()
            updates = [Update(modulus, -window) for window in windows]
            for update in updates + [Update(modulus, shift, reduced=True) for shift in (1, 2, 0)]:
                rescaled[update] = self._planes_of(Step(self.time, {}, update, (), word))
        holders = self._holders([*word.lines, *self.varying])
        steps = [
            self._fitted(Step(self.time, {}, update, (), word), expected, (), holders)
            for update, expected in rescaled.items()
            if expected and expected[0] in holders
        ]

        def descents(step: Step) -> int:
            places = [self.cut.bits[line].place for line in step.lines if line in self.cut.bits]
            return sum(a > b for a, b in pairwise(places))

        # Modulo 2 ** n - 1 all of these only rotate the bits. The first that keeps their order is what was meant.
        return min(filter(None, steps), key=descents, default=None)

    def _addition(self, word: Word | None) -> Step | None:
        """A step that adds to the word, or that starts a new word on lines that were constants."""
        read = {each: bits for each, bits in self.read.items() if each is not word}
        whole = [each for each, bits in read.items() if len(bits) == len(each.lines) > 1]
        operand = max(whole, key=lambda each: len(each.lines), default=None)
        if sum(len(bits) for each, bits in read.items() if each is not operand) > tuning.MOST_CONTROLS:
            return None
        if word is None and operand and len(self.varying) != len(operand.lines):
            return None
        lines = self._layout(word) if word or not operand else ()
        if not lines and not operand:
            return None
        controls = tuple([bit for each, bits in read.items() if each is not operand for bit in bits])
        if self._probe is None or self._probe.inputs != (operand, controls):
            self._probe = _Probe(self.cut, operand, controls, self.budget)
        numbers = self._probe.numbers(self.guesser.gates, self.time, lines or list(self.varying))
        if not lines:
            # A new word without a layout is a copy of the operand, or 0.
            numbers = [min(number, lane % 2) for lane, number in enumerate(numbers)]
        modulus, half = self.guesser.modulus, self.guesser.modulus // 2
        plain = tuple([Addend(one - zero, zero) for zero, one in zip(numbers[::2], numbers[1::2], strict=True)])
        signed = tuple([Addend((factor + half) % modulus - half, constant) for factor, constant in plain])
        first = [self.planes[line] & (1 << _FIRST_SAMPLES) - 1 for line in lines]
        ends = transposed(first or [0], _FIRST_SAMPLES)
        for update in [Update(modulus, 0, plain), Update(modulus, 0, signed, reduced=True)][: 2 if word else 1]:
            step = Step(self.time, {}, update, (), word, operand, controls)
            if any(factor.bit_count() > tuning.MOST_ADDERS for factor, _ in update.addends) or any(
                (ours - theirs) % (1 << len(lines))
                for ours, theirs in zip(ends, islice(self._results(step), _FIRST_SAMPLES), strict=True)
            ):
                continue
            if (key := (update, word, operand, controls)) not in self._sums:
                self._sums[key] = self._planes_of(step)
            if fitted := self._fitted(step, self._sums[key], lines, self._holders(self.varying.difference(lines))):
                return fitted
        return None

    def _layout(self, word: Word | None) -> tuple[Line, ...]:
        """The lines on which a sum is expected: those of the word, or of a layout that has room above it."""
        lines = word.lines if word else ()
        for layout in self.guesser.layouts:
            fits = self.varying.issubset(layout) and layout[: len(lines)] == lines
            if fits and all(line in self.cut.constants for line in layout[len(lines) :]):
                return layout
        return lines

    def _holders(self, lines: Collection[Line]) -> dict[int, list[Line]]:
        self.budget.poll(len(lines))
        holders: dict[int, list[Line]] = {}
        for line in lines:
            holders.setdefault(self.planes[line], []).append(line)
        return holders

    def _results(self, step: Step) -> Iterator[int]:
        """The new value of the accumulator on each sample."""
        assert step.update is not None
        zeros = [0] * self.algebra.lanes
        olds, operands = (self.samples[word].numbers if word else zeros for word in (step.accumulator, step.operand))
        controls = [self.samples[bit.word].planes[bit.place] for bit in step.controls]
        for lane, (old, operand) in enumerate(zip(olds, operands, strict=True)):
            yield step.update.applied(old, operand, sum([(plane >> lane & 1) << k for k, plane in enumerate(controls)]))

    def _planes_of(self, step: Step) -> list[int]:
        """The planes of the step's result. There are none if it could be negative, or takes too long a division."""
        assert step.update is not None
        modulus = step.update.modulus
        self.budget.poll(5 * self.algebra.lanes + 30 * len(step.update.addends))
        low, high = step.update._replace(reduced=False).span(step.accumulator, step.operand)
        if high - low > tuning.LARGEST_QUOTIENT * modulus if step.update.reduced else low < 0:
            return []
        high = modulus - 1 if step.update.reduced else high
        if step.accumulator is None and step.operand is None:
            high = max(high, modulus - 1)
        return transposed(list(self._results(step)), high.bit_length()) if high else []

    def _fitted(
        self, step: Step, expected: Sequence[int], likely: Sequence[Line], holders: Mapping[int, Sequence[Line]]
    ) -> Step | None:
        """The step with the lines that hold the expected planes: the likely ones, or else those among the holders."""
        lines: dict[Line, None] = {}
        for place, plane in enumerate(expected):
            if place < len(likely) and self.planes[likely[place]] == plane:
                lines[likely[place]] = None
            elif not plane and not any(expected[place:]):
                break
            elif (line := next((each for each in holders.get(plane, ()) if each not in lines), None)) is not None:
                lines[line] = None
            else:
                return None
        return self._completed(step._replace(lines=tuple(lines))) if lines else None

    def _completed(self, step: Step) -> Step | None:
        """The step with its constants, unless it leaves a line that is neither in a word, nor constant, nor garbage."""
        if not self.varying.issubset(step.lines):
            return None
        loose = self.touched - self.cut.bits.keys()
        loose.update(step.accumulator.lines if step.accumulator else ())
        constants, finished = {}, self.guesser.finished
        for line in loose.difference(step.lines):
            if finished.get(line, step.stop + 1) > step.stop:
                if self.planes[line] not in (0, self.algebra.true):
                    return None
                constants[line] = self.planes[line] & 1
        return step._replace(constants=constants)


class _Probe:
    """Runs the gates on the states that show the addends: all words 0 but for the controls, and the operand 0 or 1."""

    def __init__(self, cut: Cut, operand: Word | None, controls: tuple[Bit, ...], budget: Budget) -> None:
        self.inputs = operand, controls
        self._algebra, self._time, self._budget = BitPlanes(2 << len(controls)), cut.time, budget
        self._planes = dict.fromkeys(cut.bits, 0)
        self._planes |= {line: value * self._algebra.true for line, value in cut.constants.items()}
        budget.poll(len(self._planes) // 4)
        for digit, line in enumerate([operand.lines[0] if operand else None, *[bit.line for bit in controls]]):
            if line is not None:
                self._planes[line] = counting_planes(digit, len(controls) + 1, 2)[1]

    def numbers(self, gates: Sequence[Gate], time: int, lines: Sequence[Line]) -> list[int]:
        """The number on these lines after so many gates. The lowest bit of an index is the value of the operand."""
        self._algebra.run(gates[self._time : time], self._planes, self._budget)
        self._time = time
        self._budget.poll(2 * len(lines))
        return transposed([self._planes[line] for line in lines], self._algebra.lanes)
