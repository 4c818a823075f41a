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
from qmddcheck.checking.placement.placed import Check, Outcome, Placed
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
    """`under` gives the circuits a layout, and `check` decides them."""

    def __init__(self, pair: UnplacedPair, under: Callable[[Layout], Placed], check: Check, budget: Budget) -> None:
        self._pair, self._under, self._check = pair, under, check
        self._budget = budget.limited(math.inf, "finding the placement")
        self._outcomes: dict[Layout, Outcome] = {}
        self._verdicts: dict[Layout, Verdict] = {}
        # The proposals so far, of which the first is the best.
        self._guesses: list[Layout] = []
        self._finished: set[object] = set()
        # Pinned placements whose first check was cut short.
        self._unfinished: list[Sequence[Layout]] = []
        self._rotations: RotationEvidence | None = None

    def outcome(self) -> Outcome:
        if self._pair.is_immaterial:
            return self._with_ground(self._check(self._under(self._position)), Ground.INVARIANT)
        steps: list[Callable[[], Outcome | None]] = [
            lambda: self._first_proof(self._blocks.proposals()),
            partial(self._within, _BRIEF, self._invariant_states),
            partial(self._within, _BRIEF, self._by_states),
            partial(self._within, _BRIEF, self._exhaustively),
            partial(self._within, _VETO, self._by_first_rotations),
            lambda: self._pinned(self._blocks.rivals()) if self._blocks.is_local else None,
            partial(self._within, _LONG, self._by_rotations),
            partial(self._within, _MIDDLE, self._by_states),
            lambda: self._pinned(self._blocks.rivals()),
            lambda: self._pinned(self._rotations.rivals()) if self._rotations else None,
            lambda: self._by_guesses(self._position),
            self._invariant_bits,
            partial(self._within, _LONG, self._invariant_states),
            partial(self._within, _LONG, self._by_states),
            self._pinned_at_length,
            partial(self._within, _LONG, self._exhaustively),
        ]
        return next(filter(None, (step() for step in steps)), None) or self._unsettled()

    @cached_property
    def _blocks(self) -> BlockEvidence:
        return BlockEvidence(self._pair, self._budget)

    @cached_property
    def _position(self) -> Layout:
        return self._pair.layout(self._pair.by_position())

    def _allowance(self, steps: tuple[int, int]) -> Budget:
        return self._budget.limited(steps[0] + steps[1] * self._pair.size)

    def _within(self, allowance: tuple[int, int], step: Callable[[Budget], Outcome | None]) -> Outcome | None:
        """Runs a step that has not yet come to its end within a smaller allowance."""
        if step not in self._finished:
            with suppress(OutOfSteps):
                found = step(self._allowance(allowance))
                self._finished.add(step)
                return found
        return None

    def _checked(self, layout: Layout) -> Outcome:
        if layout not in self._outcomes:
            self._outcomes[layout] = self._check(self._under(layout))
            self._verdicts[layout] = self._outcomes[layout].verdict
        return self._outcomes[layout]

    def _quick_verdict(self, layout: Layout, budget: Budget, thorough: bool = False) -> Verdict:
        if layout not in self._verdicts or (thorough and self._verdicts[layout] is Verdict.UNDECIDED):
            self._verdicts[layout] = self._under(layout).quick_verdict(budget, thorough)
        return self._verdicts[layout]

    def _proof(self, layout: Layout) -> Outcome | None:
        outcome = self._checked(layout)
        return outcome if outcome.verdict is Verdict.EQUIVALENT or self._budget.is_exhausted else None

    def _first_proof(self, proposals: Iterable[Proposal]) -> Outcome | None:
        """Checks the proposals that their evidence has confirmed, and keeps the others for later."""
        for proposal in proposals:
            self._guesses.append(layout := self._pair.layout(proposal))
            if proposal.confirmed and (proof := self._proof(layout)):
                return proof
        return None

    def _by_first_rotations(self, budget: Budget) -> Outcome | None:
        """Gates that commute can be reordered so that the blocks suggest a wrong placement and one small fault."""
        return self._by_rotations(budget, from_both_ends=False) if self._blocks.is_local else None

    def _by_rotations(self, budget: Budget, from_both_ends: bool = True) -> Outcome | None:
        from qmddcheck.checking.placement.by_rotations import RotationEvidence

        rotations = RotationEvidence(self._pair, budget)
        for proposal in rotations.proposals(next(self._blocks.proposals()), from_both_ends):
            if proof := self._first_proof([proposal]):
                return proof
            if self._blocks.consider(proposal):
                self._guesses[0] = self._pair.layout(next(self._blocks.proposals()))
        self._rotations = rotations
        return None

    def _states(self, budget: Budget) -> "StateEvidence":
        from qmddcheck.checking.placement.by_states import StateEvidence

        return StateEvidence(self._pair, budget)

    def _by_states(self, budget: Budget) -> Outcome | None:
        return self._first_proof([self._states(budget).proposal()])

    def _by_guesses(self, *more: Layout) -> Outcome | None:
        for layout in [*self._guesses, *more]:
            if self._quick_verdict(layout, self._budget) is Verdict.EQUIVALENT and (proof := self._proof(layout)):
                return proof
        return None

    def _invariant_states(self, budget: Budget) -> Outcome | None:
        if self._pair.shares_zero_input and self._states(budget).differ_from_zero():
            return self._refutation(Ground.INVARIANT)
        return None

    def _invariant_bits(self) -> Outcome | None:
        if not self._pair.shares_zero_input or not self._pair.compares_bits:
            return None
        placed = self._under(self._guesses[0])
        counts = placed._replace(question=placed.question._replace(inputs=(NOTHING,), compare="outputs"))
        if counts.quick_verdict(self._budget) is not Verdict.NOT_EQUIVALENT:
            return None
        if self._blocks.explains and self._quick_verdict(self._guesses[0], self._budget) is Verdict.NOT_EQUIVALENT:
            return self._with_ground(self._checked(self._guesses[0]), Ground.INVARIANT)
        return self._with_ground(self._check(counts._replace(found=False)), Ground.INVARIANT)

    def _exhaustively(self, budget: Budget) -> Outcome | None:
        if not self._pair.shares_zero_input or not self._pair.has_fixed_inputs:
            return None
        survivors = map(self._pair.layout, self._states(budget).survivors())
        proof = self._any_proof(islice(survivors, _MOST_SURVIVORS), budget)
        if proof is Verdict.NOT_EQUIVALENT:
            return None if next(survivors, None) else self._refutation(Ground.EXHAUSTED)
        return proof if isinstance(proof, Outcome) else None

    def _pinned(self, rivals: Sequence[Proposal] | None) -> Outcome | None:
        if not rivals:
            return None
        layouts = [self._pair.layout(each) for each in rivals]
        self._guesses.insert(0, layouts[0])
        if layouts[0] not in self._verdicts:
            # A check without a limit might never end, and other evidence is still to come.
            outcome = self._check(self._under(layouts[0]), self._allowance(_LIKELY).steps)
            self._verdicts[layouts[0]] = outcome.verdict
            if outcome.verdict is not Verdict.UNDECIDED or self._budget.is_exhausted:
                self._outcomes[layouts[0]] = outcome
        if self._verdicts[layouts[0]] is Verdict.UNDECIDED and not self._budget.is_exhausted:
            self._unfinished.append(layouts)
            return None
        return self._among(layouts)

    def _pinned_at_length(self) -> Outcome | None:
        return self._among(self._unfinished[-1]) if self._unfinished else None

    def _among(self, layouts: Sequence[Layout]) -> Outcome | None:
        """Checks the few placements that the evidence leaves, the first of them in full."""
        if proof := self._proof(layouts[0]):
            return proof
        if self._verdicts[layouts[0]] is Verdict.UNDECIDED:
            return None
        found = self._any_proof(layouts[1:], self._allowance(_LONG), thorough=True)
        if found is Verdict.NOT_EQUIVALENT and self._pair.is_sampled_faithfully:
            return self._by_guesses() or self._with_ground(self._checked(layouts[0]), Ground.PINNED)
        return found if isinstance(found, Outcome) else None

    def _any_proof(self, layouts: Iterable[Layout], budget: Budget, thorough: bool = False) -> Outcome | Verdict:
        """A proof under one of the layouts. Without one, "not equivalent" if all were refuted, or else "undecided"."""
        verdict = Verdict.NOT_EQUIVALENT
        for layout in layouts:
            if self._quick_verdict(layout, budget, thorough) is Verdict.EQUIVALENT and (proof := self._proof(layout)):
                return proof
            if self._verdicts[layout] is not Verdict.NOT_EQUIVALENT:
                self._guesses.append(layout)
                verdict = Verdict.UNDECIDED
        return verdict

    def _refutation(self, ground: Ground) -> Outcome:
        """The difference as it shows under the best placement."""
        return self._with_ground(self._checked(self._guesses[0 if self._blocks.explains else -1]), ground)

    def _with_ground(self, outcome: Outcome, ground: Ground) -> Outcome:
        return outcome._replace(ground=ground) if outcome.verdict is Verdict.NOT_EQUIVALENT else outcome

    def _unsettled(self) -> Outcome:
        """The costly methods get the best placement that has not been refuted."""
        guesses = self._guesses if self._blocks.explains else [*self._guesses[::-1], self._position]
        hopeful = [layout for layout in guesses if self._verdicts.get(layout) is not Verdict.NOT_EQUIVALENT]
        checked = [layout for layout in hopeful if layout in self._outcomes]
        return self._checked([*checked, *hopeful, *guesses][0]).doubted(_NO_PLACEMENT)
