"""What is known of the lines at a cut, what a step claims, and the problem whose proof justifies that claim."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.operations import X
from qmddcheck.circuit.ranges import Ranges, Span
from qmddcheck.circuit.words import Applied, Expression, both
from qmddcheck.problem.problem import Assignment, Distribution, Precision, Problem, WordDemands

# What a step's specification calls the word that changes, and the word that is added to it.
ACCUMULATOR, OPERAND = "accumulator", "operand"


def control_name(place: int) -> str:
    return f"control{place}"


@dataclass(eq=False, frozen=True, slots=True)
class Word:
    """Some lines, least significant first, for as long as they hold one number, which is at most `high`."""

    lines: tuple[Line, ...]
    high: int
    # The variable that stands for each bit in polynomials. That of an input bit is its line.
    variables: tuple[int, ...]
    # The step that made it. An input has none.
    step: "Step | None" = None


class Bit(NamedTuple):
    word: Word
    place: int

    @property
    def line(self) -> Line:
        return self.word.lines[self.place]

    @property
    def variable(self) -> int:
        return self.word.variables[self.place]


class Addend(NamedTuple):
    """The operand times a factor, plus a constant."""

    factor: int
    constant: int


class Update(NamedTuple):
    """A new value for the accumulator, which is congruent to 2 ** shift times the old one, plus an addend.

    A negative shift is Montgomery's reduction, which adds the multiple of the modulus that clears the low bits, and
    drops them. It goes with no addend.
    """

    modulus: int
    shift: int = 0
    # The addend for each value of the controls, of which the first is the least significant.
    addends: tuple[Addend, ...] = (Addend(0, 0),)
    # Whether the remainder by the modulus is taken.
    reduced: bool = False

    @property
    def expression(self) -> Expression:
        value: Expression = ACCUMULATOR
        if self.shift < 0:
            size = 1 << -self.shift
            inverse = pow(-self.modulus, -1, size)
            bits = [Applied("&", (Applied(">>", (value, place)), 1)) for place in range(-self.shift)]
            multiple = _selected([low * inverse % size * self.modulus for low in range(size)], bits)
            value = Applied(">>", (Applied("+", (value, multiple)), -self.shift))
        else:
            controls = [control_name(place) for place in range(len(self.addends).bit_length() - 1)]
            value = Applied("<<", (value, self.shift)) if self.shift else value
            if (addend := _selected(list(map(_sum_of_shifts, self.addends)), controls)) != 0:
                value = Applied("+", (value, addend))
        return Applied("%", (value, self.modulus)) if self.reduced else value

    def applied(self, accumulator: int, operand: int, case: int) -> int:
        """The value of `expression` where the controls make the number `case`. Guesses use it, as it is quicker."""
        if self.shift < 0:
            size = 1 << -self.shift
            value = (accumulator + accumulator * pow(-self.modulus, -1, size) % size * self.modulus) // size
        else:
            factor, constant = self.addends[case]
            value = (accumulator << self.shift) + factor * operand + constant
        return value % self.modulus if self.reduced else value

    def span(self, accumulator: Word | None, operand: Word | None) -> Span:
        """Bounds on the new value."""
        spans = {control_name(place): (0, 1) for place in range(len(self.addends).bit_length())}
        spans |= {
            ACCUMULATOR: (0, accumulator.high if accumulator else 0),
            OPERAND: (0, operand.high if operand else 0),
        }
        return Ranges(spans).span(self.expression)


def _sum_of_shifts(addend: Addend) -> Expression:
    total: Expression = addend.constant
    for place in range(addend.factor.bit_length()):
        if abs(addend.factor) >> place & 1:
            part = Applied("<<", (OPERAND, place)) if place else OPERAND
            total = part if total == 0 and addend.factor > 0 else Applied("+-"[addend.factor < 0], (total, part))
    return total


def _selected(table: Sequence[Expression], bits: Sequence[Expression]) -> Expression:
    """The entry whose index has these bits, the least significant first."""
    for bit in bits:
        pairs = zip(table[::2], table[1::2], strict=True)
        table = [low if low == high else Applied("if", (bit, high, low)) for low, high in pairs]
    return table[0]


class Step(NamedTuple):
    """A claim about the gates from a cut up to `stop`. Every word but the accumulator is left as it was."""

    stop: int
    # The value of each line that the gates act on, or that the accumulator had, and that is in no word afterwards.
    # Any such line that is missing is garbage.
    constants: Mapping[Line, int]
    # None if no word changes.
    update: Update | None = None
    # The lines that hold the new value.
    lines: tuple[Line, ...] = ()
    # Each is None if there is none, and then counts as 0.
    accumulator: Word | None = None
    operand: Word | None = None
    controls: tuple[Bit, ...] = ()


class Cut(NamedTuple):
    """All that is known after the first `time` gates. A line is in one word, or is a constant, or is garbage."""

    time: int
    bits: Mapping[Line, Bit]
    constants: Mapping[Line, int]

    @property
    def words(self) -> list[Word]:
        return [word for word, place in self.bits.values() if not place]

    def after(self, step: Step, touched: Collection[Line], fresh: Iterator[int]) -> "Cut":
        """The cut after a proved step, whose gates act on no lines but `touched`. `fresh` gives unused variables."""
        constants = {line: value for line, value in self.constants.items() if line not in touched}
        bits = {line: bit for line, bit in self.bits.items() if bit.word is not step.accumulator}
        if step.update is not None:
            # A bound just below a multiple of the modulus soon repeats, and then so do the steps.
            modulus, (_, high) = step.update.modulus, step.update.span(step.accumulator, step.operand)
            high = min(high - high % modulus + modulus, 1 << len(step.lines)) - 1
            bits |= bits_of([Word(step.lines, high, tuple(islice(fresh, len(step.lines))), step)])
        return Cut(step.stop, bits, {**constants, **step.constants})


def bits_of(words: Iterable[Word]) -> dict[Line, Bit]:
    return {line: Bit(word, place) for word in words for place, line in enumerate(word.lines)}


class Obligation(NamedTuple):
    """A step as a problem of its own. Its lines are numbered by their roles, so that a repeated step is equal."""

    problem: Problem
    # The line of the whole circuit for each of the problem's first lines.
    lines: Sequence[Line]

    @property
    def key(self) -> object:
        problem, demands = self.problem, self.problem.words
        assert demands is not None
        words, constants = tuple(demands.words.items()), tuple(problem.constants.items())
        return problem.first, constants, words, demands.assumption, demands.assignments, demands.kept


def obligation(step: Step, cut: Cut, gates: Sequence[Gate], shared: dict[Gate, Gate]) -> Obligation:
    """The problem that says just what the step claims of these gates. `shared` keeps one copy of each gate."""
    distinct = {gate: gate for gate in gates}
    touched = dict.fromkeys([line for gate in distinct for line in gate.lines])
    named = {ACCUMULATOR: step.accumulator, OPERAND: step.operand}
    # The range of another word can matter too, if the gates read all of it.
    others = [word for word in cut.words if word not in named.values() and touched.keys() >= set(word.lines)]
    named |= {f"word{number}": word for number, word in enumerate(others) if word.high + 1 < 1 << len(word.lines)}
    words = {name: word.lines for name, word in named.items() if word}
    words |= {control_name(place): (bit.line,) for place, bit in enumerate(step.controls)}
    lines = list(dict.fromkeys([*[line for word in words.values() for line in word], *touched, *step.lines]))
    places = {line: place for place, line in enumerate(lines)}
    # A guess may be wrong, but it must leave each line with one role, and must not touch garbage.
    old = set(step.accumulator.lines if step.accumulator else ())
    assert all(line in cut.bits or line in cut.constants for line in lines)
    assert all(line in places and (line in old or line not in cut.bits) for line in (*step.lines, *step.constants))
    assert len({*step.lines, *step.constants}) == len(step.lines) + len(step.constants)
    for gate in distinct:
        moved = Gate(X, (places[gate.targets[0]],), tuple(sorted([(places[a], b) for a, b in gate.controls])))
        distinct[gate] = shared.setdefault(moved, moved)

    width, assignments = len(lines), []
    local = {name: tuple([places[line] for line in word]) for name, word in words.items()}
    if step.update is not None:
        low, high = step.update.span(step.accumulator, step.operand)
        assert low >= 0
        # An assignment is modulo its width. Lines that stay 0 make up the width of any value, so that none is cut off.
        width += max(high.bit_length() - len(step.lines), 0)
        result = (*[places[line] for line in step.lines], *range(len(lines), width))
        assignments.append(Assignment(ACCUMULATOR, result, step.update.expression))
        if step.accumulator is None:
            local[ACCUMULATOR], width = (width,), width + 1
    kept = [place for place, line in enumerate(lines) if line in cut.bits and line not in old]
    for line in lines:
        if (value := step.constants.get(line)) is None:
            continue
        if value == cut.constants.get(line):
            kept.append(places[line])
        else:
            assignments.append(Assignment("helper", (places[line],), value))
    constants = {place: cut.constants[line] for place, line in enumerate(lines) if line not in cut.bits}
    ranges = [Applied("<", (name, word.high + 1)) for name, word in named.items() if word]
    demands = WordDemands(local, both(ranges), tuple(assignments), tuple([(line, line) for line in kept]))
    problem = Problem(
        radix=2,
        width=width,
        first=tuple(map(distinct.__getitem__, gates)),
        second=(),
        constants=constants | dict.fromkeys(range(len(lines), width), 0),
        pairs=[*[(line, line) for each in assignments for line in each.lines], *demands.kept],
        observed=Distribution(),
        precision=Precision(8, 0.0),
        target=demands,
    )
    return Obligation(problem, lines)
