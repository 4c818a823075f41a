"""What was found about a pipeline, and its table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from qmddcheck.checking.result import Result
from qmddcheck.methods.findings import Verdict
from qmddcheck.pipeline.allowances import CONSEQUENCES, Allowance
from qmddcheck.problem.question import DEFAULT_TOLERANCE
from qmddcheck.report.rows import plain, printable
from qmddcheck.report.verdict import verdict_report


@dataclass(frozen=True, eq=False)
class PassStep:
    """One pass that changed the circuit or its layout. Its result says whether the change is right."""

    name: str
    # How many passes ran before it, whether or not they changed anything.
    index: int
    # The two circuits that were compared, as objects of the compiler's own.
    before: Any = field(repr=False)
    after: Any = field(repr=False)
    result: Result
    # Those that the proof needed.
    allowances: Sequence[str] = ()
    # If the pass alone could not be decided, the passes that were checked together with it, itself included.
    across: Sequence[str] = ()


@dataclass(frozen=True, eq=False, repr=False)
class PassReport:
    """True only if every step is proved, and their errors together stay within the tolerance."""

    verdict: Verdict
    steps: Sequence[PassStep]
    # What the last pass returned.
    output: Any
    # How many passes ran.
    passes: int
    # A bound on how far the output is from the input, under the allowances. It is 2 unless the report is true.
    deviation_at_most: float

    def __bool__(self) -> bool:
        return self.verdict is Verdict.EQUIVALENT

    @property
    def failure(self) -> PassStep | None:
        """The first step that is proved wrong."""
        return next((step for step in self.steps if step.result.verdict is Verdict.NOT_EQUIVALENT), None)

    @property
    def allowances(self) -> list[str]:
        """All that any step needed. Each weakens the claim about the whole pipeline."""
        return [each.value for each in Allowance if any(each in step.allowances for step in self.steps)]

    def __repr__(self) -> str:
        return f"<PassReport {self._headline()}>"

    def __str__(self) -> str:
        lines = [printable(line) for line in (self._headline(), *self._table(), *self._notes())]
        if (failure := self.failure) is not None:
            lines += ["", f"{printable(failure.name)}: {plain(verdict_report(failure.result))}"]
        return "\n".join(lines)

    def _headline(self) -> str:
        if (failure := self.failure) is not None:
            return f"not equivalent: {failure.name} broke the circuit" + ", or a pass beside it" * bool(failure.across)
        if not self:
            return f"undecided: {', '.join(dict.fromkeys(step.name for step in self.steps if not step.result))}"
        within = f" within {self.deviation_at_most:.2g}" * (self.deviation_at_most > DEFAULT_TOLERANCE)
        allowing = f", allowing for {' and '.join(self.allowances)}" * bool(self.allowances)
        return f"equivalent{within}{allowing}: {len(self.steps)} of {self.passes} passes changed the circuit"

    def _table(self) -> Iterator[str]:
        rows = [("#", "pass", "gates", "verdict", "allowance")]
        for step in self.steps:
            counts = [side.gates for side in (step.result.first, step.result.second)]
            gates = " -> ".join("?" if count is None else f"{count:,}" for count in counts)
            verdict = step.result.verdict.value + ", bridged" * bool(step.across)
            rows.append((str(step.index), step.name, gates, verdict, ", ".join(step.allowances)))
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows if self.steps else ():
            yield "  " + "  ".join(map(str.ljust, row, widths)).rstrip()

    def _notes(self) -> Iterator[str]:
        for allowance in self.allowances:
            yield f"  {allowance}: {CONSEQUENCES[Allowance(allowance)]}"
        for step in self.steps:
            if step.across:
                yield f"  {step.name} was checked across {', '.join(step.across)}"
            if step.result.reason:
                yield f"  {step.name}: {step.result.reason}"
