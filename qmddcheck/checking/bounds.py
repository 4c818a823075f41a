"""What all methods together have proved about the deviation, and about where the circuits part."""

from collections.abc import Sequence

from qmddcheck.methods.findings import Finding, Verdict
from qmddcheck.passes.reduction import Reduction
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Parting


class Bounds:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        # No two states are further apart than this, and no two distributions.
        self.at_least, self.at_most = 0.0, 2.0 if problem.whole else 1.0
        self.parting: Parting | None = None
        # Those that a difference is most likely to depend on.
        self.parameters: Sequence[str] = ()

    @property
    def agree(self) -> bool:
        """Whether they give the deviation to 1%."""
        return self.at_most <= 1.01 * self.at_least

    def with_misreading(self, finding: Finding) -> Finding:
        """A method judges the gates as they were read. This is what it says of the gates as they were written."""
        misread, tolerance = self.problem.precision.misread, self.problem.tolerance
        if not misread:
            return finding
        finding = finding._replace(at_least=finding.at_least - misread, at_most=finding.at_most + misread)
        if (found := finding.deviation) is None:
            return finding
        if finding.verdict is Verdict.EQUIVALENT:
            finding = finding._replace(deviation=found + misread, at_most=found + misread)
            holds = found + misread <= tolerance
        else:
            finding = finding._replace(deviation=found - misread, at_least=found - misread)
            holds = found - misread > tolerance
        reason = f"reading the large angles may have moved the circuits by {misread:.2g}"
        return finding if holds else finding._replace(verdict=Verdict.UNDECIDED, deviation=None, reason=reason)

    def withdraw_difference(self) -> None:
        """For a problem that may not be the one meant. An upper bound holds for the best one too."""
        self.at_least = 0.0
        self.parting = self.parting and self.parting._replace(size=None)

    def learn(self, finding: Finding, reduction: Reduction) -> None:
        self.at_least, self.at_most = max(self.at_least, finding.at_least), min(self.at_most, finding.at_most)
        if finding.verdict is Verdict.EQUIVALENT:
            self.at_most = min(self.at_most, finding.deviation or 0.0)
        elif finding.verdict is Verdict.NOT_EQUIVALENT:
            self.at_least = max(self.at_least, finding.deviation or 0.0)
        self.parameters = finding.parameters or self.parameters
        # Its indices are of no use once gates have been dropped.
        if finding.parting is not None and reduction.problem.first is self.problem.first:
            self.parting = finding.parting
