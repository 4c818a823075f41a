"""Runs a netlist on diagrams, and asks of each alarm whether it can be true on an input that counts."""

from collections.abc import Sequence

from qmddcheck.circuit.angles import ZERO
from qmddcheck.diagrams.bdd import OPERATION_NAMES, Bdd
from qmddcheck.diagrams.nodes import Edge
from qmddcheck.limits.budget import GATE_STEPS, Budget
from qmddcheck.methods.bdd.flags import MOST_FLAGS, Flags
from qmddcheck.methods.bdd.ordering import good_order
from qmddcheck.methods.common import bit_planes
from qmddcheck.methods.common.alarms import Alarms
from qmddcheck.methods.common.diagram_tools import table_statistics
from qmddcheck.methods.common.netlist import Signal
from qmddcheck.methods.findings import Finding, agreeing, cannot_tell
from qmddcheck.problem.problem import Problem

_NODES_PER_REPORT = 256


def check(problem: Problem, budget: Budget) -> Finding:
    if problem.radix != 2 or not bit_planes.applies(problem):
        return cannot_tell(bit_planes.NOT_BOOLEAN)
    alarms = Alarms(problem, budget)
    run, finding = _Run(alarms, budget), agreeing(problem, ZERO)
    if wrong := run.first_alarm():
        ones, inputs = set(run.bdd.ones_where(wrong)), alarms.netlist.inputs
        finding = alarms.finding_at({line: int(run.levels[signal >> 1] in ones) for line, signal in inputs.items()})
    return finding._replace(statistics={"flags": len(run.flags.levels)} | table_statistics(run.bdd, OPERATION_NAMES))


class _Run:
    def __init__(self, alarms: Alarms, budget: Budget) -> None:
        self._alarms, self._budget = alarms, budget
        netlist = alarms.netlist
        # The assumption comes first, as every alarm is held against it.
        self._premises = netlist.cone([alarms.assumed])
        self._cone = list(dict.fromkeys(self._premises + netlist.cone(alarms.signals)))
        self._done = 0
        self._comparisons = {signal >> 1 for signal in alarms.differences}
        order = good_order(alarms, self._cone, budget)
        self.levels = {node: level for level, node in enumerate(order.columns)}
        others = [node for node in range(1, netlist.first_inner) if node not in self.levels]
        self.levels |= {node: level for level, node in enumerate(others, len(order.columns) + MOST_FLAGS)}
        self.bdd = Bdd(len(self.levels) + MOST_FLAGS, budget.poll)
        self.flags = Flags(self.bdd, order)
        # By node, for as long as it has readers.
        self._values = {0: 0} | {node: self.bdd.variable(level) for node, level in self.levels.items()}

    def first_alarm(self) -> Edge:
        """Inputs that count and raise an alarm; false if there are none."""
        alarms, values, nodes = self._alarms, self._values, self._alarms.netlist.nodes
        for node in self._premises:
            self._make(node)
        self.flags.care = self.bdd.both(self.flags.care, self._value(alarms.assumed))
        if wrong := self._raised([signal for signal in alarms.signals if signal >> 1 in values]):
            return wrong
        rest, signals = self._cone[len(self._premises) :], set(alarms.signals)
        last_reader = {signal >> 1: node for node in rest for signal in nodes[node][1:]}
        for node in rest:
            self._make(node)
            if (here := signals & {2 * node, 2 * node + 1}) and (wrong := self._raised(sorted(here))):
                return wrong
            for operand in (nodes[node][1] >> 1, nodes[node][2] >> 1, node):
                if last_reader.get(operand, node) == node:
                    del values[operand]
        return 0

    def _make(self, node: int) -> None:
        bdd, values, flags = self.bdd, self._values, self.flags
        self._done += 1
        if not self._done % _NODES_PER_REPORT:
            self._budget.advance(self._done, len(self._cone), GATE_STEPS * _NODES_PER_REPORT)
        if bdd.is_crowded():
            flags.care, *moved = bdd.collect([flags.care, *values.values()])
            values.update(zip(list(values), moved, strict=True))
        is_and, a, b = self._alarms.netlist.nodes[node]
        if (flag := flags.among(a >> 1, b >> 1)) is not None and node not in self._comparisons:
            values[flag] = flags.replacing(flag, values[flag])
        f, g = values[a >> 1] ^ a & 1, values[b >> 1] ^ b & 1
        values[node] = function = bdd.both(f, g) if is_and else bdd.exclusive(f, g)
        flags.note(node, a >> 1, b >> 1, function)

    def _value(self, signal: Signal) -> Edge:
        return self._values[signal >> 1] ^ signal & 1

    def _raised(self, signals: Sequence[Signal]) -> Edge:
        for signal in signals:
            if self.bdd.meets(self.flags.care, self._value(signal)):
                return self.bdd.both(self.flags.care, self._value(signal))
        return 0
