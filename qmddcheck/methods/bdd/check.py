"""Runs the Boolean miter on binary decision diagrams, and asks of each signal whether an input that counts sets it.

A signal that sums up many columns and then feeds back into low ones would put all the high columns into the diagram of
every low one, at a quadratic cost. Such a signal becomes a cut point: a variable above all columns, called a flag. Any
choice of flags is sound, since the definition of each joins the set of inputs that count.
"""

from collections.abc import Sequence

from qmddcheck.circuit.angles import ZERO
from qmddcheck.diagrams.bdd import OPERATION_NAMES, Bdd
from qmddcheck.diagrams.nodes import Edge, Level
from qmddcheck.limits.budget import GATE_STEPS, Budget
from qmddcheck.logic.orders import Order, order_by_structure
from qmddcheck.logic.xag import Signal, Xag
from qmddcheck.methods.common.boolean_miter import BooleanMiter
from qmddcheck.methods.common.diagram_tools import table_statistics
from qmddcheck.methods.common.trials import NOT_ONLY_NOT_AND_V
from qmddcheck.methods.description import Traits
from qmddcheck.methods.findings import Finding, agreeing, cannot_tell
from qmddcheck.problem.problem import Problem

# Each flag may double the diagrams. Only the second number of them may be guesses; the rest are known to steer.
_MOST_FLAGS, _MOST_GUESSED = 12, 6
# Columns this far apart count as neighbours. A lower number makes more flags, and a higher one larger diagrams.
_NEAR = 12
_NODES_PER_REPORT = 256


def check(problem: Problem, budget: Budget) -> Finding:
    if problem.radix != 2 or not Traits(problem).reversible:
        return cannot_tell(NOT_ONLY_NOT_AND_V)
    xag = Xag(problem.free, budget)
    miter = BooleanMiter(problem, xag, xag.inputs, budget)
    run, finding = _Evaluation(miter, xag, budget), agreeing(problem, ZERO)
    if wrong := run.first_failure():
        ones = set(run.bdd.ones_where(wrong))
        values = {line: int(run.levels[signal >> 1] in ones) for line, signal in xag.inputs.items()}
        finding = miter.finding_at(xag, values)
    return finding._replace(statistics={"flags": len(run.flags.levels)} | table_statistics(run.bdd, OPERATION_NAMES))


class _Evaluation:
    """Makes the diagram of each node in turn, and keeps it for as long as it has readers."""

    def __init__(self, miter: BooleanMiter, xag: Xag, budget: Budget) -> None:
        self._miter, self._xag, self._budget = miter, xag, budget
        # The assumption comes first, as every signal is held against it.
        self._premises = xag.cone([miter.assumed])
        self._cone = list(dict.fromkeys(self._premises + xag.cone(miter.signals)))
        self._done = 0
        self._comparisons = {signal >> 1 for signal in miter.differences}
        words = miter.problem.words.words.values() if miter.problem.words else ()
        bits = sorted((place, line) for lines in words for place, line in enumerate(lines))
        by_significance, one_word = [miter.starts[line] for _, line in bits], sum(len(each) > 1 for each in words) == 1
        order = order_by_structure(xag, self._cone, miter.sides, by_significance, budget, one_word)
        self.levels = {node: level for level, node in enumerate(order.columns)}
        others = [node for node in range(1, xag.first_inner) if node not in self.levels]
        self.levels |= {node: level for level, node in enumerate(others, len(order.columns) + _MOST_FLAGS)}
        self.bdd = Bdd(len(self.levels) + _MOST_FLAGS, budget.poll)
        self.flags = _Flags(self.bdd, order)
        # By node, for as long as it has readers.
        self._values = {0: 0} | {node: self.bdd.variable(level) for node, level in self.levels.items()}

    def first_failure(self) -> Edge:
        """The inputs that count and set the first signal that any such input sets. False if there is none."""
        miter, values, nodes = self._miter, self._values, self._xag.nodes
        for node in self._premises:
            self._make(node)
        self.flags.care = self.bdd.both(self.flags.care, self._value(miter.assumed))
        if wrong := self._where_true([signal for signal in miter.signals if signal >> 1 in values]):
            return wrong
        rest, signals = self._cone[len(self._premises) :], set(miter.signals)
        last_reader = {signal >> 1: node for node in rest for signal in nodes[node][1:]}
        for node in rest:
            self._make(node)
            if (here := signals & {2 * node, 2 * node + 1}) and (wrong := self._where_true(sorted(here))):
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
        is_and, a, b = self._xag.nodes[node]
        if (flag := flags.among(a >> 1, b >> 1)) is not None and node not in self._comparisons:
            values[flag] = flags.replacing(flag, values[flag])
        f, g = values[a >> 1] ^ a & 1, values[b >> 1] ^ b & 1
        values[node] = function = bdd.both(f, g) if is_and else bdd.exclusive(f, g)
        flags.note(node, a >> 1, b >> 1, function)

    def _value(self, signal: Signal) -> Edge:
        return self._values[signal >> 1] ^ signal & 1

    def _where_true(self, signals: Sequence[Signal]) -> Edge:
        for signal in signals:
            if self.bdd.meets(self.flags.care, self._value(signal)):
                return self.bdd.both(self.flags.care, self._value(signal))
        return 0


class _Flags:
    """Chooses the cut points, and keeps their definitions in `care`."""

    def __init__(self, bdd: Bdd, order: Order) -> None:
        self._bdd = bdd
        self._steering, self._columns = order.steering, len(order.columns)
        self.levels: list[Level] = []
        # The inputs that count, each with the values that the flags have there.
        self.care: Edge = 1
        # Bounds on the lowest and the highest column that each node depends on, other than through flags.
        self._extents = {node: (level, level) for level, node in enumerate(order.columns)}

    def among(self, a: int, b: int) -> int | None:
        """The operand, if any, that had better be a flag before these two nodes are joined."""
        low, high = self._extents.get(a), self._extents.get(b)
        if low is None or high is None or abs(low[1] - high[1]) <= 2 * _NEAR:
            return None
        upper, (bottom, top), (start, end) = (b, high, low) if high[1] > low[1] else (a, low, high)
        if top - bottom <= 2 * _NEAR:
            return None
        if upper in self._steering:
            return upper if len(self.levels) < _MOST_FLAGS else None
        # Looking ahead joins a signal to those in the middle of its columns, but not to lower ones.
        feeds_back = bottom - _NEAR <= start and end < bottom + 0.4 * (top - bottom)
        return upper if feeds_back and len(self.levels) < _MOST_GUESSED else None

    def note(self, node: int, a: int, b: int, function: Edge) -> None:
        """Records the columns that a node with these two operands depends on."""
        first, second = self._extents.get(a), self._extents.get(b)
        if function > 1 and (extent := first or second):
            bottom, top = (min(first[0], second[0]), max(first[1], second[1])) if first and second else extent
            # A line that is restored depends on less than the gates suggest.
            top = min(top, self._bdd.level(function))
            self._extents[node] = min(bottom, top), top

    def replacing(self, node: int, function: Edge) -> Edge:
        """A constant or a variable that equals the node's function on all inputs that count."""
        bdd = self._bdd
        del self._extents[node]
        for known in (0, *map(bdd.variable, self.levels)):
            difference = bdd.exclusive(function, known)
            for complement in range(2):
                if not bdd.meets(self.care, difference ^ complement):
                    return known ^ complement
        self.levels.append(self._columns + len(self.levels))
        variable = bdd.variable(self.levels[-1])
        self.care = bdd.both(self.care, bdd.exclusive(function, variable) ^ 1)
        return variable
