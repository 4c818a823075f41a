"""Finds the gates that undo the call of a subroutine, and applies them in a symbolic run.

Nothing is known of a call's garbage, so no gate may touch that except those that undo the call. The call and those
gates must restore their input together, which also shows that the garbage takes no phase with it. That becomes a
problem of its own, so a wrong guess at those gates can only cost a proof.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from qmddcheck.checking.contracts.calls import Binding, Instances, Segment, completed_permutation
from qmddcheck.checking.contracts.state import GARBAGE, OUTCOME, State, Unproved
from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.subroutines import Subroutine
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import polled
from qmddcheck.logic.xag import TRUE, Signal


class OpenCall(NamedTuple):
    """A call that later gates undo, with the signals on its lines before and after it, and those gates."""

    call: Subroutine
    binding: Binding
    before: Sequence[Signal]
    after: Sequence[Signal]
    undoing: Subroutine


class Undoer:
    def __init__(
        self,
        circuit: Circuit,
        calls: Sequence[Subroutine],
        state: State,
        instances: Instances,
        measured: bool,
        budget: Budget,
    ) -> None:
        """With `measured`, only the values of the whole circuit's outputs count."""
        self._circuit, self._calls, self._state = circuit, calls, state
        self._instances, self._measured, self._budget = instances, measured, budget

    def gates_after(self, call: Subroutine, binding: Binding) -> Subroutine | None:
        """The later gates that are likely to undo a call, unless its contract alone can stand for those too."""
        instance, lines = binding
        if garbage := [lines[line] for line in instance.garbage]:
            return self._undoing(call, garbage)
        return self._inverse(call) if instance.demands.relation else None

    def undo(self, opened: OpenCall, segment: Segment, where: str) -> None:
        """Applies the gates that undo a call, and notes what is then left to prove. Raises Unproved."""
        call, (instance, own_lines), before, after, undoing = opened
        state = self._state
        state.enter(segment, where)
        places, moves = self._aligned(opened, segment)
        shared = [line for line, place in places.items() if place < len(after) and after[place] != GARBAGE]
        for word in undoing.operands.values():
            lines = [undoing.lines[k] for k in word.start]
            if set(shared).issuperset(lines):
                state.recognise(lines)
        state.require_signals(
            shared, [after[places[line]] for line in shared], f"{where} get what {call.name} has left"
        )
        further = [line for line, place in places.items() if place >= len(after)]
        # A call can be given the garbage of another without touching it, and so must the gates that undo it.
        others = [line for line in segment.first_uses if places[line] < len(after) and before[places[line]] == GARBAGE]
        if any(state.signals[line] == GARBAGE for line in (*further, *others)):
            raise Unproved(f"{where} act on the garbage of more than one call")
        if not self._measured and any(
            line >= self._circuit.qubit_count and state.signals[line] > TRUE for line in further
        ):
            raise Unproved(f"{where} read the outcome of a measurement in an earlier part of the circuit")
        starts = [*before, *[state.signals[line] for line in further]]
        ends = completed_permutation(moves, len(starts))
        records = {*range(instance.circuit.qubit_count, len(after))}
        records |= {places[line] for line in further if line >= self._circuit.qubit_count}
        kept = [(end, start) for start, end in enumerate(ends) if start not in records]
        constants = {k: starts[k] for k in range(len(after), len(starts)) if starts[k] <= TRUE}
        second = Segment(segment.moved(places), self._budget)
        self._instances.add_undoing(instance, second, len(starts), constants, kept, where)
        restored = {end: starts[start] for end, start in kept}
        untouched = {own_lines[k]: k for k in instance.garbage if own_lines[k] not in places}
        for line, place in (places | untouched).items():
            state.signals[line] = restored.get(place, OUTCOME)
        state.leave(segment)

    def _aligned(self, opened: OpenCall, segment: Segment) -> tuple[dict[Line, Line], dict[Line, Line]]:
        """Numbers the lines of the gates that undo a call as its instance does, and any others after those.

        Also returns where the lines of each operand should then end.
        """
        call, (instance, own_lines), _, after, undoing = opened
        signals, places = self._state.signals, dict[Line, Line]()
        shared = [(call.operands[name], each) for name, each in undoing.operands.items() if name in call.operands]
        for ours, theirs in shared:
            pairs = zip(ours.end, [undoing.lines[k] for k in theirs.start], strict=False)
            places |= {line: end for end, line in pairs if (after[end] == GARBAGE) <= (own_lines[end] == line)}
        places = {line: place for place, line in {place: line for line, place in places.items()}.items()}
        taken, own = set(places.values()), {line: k for k, line in enumerate(own_lines[: instance.circuit.qubit_count])}
        width = len(after)
        for line in dict.fromkeys([*undoing.lines, *segment.first_uses]):
            if line in places:
                continue
            if line in own and own[line] not in taken and (signals[line] == after[own[line]] or signals[line] > TRUE):
                places[line] = own[line]
            else:
                places[line], width = width, width + 1
        moves = {
            start: places[undoing.lines[end]]
            for ours, theirs in shared
            for start, end in zip(ours.start, theirs.end, strict=False)
        }
        return places, moves if len(set(moves.values())) == len(moves) else {}

    @cached_property
    def _last_uses(self) -> dict[Line, int]:
        gates = self._circuit.gates
        last = sorted(dict(zip(gates, range(len(gates)), strict=True)).items(), key=lambda each: each[1])
        return {line: index for gate, index in polled(last, self._budget) for line in gate.lines}

    def _inverse(self, call: Subroutine) -> Subroutine | None:
        """The next call of the subroutine on the same lines, if that runs backwards. A relation gives no way back."""
        later = (each for each in self._calls if each.start >= call.stop)
        following = next((each for each in later if (each.name, each.lines) == (call.name, call.lines)), None)
        return following if following and following.inverse else None

    def _undoing(self, call: Subroutine, garbage: Sequence[Line]) -> Subroutine | None:
        """The gates that are likely to undo a call: a later call of about its size, or else its mirror image."""
        gates, size, lines = self._circuit.gates, call.stop - call.start, set(garbage)
        if all(self._last_uses.get(line, 0) < call.stop for line in garbage):
            return None

        def first_use(indices: range) -> int:
            return next((k for k in polled(indices, self._budget) if not lines.isdisjoint(gates[k].lines)), call.start)

        first = first_use(range(call.stop, len(gates)))
        start = first - (call.stop - 1 - first_use(range(call.stop - 1, call.start - 1, -1)))
        around = [each for each in self._calls if call.stop <= each.start <= first < each.stop]
        if call.stop <= start <= len(gates) - size:
            around.append(Subroutine("", start, start + size, ()))

        def unlikeness(other: Subroutine) -> float:
            """A mirror image is only a guess, so a call of nearly the right size goes before it."""
            misfit = abs(other.stop - other.start - size) / size if other.name else 1 / 4
            return misfit + (other.name != call.name) / 8

        return min(around, key=unlikeness, default=None)
