"""The `paths` method on a circuit and a specification on words."""

from collections.abc import Mapping, Sequence

from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.words import evaluate
from qmddcheck.limits.budget import Budget, TooLarge
from qmddcheck.logic.algebra import Algebra
from qmddcheck.logic.bit_blasting import bit_blast
from qmddcheck.methods.common.word_demands import blasted_demands
from qmddcheck.methods.findings import Finding, cannot_tell
from qmddcheck.methods.paths.claims import Claim
from qmddcheck.methods.paths.deciding import decide
from qmddcheck.methods.paths.graphs.functions import Function
from qmddcheck.methods.paths.polynomials import Expansion
from qmddcheck.methods.paths.space import Point, Space
from qmddcheck.methods.paths.sums import PathSum
from qmddcheck.methods.paths.wordwise import Wordwise
from qmddcheck.problem.problem import Problem, WordDemands


def check(problem: Problem, demands: WordDemands, budget: Budget) -> Finding:
    try:
        return decide(_Specified(problem, demands), budget)
    except TooLarge as error:
        return cannot_tell(str(error))


class _Algebra(Algebra[Function]):
    false, true = 0, 1

    def __init__(self, space: Space) -> None:
        self.graph = space.graph

    def xor(self, a: Function, b: Function) -> Function:
        return self.graph.xor(a, b)

    def both(self, a: Function, b: Function) -> Function:
        return self.graph.both(a, b)


class _Specified(Claim):
    def __init__(self, problem: Problem, demands: WordDemands) -> None:
        super().__init__(problem)
        self.demands = demands

    def run(self, state: PathSum) -> None:
        state.run(self.problem.first, self.spelling)

    def wanted(self, state: PathSum) -> Mapping[Line, Function]:
        return blasted_demands(self.demands, _Algebra(state.space), state.starts, state.space.budget).ends

    def admits(self, basis: Sequence[int]) -> bool:
        values = {
            name: sum(basis[line] << k for k, line in enumerate(lines)) for name, lines in self.demands.words.items()
        }
        try:
            return bool(evaluate(self.demands.assumption, values))
        except (ValueError, ZeroDivisionError):
            return False

    def admitted(self, space: Space, starts: list[Function]) -> list[Function]:
        words = {name: [starts[line] for line in lines] for name, lines in self.demands.words.items()}
        care, _ = bit_blast(_Algebra(space), words, self.demands.assumption, [], space.budget)
        return [space.graph.constrained(f, care) for f in starts]

    def mismatch(self, state: PathSum) -> Sequence[Point] | None:
        reader = state.reader
        if not isinstance(reader, Wordwise):
            return super().mismatch(state)
        words = {name: [state.starts[line] for line in lines] for name, lines in self.demands.words.items()}
        checks = [(each.lines, each.value, words) for each in self.demands.assignments]
        checks += [([end], "", {"": [state.starts[start]]}) for end, start in self.demands.kept]
        for lines, value, named in checks:
            expansion = Expansion(reader, named, len(lines))
            gap = expansion.plus(expansion.word([state.lines[line] for line in lines]), expansion.of(value), -1)
            if gap := reader.reduced({each: weight * (reader.turn >> len(lines)) for each, weight in gap.items()}):
                return reader.points(gap)
        return None
