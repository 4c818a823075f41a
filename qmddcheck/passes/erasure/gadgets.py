"""Tells the Hadamard gates of measurements from those of gadgets, such as an AND in T gates, and replaces the gadgets.

A gadget is all that lies between two gates that make superpositions on one line, if it takes basis states to basis
states. Which gates begin a measurement is a guess. A wrong one does no harm, since the execution checks that every
outcome is really read.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress

from qmddcheck.circuit.dependencies import Dependencies
from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.operations import RESET, X
from qmddcheck.limits.budget import GATE_STEPS, Budget
from qmddcheck.limits.polling import polled
from qmddcheck.passes.decomposition import Decomposer
from qmddcheck.passes.errors import Unsuitable
from qmddcheck.passes.toffoli_recovery.windows import MOST_GATES, MOST_LINES, without_superpositions

NOT_ERASURE = "the circuit makes superpositions that it does not measure"
# Each try to close a gadget multiplies all its gates out again, so a line that stays in superposition is given up.
_MOST_TRIES = 24


def without_gadgets(
    gates: Sequence[Gate], records: Collection[Line], decomposer: Decomposer, budget: Budget
) -> Iterator[tuple[int, Gate]]:
    """Gates that do the same, in which only measurements make superpositions. Raises Unsuitable.

    Each comes with the index of the gate that it stands for. `records` are the lines that may receive an outcome.
    """
    spreading, measuring = _spreading_gates(gates, records, budget)
    if len(spreading) == len(measuring):
        yield from enumerate(gates)
        return
    dependencies, windows = Dependencies(polled(gates, budget)), _Windows(decomposer, budget)
    # For each line in a gadget, the gate that began it.
    opened: dict[Line, int] = {}
    tries = Counter[int]()
    for index in spreading:
        (line,) = gates[index].targets
        if line not in opened:
            if index not in measuring:
                opened[line] = index
            continue
        tries[opened[line]] += 1
        if tries[opened[line]] > _MOST_TRIES:
            raise Unsuitable(NOT_ERASURE)
        needed = dependencies.needed_for(index)
        budget.poll(GATE_STEPS * len(needed))
        before, window, lines = [], [], set[Line]()
        for each in needed:
            gate = gates[each]
            if opened.get(gate.targets[0]) == each or not lines.isdisjoint(gate.lines):
                window.append(gate)
                lines.update(gate.lines)
            else:
                before.append((each, gate))
        if (plain := windows.plainly(window)) is not None:
            yield from before
            yield from [(index, gate) for gate in plain]
            dependencies.take(needed)
            for closed in [each for each in lines if opened.get(each) in needed]:
                del opened[closed]
    if opened:
        raise Unsuitable(NOT_ERASURE)
    yield from [(index, gates[index]) for index in dependencies.left()]


def _spreading_gates(gates: Sequence[Gate], records: Collection[Line], budget: Budget) -> tuple[list[int], set[int]]:
    """The gates that make superpositions, and those of them that a measurement seems to follow."""
    spreading, measuring = [], set()
    # Going backwards: the lines that such a gate acts on before their next reset, and those whose next use copies them.
    reused, copied = set[Line](), set[Line]()
    for index in polled(reversed(range(len(gates))), budget):
        operation, (target,), controls = gates[index]
        if operation is RESET:
            reused.discard(target)
        elif operation.images is None:
            spreading.append(index)
            if target in copied or target not in reused:
                measuring.add(index)
            reused.add(target)
        if reused:
            copied.discard(target)
            lines = [line for line, _ in controls]
            (copied.update if operation is X and target in records else copied.difference_update)(lines)
    return spreading[::-1], measuring


class _Windows:
    """Multiplies runs of gates out, once for all that differ only in their lines."""

    def __init__(self, decomposer: Decomposer, budget: Budget) -> None:
        self._decomposer, self._budget = decomposer, budget
        self._known: dict[tuple[Gate, ...], list[Gate] | None] = {}

    def plainly(self, window: Sequence[Gate]) -> list[Gate] | None:
        """NOT gates and phases that do the same, if there are any. Raises Unsuitable if no longer run can have them."""
        lines = list(dict.fromkeys([line for gate in window for line in gate.lines]))
        if len(lines) > MOST_LINES or len(window) > MOST_GATES or any(gate.operation is RESET for gate in window):
            raise Unsuitable(NOT_ERASURE)
        places = {line: place for place, line in enumerate(lines)}
        if (key := tuple([gate.moved(places) for gate in window])) not in self._known:
            self._known[key] = None
            with suppress(Unsuitable):
                self._known[key] = list(without_superpositions(key, self._decomposer, self._budget))
        plain = self._known[key]
        return None if plain is None else [gate.moved(lines) for gate in plain]
