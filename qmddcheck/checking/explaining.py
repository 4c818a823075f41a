"""Adds to a result what explains its verdict. Each part is imported only where there is something to explain."""

from qmddcheck.checking.bounds import Bounds
from qmddcheck.checking.placement.choice import Placed
from qmddcheck.checking.plan import Decision
from qmddcheck.checking.result import Result
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.specification import WordSpecification
from qmddcheck.limits.budget import Budget
from qmddcheck.problem.pairing import LayoutNote, MovesNote, Pairing
from qmddcheck.problem.question import Question


def add_placement(result: Result, placed: Placed, pairing: Pairing, question: Question) -> None:
    if isinstance(placed.second, Circuit) and (placed.found or question.compiled):
        from qmddcheck.checking.placement.statement import stated

        result.placement = stated((placed.first, placed.second), pairing, question, placed.found)
        if placed.found:
            # The placement says it all.
            result.pairing = [note for note in pairing.notes if not isinstance(note, LayoutNote | MovesNote)]


def add_counterexample(result: Result, pairing: Pairing, decision: Decision) -> None:
    if decision.evidence is not None:
        from qmddcheck.checking.evidence.counterexamples import counterexample

        values = {name: float(value) for name, value in decision.instance[0].items()} if decision.instance else {}
        result.counterexample = counterexample(pairing, decision.evidence)._replace(parameters=values)


def add_diagnosis(
    result: Result,
    placed: Placed,
    pairing: Pairing,
    question: Question,
    decision: Decision,
    bounds: Bounds,
    budget: Budget,
) -> None:
    if not isinstance(placed.second, WordSpecification):
        from qmddcheck.checking.diagnosis.hints import diagnose

        pairing = pairing._replace(problem=decision.instance[1]) if decision.instance else pairing
        result.fault, result.diagnosis = diagnose(placed, question, pairing, decision, bounds, budget)
    elif (example := result.counterexample) and example.words:
        from qmddcheck.checking.diagnosis.word_hints import word_hints

        result.diagnosis = word_hints(placed.first, placed.second, question, example.words, example.deviation, budget)
