"""Runs a circuit on symbols, with the contract of each subroutine in place of its gates, up to the specification.

A call must meet its contract's assumptions, and then leaves the values that the contract gives. `undoing.py` deals with
the garbage that it leaves.
"""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from itertools import islice, takewhile

from qmddcheck.checking.contracts.calls import Binding, Instance, Instances, Segment
from qmddcheck.checking.contracts.queries import Decide, Prover
from qmddcheck.checking.contracts.state import GARBAGE, OUTCOME, State, Unproved
from qmddcheck.checking.contracts.undoing import OpenCall, Undoer
from qmddcheck.circuit.gates import Line, inverted
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.specification import Contract, WordSpecification
from qmddcheck.circuit.subroutines import Subroutine
from qmddcheck.circuit.words import Applied, Expression, evaluate, parts_of
from qmddcheck.limits.budget import Budget
from qmddcheck.logic.algebra import BitPlanes
from qmddcheck.logic.congruences import Symbol, Value
from qmddcheck.logic.symbols import Symbols
from qmddcheck.logic.xag import FALSE, Signal
from qmddcheck.methods.common.corners import Inputs, Register
from qmddcheck.problem.problem import Problem, WordDemands

_SAMPLES, _MOST_DRAWS = 48, 4000


class Execution:
    """`run` raises Unproved, TooLarge or ValueLimitError unless the contracts imply the specification."""

    def __init__(
        self, circuit: Circuit, specification: WordSpecification, problem: Problem, decide: Decide, budget: Budget
    ) -> None:
        assert problem.words is not None
        self._circuit, self._problem, self._demands = circuit, problem, problem.words
        self._contracts, self._budget = specification.contracts, budget
        self.calls = [call for call in circuit.origin.subroutines() if call.stop <= len(circuit.gates)]
        self.instances = Instances(circuit, self.calls, problem, budget)
        # Inputs that count, each with bit k for line k.
        self.samples = _samples(problem, problem.words, budget)
        self.symbols = Symbols(len(self.samples), budget)
        self.prover = Prover(self.symbols, decide)
        # The lines of each symbol that is an input, and for each instance the words that its calls were given.
        self.inputs: dict[Symbol, Sequence[Line]] = {}
        self.given: dict[Instance, list[Mapping[str, Value]]] = {}
        self.is_boolean = True
        self._state = State(problem, circuit.qubit_count, self._starts(), self.symbols, self.prover)
        self._undoer = Undoer(circuit, self.calls, self._state, self.instances, problem.measured, budget)
        self._open: list[OpenCall] = []
        # The calls that may have left a phase or a trace which counts, until they are undone.
        self._dephasing: list[Subroutine] = []

    def contract_of(self, name: str) -> Contract | None:
        """The first contract for a subroutine of this name."""
        return next((each for each in self._contracts if fnmatchcase(name, each.clause.name)), None)

    def run(self) -> None:
        state, time, starts = self._state, 0, list(self._state.signals)
        words = {name: self.symbols.packed(bits) for name, bits in self._demands.words_of(starts.__getitem__).items()}
        for lines in self._demands.words.values():
            state.declare(lines)
        self.symbols.assume(self._demands.assumption, words)
        # The guesses need the moduli before the first call has named them.
        for each in (*self._demands.results, *self._demands.conditions):
            self.symbols.congruences.moduli |= dict.fromkeys(_moduli(each))
        waiting = [call for call in reversed(self.calls) if self.contract_of(call.name)]
        while waiting or self._open:
            first = min(self._open, key=lambda each: each.undoing.start, default=None)
            if first is not None and (not waiting or first.undoing.start <= waiting[-1].start):
                self._open.remove(first)
                if first.undoing.start >= time:
                    self._plainly(time, first.undoing.start)
                    self._undo(first)
                    time = first.undoing.stop
            elif (call := waiting.pop()).start >= time:
                self._plainly(time, call.start)
                time = call.stop if self._call(call) else call.start
        self._plainly(time, len(self._circuit.gates))
        self._meet(self._demands, words, starts)
        if not self._problem.measured:
            counted = {end for end, _ in self._problem.pairs}
            rest = [line for line, each in enumerate(state.signals) if line not in counted and each != OUTCOME]
            values = [self.symbols.plane(max(state.signals[line], FALSE)) & 1 for line in rest]
            state.require_signals(rest, values, "the discarded lines end as constants")
        for call in self._dephasing:
            raise Unproved(f"the contract says nothing of the phases of {self._named(call)}, which is not undone")

    def _place(self, start: int, stop: int) -> str:
        """Where some gates are, for people."""
        if not (positions := self._circuit.positions):
            return f"indices {start:,} to {stop - 1:,}"
        first, last = positions[start], positions[stop - 1]
        return f"{self._circuit.name}:{first}" + f"-{last}" * (last != first)

    def _starts(self) -> list[Signal]:
        """The free lines of each word or register are one symbol, and so is each other free line."""
        problem, symbols = self._problem, self.symbols
        signals, free = [problem.constants.get(line, FALSE) for line in range(problem.width)], set(problem.free)
        words = sorted(self._demands.words.values(), key=len, reverse=True)
        for word in (*words, *self._circuit.interface.registers.values(), *[[line] for line in problem.free]):
            if lines := [line for line in word if line in free]:
                free.difference_update(lines)
                symbol = symbols.unknown(len(lines), list(map(Register(lines).read, self.samples)))
                self.inputs[symbol] = lines
                for line, signal in zip(lines, symbol.bits, strict=True):
                    signals[line] = signal
        return signals

    def _segment(self, start: int, stop: int) -> Segment:
        segment = Segment(self._circuit.gates[start:stop], self._budget)
        self.is_boolean &= segment.is_boolean
        return segment

    def _plainly(self, start: int, stop: int) -> None:
        """Applies gates that no contract stands for. After each subroutine among them, its operands are guessed."""
        first = bisect_left(self.calls, start, key=lambda call: call.start)
        for call in takewhile(lambda call: call.start < stop, islice(self.calls, first, None)):
            words = [[call.lines[k] for k in each.end] for each in call.operands.values() if len(each.end) > 1]
            if words and start <= call.start and call.stop <= stop:
                self._run_gates(start, call.start)
                self._run_gates(call.start, start := call.stop)
                for word in words:
                    self._state.recognise(word)
        self._run_gates(start, stop)

    def _run_gates(self, start: int, stop: int) -> None:
        if start < stop:
            self._state.run(self._segment(start, stop), f"the gates at {self._place(start, stop)}")

    def _named(self, call: Subroutine) -> str:
        return f"the call of {call.name} at {self._place(call.start, call.stop)}"

    def _call(self, call: Subroutine) -> bool:
        """Applies a call by its contract. Returns False, and changes nothing, if its gates must stand for it."""
        state, segment, contract = self._state, self._segment(call.start, call.stop), self.contract_of(call.name)
        assert contract is not None
        if call.inverse:
            return not segment.resets and self._backwards(contract, call, segment)
        state.enter(segment, f"the gates of {self._named(call)}")
        instance, lines = binding = self.instances.bound(contract, call, segment, state.constant)
        instance.calls.append(call)
        problem = instance.pairing.problem
        if instance.demands.relation and not instance.is_boolean:
            raise Unproved(f"a contract with `ensure` can stand only for NOT gates, and {call.name} has others")
        # A measurement is a NOT gate on a record line, but it does not keep phases as other NOT gates do.
        keeps_phases = instance.is_boolean and not instance.circuit.interface.records
        if problem.measured and not (self._problem.measured or keeps_phases):
            self._dephasing.append(call)
        if GARBAGE in map(state.signals.__getitem__, segment.first_uses):
            raise Unproved(f"{self._named(call)} acts on the garbage of an earlier call")
        words = self._meet_assumptions(binding, self._named(call))
        self.given.setdefault(instance, []).append(words)
        before = [state.signals[line] for line in lines]
        state.put(lines, self._results(instance, words, before))
        state.leave(segment)
        for _, word, _ in instance.demands.assignments:
            state.declare([lines[line] for line in word])
        if undoing := self._undoer.gates_after(call, binding):
            self._open.append(OpenCall(call, binding, before, [state.signals[line] for line in lines], undoing))
        return True

    def _meet_assumptions(self, binding: Binding, named: str) -> dict[str, Value]:
        """Proves that the lines are as a contract assumes, and returns its words."""
        (instance, lines), state, symbols = binding, self._state, self.symbols
        constants = instance.pairing.problem.constants
        state.require_signals([lines[line] for line in constants], [*constants.values()], f"{named} gets clean helpers")
        words = {
            name: state.word([lines[line] for line in word], f"the word {name} of {named}")
            for name, word in instance.demands.words.items()
        }
        # A contract's assumptions always have a value, so each may be taken on its own.
        for clause, assumption in zip(instance.specification.assumptions, instance.assumptions, strict=True):
            state.require(symbols.of(assumption, words), f"{named} meets `{clause.text}` of its contract")
            symbols.assume(assumption, words)
        return words

    def _results(self, instance: Instance, words: Mapping[str, Value], before: Sequence[Signal]) -> list[Signal]:
        """The signals that a call leaves on the lines of its instance."""
        symbols, demands, after = self.symbols, instance.demands, [GARBAGE] * len(before)
        for end, start in demands.kept:
            after[end] = before[start]
        for _, lines, value in demands.assignments:
            for line, signal in zip(lines, symbols.bits(symbols.of(value, words), len(lines)), strict=True):
                after[line] = signal
        if demands.relation is None:
            return after
        # A relation gives no values, so the samples come from the gates.
        planes, unknowns = [symbols.plane(max(signal, FALSE)) for signal in before], []
        BitPlanes(symbols.lanes).run(instance.pairing.problem.first, planes, self._budget)
        loose = {*range(len(before))}.difference(demands.determined)
        for word in demands.relation.finals.values():
            if lines := [line for line in word if line in loose]:
                loose.difference_update(lines)
                samples = symbols.samples_of([planes[line] for line in lines])
                unknowns.append(symbols.unknown(len(lines), samples))
                for line, signal in zip(lines, unknowns[-1].bits, strict=True):
                    after[line] = signal
        finals = {
            name: symbols.packed([after[line] for line in word]) for name, word in demands.relation.finals.items()
        }
        for condition in demands.conditions:
            if 0 in symbols.samples(symbols.of(condition, {**words, **finals})):
                raise Unproved(f"{instance.circuit.name} breaks its contract")
            symbols.assume(condition, {**words, **finals}, unknowns)
        return after

    def _backwards(self, contract: Contract, call: Subroutine, segment: Segment) -> bool:
        """Guesses an input from which the contract leads to the present values. The inverse then gives that input."""
        state, symbols = self._state, self.symbols
        forwards = call.mirrored(call.start + call.stop)
        instance, lines = binding = self.instances.bound(
            contract, forwards, Segment(inverted(segment.gates), self._budget), state.constant
        )
        demands, present = instance.demands, [state.signals[line] for line in lines]
        if demands.relation or instance.garbage or min(present) < 0:
            return False
        named = self._named(call)
        try:
            ends = {name: state.word([lines[k] for k in word], named) for name, word, _ in demands.assignments}
            present = [state.signals[line] for line in lines]
            state.put([lines[start] for _, start in demands.kept], [present[end] for end, _ in demands.kept])
            for name, end in ends.items():
                word = demands.words[name]
                state.put([lines[k] for k in word], symbols.bits(self._preimage(binding, name, end), len(word)))
            words = self._meet_assumptions(binding, named)
            earlier = [state.signals[line] for line in lines]
            results = self._results(instance, words, earlier)
            state.put(lines, present)
            state.require_signals(lines, results, named)
        except Unproved:
            state.put(lines, present)
            return False
        instance.calls.append(call)
        state.put(lines, earlier)
        return True

    def _preimage(self, binding: Binding, name: str, end: Value) -> Value:
        """The value that a word had before it was assigned, if the assignment is affine in it modulo a constant."""
        (instance, lines), symbols = binding, self.symbols
        demands = instance.demands
        if instance.pairing.problem.constants.keys() >= set(demands.words[name]):
            return 0
        value = next(each.value for each in demands.assignments if each.name == name)
        words = {
            key: self._state.word([lines[k] for k in word], "") for key, word in demands.words.items() if key != name
        }
        modulus = next(iter(_moduli(value)), 1 << len(demands.words[name]))
        at_0, at_1 = (symbols.of(value, {**words, name: old}) for old in (0, 1))
        slope = symbols.applied("inverse", symbols.applied("%", symbols.applied("-", at_1, at_0), modulus), modulus)
        return symbols.applied("%", symbols.applied("*", symbols.applied("-", end, at_0), slope), modulus)

    def _undo(self, opened: OpenCall) -> None:
        start, stop = opened.undoing.start, opened.undoing.stop
        self._undoer.undo(opened, self._segment(start, stop), f"the gates at {self._place(start, stop)}")
        self._dephasing = [each for each in self._dephasing if each is not opened.call]

    def _meet(self, demands: WordDemands, words: Mapping[str, Value], starts: Sequence[Signal]) -> None:
        """Proves that the lines end as the whole circuit's specification demands."""
        state, symbols = self._state, self.symbols
        for name, lines, value in demands.assignments:
            wanted = symbols.applied("%", symbols.of(value, words), 1 << len(lines))
            found = state.word(lines, f"the word {name}")
            state.require(symbols.applied("==", found, wanted), f"{name} ends with the value that is specified")
        start_of = {start: end for end, start in demands.kept}
        for name, word in demands.words.items():
            if start_of.keys() >= set(word):
                found = state.word([start_of[line] for line in word], f"the word {name}")
                state.require(symbols.applied("==", found, words[name]), f"{name} ends as it began")
                state.put([start_of[line] for line in word], [starts[line] for line in word])
        ends, wanted_signals = [end for end, _ in demands.kept], [starts[start] for _, start in demands.kept]
        state.require_signals(ends, wanted_signals, "the lines outside the words end as they began")
        if demands.relation is not None:
            finals = {name: state.word(lines, f"the word {name}") for name, lines in demands.relation.finals.items()}
            for text, condition in demands.relation.conditions:
                state.require(symbols.of(condition, {**words, **finals}), f"the outputs meet `{text}`")


def _moduli(expression: Expression) -> list[int]:
    """The constants that it takes remainders by, the outermost first."""
    parts = [part for part in parts_of([expression]) if isinstance(part, Applied) and part.operator == "%"]
    return [modulus for part in parts if isinstance(modulus := part.operands[1], int) and modulus > 1]


def _samples(problem: Problem, demands: WordDemands, budget: Budget) -> list[int]:
    """Inputs that count. Corner values expose false guesses, and random ones tell true guesses apart."""
    inputs, found = Inputs(problem, demands, problem.free), dict[int, None]()
    for draws, wanted in ((inputs.corners(budget.random), _SAMPLES // 3), (inputs.typical(budget.random), _SAMPLES)):
        for bits in islice(draws, _MOST_DRAWS):
            budget.poll(inputs.cost)
            if evaluate(demands.assumption, inputs.values(bits)):
                found[bits] = None
            if len(found) >= wanted:
                break
    return list(found)
