"""The `sat` method on two circuits."""

from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import polled
from qmddcheck.methods.common.diagram_tools import tracked
from qmddcheck.methods.findings import Finding
from qmddcheck.methods.sat.and_xor import Graph, Run
from qmddcheck.methods.sat.question import Question, decide
from qmddcheck.problem.problem import Problem


def check(problem: Problem, budget: Budget) -> Finding:
    def ask(case: Problem, graph: Graph) -> Question:
        first, second = (Run(graph, case.width, case.constants) for _ in range(2))
        first.apply(tracked(problem.first, budget))
        second.apply(tracked(problem.second, budget))
        doubts, differences = first.doubts | second.doubts, set()
        for ours, theirs in polled(problem.pairs, budget):
            lows = first.settle(ours), second.settle(theirs)
            if problem.measured:
                doubts.update(lows)
            else:
                differences.add(graph.xor(*lows))
            differences.add(graph.xor(first.high[ours], second.high[theirs]))
        return Question(doubts, differences)

    return decide(problem, ask, budget)
