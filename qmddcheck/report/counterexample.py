"""A counterexample, for people: the few lines and terms that differ."""

import cmath
import math
import re
from collections.abc import Iterator, Mapping, Sequence

from qmddcheck.checking.result import Counterexample, Outcomes, Site, Term
from qmddcheck.circuit.angles import describe_radians
from qmddcheck.report.rows import Rows, block

_REPLAYS = {
    "core": "without the gates that both circuits share, as the whole states are too large",
    "modular": "in a second prime field, as the difference is too small for floating point",
    "branch": "on these outcomes alone, and not on all at once",
    "none": "not done, as the states are too large; the verdict rests on the method's proof",
}
_ALL_SHOWN, _MOST_VARYING, _MOST_TERMS, _MOST_LISTED = 10, 32, 4, 8
# Beside the largest gap, one of this share is left out.
_SLIGHT = 1e-3

Values = Sequence[tuple[str, int]]


def counterexample_rows(example: Counterexample) -> Rows:
    if example.words is None:
        yield from _states(example)
    else:
        from qmddcheck.report.word_example import sentences

        yield from block("input", list(sentences(example.words, example.deviation)))
    if example.outcomes is not None:
        yield from _outcomes(example.outcomes)
    if example.replay in _REPLAYS:
        yield "replay", _REPLAYS[example.replay]


def _outcomes(outcomes: Outcomes) -> Rows:
    def place(site: Site) -> str:
        if site.gate is None:
            return f"at the end of {outcomes.circuit}"
        return f"at {outcomes.circuit}:{site.line}" if site.line else f"at gate {site.gate} of {outcomes.circuit}"

    if (site := outcomes.discarded) is not None:
        yield "cause", f"{site.qubit} differs between the two inputs when it is discarded {place(site)}"
    if ones := " and ".join(f"{site.qubit} {place(site)}" for site in outcomes.ones):
        yield "outcome", f"1 in the measurement of {ones}, and 0 in any other"
    elif outcomes.discarded is None:
        yield "outcome", "0 in every measurement"


def _states(example: Counterexample) -> Rows:
    digits = max(4, 3 - math.floor(math.log10(example.deviation or 1)))
    if example.parameters:
        yield "values", _parameters(example.parameters)
    yield from block("input", _state(example.input))
    if example.preparation:
        yield "", f"followed by {len(example.preparation):,} preparing gates, which --json lists"
    if example.observable:
        yield from _observed(example, digits)
    elif example.probe:
        yield from block("look for", _state(example.probe))
        for label, (term,) in (("first gives", example.first), ("second gives", example.second)):
            yield label, f"that state with probability {term.probability:.{digits}g}"
    elif example.first or example.second:
        yield from _outputs(example, digits)
    if example.success:
        yield "succeeding", _chances(example.success, "on this input")
    if example.baseline_success:
        yield from block("other input", _state(example.baseline))
        yield "succeeding", _chances(example.baseline_success, "there, so the factor depends on the input")


def _chances(chances: Sequence[float], where: str) -> str:
    return f"the first with chance {chances[0]:.9g} and the second with {chances[1]:.9g} {where}"


def _observed(example: Counterexample, digits: int) -> Rows:
    """A product of Z alone is told as a parity, which needs no quantum mechanics."""
    is_parity = set(example.observable.values()) == {"Z"}
    factors = [name if is_parity else f"{letter}({name})" for name, letter in example.observable.items()]
    if len(factors) > _ALL_SHOWN:
        factors[_ALL_SHOWN - 1 :] = [f"{len(factors) - _ALL_SHOWN + 1:,} more, which --json lists"]
    yield "measure", (" xor " if is_parity else " * ").join(factors)
    for label, (term,) in (("first gives", example.first), ("second gives", example.second)):
        yield label, f"{'0' if is_parity else '+1'} with probability {term.probability:.{digits}g}"


def _parameters(values: Mapping[str, float]) -> str:
    """As `--bind` takes them."""
    texts = [f"{name}={describe_radians(value, digits=15)}" for name, value in values.items() if value]
    if len(texts) > _MOST_VARYING:
        return f"{' '.join(texts[:_ALL_SHOWN])} and {len(values) - _ALL_SHOWN:,} more, which --json lists"
    if len(values) - len(texts) == 1:
        return " ".join([*texts, *[f"{name}=0" for name, value in values.items() if not value]])
    return " ".join(texts) + " (all others 0)" * (len(texts) < len(values)) if texts else "all parameters 0"


