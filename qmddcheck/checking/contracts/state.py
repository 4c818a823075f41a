"""What each line holds in a symbolic run, and how the gates between two calls change that.

Those gates go into the netlist as they are. The samples then suggest what they have computed: that a helper is back at
a constant, or that some lines hold a known word or a sum of words. Each such guess counts only once it is proved.
"""

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import TypeGuard

from qmddcheck.checking.contracts.calls import Segment
from qmddcheck.checking.contracts.guessing import odd_moduli, sums_like
from qmddcheck.checking.contracts.queries import Doubt, Prover
from qmddcheck.circuit.gates import Gate, Line, lowered
from qmddcheck.circuit.operations import RESET
from qmddcheck.limits.polling import polled
from qmddcheck.logic.algebra import BitPlanes, Run
from qmddcheck.logic.congruences import Symbol, Value
from qmddcheck.logic.symbols import Symbols
from qmddcheck.logic.xag import FALSE, TRUE, Signal
from qmddcheck.passes.errors import Unsuitable
from qmddcheck.problem.problem import Channel, Distribution, Problem, WordDemands

# In place of a signal: the outcome of a measurement inside a call, and the garbage of a call.
OUTCOME, GARBAGE = -1, -2
# How many levels of definitions are opened for a claim that the proof needs, and for a guess.
_REFINEMENTS, _REFINEMENTS_OF_A_GUESS = 6, 1
_SWEEPS, _MOST_GUESSES = 4, 3
# An adder may go on for fewer gates than this after its last helper is clean.
_NEAR = 4


class Unproved(Exception):
    """The contracts do not show that the circuit meets its specification. The message says what is missing."""

    def __init__(self, cause: str, doubt: Doubt | None = None) -> None:
        super().__init__(cause)
        self.doubt = doubt or Doubt()


