"""What a method says about itself, so that the plan needs to know none of their habits."""

import enum
import math
from collections.abc import Callable
from functools import cached_property
from typing import Literal, NamedTuple

from qmddcheck.circuit.operations import VDG, V, X
from qmddcheck.circuit.specification import TruthTable
from qmddcheck.circuit.words import operators_in
from qmddcheck.limits.polling import paced
from qmddcheck.problem.problem import Problem

# Up to this many gates the circuits' own diagrams are worth a try, since they make the best report.
SMALL = 400


class Traits:
    """What estimates go by. Each takes a pass over the gates, which is made once and only if needed."""

    def __init__(self, problem: Problem, mixed: bool = False) -> None:
        self.problem = problem
        # The problem is mixed, or was so before its resets became fresh lines.
        self.mixed = mixed or problem.mixed

    @cached_property
    def reversible(self) -> bool:
        """There are only permutation and V gates."""
        radix = self.problem.radix
        return all(each in (X, V, VDG) or (each.is_permutation and radix > 2) for each in self.problem.operations())

    @cached_property
    def boolean(self) -> bool:
        """There are only NOT gates on qubits, with any controls."""
        return self.problem.radix == 2 and not self.problem.resets and self.problem.operations().keys() <= {X}

    @cached_property
    def operators(self) -> set[str]:
        """Those in what a specification on words demands."""
        words = self.problem.words
        values = [*words.results, *words.conditions] if words else []
        return operators_in(values)

    @property
    def has_phases(self) -> bool:
        """A specification on words demands phases."""
        return self.problem.words is not None and bool(self.problem.words.phases)

    @cached_property
    def many_wide_gates(self) -> bool:
        sides = self.problem.first, self.problem.second
        return any(sum(len(gate.controls) > 2 for gate in paced(gates)) > len(gates) / 20 for gates in sides)

    @cached_property
    def hard_to_break_down(self) -> bool:
        """Gates with many controls make long runs of rotations, and large blocks."""
        return self.many_wide_gates or self.problem.most_controls() > 4


class Estimate(NamedTuple):
    """Costs in steps, of which a core does about three million in a second. They serve only to order the methods."""

    # On a pair that suits the method. Infinite if a short turn would be wasted.
    likely: float
    # On a pair that no short turn has settled. Infinite if it would not help then.
    at_length: float = math.inf
    # How many usual turns it needs to show whether the pair suits it. Infinite if `likely` is certain.
    patience: float = 1
    # It ends after a bounded amount of work, nearly always with a verdict, so it is never cut short for being slow.
    finite: bool = False


def on_table(problem: Problem, at_length: float) -> Estimate | None:
    """For a method that encodes a table in a netlist. Diagrams go first, and always win on a permutation."""
    if problem.demands is None or not isinstance(table := problem.demands.specification, TruthTable):
        return None
    return Estimate(
        120 * problem.size + 2 * table.width * sum(len(each.ones) + len(each.zeros) for each in table.columns),
        at_length,
    )


class Objection(enum.Enum):
    """Why a method cannot be given a problem."""

    PARAMETERS = "it takes no parameters"
    INEXACT_CONSTANTS = "beside parameters it takes only exact constants"
    MIXED_RADICES = "it needs one radix for all lines"
    POSTSELECTION = "it takes no post-selection"
    SPECIFICATION = "it needs two circuits"
    RELATION = "it takes no `ensure` statement"
    PHASES = "it takes no `phase` statement"


class Measures(NamedTuple):
    """Up to how many amplitudes in a state a method is asked how far off two circuits are."""

    after_any_method: int
    after_its_own_verdict: int


class Method(NamedTuple):
    """Each method's folder has one, as `METHOD`, and `check(problem, budget) -> Finding` in its module `check`."""

    # For a simplified pair. None if the method does not apply, or another always does better.
    estimate: Callable[[Traits], Estimate | None]
    # For a pair as given, if the method is worth a try before anything is simplified.
    at_once: Callable[[Traits], Estimate | None] = lambda _: None
    # It cancels gates against each other, which pruning the circuits at different places would hinder.
    cancels: bool = False
    # It needs what each circuit computes, which dropping the ends that they share could cut short within an adder.
    uncut: bool = False
    # It polls its budget often enough to be stopped in the process that it runs in.
    interruptible: bool = True
    # It takes a truth table or a permutation in place of the second circuit, as the problem's `demands`.
    specifications: bool = False
    # It takes a specification on words in place of the second circuit, as the problem's `words`.
    words: bool = False
    # It honours the `relation` of such a specification, and its `phases`.
    relations: bool = False
    phases: bool = False
    # It takes a mixed problem as it is. Any other method gets fresh lines for resets, and compares whole states.
    channels: bool = False
    # It takes outputs that are measured or discarded as they are, but no resets.
    discards: bool = False
    # It decides every pair, given time. Forced on a channel, it is followed by the complete method for channels.
    complete: bool = False
    # Beside which constants it takes angles with parameters. Its "not equivalent" is then only a suspicion.
    parameters: Literal["none", "exact", "any"] = "none"

    # Set if its module `check` also has `measure(problem, budget)`, which gives close bounds on the deviation.
    measures: Measures | None = None
    # It keeps to the inputs that the problem's `smaller_radices` allow.
    mixed_radices: bool = False
    # Set if its `check` takes a post-selected problem, with any resets. It gives the estimate for one.
    postselected: Callable[[Problem], Estimate | None] | None = None

    def objection(self, problem: Problem) -> Objection | None:
        """Says why the method cannot be given the problem, or returns None if it can."""
        if problem.postselected:
            return None if self.postselected else Objection.POSTSELECTION
        if problem.smaller_radices and not self.mixed_radices:
            return Objection.MIXED_RADICES
        if self.words and (words := problem.words) is not None:
            if words.relation and not self.relations:
                return Objection.RELATION
            if words.phases and not self.phases:
                return Objection.PHASES
        if not problem.parametric:
            takes = self.words if problem.words is not None else problem.demands is None or self.specifications
            return None if takes else Objection.SPECIFICATION
        if self.parameters == "none":
            return Objection.PARAMETERS
        return Objection.INEXACT_CONSTANTS if self.parameters == "exact" and problem.order is None else None

    def serves(self, problem: Problem) -> bool:
        return self.objection(problem) is None
