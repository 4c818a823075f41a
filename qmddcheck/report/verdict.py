"""A check's result, for people."""

import shlex
from collections.abc import Mapping, Sequence
from typing import Any

from qmddcheck.checking.placement.grounds import Ground
from qmddcheck.checking.result import Attempt, Result, Side
from qmddcheck.circuit.angles import describe_radians
from qmddcheck.circuit.errors import counted
from qmddcheck.methods.findings import Verdict
from qmddcheck.problem.pairing import LayoutNote, MovesNote
from qmddcheck.report.rows import WIDTH_OF_A_FILE, Report, Rows, block

_STYLES = {Verdict.EQUIVALENT: "bold green", Verdict.NOT_EQUIVALENT: "bold red", Verdict.UNDECIDED: "bold yellow"}
_COMPARED = {
    "unitary": "the whole matrix",
    "ancilla": "the whole output state, with constant lines at their values",
    "channel": "the joint state of the outputs, over all outcomes",
    "outputs": "the distribution of the measured outputs",
}
_GROUNDS = {
    Ground.INVARIANT: "on the input of all zeros, their outputs differ in any order",
    Ground.EXHAUSTED: "every other placement was ruled out",
    Ground.PINNED: "the gates around the difference fit no other placement",
}
_LONGEST_FORMULA = 40
_STATISTICS_IN_FULL = ("computed_table", "root_edges")


def verdict_report(result: Result, verbose: bool = False, width: int = WIDTH_OF_A_FILE) -> Report:
    """The width is that of the whole report. Only the text of a fault is fitted to it, as other rows can fold."""
    headline = result.verdict.value
    if result and (count := len(result.parameters)):
        headline += f" for all values of {result.parameters[0] if count == 1 else f'the {count:,} parameters'}"
    if (formula := result.global_phase_formula) is not None:
        headline += (
            f", up to a global phase {f'of {formula}' if len(formula) <= _LONGEST_FORMULA else 'that depends on them'}"
        )
    if result.global_phase is not None and abs(result.global_phase) > 1e-9:
        headline += f", up to a global phase of {describe_radians(result.global_phase)}"
    if result and result.success is not None:
        headline += " under post-selection"
    if (placement := result.placement) is not None:
        if placement.ground and Ground(placement.ground).is_proof:
            headline += ", under any placement"
        elif placement.found or placement.ground:
            headline += ", under the placement that was found"
    rows, rest = list(_evidence(result)), [*_question(result, verbose), *_work(result, verbose)]
    if result.excerpts:
        from qmddcheck.report.excerpts import side_by_side

        # The labels have two spaces on either side.
        margin = max(len(label) for label, _ in [*rows, *rest]) + 4
        rows += block("where", side_by_side(result.excerpts, width - margin))
    return Report(headline, _STYLES[result.verdict], [*rows, *rest])


def _evidence(result: Result) -> Rows:
    if result.counterexample is not None:
        from qmddcheck.report.counterexample import counterexample_rows

        yield from counterexample_rows(result.counterexample)
        if result.deviation_at_most <= 1.01 * result.deviation_at_least:
            yield "deviation", f"{result.deviation_at_least:.3g} at worst, over all inputs"
    if result.placement is not None and result.placement.ground:
        yield "ground", f"{result.placement.ground}: {_GROUNDS[Ground(result.placement.ground)]}"
    if result.success is not None and result.success != (None, None):
        first, second = map(_chance, result.success)
        yield "success", f"first {first}, second {second}, as a mean over all inputs"
    if result.reason is not None:
        yield "reason", result.reason
        if result.deviation_at_least > 0 or result.deviation_at_most < 1:
            yield "deviation", f"at least {result.deviation_at_least:.2g}, at most {result.deviation_at_most:.2g}"
    if result.contracts:
        from qmddcheck.report.contracts import contract_rows

        yield from block("contracts", list(contract_rows(result.contracts)))
    yield from block("diagnosis", [hint.text for hint in result.diagnosis])


def _chance(chance: float | None) -> str:
    # A chance of 0 is refused as bad input, so here it is one that floating point cannot hold.
    return "unknown" if chance is None else f"{chance:.6g}" if chance else "below 1e-300"