class State:
    def __init__(self, problem: Problem, qubits: int, signals: list[Signal], symbols: Symbols, prover: Prover) -> None:
        """The lines from `qubits` on are record lines."""
        self.signals = signals
        self._problem, self._qubits, self._symbols, self._prover = problem, qubits, symbols, prover
        # For each line, the word that it was last seen in.
        self._words: dict[Line, tuple[Line, ...]] = {}

    def constant(self, line: Line) -> int | None:
        return self.signals[line] if self.signals[line] in (FALSE, TRUE) else None

    def require(self, claim: Value, what: str) -> None:
        """Raises Unproved, for which `what` says what had to be shown."""
        if (doubt := self._prover.doubt(claim, _REFINEMENTS)) is not None:
            raise Unproved(f"it is {'not shown' if doubt.lane is None else 'not always true'} that {what}", doubt)

    def require_signals(self, lines: Sequence[Line], wanted: Sequence[Signal], what: str) -> None:
        symbols = self._symbols
        differing = [(line, each) for line, each in zip(lines, wanted, strict=True) if self.signals[line] != each]
        if any(min(self.signals[line], each) < 0 for line, each in differing):
            raise Unproved(f"it is not shown that {what}, as some of those lines hold garbage")
        differences = [symbols.xag.xor(self.signals[line], each) for line, each in differing]
        self.require(symbols.applied("==", symbols.packed(differences), 0), what)
        self.put(lines, wanted)

    def put(self, lines: Sequence[Line], signals: Sequence[Signal]) -> None:
        for line, signal in zip(lines, signals, strict=True):
            self.signals[line] = signal

    def enter(self, segment: Segment, where: str) -> None:
        """Makes sure that some gates read no outcome of an earlier measurement. They may discard one."""
        for line, gate in segment.first_uses.items():
            if self.signals[line] == OUTCOME:
                if gate.operation is not RESET:
                    raise Unproved(f"{where} read the outcome of a measurement in an earlier part of the circuit")
                self.signals[line] = FALSE

    def leave(self, segment: Segment) -> None:
        """Marks the record lines of some gates that are proved to leave nothing of the input on them."""
        records = [line for line in segment.first_uses if line >= self._qubits]
        cleared = segment.ending_with_reset(records)
        self.put(records, [FALSE if line in cleared else OUTCOME for line in records])

    def run(self, segment: Segment, where: str) -> None:
        """Applies gates that no contract stands for."""
        self.enter(segment, where)
        lines = list(segment.first_uses)
        if any(self.signals[line] == GARBAGE for line in lines):
            raise Unproved(f"{where} act on the garbage of a subroutine, but do not undo its call")
        before = [self.signals[line] for line in lines]
        if segment.is_boolean:
            self._run_in_steps(lowered(segment.gates))
        else:
            self._run_without_measurements(segment, where)
        self._sweep([line for line, old in zip(lines, before, strict=True) if self.signals[line] != old])

    def _run_in_steps(self, gates: Sequence[Gate]) -> None:
        """Cuts wherever the words can be guessed, so that each query is about one addition."""
        symbols, signals = self._symbols, self.signals
        # What the lines that have changed since the last cut held there.
        changed: dict[Line, Signal] = {}
        times, last = self._quiet_times(gates), 0
        for time, old in enumerate(Run(symbols.xag, signals).steps(polled(gates, symbols.budget))):
            changed.setdefault(gates[time].targets[0], old)
            # A line that only got a copy of another is not worth a cut.
            if time in times and time - last > 2 * len(changed) and self._cut(changed):
                changed, last = {}, time

    def _quiet_times(self, gates: Sequence[Gate]) -> set[int]:
        """The gates near the ends of those intervals in which all lines outside words are constant on the samples."""
        symbols, algebra = self._symbols, BitPlanes(self._symbols.lanes)
        planes = {line: symbols.plane(self.signals[line]) for gate in set(gates) for line in gate.lines}
        # A flag that varies already is no helper.
        helpers = {line for line, plane in planes.items() if plane in (0, algebra.true) and line not in self._words}
        busy, quiet = set[Line](), set[int]()
        for time, _ in enumerate(Run(algebra, planes).steps(polled(gates, symbols.budget))):
            if (line := gates[time].targets[0]) in helpers:
                (busy.discard if planes[line] in (0, algebra.true) else busy.add)(line)
            if not busy:
                quiet.add(time)
        return {time for time in quiet if not {time - _NEAR, time + _NEAR} <= quiet}

    def _cut(self, changed: Mapping[Line, Signal]) -> bool:
        symbols, signals = self._symbols, self.signals
        moved = [line for line, old in changed.items() if signals[line] != old]
        words = list(dict.fromkeys([self._words[line] for line in moved if line in self._words]))
        values = [symbols.packed([max(signals[line], FALSE) for line in word]) for word in words]
        # A plain sum is likely to be the first half of a modular one, whose second half needs to know the addends.
        wrapping = not odd_moduli(symbols)
        for each in values:
            if _is_opaque(each) and len(set(each.samples)) > 1 and not any(sums_like(each, symbols, wrapping)):
                return False
        self._sweep(moved)
        for word in words:
            self.recognise(word)
        return True

    def recognise(self, lines: Sequence[Line]) -> None:
        """As `word`, for lines that may hold anything."""
        if all(self.signals[line] >= 0 for line in lines):
            self.word(lines, "")

    def declare(self, lines: Sequence[Line]) -> None:
        """Notes that some lines are a word, so that gates on them are likely to do arithmetic with it."""
        if len(lines) > 1:
            self._words |= dict.fromkeys(lines, tuple(lines))

    def word(self, lines: Sequence[Line], what: str) -> Value:
        """The number on some lines, as the simplest symbol that it can be proved equal to."""
        symbols, signals = self._symbols, [self.signals[line] for line in lines]
        if min(signals, default=0) < 0:
            raise Unproved(f"{what} holds the garbage of a subroutine")
        value = symbols.packed(signals)
        self.declare(lines)
        if _is_opaque(value):
            for guess in islice(sums_like(value, symbols, wrapping=True), _MOST_GUESSES):
                # The claim must be in terms of the word's sources, and not of a known value that the guess equals.
                claim = symbols.unmerged("==", value, guess.value(symbols.unmerged))
                if self._prover.doubt(claim, _REFINEMENTS_OF_A_GUESS) is None:
                    symbols.learn_bits(signals, value := guess.value(symbols.applied))
                    break
        self.put(lines, symbols.bits(value, len(lines)))
        return value

    def _sweep(self, lines: Sequence[Line]) -> None:
        """Finds those of the lines that are constants, as most helpers are."""
        symbols, every = self._symbols, (1 << self._symbols.lanes) - 1
        planes = {line: symbols.plane(self.signals[line]) for line in lines if self.signals[line] > TRUE}
        guessed = {line: plane & 1 for line, plane in planes.items() if plane in (0, every)}
        for _ in range(_SWEEPS):
            differences = symbols.packed([self.signals[line] ^ value for line, value in guessed.items()])
            if (doubt := self._prover.doubt(symbols.applied("==", differences, 0), _REFINEMENTS_OF_A_GUESS)) is None:
                self.put(list(guessed), list(guessed.values()))
                return
            if not isinstance(differences, Symbol) or not (wrong := doubt.values.get(differences)):
                return
            guessed = {line: value for k, (line, value) in enumerate(guessed.items()) if not wrong >> k & 1}

    def _run_without_measurements(self, segment: Segment, where: str) -> None:
        """Turns gates that erase by measurement into NOT gates, whose sign lines must then stay at 0."""
        from qmddcheck.passes.erasure.erased import Erased

        symbols, lines = self._symbols, list(segment.first_uses)
        constants = {k: value for k, line in enumerate(lines) if (value := self.constant(line)) is not None}
        kept = [(k, k) for k, line in enumerate(lines) if line < self._qubits]
        ones = [k for k, line in enumerate(lines) if k not in constants and symbols.plane(self.signals[line]) & 1]
        part = self._problem._replace(
            width=len(lines),
            first=lowered(segment.moved({line: k for k, line in enumerate(lines)})),
            constants=constants,
            pairs=kept,
            observed=Distribution() if self._problem.measured else Channel(frozenset()),
            target=WordDemands({}, 1, (), kept, frozenset(ones)),
            resets=segment.resets,
            dynamic=True,
            classical_inputs=frozenset(),
        )
        try:
            erased = Erased(part, symbols.budget)
        except Unsuitable:
            raise Unproved(f"{where} are neither NOT gates nor erasures by measurement") from None
        signals = [self.signals[line] for line in lines] + [FALSE] * (erased.problem.width - len(lines))
        Run(symbols.xag, signals).apply(polled(erased.problem.first, symbols.budget))
        signs = symbols.packed([signals[line] for line, _ in erased.problem.pairs[len(kept) :]])
        self.require(symbols.applied("==", signs, 0), f"{where} leave no phase and no trace of their measurements")
        self.put(lines, signals[: len(lines)])
        self.leave(segment)


def _is_opaque(value: Value) -> TypeGuard[Symbol]:
    """Whether it is a word of which nothing is known but its bits."""
    return isinstance(value, Symbol) and not value.owns_bits and not value.operator and len(value.bits) > 1
