"""What a path sum must end as, to prove a problem: one kind of claim for each kind of problem."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain

from qmddcheck.circuit.cancellation import cancel
from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.words import Applied, Expression, parts_of
from qmddcheck.diagrams.evbdd import Function
from qmddcheck.limits.budget import TooLarge
from qmddcheck.limits.polling import paced, polled
from qmddcheck.logic.bit_blasting import bit_blast
from qmddcheck.logic.orders import order_by_first_use
from qmddcheck.logic.polynomials import add_to, evaluated, mask_of, word_of
from qmddcheck.logic.word_phases import blasted_phases, phases_on_monomials
from qmddcheck.methods.common.trials import admits
from qmddcheck.methods.common.word_demands import blasted_demands, demanded_polynomials
from qmddcheck.methods.paths.bitwise import Bitwise
from qmddcheck.methods.paths.sums import FIRST_PATH, PathSum, Point, Space
from qmddcheck.methods.paths.wordwise import Wordwise
from qmddcheck.passes.decomposition import Decomposer
from qmddcheck.passes.errors import Unsuitable
from qmddcheck.problem.problem import Problem, WordDemands

# A comparison of words with constants by these operators has a small diagram.
_ON_BITS = {"==", "!=", ">>", "&", "if"}


class Claim(ABC):
    """Certain lines end as certain functions of the inputs. Unless they are measured, the phase is constant too."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.decomposer = Decomposer(problem)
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
    def run(self, state: PathSum) -> None:
        """Applies the gates that the claim is about."""

    @abstractmethod
    def wanted(self, state: PathSum) -> Mapping[Line, Function]:
        """The function that each line must hold after the run."""

    def admits(self, basis: Sequence[int]) -> bool:
        return True

    def admitted(self, space: Space, starts: list[Function]) -> list[Function]:
        """Functions of the variables that range over just the inputs that count."""
        return starts

    def mismatch(self, state: PathSum) -> Sequence[Point] | None:
        """None if the lines are as wanted, and otherwise the points at which they are likely to be wrong."""
        wanted = self.wanted(state)
        state.space.held.append(wanted.values())
        for line, f in wanted.items():
            if gap := state.graph.xor(state.lines[line], f):
                spread = state.reader.spread({gap & ~1: state.space.turn // 2, 1: (gap & 1) * state.space.turn // 2})
                if spread.bound or spread.constant % state.space.turn:
                    return spread.points
        return None


def claim_of(problem: Problem) -> Claim:
    if problem.words is not None:
        return _Specified(problem, problem.words)
    return _Undone(problem) if problem.whole else _Repeated(problem)


class _Undone(Claim):
    """The second circuit's inverse undoes the first. Neither need end in a basis state."""

    def run(self, state: PathSum) -> None:
        state.run(self.problem.first, self.decomposer)
        for line, f in [(theirs, state.lines[ours]) for ours, theirs in self.problem.pairs]:
            state.put(line, f)
        state.run((gate.inverse() for gate in reversed(self.problem.second)), self.decomposer)

    def wanted(self, state: PathSum) -> Mapping[Line, Function]:
        return dict(enumerate(state.starts))


class _Repeated(Claim):
    """Where lines are measured or discarded: both circuits have the same classical outputs."""

    def run(self, state: PathSum) -> None:
        problem = self.problem
        state.run(problem.second, self.decomposer)
        kept = {theirs for _, theirs in problem.pairs}
        if not state.is_classical(kept):
            raise Unsuitable("the outputs are not classical")
        if not problem.measured and where_rest_varies(state, kept) is not None:
            raise Unsuitable("the lines that are discarded depend on the input")
        self._wanted = {ours: state.lines[theirs] for ours, theirs in problem.pairs}
        state.space.held.append(self._wanted.values())
        state.take_first_path()
        state.lines[:] = state.starts
        state.terms.update({f: -weight % state.space.turn for f, weight in state.terms.items()})
        state.run(problem.first, self.decomposer)

    def wanted(self, state: PathSum) -> Mapping[Line, Function]:
        return self._wanted


class _Specified(Claim):
    """The circuit computes what a specification on words demands."""

    def __init__(self, problem: Problem, demands: WordDemands) -> None:
        super().__init__(problem)
        self.demands = demands

    def run(self, state: PathSum) -> None:
        """Takes the demanded phase off first, so that what is left must be constant."""
        turn = state.space.turn
        for f, share in self._phase_terms(state) if self.demands.phases else ():
            state.add(f, -(weight := round(share * turn)))
            state.error += math.tau * float(abs(share - Fraction(weight, turn)))
        state.run(self.problem.first, self.decomposer)

    def _phase_terms(self, state: PathSum) -> list[tuple[Function, Fraction]]:
        space, reader, demands = state.space, state.reader, self.demands
        if isinstance(reader, Wordwise):
            polynomials = demands.words_of(lambda line: reader.expansion(state.starts[line]))
            try:
                shares = phases_on_monomials(polynomials, demands.phases, space.budget)
            except TooLarge as error:
                raise Unsuitable(str(error)) from None
            return [(evaluated([each], space.algebra, space.graph.variable), share) for each, share in shares]
        words = demands.words_of(state.starts.__getitem__)
        return blasted_phases(space.algebra, words, demands.assumption, demands.phases, space.budget)

    def wanted(self, state: PathSum) -> Mapping[Line, Function]:
        return blasted_demands(self.demands, state.space.algebra, state.starts, state.space.budget).ends

    def admits(self, basis: Sequence[int]) -> bool:
        return admits(self.demands, basis)

    def admitted(self, space: Space, starts: list[Function]) -> list[Function]:
        care = self._truth(self.demands.assumption, space, starts)
        return [space.graph.constrained(f, care) for f in starts]

    def mismatch(self, state: PathSum) -> Sequence[Point] | None:
        reader = state.reader
        if not isinstance(reader, Wordwise):
            return super().mismatch(state)
        budget = state.space.budget
        try:
            demanded = demanded_polynomials(self.demands, lambda line: reader.expansion(state.starts[line]), budget)
            for lines, wanted in demanded:
                gap = word_of([reader.expansion(state.lines[line]) for line in lines], budget)
                add_to(gap, wanted, -1, mask_of(lines))
                if gap := reader.reduced({each: weight * (reader.turn >> len(lines)) for each, weight in gap.items()}):
                    return reader.points(gap)
        except TooLarge as error:
            # If a comparison is to blame, expanding it tells the reader so, and the refuter then tries where it holds.
            for part in polled(parts_of(each.value for each in self.demands.assignments), budget):
                if _is_plain_comparison(part):
                    reader.expansion(self._truth(part, state.space, state.starts))
            raise Unsuitable(str(error)) from None
        return None

    def _truth(self, condition: Expression, space: Space, starts: Sequence[Function]) -> Function:
        words = self.demands.words_of(starts.__getitem__)
        return bit_blast(space.algebra, words, condition, [], space.budget)[0]


def _is_plain_comparison(part: Expression) -> bool:
    match part:
        case Applied("==" | "!=", (left, int())):
            return all(each.operator in _ON_BITS for each in parts_of([left]) if isinstance(each, Applied))
    return False


def where_rest_varies(state: PathSum, kept: set[Line]) -> Sequence[Point] | None:
    """None if the other lines are seen to be in a state that no input has a part in. Otherwise, where to look."""
    graph, reader = state.graph, Bitwise(state.space)
    slopes = (reader.total(state.slope(variable)) for variable in state.users)
    for f in chain((f for line, f in enumerate(state.lines) if line not in kept), slopes):
        state.space.budget.poll()
        if min(graph.support(f, 0), default=FIRST_PATH) < FIRST_PATH:
            return reader.spread_of(f & ~1).points
    return None
