"""The miter of a problem of NOT and V gates: both sides in one netlist, with signals that are true where they differ.

The second side is a circuit, a truth table, a permutation or a specification on words. The sides agree just if no
signal is true on any input that counts, which a method may settle by a SAT solver, by diagrams or by trying them all.
"""

from collections.abc import Callable, Mapping
from functools import cache, partial

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import polled, tracked
from qmddcheck.logic.algebra import Algebra, Run
from qmddcheck.logic.xag import FALSE, TRUE, Signal, Xag
from qmddcheck.methods.common.trials import NOT_CLASSICAL
from qmddcheck.methods.findings import Finding, cannot_tell, different
from qmddcheck.problem.problem import Demands, Problem, WordDemands
from qmddcheck.problem.witness import Witness
from qmddcheck.simulators.bit_parallel import Qubit


class BooleanMiter:
    def __init__(
        self,
        problem: Problem,
        graph: Algebra[Signal],
        inputs: Mapping[Line, Signal],
        budget: Budget,
        new_run: Callable[[list[Signal]], Run[Signal]] | None = None,
        for_specification: Algebra[Signal] | None = None,
    ) -> None:
        """Builds the miter in a graph whose constants are 0 and 1, and whose `inputs` stand for the free lines.

        A graph may have its own way to run gates, and to build a specification. Raises TooLarge.
        """
        self.problem, self._graph, self._budget = problem, graph, budget
        self._new_run = new_run or partial(Run, graph)
        self.starts = [inputs.get(line) or problem.constants.get(line, FALSE) for line in range(problem.width)]
        # True on the inputs that count.
        self.assumed = TRUE
        # True where a line that must be classical is not, which voids the run on that input.
        self.doubts: list[Signal] = []
        self.differences: list[Signal] = []
        # What was compared: the ends of the first circuit, and those of the second or of the words.
        self.sides: tuple[list[Signal], list[Signal]] = [], []
        if problem.words is not None:
            self._against_words(problem.words, for_specification or graph)
        elif problem.demands is not None:
            self._against_table(problem.demands, for_specification or graph)
        else:
            self._against_circuit()

    @property
    def signals(self) -> list[Signal]:
        """The doubts and differences that are not plainly false, the earliest first."""
        return sorted({*self.doubts, *self.differences} - {FALSE})

    def finding_at(self, xag: Xag, values: Mapping[Line, int]) -> Finding:
        """What follows from an input that counts, and on which one of the signals is true."""
        if xag.is_true(xag.any_of(self.doubts), values):
            return cannot_tell(NOT_CLASSICAL)
        return different(Witness(self.problem.basis_input(values)))

    def _run(self, side: int) -> Callable[[Line], Qubit]:
        """Runs one circuit. The result gives the end of a line, and may be asked once for each."""
        problem, run = self.problem, self._new_run(list(self.starts))
        run.apply(tracked(problem.sides[side], self._budget, side * len(problem.first), problem.size))
        self.doubts += run.doubts

        def end_of(line: Line) -> Qubit:
            superposed = run.settle(line)
            return Qubit(run.values[line], superposed)

        return end_of

    def _compare(self, ours: Signal, theirs: Signal) -> None:
        self.sides[0].append(ours)
        self.sides[1].append(theirs)
        self.differences.append(self._graph.xor(ours, theirs))

    def _against_circuit(self) -> None:
        first, second = self._run(0), self._run(1)
        for left, right in polled(self.problem.pairs, self._budget):
            ours, theirs = first(left), second(right)
            self._compare(ours.value, theirs.value)
            if self.problem.measured:
                self.doubts += ours.superposed, theirs.superposed
            else:
                self.differences.append(self._graph.xor(ours.superposed, theirs.superposed))

    def _against_words(self, demands: WordDemands, algebra: Algebra[Signal]) -> None:
        from qmddcheck.methods.common.word_demands import blasted_demands, blasted_relation

        self.assumed, wanted = blasted_demands(demands, algebra, self.starts, self._budget)
        end_of = cache(self._run(0))

        def final(line: Line) -> Signal:
            # A relation may hold for both values of a line, so a superposition is no difference.
            self.doubts.append(end_of(line).superposed)
            return end_of(line).value

        self.differences += map(algebra.opposite, blasted_relation(demands, algebra, self.starts, final, self._budget))
        for line in polled(range(self.problem.width), self._budget):
            if line in wanted:
                value, superposed = end_of(line)
                self._compare(value, wanted[line])
                self.differences.append(superposed)
            elif not self.problem.measured:
                # It must be one state on all inputs, which is certain only if it is a constant.
                self.doubts += [each for each in end_of(line) if each > TRUE]

    def _against_table(self, given: Demands, algebra: Algebra[Signal]) -> None:
        from qmddcheck.methods.common.demands import Demand, as_signals

        graph, pairs, end_of = self._graph, self.problem.pairs, self._run(0)
        demands = as_signals(given.specification, algebra, [self.starts[line] for line in given.inputs], self._budget)
        demands += [Demand(self.starts[line] ^ 1, self.starts[line]) for _, line in pairs[len(demands) :]]
        for (line, _), demand in polled(zip(pairs, demands, strict=True), self._budget):
            self.differences += demand.breaches(graph, *end_of(line))
