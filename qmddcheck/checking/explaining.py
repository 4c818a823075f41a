"""Adds to a result what explains its verdict. Each part is imported only where there is something to explain."""

from qmddcheck.checking.placement.placed import Outcome
from qmddcheck.checking.result import Result
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.specification import WordSpecification
from qmddcheck.limits.budget import Budget
from qmddcheck.problem.pairing import LayoutNote, MovesNote


def add_placement(result: Result, outcome: Outcome) -> None:
    placed, pairing, question = outcome.placed, outcome.pairing, outcome.placed.question
    if isinstance(placed.second, Circuit) and (placed.found or outcome.ground or question.compiled):
        from qmddcheck.checking.placement.statement import stated

        result.placement = stated((placed.first, placed.second), pairing, question, placed.found)
        result.placement = result.placement._replace(ground=outcome.ground and outcome.ground.value)
    if placed.searched:
        # The placement says it all.
        result.pairing = [note for note in pairing.notes if not isinstance(note, LayoutNote | MovesNote)]


def add_counterexample(result: Result, outcome: Outcome) -> None:
    pairing, decision = outcome.pairing, outcome.decision
    if decision.evidence is not None:
        from qmddcheck.checking.evidence.counterexamples import counterexample

        values = {name: float(value) for name, value in decision.instance[0].items()} if decision.instance else {}
        circuits = [each for each in (outcome.placed.first, outcome.placed.second) if isinstance(each, Circuit)]
        result.counterexample = counterexample(pairing, decision.evidence, circuits)._replace(parameters=values)


def add_diagnosis(result: Result, outcome: Outcome, budget: Budget) -> None:
    placed, pairing, decision, bounds = outcome.placed, outcome.pairing, outcome.decision, outcome.bounds
    question = placed.question
    if not isinstance(placed.second, WordSpecification):
        from qmddcheck.checking.diagnosis.excerpts import excerpts
        from qmddcheck.checking.diagnosis.hints import diagnose
        from qmddcheck.checking.diagnosis.location import generic_parting

        if decision.instance:
            values, instance = decision.instance
            if isinstance(placed.second, Circuit):
                generic = generic_parting(pairing.problem, values, budget, bounds.parting is not None)
                bounds.parting = generic or bounds.parting
            pairing = pairing._replace(problem=instance)
        result.fault, result.diagnosis = diagnose(placed, pairing, decision, bounds, budget)
        if pairing.problem.demands is not None and decision.evidence and not result.diagnosis:
            from qmddcheck.checking.diagnosis.word_hints import oracle_hints

            result.diagnosis = oracle_hints(placed.first, pairing.problem.demands, question, budget)
        if isinstance(placed.second, Circuit) and (result.fault or decision.evidence):
            result.excerpts = excerpts(placed.first, placed.second, pairing, result.fault, result.diagnosis)
    elif bounds.parting is not None:
        from qmddcheck.checking.diagnosis.location import located, step_hint

        is_reached = decision.evidence is not None and decision.finding.parting is not None
        result.fault = located((placed.first, placed.first), pairing, bounds.parting)
        result.diagnosis = [step_hint(placed.first, result.fault, is_reached)]
    elif (example := result.counterexample) and example.words:
        from qmddcheck.checking.diagnosis.word_hints import word_hints

        result.diagnosis = word_hints(placed.first, placed.second, question, example.words, example.deviation, budget)
