"""Control flow by forward jumps, as conditions on what a builder is given.

The runs of a program are told apart by their measurement results. A jump takes some of the runs that reach it out of
the present condition, and they join it again at their label.
"""

from collections.abc import Hashable

from qmddcheck.formats.objects.builder import Builder
from qmddcheck.formats.qasm.results import FALSE, TRUE, Truth


class Jumps:
    def __init__(self, builder: Builder) -> None:
        self._recorder, self._logic = builder.recorder, builder.logic
        # Where a run gets to the present instruction.
        self.reached = TRUE
        self._waiting: dict[Hashable, Truth] = {}

    def jump(self, label: Hashable, holds: Truth = TRUE) -> Truth:
        """Sends the runs in which the condition holds to a label that is yet to come, and returns which those are."""
        taken = self.reached if holds == TRUE else self._logic.all_of([self.reached, holds])
        # No run is in two places, so a sum modulo 2 is a union, and the two parts of a branch cancel where they meet.
        self._waiting[label] = self._logic.parity(self._waiting.get(label, FALSE), taken)
        self._reach(self._logic.parity(self.reached, taken))
        return taken

    def arrive(self, label: Hashable) -> None:
        """Adds the runs that have jumped to this label to those that come from the instruction before it."""
        self._reach(self._logic.parity(self.reached, self._waiting.pop(label, FALSE)))

    def _reach(self, reached: Truth) -> None:
        self.reached = reached
        self._recorder.condition = None if reached == TRUE else self._logic.cases(reached)
