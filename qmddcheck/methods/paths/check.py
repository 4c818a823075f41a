"""The `paths` method on two circuits."""

from collections.abc import Mapping

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.findings import Finding
from qmddcheck.methods.paths.claims import Claim, where_rest_varies
from qmddcheck.methods.paths.deciding import decide
from qmddcheck.methods.paths.graphs.functions import Function
from qmddcheck.methods.paths.space import Unsuitable
from qmddcheck.methods.paths.sums import PathSum
from qmddcheck.problem.problem import Problem


def check(problem: Problem, budget: Budget) -> Finding:
    if problem.words is not None:
        from qmddcheck.methods.paths import words

        return words.check(problem, problem.words, budget)
    return decide(_Undone(problem) if problem.whole else _Repeated(problem), budget)


class _Undone(Claim):
    """The second circuit's inverse undoes the first. Neither need end in a basis state."""

    def run(self, state: PathSum) -> None:
        state.run(self.problem.first, self.spelling)
        for line, f in [(theirs, state.lines[ours]) for ours, theirs in self.problem.pairs]:
            state.put(line, f)
        state.run((gate.inverse() for gate in reversed(self.problem.second)), self.spelling)

    def wanted(self, state: PathSum) -> Mapping[Line, Function]:
        return dict(enumerate(state.starts))


class _Repeated(Claim):
    """Where lines are measured or discarded: both circuits have the same classical outputs."""

    def run(self, state: PathSum) -> None:
        problem = self.problem
        state.run(problem.second, self.spelling)
        kept = {theirs for _, theirs in problem.pairs}
        if not state.is_classical(kept):
            raise Unsuitable("the outputs are not classical")
        if not problem.measured and where_rest_varies(state, kept) is not None:
            raise Unsuitable("the lines that are discarded depend on the input")
        self._wanted = {ours: state.lines[theirs] for ours, theirs in problem.pairs}
        state.space.held.append(self._wanted.values())
        state.take_first_path()
        state.lines[:] = state.starts
        state.terms.update({f: -weight % state.space.turn for f, weight in state.terms.items()})
        state.run(problem.first, self.spelling)

    def wanted(self, state: PathSum) -> Mapping[Line, Function]:
        return self._wanted
