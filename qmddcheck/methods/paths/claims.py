"""What a path sum must end as, to prove a problem."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import chain

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.polling import paced
from qmddcheck.logic.orders import order_by_first_use
from qmddcheck.methods.paths.bitwise import Bitwise
from qmddcheck.methods.paths.graphs.functions import Function
from qmddcheck.methods.paths.space import FIRST_PATH, Point, Space
from qmddcheck.methods.paths.spelling import Spelling
from qmddcheck.methods.paths.sums import PathSum
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.simplifying.neighbours import cancel


class Claim(ABC):
    """Certain lines end as certain functions of the inputs. Unless they are measured, the phase is constant too."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.spelling = Spelling(problem)
        # In turns. Rounding is for angles that a compiler has dropped, and all of it must fit the tolerance.
        self.slack = problem.tolerance / math.tau / 8 if problem.tolerant else 0.0

    @cached_property
    def order(self) -> list[Line]:
        problem = self.problem
        return order_by_first_use((cancel(paced(each), problem.width, True)[0] for each in problem.sides), problem.free)

    @property
    def whole(self) -> bool:
        """Whether every line and every phase counts, so that any departure from the claim is a difference."""
        return self.problem.whole and len(self.problem.pairs) == self.problem.width

    @abstractmethod
    def run(self, state: PathSum) -> None: ...

    @abstractmethod
    def wanted(self, state: PathSum) -> Mapping[Line, Function]:
        """After the run."""

    def admits(self, basis: Sequence[int]) -> bool:
        return True

    def admitted(self, space: Space, starts: list[Function]) -> list[Function]:
        """Functions of the variables that range over just the inputs that count."""
        return starts

    def mismatch(self, state: PathSum) -> Sequence[Point] | None:
        """None if the lines are as wanted. Otherwise, where to look."""
        wanted = self.wanted(state)
        state.space.held.append(wanted.values())
        for line, f in wanted.items():
            if gap := state.graph.xor(state.lines[line], f):
                spread = state.reader.spread({gap & ~1: state.space.turn // 2, 1: (gap & 1) * state.space.turn // 2})
                if spread.bound or spread.constant % state.space.turn:
                    return spread.points
        return None


def where_rest_varies(state: PathSum, kept: set[Line]) -> Sequence[Point] | None:
    """None if the other lines are seen to be in a state that no input has a part in. Otherwise, where to look."""
    graph, reader = state.graph, Bitwise(state.space)
    slopes = (reader.total(state.slope(variable)) for variable in state.users)
    for f in chain((f for line, f in enumerate(state.lines) if line not in kept), slopes):
        state.space.budget.poll()
        if min(graph.support(f, 0), default=FIRST_PATH) < FIRST_PATH:
            return reader.spread_of(f & ~1).points
    return None
