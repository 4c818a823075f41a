"""Which gates to follow, and in which order."""

from collections.abc import Sequence

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import polled
from qmddcheck.methods.rewriting.ledger import Word


def needed_gates(gates: Sequence[Gate], words: Sequence[Word], budget: Budget) -> list[Gate]:
    """Those that have a part in how the words end."""
    lines, needed = {line for word in words for line in word}, []
    budget.poll(len(gates))
    for gate in polled(reversed(gates), budget):
        if gate[1][0] in lines:
            needed.append(gate)
            for line, _ in gate[2]:
                lines.add(line)
    return needed[::-1]


def by_controls(gates: Sequence[Gate], budget: Budget) -> list[Gate]:
    """The same circuit, with all that can be done before each further line is read that no gate changes.

    A compiler starts an adder before the last has ended, and so leaves no moment between them. The bits of the
    multiplier that control them tell them apart again. A gate's stage is at least that of every earlier gate that it
    may not commute with, and the sort is stable.
    """
    budget.poll(5 * len(gates))
    targets = {gate[1][0] for gate in gates}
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
