"""An AND-XOR graph that also merges functions which are equal but built differently (SAT sweeping).

Every function is simulated on random inputs as it is made. One that behaves like an earlier one is put to the solver,
briefly, and if they are equal the earlier one takes its place, so that all built on it is shared again.
"""

from collections.abc import Iterable

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import Budget, OutOfSteps
from qmddcheck.limits.polling import polled
from qmddcheck.methods.sat.and_xor import FALSE, TRUE, Function, Graph
from qmddcheck.methods.sat.clauses import Prover

_INPUTS = 4096
_EVERY = (1 << _INPUTS) - 1
_STEPS_PER_PROOF = 400_000
# Random inputs cannot tell rarely true functions apart. After this many misses in a row, ever more are passed over.
_FREE_MISSES = 6


class SweptGraph(Graph):
    def __init__(self, inputs: Iterable[Line], budget: Budget) -> None:
        super().__init__(inputs)
        self.budget = budget
        self.prover = Prover(self, budget)
        self._behaviours = {FALSE: 0} | {atom: self._random_values() for atom in polled(self.inputs.values(), budget)}
        self._simulated = 0
        # A behaviour and its complement are filed together, under the one that is false on the first input.
        self._first_with = dict(map(self._filed, polled(self._behaviours, budget)))
        self._misses = self._to_skip = 0
        self._verdicts: dict[Function, Function] = {}

    def _random_values(self) -> int:
        """A quarter of the inputs lean to 1 and a quarter to 0, which reaches long carries and comparisons."""
        bits, quarter = self.budget.random.getrandbits, _INPUTS // 4
        ones, zeros = (bits(quarter) | bits(quarter) | bits(quarter) for _ in range(2))
        return (bits(_INPUTS) | ones) & ~(zeros << quarter)

    def _behaviour(self, function: Function) -> int:
        values = self._behaviours[function & ~TRUE]
        return values ^ _EVERY if function & TRUE else values

    def _filed(self, function: Function) -> tuple[int, Function]:
        values = self._behaviour(function)
        return (values ^ _EVERY, function ^ TRUE) if values & 1 else (values, function)

    def representative(self, function: Function) -> Function:
        for made in self.history[self._simulated :]:
            if made in self.sums:
                values = self._behaviour(self.sums[made][0]) ^ self._behaviour(self.sums[made][1])
            else:
                values = _EVERY
                for factor in self.products[made]:
                    values &= self._behaviour(factor)
            self._behaviours[made] = values
        self._simulated = len(self.history)
        behaviour, upright = self._filed(function)
        earlier = self._first_with.setdefault(behaviour, upright)
        if upright not in self._verdicts:
            self._verdicts[upright] = earlier if self._are_equal(upright, earlier) else upright
        return self._verdicts[upright] ^ function ^ upright

    def begin_circuit(self) -> None:
        self._misses = self._to_skip = 0

    def _are_equal(self, a: Function, b: Function) -> bool:
        if a == b:
            return False
        self._to_skip -= 1
        if self._to_skip >= 0:
            return False
        try:
            if self.prover.input_where(self.xor(a, b), self.budget.limited(_STEPS_PER_PROOF)) is None:
                self._misses = 0
                return True
        except OutOfSteps:
            self.budget.poll()
        self._misses += 1
        self._to_skip = (1 << self._misses) >> _FREE_MISSES
        return False
