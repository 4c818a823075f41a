"""The `sat` method on a circuit and a specification on words, whose bits join the circuit's in one graph."""

from collections.abc import Mapping

from qmddcheck.circuit.words import Expression
from qmddcheck.limits.budget import Budget, TooLarge, mask_bytes
from qmddcheck.limits.polling import polled
from qmddcheck.logic.algebra import Algebra
from qmddcheck.logic.bit_blasting import bit_blast
from qmddcheck.methods.common.diagram_tools import tracked
from qmddcheck.methods.common.word_demands import blasted_demands
from qmddcheck.methods.findings import Finding, cannot_tell
from qmddcheck.methods.sat.and_xor import FALSE, Function, Graph, Run
from qmddcheck.methods.sat.question import Question, decide
from qmddcheck.problem.problem import Problem, WordDemands


class _Merging(Algebra[Function]):
    """A graph as an algebra, in which a sum gives way to an equal function that was made before."""

    false, true = Graph.false, Graph.true

    def __init__(self, graph: Graph) -> None:
        self.graph = graph

    def both(self, a: Function, b: Function) -> Function:
        return self.graph.both(a, b)

    def xor(self, a: Function, b: Function) -> Function:
        return self.graph.representative(self.graph.xor(a, b))


def check(problem: Problem, demands: WordDemands, budget: Budget) -> Finding:
    def ask(case: Problem, graph: Graph) -> Question:
        run = Run(graph, case.width, case.constants)
        assumed, ends = blasted_demands(demands, _Merging(graph), run.high, budget)
        run.apply(tracked(problem.first, budget))
        differences = set()
        for line in polled(range(problem.width), budget):
            if line in ends:
                differences.add(run.settle(line))
                differences.add(graph.xor(run.high[line], ends[line]))
            elif not problem.measured:
                # It must be one state on all inputs, which is certain only if it is a constant.
                run.doubts.update(each for each in (run.settle(line), run.high[line]) if each > Graph.true)
        return Question(run.doubts, differences, assumed)

    try:
        return decide(problem, ask, budget)
    except TooLarge as error:
        return cannot_tell(str(error))


def input_where(
    problem: Problem, demands: WordDemands, expression: Expression, budget: Budget
) -> Mapping[str, int] | None:
    """Values of the words on which the expression is not 0, whatever the assumption. Raises TooLarge.

    A part of the expression that has no value there may have been given any.
    """
    from qmddcheck.methods.sat.clauses import Prover

    free = sorted({line for lines in demands.words.values() for line in lines} - problem.constants.keys())
    budget.poll(0, mask_bytes(len(free)))
    graph = Graph(free)
    words = {
        name: [graph.inputs.get(line) or problem.constants[line] for line in lines]
        for name, lines in demands.words.items()
    }
    holds, _ = bit_blast(graph, words, expression, [], budget)
    if holds == FALSE or (values := Prover(graph, budget).input_where(holds, budget)) is None:
        return None
    bits = {**problem.constants, **values}
    return {name: sum(bits[line] << k for k, line in enumerate(lines)) for name, lines in demands.words.items()}
