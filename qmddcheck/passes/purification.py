"""Replaces each reset by a fresh line, so that the methods for unitary circuits apply.

Lines that start at 0 are interchangeable, but gates can cancel only if both circuits use the same ones for the same
job. So lines that end as the same output are matched up, and then those that follow the same reset of the same line.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import chain, count

from qmddcheck.circuit.cancellation import cancel
from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.operations import RESET, X
from qmddcheck.limits.budget import GATE_STEPS, Budget
from qmddcheck.passes.reduction import Reduction
from qmddcheck.problem.problem import Problem, WordDemands

# What a line holds from its start, or from its n-th reset, up to the next.
Lifetime = tuple[Line, int]

BYTES_PER_MOVED_GATE = 1000


def reduce(problem: Problem, budget: Budget) -> Reduction:
    budget.poll(GATE_STEPS * problem.size, BYTES_PER_MOVED_GATE * problem.size)
    return Reduction(problem, purified(problem))


def purified(problem: Problem) -> Problem:
    """The same question, with the same numbers for the lines that do not start at 0."""
    if not problem.resets:
        return problem
    ours, theirs = (_Lifetimes(problem, side) for side in range(2))
    fixed = {(line, 0): line for line in range(problem.width) if problem.constants.get(line) != 0}
    fresh = chain([line for line, value in problem.constants.items() if value == 0], count(problem.width))
    first = fixed | {each: next(fresh) for each in ours.used if each not in fixed}
    second = dict(fixed)
    taken = set(fixed.values())
    for own, partner in chain(zip(theirs.ends, ours.ends, strict=True), [(each, each) for each in theirs.used]):
        if own not in second and partner in first and first[partner] not in taken:
            second[own] = first[partner]
            taken.add(first[partner])
    spare = chain([line for line in first.values() if line not in taken], fresh)
    second |= {each: next(spare) for each in theirs.used if each not in second}
    width = max(problem.width, 1 + max(chain(first.values(), second.values())))
    pure = problem._replace(
        width=width,
        first=ours.placed(first),
        second=theirs.placed(second) if problem.demands is None else [],
        constants={**problem.constants, **dict.fromkeys(range(problem.width, width), 0)},
        pairs=[(first[a], second[b]) for a, b in zip(ours.ends, theirs.ends, strict=True)],
        resets=False,
    )
    return pure if problem.words is None else _with_words(pure, problem.words, problem.pairs)


def _with_words(pure: Problem, words: WordDemands, pairs: Sequence[tuple[Line, Line]]) -> Problem:
    """Only the ends move: a line that started at 0 still does, whatever it is now used for."""
    moved = {old: new for (old, _), (new, _) in zip(pairs, pure.pairs, strict=True)}
    assignments = [each._replace(lines=[moved[line] for line in each.lines]) for each in words.assignments]
    words = words._replace(assignments=assignments, kept=[(moved[end], start) for end, start in words.kept])
    if relation := words.relation:
        finals = {name: [moved[line] for line in lines] for name, lines in relation.finals.items()}
        words = words._replace(relation=relation._replace(finals=finals))
    return pure._replace(pairs=[(moved[end], start) for end, start in pairs], target=words)


class _Lifetimes:
    """One circuit on lifetimes in place of lines.

    A qubit that is measured into a record and then discarded unchanged can stand for the record itself. That makes a
    circuit which reuses its qubits the very one that it was made from.
    """

    def __init__(self, problem: Problem, side: int) -> None:
        gates, homes = cancel(problem.sides[side], problem.width, True)
        self._resets: Counter[Line] = Counter()
        self._gates: list[tuple[Gate, list[Lifetime]] | None] = []
        self._blank = {(line, 0) for line, value in problem.constants.items() if value == 0}
        # For a qubit and its copy, under both while neither has changed: the qubit, the copy, the copying gate.
        self._twins: dict[Lifetime, tuple[Lifetime, Lifetime, int]] = {}
        self._merged: dict[Lifetime, Lifetime] = {}
        for gate in gates:
            self._take(gate)
        ends = [self._now(homes[pair[side]]) for pair in problem.pairs]
        quantum = {end for index, end in enumerate(ends) if not problem.is_classical(index)}
        kept = set(ends)
        for qubit, copy, index in set(self._twins.values()):
            if qubit not in kept and copy not in quantum:
                self._merged[copy], self._gates[index] = qubit, None
        self.ends = [self._final(end) for end in ends]
        self.used = dict.fromkeys(map(self._final, chain(*[each[1] for each in self._gates if each], ends)))

    def placed(self, lines: dict[Lifetime, Line]) -> list[Gate]:
        return [
            gate.moved({own[0]: lines[self._final(own)] for own in lifetimes})
            for gate, lifetimes in filter(None, self._gates)
        ]

    def _now(self, line: Line) -> Lifetime:
        return line, self._resets[line]

    def _final(self, lifetime: Lifetime) -> Lifetime:
        return self._merged.get(lifetime, lifetime)

    def _take(self, gate: Gate) -> None:
        operation, (line,), controls = gate
        target = self._now(line)
        if operation is RESET:
            self._resets[line] += 1
            self._blank.add(self._now(line))
            return
        if any(value and self._now(control) in self._blank for control, value in controls):
            return
        lifetimes = [self._now(each) for each in gate.lines]
        for lifetime in lifetimes:
            twins = self._twins.get(lifetime)
            if twins and (set(twins[:2]) <= set(lifetimes) or (lifetime == target and not operation.is_diagonal)):
                del self._twins[twins[0]], self._twins[twins[1]]
        is_copy = operation is X and target in self._blank and len(controls) == 1 and controls[0][1]
        if is_copy and lifetimes[0] not in self._twins:
            self._twins[target] = self._twins[lifetimes[0]] = lifetimes[0], target, len(self._gates)
        self._blank.discard(target)
        self._gates.append((gate, lifetimes))
