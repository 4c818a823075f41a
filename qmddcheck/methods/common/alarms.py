"""A problem of NOT and V gates as one netlist, with signals that must be false on every input that counts.

A line is a power of V applied to |0>, held as the exponent's two bits. The high one is its classical value, and the
low one marks a superposition.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce

from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.operations import V, X
from qmddcheck.circuit.specification import Cube, TruthTable
from qmddcheck.limits.budget import GATE_STEPS, Budget
from qmddcheck.methods.common.bit_planes import NOT_CLASSICAL
from qmddcheck.methods.common.demands import of_column
from qmddcheck.methods.common.diagram_tools import tracked
from qmddcheck.methods.common.netlist import FALSE, TRUE, Netlist, Signal
from qmddcheck.methods.findings import Finding, cannot_tell, different
from qmddcheck.problem.problem import Problem, WordDemands
from qmddcheck.problem.witness import Witness


class Alarms:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        """Not for a permutation. Raises TooWide."""
        self.problem = problem
        self.budget = budget
        self.netlist = netlist = Netlist(problem.free)
        self.starts = [netlist.inputs.get(line) or problem.constants.get(line, FALSE) for line in range(problem.width)]
        self.assumed = TRUE
        # True where a line that must be classical is not, which voids the run on that input.
        self.doubts: list[Signal] = []
        self.differences: list[Signal] = []
        # What was compared: the ends of the first circuit, and those of the second or of the specification.
        self.sides: tuple[list[Signal], list[Signal]] = [], []
        if problem.words is not None:
            self._against_words(problem.words)
        elif problem.demands is not None:
            assert isinstance(problem.demands.specification, TruthTable)
            self._against_table(problem.demands.specification, problem.demands.inputs)
        else:
            self._against_circuit()

    @property
    def signals(self) -> list[Signal]:
        return sorted({*self.doubts, *self.differences} - {FALSE})

    def finding_at(self, values: Mapping[Line, int]) -> Finding:
        """For an input that counts, and on which one of the signals is true."""
        if self.netlist.is_true(self.netlist.any_of(self.doubts), values):
            return cannot_tell(NOT_CLASSICAL)
        return different(Witness(self.problem.basis_input(values)))

    def _run(self, side: int) -> tuple[list[Signal], list[Signal]]:
        problem, xor, both = self.problem, self.netlist.xor, self.netlist.both
        high, low = list(self.starts), [FALSE] * problem.width
        gates = tracked(problem.sides[side], self.budget, side * len(problem.first), problem.size)
        for operation, (target,), controls in gates:
            active = TRUE
            if len(controls) > 3:
                self.budget.poll(2 * len(controls))
            for line, value in controls:
                if low[line]:
                    self.doubts.append(low[line])
                    low[line] = FALSE
                factor = high[line] ^ value ^ 1
                active = factor if active == TRUE else both(active, factor)
            if operation is X:
                high[target] = xor(high[target], active)
            else:
                high[target] = xor(high[target], both(low[target] ^ (operation is not V), active))
                low[target] = xor(low[target], active)
        return high, low

    def _compare(self, ours: Signal, theirs: Signal) -> None:
        self.sides[0].append(ours)
        self.sides[1].append(theirs)
        self.differences.append(self.netlist.xor(ours, theirs))

    def _against_circuit(self) -> None:
        (high, low), (other_high, other_low) = self._run(0), self._run(1)
        for ours, theirs in self.problem.pairs:
            self._compare(high[ours], other_high[theirs])
            if self.problem.measured:
                self.doubts += low[ours], other_low[theirs]
            else:
                self.differences.append(self.netlist.xor(low[ours], other_low[theirs]))

    def _against_words(self, demands: WordDemands) -> None:
        from qmddcheck.methods.common.word_demands import blasted_demands

        self.assumed, ends = blasted_demands(demands, self.netlist, self.starts, self.budget)
        for line, (high, low) in enumerate(zip(*self._run(0), strict=True)):
            if line in ends:
                self._compare(high, ends[line])
                self.differences.append(low)
            elif not self.problem.measured:
                # It must be one state on all inputs, which is certain only if it is a constant.
                self.doubts += [each for each in (high, low) if each > TRUE]

    def _against_table(self, table: TruthTable, inputs: Sequence[Line]) -> None:
        netlist, (high, low) = self.netlist, self._run(0)

        def product(cube: Cube) -> Signal:
            self.budget.poll(GATE_STEPS + 2 * len(inputs))
            fixed = (self.starts[line] ^ ~cube.value >> k & 1 for k, line in enumerate(inputs) if cube.mask >> k & 1)
            return reduce(netlist.both, fixed, TRUE)

        def cover(cubes: Iterable[Cube]) -> Signal:
            return netlist.any_of(map(product, cubes))

        demands = [tuple(of_column(column, cover, netlist.both, TRUE)) for column in table.columns]
        demands += [(self.starts[line] ^ 1, self.starts[line]) for _, line in self.problem.pairs[len(demands) :]]
        for (line, _), (zeros, ones) in zip(self.problem.pairs, demands, strict=True):
            self.differences += netlist.both(zeros, high[line]), netlist.both(ones, high[line] ^ 1)
            self.differences.append(netlist.both(netlist.any_of((zeros, ones)), low[line]))
