"""Mixed states in the plain simulator: a matrix is a vector with each line twice, for its row and for its column."""

from qmddcheck.checking.evidence.sparse import MOST_TERMS, Digits
from qmddcheck.checking.evidence.terms import Terms
from qmddcheck.circuit.gates import Gate, Line, addition
from qmddcheck.circuit.operations import shift
from qmddcheck.limits.budget import Budget, TooLarge
from qmddcheck.problem.lifetimes import Discarded, Finished, Step, lines_of, schedule
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness

# By the outputs' values in the row and in the column.
Density = dict[tuple[Digits, Digits], complex]

_MOST_WORK = 8_000_000
_FREE_TERMS = 64


def simulate_mixed(problem: Problem, side: int, witness: Witness, budget: Budget) -> Density:
    """Raises TooLarge. With an outcome in the witness, the result is only the part in which the outputs have it."""
    steps = schedule(problem, side, witness.preparation)
    state, work = _State(problem.radix, steps, witness), 0
    for step in steps:
        if isinstance(step, Discarded):
            state.discard(step.line)
        elif isinstance(step, Finished):
            value = None if witness.outcome is None else witness.outcome[step.pair]
            state.finish(step.line, problem.is_classical(step.pair), value)
        else:
            state.apply(step)
        size = state.terms.count * state.terms.words
        work += size - _FREE_TERMS * state.terms.words
        if state.terms.count > MOST_TERMS or work > _MOST_WORK:
            raise TooLarge("the state is too large for this replay")
        budget.poll(10 + size // 10)
    if state.terms.count > _FREE_TERMS and state.terms.count * len(problem.pairs) > 200_000:
        raise TooLarge("the state is too large for this replay")
    return state.entries([pair[side] for pair in problem.pairs])


class _State:
    """A line has a slot while it is alive. Slot k is digit 2k of a term in the row, and digit 2k + 1 in the column."""

    def __init__(self, radix: int, steps: list[Step], witness: Witness) -> None:
        self._radix = radix
        self._values = dict(enumerate(witness.basis))
        spread = [line for line, value in enumerate(witness.other or ()) if value != witness.basis[line]]
        alive, most = set(spread), len(spread)
        for step in steps:
            (alive.difference_update if isinstance(step, Discarded) else alive.update)(lines_of(step))
            most = max(most, len(alive))
        self._slots = {line: slot for slot, line in enumerate(spread)}
        self._free = list(range(len(spread), most))
        self.terms = Terms(radix, 2 * most)
        for rows, forth in witness.terms().items():
            for columns, back in witness.terms().items():
                digits = [basis[line] for line in spread for basis in (rows, columns)] + [0, 0] * len(self._free)
                entry = forth * back.conjugate()
                self.terms.append(tuple(digits), entry.real, entry.imag)
        for line in set(spread).difference(*map(lines_of, steps)):
            self.discard(line)

    def apply(self, gate: Gate) -> None:
        for column in range(2):
            self._on_digits(gate.moved({line: 2 * self._slot(line) + column for line in gate.lines}), bool(column))

    def finish(self, line: Line, classical: bool, value: int | None) -> None:
        row = 2 * self._slot(line)
        if classical:
            self._keep_diagonal(row)
            for gate in addition(row, row + 1, self._radix):
                self._on_digits(gate)
        if value is not None:
            self._map(row, [value * (self._radix + 1)])

    def discard(self, line: Line) -> None:
        self._values[line] = 0
        if line in self._slots:
            self._free.append(self._slots.pop(line))
            self._keep_diagonal(2 * self._free[-1])
            self._map(2 * self._free[-1], list(range(self._radix)))

    def entries(self, lines: list[Line]) -> Density:
        rows = [2 * self._slots[line] for line in lines]
        terms = map(self.terms.term, range(self.terms.count))
        return {(tuple([digits[k] for k in rows]), tuple([digits[k + 1] for k in rows])): at for digits, at in terms}

    def _slot(self, line: Line) -> int:
        if line not in self._slots:
            self._slots[line] = self._free.pop()
            if self._values[line]:
                self.apply(Gate(shift(self._values[line], self._radix), (line,)))
        return self._slots[line]

    def _on_digits(self, gate: Gate, conjugated: bool = False) -> None:
        numbers = gate.operation.numbers
        matrix = tuple([number.conjugate() for number in numbers]) if conjugated else numbers
        self.terms.apply(matrix, gate.targets[0], gate.controls, gate.operation.images is None)

    def _keep_diagonal(self, row: int) -> None:
        """Leaves the column's digit at 0."""
        for gate in addition(row, row + 1, self._radix, -1):
            self._on_digits(gate)
        self._map(row + 1, [0])

    def _map(self, digit: int, ones: list[int]) -> None:
        """Applies the matrix that has these entries 1, and all others 0."""
        self.terms.apply(tuple([complex(index in ones) for index in range(self._radix**2)]), digit, (), True)
