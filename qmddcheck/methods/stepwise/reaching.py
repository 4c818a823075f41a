"""Looks for an input of the whole circuit that leads to a state on which a step fails.

The steps before it are proved, so each word there is a known polynomial modulo a constant. With one factor of each
product fixed at random, these are linear congruences. Their unknowns are the runs of input bits, and the runs of bits
of the failing state that the failure does not need. It is a heuristic, and what it finds counts only if the whole
circuit fails on it.
"""

from collections.abc import Iterator, Mapping, Sequence

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import Budget
from qmddcheck.logic.lattices import Unknown, bounded_solution
from qmddcheck.methods.common.trials import Input, failing_inputs, input_with
from qmddcheck.methods.stepwise import tuning
from qmddcheck.methods.stepwise.cuts import Cut, Obligation, Word
from qmddcheck.methods.stepwise.residues import Residues

# The values of some variables.
Values = dict[int, int]


def needed_values(failed: Obligation, basis: Sequence[int], budget: Budget) -> dict[Line, int]:
    """The lines of the whole circuit that cannot be flipped alone without ending the failure, with their values."""
    problem, start = failed.problem, input_with(line for line, value in enumerate(basis) if value)
    failing = {lane for lane, _ in failing_inputs(problem, [start ^ 1 << line for line in problem.free], budget)}
    return {failed.lines[line]: basis[line] for lane, line in enumerate(problem.free) if lane not in failing}


def inputs_reaching(
    state: Mapping[Line, int], cut: Cut, inputs: Sequence[Word], residues: Residues, budget: Budget
) -> Iterator[Input]:
    """Inputs that are likely to give these lines these values at the cut."""
    system = _Congruences([cut.bits[line].word for line in state], inputs, residues, budget)
    for _ in range(tuning.TRIES):
        values = {cut.bits[line].variable: value for line, value in state.items()}
        if system.solve(values):
            yield input_with(line for word in inputs for line in word.lines if values[line])


class _Congruences:
    """Those that tie some computed words, and the computed words that controlled them, to the inputs."""

    def __init__(self, wanted: Sequence[Word], inputs: Sequence[Word], residues: Residues, budget: Budget) -> None:
        self._modulus, self._budget = residues.modulus, budget
        zeros = {word: residues.zero(word) for word in dict.fromkeys(wanted) if word.step}
        while missing := [word for word in residues.controlling if word.step and word not in zeros]:
            zeros |= {word: residues.zero(word) for word in missing}
        self._zeros, self._words = list(zeros.values()), [*inputs, *zeros]
        self._owners = {variable: word for word in self._words for variable in word.variables}

    def solve(self, values: Values) -> bool:
        """Extends the values to all bits of the words, and says whether they satisfy the congruences."""
        self._budget.poll(10 * sum(map(len, self._zeros)))
        for monomial in (monomial for zero in self._zeros for monomial in zero):
            while len(unknown := [each for each in monomial if each not in values]) > 1:
                word = self._owners[self._budget.random.choice(unknown)]
                self._fill(word, word.variables, values)
        columns = self._columns(values)
        runs = sorted(self._runs(columns), key=len, reverse=True)
        for run in runs[tuning.MOST_UNKNOWNS :]:
            self._fill(self._owners[run[0]], run, values)
        del runs[tuning.MOST_UNKNOWNS :]
        goals = [-sum(value for term, value in zero.items() if all(map(values.get, term))) for zero in self._zeros]
        unknowns = [Unknown(len(run), columns[run[0]]) for run in runs]
        if (numbers := bounded_solution(unknowns, goals, self._modulus, self._budget)) is None:
            return False
        for run, number in zip(runs, numbers, strict=True):
            values |= {variable: number >> place & 1 for place, variable in enumerate(run)}
        for word in self._words:
            self._fill(word, word.variables, values)
        return True

    def _columns(self, values: Values) -> dict[int, list[int]]:
        """The coefficient in each congruence of each variable that has no value. No monomial has two of them."""
        columns: dict[int, list[int]] = {}
        for row, zero in enumerate(self._zeros):
            for monomial, coefficient in zero.items():
                unknown = [each for each in monomial if each not in values]
                if unknown and all(values.get(each, 1) for each in monomial):
                    columns.setdefault(unknown[0], [0] * len(self._zeros))[row] += coefficient
        return columns

    def _runs(self, columns: Mapping[int, Sequence[int]]) -> list[list[int]]:
        """The variables in runs that each act as one number, since the coefficients double along them."""
        runs: list[list[int]] = []
        for word in self._words:
            doubled = None
            for variable in filter(columns.__contains__, word.variables):
                if [each % self._modulus for each in columns[variable]] != doubled:
                    runs.append([])
                runs[-1].append(variable)
                doubled = [2 * each % self._modulus for each in columns[variable]]
        return runs

    def _fill(self, word: Word, variables: Sequence[int], values: Values) -> None:
        """Gives those of these bits that have no value the values that they have in a random number of the range."""
        number, chosen = self._budget.random.randint(0, word.high), set(variables)
        for place, variable in enumerate(word.variables):
            if variable in chosen:
                values.setdefault(variable, number >> place & 1)
