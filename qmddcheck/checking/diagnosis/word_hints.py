"""What would make a circuit meet a specification on words: another flag, or one more statement. Each is proved."""

import shlex
from collections.abc import Iterator
from contextlib import suppress

from qmddcheck.checking.admission import admitted
from qmddcheck.checking.diagnosis.claims import (
    LARGER_TOLERANCE,
    LARGEST_TOLERANCE,
    MOST_GATES,
    ONLY_GLOBAL_PHASE,
    STEPS_PER_GATE,
)
from qmddcheck.checking.plan import Plan
from qmddcheck.checking.result import Hint, WordExample
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.specification import Clause, WordSpecification
from qmddcheck.circuit.words import Applied, names_in
from qmddcheck.limits.budget import Budget, OutOfBudget, OutOfSteps
from qmddcheck.methods.findings import Verdict
from qmddcheck.problem.lists import IN_SPECIFICATION, Names
from qmddcheck.problem.oracle_question import as_phase_oracle, how_to_ask, may_be_oracle
from qmddcheck.problem.posing import posed
from qmddcheck.problem.problem import Demands
from qmddcheck.problem.question import Question
from qmddcheck.problem.roles import roles_of

# For each claim: a diagnosis must not cost much more than the verdict did.
_STEPS = 500_000
_ONLY_PHASES = "the values are right on every input, and only phases are wrong"

# Its kind, its text, and what is to be proved.
Claim = tuple[str, str, WordSpecification, Question]


def word_hints(
    circuit: Circuit,
    specification: WordSpecification,
    question: Question,
    example: WordExample,
    deviation: float | None,
    budget: Budget,
) -> list[Hint]:
    """The first claim that holds."""
    if len(circuit.gates) > MOST_GATES:
        return []
    claims = [*_flags(specification, question, example, deviation), *_edits(circuit, specification, question, example)]
    if specification.phases and not example.cases[0].output and not example.cases[0].dirty:
        values_only = question._replace(compare="outputs", strict_phase=False)
        claims.append(("relative-phase", _ONLY_PHASES, specification._replace(phases=()), values_only))
    with suppress(OutOfBudget, MemoryError):
        for kind, text, edited, asked in claims:
            if _is_proved(circuit, edited, asked, budget):
                flags = asked.flags() if edited is specification else []
                return [Hint(kind, f"{text}: {shlex.join(flags)}" if flags else text, flags)]
    return []


def oracle_hints(circuit: Circuit, demands: Demands, question: Question, budget: Budget) -> list[Hint]:
    """For a circuit that differs from a truth table: that it has the table's function in its sign, if that is so."""
    table = demands.specification
    if len(circuit.gates) > MOST_GATES or not may_be_oracle(circuit, table):
        return []
    logical = {line.start: index for index, line in enumerate(roles_of(circuit, "outputs", False, None, None).lines)}
    oracle = as_phase_oracle(circuit, table, [logical[line] for line in demands.inputs])
    asked = question._replace(compare=None, inputs=(), outputs=())
    with suppress(OutOfBudget, MemoryError):
        if oracle is not None and _is_proved(circuit, oracle, asked, budget):
            text = (
                f"the circuit is a phase oracle of this function, which a table cannot say; {how_to_ask(oracle, table)}"
            )
            return [Hint("phase-oracle", text)]
    return []


def _is_proved(circuit: Circuit, specification: WordSpecification, question: Question, budget: Budget) -> bool:
    limited = budget.limited(_STEPS + STEPS_PER_GATE * len(circuit.gates), "diagnosing")
    with suppress(InputError, OutOfSteps):
        problem = admitted(posed(circuit, specification, question).problem, specification, limited)
        decision = Plan(problem, limited, replaying=False).quickly()
        return decision is not None and decision.finding.verdict is Verdict.EQUIVALENT
    return False


def _flags(
    specification: WordSpecification, question: Question, example: WordExample, deviation: float | None
) -> Iterator[Claim]:
    case = example.cases[0]
    right_values = not case.output and not case.dirty
    if question.strict_phase and right_values:
        yield "global-phase", ONLY_GLOBAL_PHASE, specification, question._replace(strict_phase=False)
    for factor in (2.5, 20):
        if deviation and deviation * factor < LARGEST_TOLERANCE:
            asked = question._replace(tolerance=float(f"{deviation * factor:.1g}"))
            yield "tolerance", f"they {LARGER_TOLERANCE}", specification, asked
    if right_values:
        if specification.phases:
            negated = tuple(each._replace(value=Applied("-", (0, each.value))) for each in specification.phases)
            opposite = "they agree if each `phase` has the opposite sign"
            yield "phase-sign", opposite, specification._replace(phases=negated), question
        else:
            yield (
                "relative-phase",
                _ONLY_PHASES,
                specification,
                question._replace(compare="outputs", strict_phase=False),
            )


def _edits(
    circuit: Circuit, specification: WordSpecification, question: Question, example: WordExample
) -> Iterator[Claim]:
    """Only those that would do away with the counterexample."""
    case, names = max(example.cases, key=lambda each: any(each.input_lines.values())), Names(IN_SPECIFICATION, circuit)
    if not case.output and not case.dirty and not specification.phases:
        return
    words = {each.name: names.selected(each.listed) for each in specification.words}
    places = {name: place for place, name in enumerate(names.lines)}
    in_words = {place for lines in words.values() for place in lines}

    def adding(statement: str, lines: list[int]) -> Claim:
        listed = names.list_text(sorted(set(lines)))
        clause, zeros, garbage = Clause(0, "", lines=listed), specification.zeros, specification.garbage
        edited = specification._replace(
            zeros=zeros + (clause,) * (statement == "zero"), garbage=garbage + (clause,) * (statement == "garbage")
        )
        remark = ", which also leaves phases out" * (statement == "garbage" and question.compare is None)
        return statement, f"they agree if the specification says `{statement} {listed}`{remark}", edited, question

    helpers = [places[name] for name in case.input_lines]
    read = names_in(each.value for each in specification.formulas[len(specification.assumptions) :])
    results = [each.name for each in specification.assignments if each.name not in read and each.name in case.input]
    if any(case.input_lines.values()):
        yield adding("zero", helpers)
    if results and (any(case.input_lines.values()) or any(map(case.input.get, results))):
        yield adding("zero", helpers + [place for name in results for place in words[name]])
    if case.dirty and not case.output:
        dirty = [places[name] for name in case.dirty]
        yield adding("garbage", dirty)
        if len(spare := {*places.values(), *dirty} - (in_words - {*dirty})) > len(dirty):
            yield adding("garbage", list(spare))
    if any(len(lines) > 1 for lines in words.values()):
        mirrored = tuple(each._replace(lines=names.list_text(words[each.name][::-1])) for each in specification.words)
        text = "they agree if each word lists its lines the other way round; the least significant comes first"
        yield "reversed-lines", text, specification._replace(words=mirrored), question
