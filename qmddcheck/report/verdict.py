"""A check's result, for people."""

import math
import shlex
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from qmddcheck.checking.result import Counterexample, Result, Side, Term
from qmddcheck.circuit.angles import describe, from_radians
from qmddcheck.methods.findings import Verdict
from qmddcheck.report.rows import Report

_STYLES = {Verdict.EQUIVALENT: "bold green", Verdict.NOT_EQUIVALENT: "bold red", Verdict.UNDECIDED: "bold yellow"}
_COMPARED = {
    "unitary": "the whole matrix",
    "ancilla": "the whole output state, with constant lines at their values",
    "channel": "the joint state of the outputs, over all outcomes",
    "outputs": "the distribution of the measured outputs",
}
_REPLAYS = {
    "core": "without the gates that both circuits share, as the whole states are too large",
    "modular": "in a second prime field, as the difference is too small for floating point",
    "none": "not done, as the states are too large; the verdict rests on the method's proof",
}
_VALUES_SHOWN = 32

Rows = Iterator[tuple[str, str]]


def verdict_report(result: Result) -> Report:
    headline = result.verdict.value
    if result.global_phase is not None and abs(result.global_phase) > 1e-9:
        headline += f", up to a global phase of {_angle(result.global_phase)}"
    if result.placement is not None and result.placement.found:
        headline += ", under the placement that was found"
    return Report(headline, _STYLES[result.verdict], list(_rows(result)))


def _rows(result: Result) -> Rows:
    yield "first", _side(result.first)
    yield "second", _side(result.second)
    if result.compare is not None:
        yield "compared", f"{result.compare}: {_COMPARED[result.compare]}"
    yield from _block("pairing", result.pairing)
    if result.placement is not None and result.placement.found:
        lists = ("--inputs", result.placement.inputs), ("--outputs", result.placement.outputs)
        yield from _block("placement", [shlex.join([flag, ours, flag, theirs]) for flag, (ours, theirs) in lists])
    if result.reason is not None:
        yield "reason", result.reason
        if result.deviation_at_least > 0 or result.deviation_at_most < 1:
            yield "deviation", f"at least {result.deviation_at_least:.2g}, at most {result.deviation_at_most:.2g}"
        yield from _block(
            "tried", [f"{each.method} ({each.seconds:.2f} s): {each.outcome}" for each in result.attempts]
        )
    else:
        yield "method", f"{result.method}, {_arithmetic(result)}"
    if result.counterexample is not None:
        yield from _counterexample(result.counterexample)
    yield from _block("diagnosis", [hint.text for hint in result.diagnosis])
    yield from statistics_rows(result.statistics)
    yield "time", f"{result.seconds:.3f} s"


def statistics_rows(statistics: Mapping[str, Any]) -> Rows:
    for key, value in statistics.items():
        if key == "computed_table":
            used = [(name, each["lookups"], each["hits"]) for name, each in value.items() if each["lookups"]]
            yield from _block("look-ups", [f"{name} {count:,}, {hits / count:.0%} hits" for name, count, hits in used])
        elif key == "root_edges":
            yield "root edges", " and ".join(f"(node {each['node']}, weight {each['weight']})" for each in value)
        else:
            counts = value if isinstance(value, list) else [value]
            yield key.replace("_", " "), " and ".join(f"{count:,}" for count in counts)


def _block(label: str, texts: Sequence[str]) -> Rows:
    return (("" if index else label, text) for index, text in enumerate(texts))


def _side(side: Side) -> str:
    counts = [(count, noun) for count, noun in ((side.lines, "line"), (side.gates, "gate")) if count is not None]
    sizes = ", ".join(f"{count:,} {noun}{'s' * (count != 1)}" for count, noun in counts)
    return f"{side.name} ({sizes})" if sizes else side.name


def _angle(radians: float) -> str:
    angle = from_radians(radians)
    return f"{radians:.6g}" if isinstance(angle, float) else describe(angle)


def _arithmetic(result: Result) -> str:
    if result.error_bound is not None:
        return f"modular (chance of error at most {result.error_bound:.1g})"
    if result.tolerance is None:
        return "exact"
    if not result and result.deviation_at_most < 1:
        bounds = f"at least {result.deviation_at_least:.2g}, at most {result.deviation_at_most:.2g}"
        return f"floating point (tolerance {result.tolerance:g}, deviation {bounds})"
    found = "" if result.deviation is None else f", deviation at {'most' if result else 'least'} {result.deviation:.2g}"
    return f"floating point (tolerance {result.tolerance:g}{found})"


def _counterexample(example: Counterexample) -> Rows:
    yield from _block("input", _terms(example.input, None, 6))
    if example.preparation:
        yield "", f"followed by {len(example.preparation):,} preparing gates, which --json lists"
    if example.probe:
        yield from _block("look for", _terms(example.probe, _varying(example.probe), 6))
        for label, (term,) in (("first gives", example.first), ("second gives", example.second)):
            yield label, f"that state with probability {term.probability:.{_digits(example)}g}"
    elif example.deviation is not None:
        digits, varying = _digits(example), _varying([*example.first, *example.second])
        yield from _block("first gives", _terms(example.first, varying, digits))
        yield from _block("second gives", _terms(example.second, varying, digits))
    if example.replay in _REPLAYS:
        yield "replay", _REPLAYS[example.replay]


def _digits(example: Counterexample) -> int:
    return max(6, 2 - math.floor(math.log10(example.deviation or 1)))


def _varying(terms: Sequence[Term]) -> list[int]:
    columns = zip(*[term.values.values() for term in terms], strict=True)
    return [index for index, column in enumerate(columns) if len(set(column)) > 1]


def _terms(terms: Sequence[Term], varying: Sequence[int] | None, digits: int) -> list[str]:
    shares = [abs(term.amplitude or 0) ** 2 if term.probability is None else term.probability for term in terms]
    texts = [_factor(term, digits) + _values(term.values, varying) for term in terms]
    return texts if math.isclose(sum(shares), 1, abs_tol=1e-6) else [*texts, "... and other terms"]


def _factor(term: Term, digits: int) -> str:
    if term.probability is not None:
        return "" if abs(term.probability - 1) < 1e-12 else f"probability {term.probability:.{digits}g}: "
    amplitude = term.amplitude or 0j
    if abs(amplitude - 1) < 1e-12:
        return ""
    real, imaginary = (part if abs(part) > 1e-12 * abs(amplitude) else 0.0 for part in (amplitude.real, amplitude.imag))
    parts = [f"{part:+.{digits}g}{unit}" for part, unit in ((real, ""), (imaginary, "i")) if part]
    number = "".join(parts).removeprefix("+")
    return f"({number}) "


def _values(values: Mapping[str, int], varying: Sequence[int] | None) -> str:
    """Of many lines, an input shows those that are not 0, and an output those on which the terms differ."""
    items = [f"{name}={value}" for name, value in values.items()]
    if len(items) <= _VALUES_SHOWN:
        return " ".join(items) or "(no free lines)"
    if varying is None:
        return " ".join(
            [*[item for item, value in zip(items, values.values(), strict=True) if value], "(all others 0)"]
        )
    shown = [items[index] for index in varying[:_VALUES_SHOWN]]
    return " ".join([*shown, f"({len(items) - len(shown)} more lines in --json)"])
