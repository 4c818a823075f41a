"""Runs a circuit on one basis input, as a product of small sparse states.

On a basis input most lines of an arithmetic circuit are classical at any one time, and in the Fourier basis the others
are not entangled. So lines join a cluster only when a gate ties them to it, and leave once they have one value again.
Amplitudes are residues in a prime field where all angles allow it, and otherwise complex.
"""

from collections.abc import Sequence
from typing import Any

from qmddcheck.circuit import rounding
from qmddcheck.circuit.angles import Angle, unit
from qmddcheck.circuit.gates import Line
from qmddcheck.diagrams.fields import Field
from qmddcheck.limits.budget import Budget, TooLarge
from qmddcheck.limits.polling import tracked
from qmddcheck.logic.gf2 import places
from qmddcheck.problem.problem import Problem

# An amplitude for each basis state, with bit k for line k.
Terms = dict[int, Any]

_MOST_TERMS = 1 << 18
_FEW_TERMS = 4
_BYTES_PER_TERM = 300
_NOISE = 1e-13


class Cluster:
    def __init__(self, mask: int, terms: Terms) -> None:
        self.mask, self.terms = mask, terms


class Simulator:
    """After `run`, the state is `factor`, times the clusters, times `bits` on the lines that are in none."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.field = None if problem.order is None else Field(problem.order, budget.random)
        self._prime = self.field.prime if self.field else 0
        self._matrices: dict[object, Sequence[Any]] = {
            each: self.field.matrix(each.matrix) if self.field else each.numbers for each in problem.operations()
        }

    def run(self, start: int) -> None:
        values = self._values = list(map(int, reversed(f"{start:0{self.problem.width}b}")))
        owners: dict[Line, Cluster] = {}
        self._owners = owners
        self.factor: Any = 1
        # In floating point, a bound on the distance from the true state.
        self.error = rounding.of_simulation(self.problem.size)
        for operation, (target,), controls in tracked(self.problem.first, self.budget):
            mask = wanted = 0
            for line, value in controls:
                if line in owners:
                    mask, wanted = mask | 1 << line, wanted | value << line
                elif values[line] != value:
                    break
            else:
                matrix, images = self._matrices[operation], operation.images
                if mask or images is None or target in owners:
                    self._apply(matrix, target, mask, wanted, images is None)
                else:
                    entry = matrix[2 * images[values[target]] + values[target]]
                    values[target] = images[values[target]]
                    if entry != 1:
                        self.factor = self._reduced(self.factor * entry)
        self.clusters = list(dict.fromkeys(owners.values()))
        self.bits = int("".join(map(str, reversed(values))), 2) & ~sum(each.mask for each in self.clusters)

    def rotate(self, angle: Angle) -> None:
        """Multiplies the state by a phase."""
        self.factor = self._reduced(self.factor * (self.field.phase(angle) if self.field else unit(angle)))

    def chances(self, mask: int) -> dict[int, float]:
        """The values that these lines may be measured at. In a prime field, each gets 1 in place of a probability."""
        chances = {self.bits & mask: 1.0}
        for cluster in [each for each in self.clusters if each.mask & mask]:
            own: dict[int, float] = {}
            for basis, amplitude in cluster.terms.items():
                own[basis & mask] = 1 if self.field else own.get(basis & mask, 0) + abs(amplitude) ** 2
            chances = self.product(chances, own)
        return chances

    def product(self, first: Terms, second: Terms) -> Terms:
        """Of states on different lines."""
        self._allow(len(first) * len(second))
        return {a | b: self._reduced(x * y) for a, x in first.items() for b, y in second.items()}

    def _reduced(self, number: Any) -> Any:
        return number % self._prime if self._prime else number

    def _allow(self, terms: int) -> None:
        if terms > _MOST_TERMS:
            raise TooLarge("the states have too many terms")
        if terms > _FEW_TERMS:
            self.budget.poll(3 * terms, terms * (_BYTES_PER_TERM + self.problem.width // 4))

    def _apply(self, matrix: Sequence[Any], target: Line, mask: int, wanted: int, mixes: bool) -> None:
        bit = 1 << target
        cluster = self._owners.get(target)
        if cluster is None:
            cluster = self._owners[target] = Cluster(bit, {self._values[target] << target: 1})
        while outside := mask & ~cluster.mask:
            other = self._owners[outside.bit_length() - 1]
            cluster.mask, cluster.terms = cluster.mask | other.mask, self.product(cluster.terms, other.terms)
            self._owners.update(dict.fromkeys(places(other.mask), cluster))
        self._allow(len(cluster.terms))
        after: Terms = {}
        for basis, amplitude in cluster.terms.items():
            if basis & mask != wanted:
                after[basis] = amplitude
                continue
            column = basis >> target & 1
            for row, entry in ((basis & ~bit, matrix[column]), (basis | bit, matrix[2 + column])):
                if entry:
                    after[row] = after.get(row, 0) + entry * amplitude
        if prime := self._prime:
            after = {basis: rest for basis, amplitude in after.items() if (rest := amplitude % prime)}
        elif mixes:
            for basis in [basis for basis, amplitude in after.items() if abs(amplitude) < _NOISE]:
                self.error += abs(after.pop(basis))
        cluster.terms = after
        self._release(cluster)

    def _release(self, cluster: Cluster) -> None:
        first, varying = next(iter(cluster.terms)), 0
        for basis in cluster.terms:
            varying |= basis ^ first
        if varying == cluster.mask:
            return
        for line in places(cluster.mask & ~varying):
            self._values[line] = first >> line & 1
            del self._owners[line]
        cluster.mask, cluster.terms = varying, {basis & varying: each for basis, each in cluster.terms.items()}
        if not varying:
            self.factor = self._reduced(self.factor * cluster.terms[0])
