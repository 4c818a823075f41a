"""Control flow as conditions on gates, for OpenQASM and for Qiskit's circuits.

A branch on measurements runs both ways, each under its condition. A `break`, `continue` or `return` takes the runs that
reach it out of the condition, and they rejoin it where the loop, the pass or the call ends.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

from qmddcheck.formats.qasm.conditions import both, opposite
from qmddcheck.formats.qasm.loops import Work
from qmddcheck.formats.qasm.recorder import Recorder
from qmddcheck.formats.qasm.refusals import DiscreetError
from qmddcheck.formats.qasm.results import FALSE, TRUE, Cube, Truth

MAX_MEASURED_PASSES = 100
# Each jump adds a control to the gates after it. So many controls are joined in one computed result.
_LONGEST_CONDITION = 2 * MAX_MEASURED_PASSES

Block = Callable[[], object]


class Arm(NamedTuple):
    holds: Truth
    block: Block


class _Exit(NamedTuple):
    word: str
    condition: list[Cube] | None


class _Unreachable(Exception):
    """No run goes on from here, since all have jumped."""


class Branching:
    def __init__(self, recorder: Recorder, work: Work) -> None:
        self._recorder, self._logic, self._work = recorder, recorder.logic, work
        # The words that end the regions that are open, outermost first.
        self._regions: list[str] = []
        # The jumps whose runs have not yet rejoined.
        self._exits: list[_Exit] = []

    def choose(self, arms: Sequence[Arm], otherwise: Block | None, visits_all: bool = False) -> None:
        """Runs each block where its test holds, which at most one does.

        With `visits_all`, a block that no run reaches is still gone through, so that its faults are found.
        """
        taken = [(self._logic.cases(holds), block) for holds, block in arms]
        if otherwise is not None:
            taken.append((opposite([cube for cubes, _ in taken for cube in cubes]), otherwise))
        outer, first = self._recorder.condition, len(self._exits)
        certain, goes_on = None, otherwise is None
        for cubes, block in taken:
            if cubes == [{}]:
                certain = block
                continue
            inner = self._recorder.condition = cubes if outer is None else both(outer, cubes)
            is_reached = bool(inner or (cubes and outer == []))
            try:
                if is_reached or visits_all:
                    block()
                    goes_on |= is_reached
            except _Unreachable:
                pass
        self._resume(outer, first)
        if certain:
            certain()
        elif not goes_on and len(self._exits) > first:
            raise _Unreachable

    @contextmanager
    def region(self, word: str) -> Iterator[None]:
        """Statements that this word leaves: a pass for `continue`, a loop for `break`, and a call for `return`."""
        outer, first = self._recorder.condition, len(self._exits)
        self._regions.append(word)
        try:
            yield
        except _Unreachable:
            pass
        finally:
            self._regions.pop()
        self._exits[first:] = [each for each in self._exits[first:] if each.word != word]
        self._resume(outer, first)

    def check_jump(self, word: str) -> None:
        if word == "return" and word not in self._regions:
            raise DiscreetError("'return' stands outside any subroutine")
        if word != "return" and self._regions[-1:] in ([], ["return"]):
            raise DiscreetError(f"'{word}' stands outside any loop")

    def jump(self, word: str) -> None:
        self.check_jump(word)
        self._exits.append(_Exit(word, self._recorder.condition))
        raise _Unreachable

    def repeat(self, name: str, test: Callable[[], Truth], body: Block) -> None:
        """Runs a `while` loop, which must come to an end whatever is measured."""
        measured_passes = 0
        with self.region("break"):
            while (before := self._recorder.condition) != [] and (holds := test()) != FALSE:
                if holds != TRUE:
                    self.choose([Arm(self._logic.negation(holds), partial(self.jump, "break"))], None)
                self._work.add_open_step()
                with self.region("continue"):
                    body()
                measured_passes += holds != TRUE or self._recorder.condition != before
                if measured_passes > MAX_MEASURED_PASSES:
                    raise DiscreetError(
                        f"'{name}' on a measured value is supported only if a counter ends it within "
                        f"{MAX_MEASURED_PASSES} passes"
                    )

    def _resume(self, outer: list[Cube] | None, first: int) -> None:
        """Goes on under the outer condition, without the runs that have left by the exits from this one on."""
        self._recorder.condition = outer
        if len(self._exits) == first:
            return
        exits = [each.condition for each in self._exits[first:]]
        if outer in exits:
            raise _Unreachable
        start = outer[0] if outer and len(outer) == 1 else {}
        gone = [
            {result: value for result, value in cube.items() if start.get(result) != value}
            for condition in exits
            for cube in condition or ()
        ]
        if not gone:
            return
        stays = self._logic.as_one_cube(self._logic.parity(tuple(gone), TRUE))
        condition = both([{}] if outer is None else outer, stays)
        if not condition:
            raise _Unreachable
        if len(condition[0]) > _LONGEST_CONDITION:
            condition = [{self._logic.settle(tuple(condition)): 1}]
        self._recorder.condition = condition