def _question(result: Result, verbose: bool) -> Rows:
    yield "first", _side(result.first)
    yield "second", _side(result.second)
    if result.compare is not None:
        yield "compared", f"{result.compare}: {_COMPARED[result.compare]}"
    # Where a layout sends the lines stands in the file.
    brief = not verbose and any(isinstance(note, LayoutNote) for note in result.pairing)
    yield from block("pairing", [note for note in result.pairing if not (brief and isinstance(note, MovesNote))])
    if result.placement is not None and result.placement.found:
        lists = ("--inputs", result.placement.inputs), ("--outputs", result.placement.outputs)
        rows = [shlex.join([flag, ours, flag, theirs]) for flag, (ours, theirs) in lists]
        # The lists alone would ask for a comparison of channels.
        rows[-1] += " --compare outputs" * ("outputs" in result.placement.flags)
        yield from block("placement", rows)


def _work(result: Result, verbose: bool) -> Rows:
    if result.reason is None:
        yield "method", f"{result.method}, {_arithmetic(result)}"
    if verbose or result.reason is not None:
        attempts = result.attempts if verbose else _by_method(result.attempts)
        yield from block("tried", [_attempt_text(each) for each in attempts])
    if verbose and result.global_phase_formula:
        yield "global phase", result.global_phase_formula
    if verbose:
        yield from _statistics(result.statistics)
    elif brief := {key: value for key, value in result.statistics.items() if key not in _STATISTICS_IN_FULL}:
        yield "statistics", "; ".join(" ".join(row) for row in _statistics(brief))
    yield "time", f"{result.seconds:.3f} s"


def _attempt_text(attempt: Attempt) -> str:
    """Programs rely on the outcome "set aside" in the JSON, but it tells a reader little."""
    outcome = attempt.outcome.replace("set aside", "not finished in its turn")
    return f"{attempt.method} ({attempt.seconds:.2f} s): {outcome}"


def _by_method(attempts: Sequence[Attempt]) -> list[Attempt]:
    """The last outcome of each, with the time of all its turns."""
    merged: dict[str, Attempt] = {}
    for each in attempts:
        earlier = merged.get(each.method)
        merged[each.method] = each._replace(seconds=each.seconds + (earlier.seconds if earlier else 0))
    return list(merged.values())


def _statistics(statistics: Mapping[str, Any]) -> Rows:
    for key, value in statistics.items():
        if key == "computed_table":
            used = [(name, each["lookups"], each["hits"]) for name, each in value.items() if each["lookups"]]
            yield from block("look-ups", [f"{name} {count:,}, {hits / count:.0%} hits" for name, count, hits in used])
        elif key == "root_edges":
            yield "root edges", " and ".join(f"(node {each['node']}, weight {each['weight']})" for each in value)
        elif isinstance(value, str):
            yield key.replace("_", " "), value
        else:
            counts = value if isinstance(value, list) else [value]
            yield key.replace("_", " "), " and ".join(f"{count:,}" for count in counts)


def _side(side: Side) -> str:
    counts = [(count, noun) for count, noun in ((side.lines, "line"), (side.gates, "gate")) if count is not None]
    sizes = ", ".join(counted(count, noun) for count, noun in counts)
    return f"{side.name} ({sizes})" if sizes else side.name


def _arithmetic(result: Result) -> str:
    chance = "" if result.error_bound is None else f"chance of error at most {result.error_bound:.1g}"
    if result.arithmetic == "modular":
        return f"modular ({chance})"
    if result.tolerance is None:
        return "exact"
    if not result and result.deviation_at_most < 1:
        bounds = f"at least {result.deviation_at_least:.2g}, at most {result.deviation_at_most:.2g}"
        return f"floating point (tolerance {result.tolerance:g}, deviation {bounds})"
    found = "" if result.deviation is None else f", deviation at {'most' if result else 'least'} {result.deviation:.2g}"
    return f"floating point (tolerance {result.tolerance:g}{found}{chance and f', {chance}'})"