def _outputs(example: Counterexample, digits: int) -> Rows:
    terms = [*example.first, *example.second]
    sides = [
        {tuple(term.values.values()): _number(term) * turn for term in side}
        for side, turn in ((example.first, 1), (example.second, cmath.exp(-1j * example.phase)))
    ]
    gaps = {row: abs(sides[0].get(row, 0) - sides[1].get(row, 0)) for row in {**sides[0], **sides[1]}}
    largest = sorted(gaps, key=lambda row: -gaps[row])[:_MOST_TERMS]
    rows = sorted((row for row in largest if gaps[row] >= _SLIGHT * gaps[largest[0]]), key=lambda row: row[::-1])
    names = list(terms[0].values)
    shown = list(range(len(names)))
    if len(names) > _ALL_SHOWN:
        shown = [index for index in shown if len({row[index] for row in rows}) > 1]
        shown = (shown or [index for index, value in enumerate(rows[0]) if value] or [0])[:_MOST_VARYING]
    if len(rows) == 2 and all(len(side) == 1 and math.isclose(abs(*side.values()), 1) for side in sides):
        for label, (term,) in (("first gives", example.first), ("second gives", example.second)):
            values = list(term.values.items())
            yield label, _assignments([values[index] for index in shown if index < len(values)])
    else:
        table = [["", "first gives", "second gives"]]
        for row in rows:
            numbers = [_complex_text(side.get(row, 0), digits) for side in sides]
            table.append([_assignments([(names[index], row[index]) for index in shown]), *numbers])
        yield from block("probabilities" if terms[0].amplitude is None else "amplitudes", _aligned(table))
        if abs(example.phase) > 1e-9:
            yield "", f"the second is shown without a global phase of {example.phase:.6g}"
    if len(shown) < len(names):
        yield "", f"{len(names) - len(shown):,} more lines are in --json"


def _aligned(table: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return [
        "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True) if width).rstrip() for row in table
    ]


def _state(terms: Sequence[Term]) -> list[str]:
    """Of many lines, only those that are not always 0, if that is shorter."""
    if len(terms) > _MOST_LISTED:
        more = f"... and {len(terms) - _MOST_TERMS:,} smaller terms, which --json lists"
        return [*_state(terms[:_MOST_TERMS])[:_MOST_TERMS], more]
    names = list(terms[0].values)
    used = {name for term in terms for name, value in term.values.items() if value}
    sparse = len(names) > _ALL_SHOWN >= len(used)
    texts = []
    for term in terms:
        values = _assignments([each for each in term.values.items() if not sparse or each[0] in used])
        factor = "" if cmath.isclose(_number(term), 1) else f"({_complex_text(_number(term), 6)}) "
        texts.append(factor + (values or ("all lines 0" if names else "(no free lines)")))
    if sparse and used:
        texts[-1] += " (all others 0)"
    whole = math.isclose(sum(abs(_number(term)) ** 2 for term in terms), 1, abs_tol=1e-6)
    return texts if whole else [*texts, "... and other terms"]


def _number(term: Term) -> complex:
    return (term.amplitude or 0j) if term.probability is None else term.probability


def _complex_text(number: complex, digits: int) -> str:
    parts = [(number.real, ""), (number.imag, "i")]
    text = "".join(f"{part:+.{digits}g}{unit}" for part, unit in parts if abs(part) > 1e-12 * abs(number))
    return text.removeprefix("+") or "0"


def _assignments(values: Values) -> str:
    """A run of a register is one string, with the highest index first as in Qiskit's counts: `q[2:0]=110`."""
    texts = []
    for register, first, run in _runs(values):
        if len(run) == 1:
            texts.append(f"{run[0][0]}={run[0][1]}")
        else:
            texts.append(f"{register}[{first + len(run) - 1}:{first}]={''.join(str(value) for _, value in run[::-1])}")
    return " ".join(texts)


def _runs(values: Values) -> Iterator[tuple[str, int, Values]]:
    start = 0
    while start < len(values):
        found, stop = re.fullmatch(r"(.+)\[(\d{1,9})\]", values[start][0]), start + 1
        register, first = (found[1], int(found[2])) if found and values[start][1] < 10 else ("", 0)
        while register and stop < len(values) and values[stop][0] == f"{register}[{first + stop - start}]":
            if values[stop][1] >= 10:
                break
            stop += 1
        yield register, first, values[start:stop]
        start = stop
