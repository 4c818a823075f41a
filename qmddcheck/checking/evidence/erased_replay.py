"""Turns a difference between the reversible forms of a problem into one of the problem itself, by replaying it."""

from contextlib import suppress

from qmddcheck.checking.evidence.confirmation import Evidence, confirm, merged_inputs
from qmddcheck.checking.evidence.replay import listed_input
from qmddcheck.limits.budget import Budget, TooLarge
from qmddcheck.methods.common.trials import admits, first_difference, input_with
from qmddcheck.methods.findings import Finding, Verdict
from qmddcheck.passes.erasure.erased import Erased
from qmddcheck.passes.reduction import Reduction
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.stand_in import stand_in, stand_in_for_words
from qmddcheck.problem.witness import Branch

# Up to this many gates, a difference is also replayed over all outcomes, which tells more about its size.
_FEW_GATES = 500


def replayed_difference(
    problem: Problem, erased: Erased, finding: Finding, budget: Budget, replaying: bool
) -> tuple[Finding, Evidence] | None:
    """The finding with a branch on which the circuits as given differ. None if its witnesses lead to no such branch."""
    for basis in _basis_inputs(finding, erased.problem, budget):
        for branch in erased.branches(basis):
            if (problem.tolerant and branch.deviation <= problem.tolerance) or _is_plainly_right(
                erased, branch, budget
            ):
                continue
            with suppress(TooLarge):
                if evidence := _replayed(erased, branch, budget):
                    finding = finding._replace(witnesses=[branch.witness], at_least=branch.deviation)
                    is_small = replaying and problem.size <= _FEW_GATES
                    return _over_all_outcomes(problem, finding, evidence, budget) if is_small else (finding, evidence)
    return None


def _basis_inputs(finding: Finding, problem: Problem, budget: Budget) -> list[tuple[int, ...]]:
    """The basis states in the witnesses. NOT gates that differ on a state differ on one of its terms."""
    return [basis for witness in finding.witnesses for basis in listed_input(problem, witness, budget) or ()]


def _is_plainly_right(erased: Erased, branch: Branch, budget: Budget) -> bool:
    """Whether the branch is one input without outcomes that gets the right values. That is quicker than a replay."""
    if branch.ones or branch.witness.other or erased.unsigned.demands:
        return False
    ones = [line for line, value in enumerate(branch.witness.basis) if value]
    return first_difference(erased.unsigned, [input_with(ones)], budget) is None


def _replayed(erased: Erased, branch: Branch, budget: Budget) -> Evidence | None:
    from qmddcheck.checking.evidence.trajectories import output_of_branch, replay_branch

    problem, witness = erased.original, branch.witness
    shown = erased.watched if len(erased.watched) < len(problem.pairs) else None
    if (words := problem.words) is not None:
        if not all(admits(words, basis) for basis in witness.terms()):
            return None
        if words.relation is not None:
            from qmddcheck.checking.evidence.relation_replay import among

            row, trajectory = output_of_branch(problem, branch, budget)
            replay = among(problem, witness, {row: 1})._replace(deviation=branch.deviation)
            return Evidence(replay, "branch", shown, trajectory) if replay.first else None
        if (pair := stand_in_for_words(problem, witness)) is None:
            return merged_inputs(witness)
    elif problem.demands is not None:
        pair, shown = stand_in(problem, witness)
    else:
        pair = problem.watching(shown)
    found = replay_branch(pair, branch, budget)
    return found and Evidence(found[0], "branch", shown, found[1])


def _over_all_outcomes(
    problem: Problem, finding: Finding, evidence: Evidence, budget: Budget
) -> tuple[Finding, Evidence]:
    confirmed, whole = confirm(finding._replace(verdict=Verdict.UNDECIDED), Reduction(problem, problem), budget, 0)
    if whole is None or whole.replay.inputs.keys() != evidence.replay.inputs.keys():
        return finding, evidence
    return confirmed, whole._replace(trajectory=evidence.trajectory)
