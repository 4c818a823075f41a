"""Freivalds' test in a prime field, for circuits whose angles are all exact.

The circuits agree exactly if a certain linear map on their inputs is zero, and one random vector tests that.

- For whole states the map is the miter less its first diagonal entry, which is the global phase if there is one.
- For outputs that are measured or discarded it is A^-1 O A - B^-1 O B, between inputs that the constants allow. That
  must vanish for every operator O that is diagonal on the measured lines and the identity on the discarded ones. Such
  operators are spanned by products of one diagonal and one matrix for each other line, so O is a random such product.

What is tested is a polynomial in the random numbers, of a degree of at most the lines plus two. If it is not zero in
the field, it vanishes with a chance of at most its degree over the prime (Schwartz and Zippel).
"""

from array import array
from collections.abc import Callable, Mapping
from itertools import chain

from qmddcheck.circuit.angles import HALF_PI, ZERO
from qmddcheck.circuit.gates import inverted
from qmddcheck.diagrams.fields import Field
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.common.arithmetic import qualified
from qmddcheck.methods.dense.space import Space
from qmddcheck.methods.findings import Finding, Verdict, agreeing, different
from qmddcheck.problem.witness import Witness
from qmddcheck.simulators.residues import ResidueSimulator

# The entries of a vector that are not 0, by their index.
Sparse = Mapping[int, int]


def compare_exactly(space: Space, order: int, budget: Budget) -> Finding:
    test, problem = _Test(space, Field(order, budget.random), budget), space.problem
    finding = test.on_states() if problem.whole else test.on_outputs()
    if finding.verdict is not Verdict.EQUIVALENT:
        return finding
    chance = qualified(finding, problem, passes=1 if problem.whole else 2).error_bound
    return finding._replace(arithmetic="modular", error_bound=chance + (problem.width + 2) / test.prime)


class _Test:
    def __init__(self, space: Space, field: Field, budget: Budget) -> None:
        self._space, self._field, self._budget = space, field, budget
        self._problem = problem = space.problem
        self.prime = field.prime
        self._simulator = ResidueSimulator(
            problem.width, problem.radix, field.prime, lambda operation: field.matrix(operation.matrix)
        )

    def on_states(self) -> Finding:
        space, problem = self._space, self._problem
        miter = list(chain(problem.second, problem.realignment(), inverted(problem.first)))

        def image(vector: Sparse) -> "array[int]":
            state = self._state(vector)
            self._simulator.run(miter, state, self._budget)
            return state

        def moves(index: int, column: "array[int]") -> bool:
            return column.count(0) + bool(column[space.entries[index]]) < len(column)

        def gaps(vector: Sparse) -> Sparse:
            state = image(vector)
            for index, value in vector.items():
                state[space.entries[index]] = (state[space.entries[index]] - phase * value) % self.prime
            return {place: value for place, value in enumerate(state) if value}

        first = image({0: 1})
        if moves(0, first):
            return different(Witness(space.basis(0)))
        phase, vector = first[space.entries[0]], self._random_vector()
        if not (found := gaps(vector)):
            return agreeing(space.given, self._field.angle(phase))
        # Where a row of a unitary matrix is not the identity's, neither is that column.
        suspects = [index for index, place in enumerate(space.entries) if place in found]
        index = _nonzero_column(gaps, vector, suspects[:1])
        alone = moves(index, image({index: 1}))
        return different(Witness(space.basis(index)) if alone else Witness(space.basis(0), space.basis(index)))

    def on_outputs(self) -> Finding:
        space, gaps = self._space, self._difference_of_observables()
        if not (found := gaps(vector := self._random_vector())):
            return agreeing(space.given, None)
        x = _nonzero_column(gaps, vector, [min(found)])
        if x in (column := gaps({x: 1})):
            return different(Witness(space.basis(x)))
        y = min(column)
        if y in (other := gaps({y: 1})):
            return different(Witness(space.basis(y)))
        # The expectations on x + y and on x + iy are the sum and, but for a factor, the difference of two entries.
        turn = ZERO if (column[y] + other.get(x, 0)) % self.prime else HALF_PI
        return different(Witness(space.basis(x), space.basis(y), turn))

    def _difference_of_observables(self) -> Callable[[Sparse], Sparse]:
        problem, prime, radix = self._problem, self.prime, self._problem.radix
        measured = [pair for index, pair in enumerate(problem.pairs) if problem.is_classical(index)]
        matrices = {pair: self._random(radix**2) for pair in problem.pairs if pair not in measured}
        weights, inverses = self._random(radix ** len(measured)), [inverted(gates) for gates in problem.sides]

        def observed(side: int, vector: Sparse) -> list[int]:
            state = self._state(vector)
            self._simulator.run(problem.sides[side], state, self._budget)
            for pair, matrix in matrices.items():
                self._simulator.multiply(matrix, pair[side], state)
            state = self._simulator.weighted(weights, [pair[side] for pair in measured], state)
            self._simulator.run(inverses[side], state, self._budget)
            return [state[place] for place in self._space.entries]

        def gaps(vector: Sparse) -> Sparse:
            both = zip(observed(0, vector), observed(1, vector), strict=True)
            return {index: (ours - theirs) % prime for index, (ours, theirs) in enumerate(both) if ours != theirs}

        return gaps

    def _random(self, count: int) -> list[int]:
        self._budget.poll(2 * count)
        return [self._budget.random.randrange(self.prime) for _ in range(count)]

    def _random_vector(self) -> Sparse:
        return dict(enumerate(self._random(self._space.inputs)))

    def _state(self, vector: Sparse) -> "array[int]":
        self._budget.poll(self._space.length)
        state = array("Q", [0]) * self._space.length
        for index, value in vector.items():
            state[self._space.entries[index]] = value
        return state


def _nonzero_column(linear: Callable[[Sparse], Sparse], vector: Sparse, suspects: list[int]) -> int:
    """Of a map that does not take this vector to zero: one of the suspects, or else one found by bisection."""
    for index in suspects:
        if linear({index: 1}):
            return index
    terms = list(vector.items())
    while half := len(terms) // 2:
        terms = terms[:half] if linear(dict(terms[:half])) else terms[half:]
    return terms[0][0]
