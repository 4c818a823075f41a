"""Results as JSON documents. Within a schema version, fields are only ever added."""

from typing import Any

from qmddcheck.checking.result import Counterexample, Outcomes, Result, Term, WordExample
from qmddcheck.circuit.errors import InputError
from qmddcheck.diagrams.kernels import are_compiled

SCHEMA_VERSION = 1


def document(kind: str, **fields: Any) -> dict[str, Any]:
    return {"schema_version": SCHEMA_VERSION, "kind": kind, **fields}


def result_document(result: Result) -> dict[str, Any]:
    return document(
        "equiv",
        verdict=result.verdict.value,
        first=result.first._asdict(),
        second=result.second._asdict(),
        compare=result.compare,
        pairing=list(result.pairing),
        method=result.method,
        arithmetic=result.arithmetic,
        error_bound=result.error_bound,
        tolerance=result.tolerance,
        deviation=result.deviation,
        deviation_at_least=result.deviation_at_least,
        deviation_at_most=result.deviation_at_most,
        global_phase=result.global_phase,
        global_phase_formula=result.global_phase_formula,
        parameters=list(result.parameters),
        success=result.success and list(result.success),
        counterexample=result.counterexample and _counterexample(result.counterexample),
        fault=result.fault and _with_lists(result.fault._asdict()),
        excerpts=[{**each._asdict(), "quotes": [one._asdict() for one in each.quotes]} for each in result.excerpts],
        placement=result.placement and _with_lists(result.placement._asdict()),
        diagnosis=[_with_lists(hint._asdict()) for hint in result.diagnosis],
        contracts=[
            each._asdict()
            | {
                "verdict": each.verdict.value,
                "counterexample": each.counterexample and _counterexample(each.counterexample),
            }
            for each in result.contracts
        ],
        reason=result.reason,
        attempts=[attempt._asdict() for attempt in result.attempts],
        statistics=dict(result.statistics),
        seconds=result.seconds,
        compiled=are_compiled(),
        warnings=list(result.warnings),
    )


def error_document(error: InputError) -> dict[str, Any]:
    return document("error", cause=error.cause, file=error.file, line=error.line)


def _with_lists(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: list(value) if isinstance(value, tuple) else value for name, value in fields.items()}


def _counterexample(example: Counterexample) -> dict[str, Any]:
    names = "input", "first", "second", "probe", "baseline"
    states = {name: [_term(term) for term in getattr(example, name)] for name in names}
    return {
        **states,
        "deviation": example.deviation,
        "phase": example.phase,
        "parameters": dict(example.parameters),
        "observable": dict(example.observable),
        "replay": example.replay,
        "preparation": list(example.preparation),
        "success": example.success and list(example.success),
        "baseline_success": example.baseline_success and list(example.baseline_success),
        "words": example.words and _words(example.words),
        "outcomes": example.outcomes and _outcomes(example.outcomes),
    }


def _outcomes(outcomes: Outcomes) -> dict[str, Any]:
    discarded = outcomes.discarded and outcomes.discarded._asdict()
    return outcomes._asdict() | {"ones": [site._asdict() for site in outcomes.ones], "discarded": discarded}


def _words(example: WordExample) -> dict[str, Any]:
    """Words are strings in hex, as most readers of JSON would round a large number."""

    def case(fields: dict[str, Any]) -> dict[str, Any]:
        words = {
            key: {name: hex(value) for name, value in fields[key].items()} for key in ("input", "expected", "output")
        }
        return fields | words

    return example._asdict() | {"cases": [case(each._asdict()) for each in example.cases]}


def _term(term: Term) -> dict[str, Any]:
    if term.amplitude is None:
        return {"values": dict(term.values), "probability": term.probability}
    return {"values": dict(term.values), "amplitude": [term.amplitude.real, term.amplitude.imag]}
