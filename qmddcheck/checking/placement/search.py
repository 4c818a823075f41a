"""Looks for a placement under which two circuits agree, or else for a ground to say that there is none.

The steps come in the order of their cost. Evidence that could take long gets a brief turn before a fault is accepted on
the strength of the blocks, and a long one only if nothing else has settled the pair.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import islice
from typing import TYPE_CHECKING

from qmddcheck.checking.placement.by_blocks import BlockEvidence
from qmddcheck.checking.placement.grounds import Ground
from qmddcheck.checking.placement.placed import Outcome
from qmddcheck.checking.placement.trials import Trials
from qmddcheck.checking.placement.unplaced import Layout, Proposal, UnplacedPair
from qmddcheck.limits.budget import Budget, OutOfSteps
from qmddcheck.methods.findings import Verdict
from qmddcheck.problem.lists import NOTHING

if TYPE_CHECKING:
    from qmddcheck.checking.placement.by_rotations import RotationEvidence
    from qmddcheck.checking.placement.by_states import StateEvidence

# Allowances in steps, each a constant and so many for each gate. The first is for evidence that is worth a try only if
# it costs less than a check, and the second for the rotations' veto on a small fault, which large circuits go without.
_BRIEF, _VETO, _MIDDLE, _LONG = (60_000, 25), (1_500_000, 0), (500_000, 100), (15_000_000, 500)
# For the first check under a pinned placement.
_LIKELY = 4_000_000, 1000
# An exhaustive search gives up if more placements than this are left to check, which is all those of five qubits.
_MOST_SURVIVORS = 120
_NO_PLACEMENT = (
    "no placement was found that fits, and they differ under the best one; give it with --inputs and --outputs"
)


class Search:
    """Each step returns the outcome if it has settled the pair, and None if the search must go on."""

    def __init__(self, pair: UnplacedPair, trials: Trials, budget: Budget) -> None:
        self._pair, self._trials = pair, trials
        self._budget = budget.limited(math.inf, "finding the placement")
        # The placements that were proposed. The first is the best for the blocks, and the last for other evidence.
        self._guesses: list[Layout] = []
        self._rotations: RotationEvidence | None = None
        # The steps that have come to their end, and pinned placements whose check was cut short.
        self._finished: set[object] = set()
        self._unfinished: Sequence[Layout] = ()

    def outcome(self) -> Outcome:
        if self._pair.is_immaterial:
            return self._trials.outcome(self._position).on_ground(Ground.INVARIANT)
        steps: list[Callable[[], Outcome | None]] = [
            lambda: self._first_confirmed(self._blocks.proposals()),
            partial(self._within, _BRIEF, self._invariant_states),
            partial(self._within, _BRIEF, self._by_states),
            partial(self._within, _BRIEF, self._exhaustively),
            self._small_fault,
            partial(self._within, _LONG, self._by_rotations),
            partial(self._within, _MIDDLE, self._by_states),
            lambda: self._pinned(self._blocks.rivals()),
            lambda: self._pinned(self._rotations.rivals()) if self._rotations else None,
            lambda: self._trials.first_proof([*self._guesses, self._position], self._budget),
            self._invariant_bits,
            partial(self._within, _LONG, self._invariant_states),
            partial(self._within, _LONG, self._by_states),
            lambda: self._among(self._unfinished) if self._unfinished else None,
            partial(self._within, _LONG, self._exhaustively),
        ]
        return next(filter(None, (step() for step in steps)), None) or self._unsettled()

    @cached_property
    def _blocks(self) -> BlockEvidence:
        return BlockEvidence(self._pair, self._budget)

    @property
    def _best(self) -> Proposal:
        return next(self._blocks.proposals())

    @cached_property
    def _position(self) -> Layout:
        return self._pair.layout(self._pair.by_position())

    def _allowance(self, steps: tuple[int, int]) -> Budget:
        return self._budget.limited(steps[0] + steps[1] * self._pair.size)

    def _within(self, allowance: tuple[int, int], step: Callable[[Budget], Outcome | None]) -> Outcome | None:
        """Runs a step, unless it has already come to its end within a smaller allowance."""
        if step not in self._finished:
            with suppress(OutOfSteps):
                found = step(self._allowance(allowance))
                self._finished.add(step)
                return found
        return None

    def _first_confirmed(self, proposals: Iterable[Proposal]) -> Outcome | None:
        """Checks the proposals that their evidence has confirmed, and keeps the others for later."""
        for proposal in proposals:
            self._guesses.append(layout := self._pair.layout(proposal))
            if proposal.confirmed and (outcome := self._trials.final(layout)):
                return outcome
        return None

    def _rotation_evidence(self, budget: Budget) -> "RotationEvidence":
        from qmddcheck.checking.placement.by_rotations import RotationEvidence

        return RotationEvidence(self._pair, budget)

    def _by_rotations(self, budget: Budget) -> Outcome | None:
        rotations = self._rotation_evidence(budget)
        for proposal in rotations.proposals(self._best):
            if outcome := self._first_confirmed([proposal]):
                return outcome
            if self._blocks.consider(proposal):
                self._guesses[0] = self._pair.layout(self._best)
        self._rotations = rotations
        return None

    def _states(self, budget: Budget) -> "StateEvidence":
        from qmddcheck.checking.placement.by_states import StateEvidence

        return StateEvidence(self._pair, budget)

    def _by_states(self, budget: Budget) -> Outcome | None:
        return self._first_confirmed([self._states(budget).proposal()])

    def _invariant_states(self, budget: Budget) -> Outcome | None:
        if self._pair.shares_zero_input and self._states(budget).differ_from_zero():
            return self._refutation(Ground.INVARIANT)
        return None

    def _invariant_bits(self) -> Outcome | None:
        if not self._pair.shares_zero_input or not self._pair.compares_bits:
            return None
        placed = self._trials.under(self._guesses[0])
        counts = placed._replace(question=placed.question._replace(inputs=(NOTHING,), compare="outputs"), found=False)
        if counts.quick_verdict(self._budget) is not Verdict.NOT_EQUIVALENT:
            return None
        if self._blocks.explains and self._trials.is_refuted(self._guesses[0]):
            return self._refutation(Ground.INVARIANT)
        return self._trials.check(counts).on_ground(Ground.INVARIANT)

    def _exhaustively(self, budget: Budget) -> Outcome | None:
        pair = self._pair
        if not (pair.shares_zero_input and pair.has_fixed_inputs and pair.has_one_layout_per_proposal):
            return None
        survivors, open_ones = self._states(budget).survivors(), []
        for layout in map(self._pair.layout, islice(survivors, _MOST_SURVIVORS)):
            if outcome := self._trials.first_proof([layout], budget):
                return outcome
            if not self._trials.is_refuted(layout):
                open_ones.append(layout)
                self._guesses.append(layout)
        # Running out of steps leaves a quick verdict open, and then a longer turn should try again.
        budget.poll()
        is_complete = next(survivors, None) is None
        return None if open_ones or not is_complete else self._refutation(Ground.EXHAUSTED)

    def _small_fault(self) -> Outcome | None:
        """The usual fault, which is settled before the costly evidence is looked at.

        Reordering gates that commute can make the blocks suggest a wrong placement and one small fault. The rotations
        do not depend on that order, so they are asked first.
        """
        if not self._blocks.is_close:
            return None
        agrees = None
        with suppress(OutOfSteps):
            agrees = self._rotation_evidence(self._allowance(_VETO)).agrees_with(self._best.starts)
        is_trusted = self._blocks.is_local if agrees is None else agrees
        return self._pinned(self._blocks.rivals()) if is_trusted else None

    def _pinned(self, rivals: Sequence[Proposal] | None) -> Outcome | None:
        """A check without a limit might never end, so one that takes long waits until other evidence has had a turn."""
        if not rivals or (layouts := [self._pair.layout(each) for each in rivals]) == self._unfinished:
            return None
        self._guesses.insert(0, layouts[0])
        self._trials.outcome(layouts[0], self._allowance(_LIKELY).steps)
        if self._trials.is_finished(layouts[0]):
            return self._among(layouts)
        self._unfinished = layouts
        return None

    def _among(self, layouts: Sequence[Layout]) -> Outcome | None:
        """Checks the few placements that the evidence leaves, the first of them in full."""
        trials = self._trials
        if (outcome := trials.final(layouts[0])) or not trials.is_refuted(layouts[0]):
            return outcome
        if outcome := trials.first_proof(layouts, self._allowance(_LONG), thorough=True):
            return outcome
        is_complete = self._pair.is_sampled_faithfully and self._pair.has_one_layout_per_proposal
        if is_complete and all(map(trials.is_refuted, layouts)):
            return trials.first_proof(self._guesses, self._budget) or trials.outcome(layouts[0]).on_ground(
                Ground.PINNED
            )
        self._guesses += layouts
        return None

    def _refutation(self, ground: Ground) -> Outcome:
        """The difference as it shows under the best placement."""
        return self._trials.outcome(self._guesses[0 if self._blocks.explains else -1]).on_ground(ground)

    def _unsettled(self) -> Outcome:
        """The costly methods get the best placement that has not been refuted."""
        guesses = self._guesses if self._blocks.explains else [*self._guesses[::-1], self._position]
        hopeful = [layout for layout in guesses if not self._trials.is_refuted(layout)]
        checked = list(filter(self._trials.is_finished, hopeful))
        return self._trials.outcome([*checked, *hopeful, *guesses][0]).doubted(_NO_PLACEMENT)
