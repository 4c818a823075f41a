"""Turns the Boolean miter into a network on words and decides that on narrow words, or seeks a fault in near ties."""

from collections import Counter
from collections.abc import Iterator, Sequence

from qmddcheck.circuit.angles import ZERO
from qmddcheck.circuit.gates import Line
from qmddcheck.diagrams.nodes import Edge
from qmddcheck.limits.budget import Budget, TooLarge
from qmddcheck.logic.xag import Signal, Xag
from qmddcheck.methods.common.boolean_miter import BooleanMiter
from qmddcheck.methods.common.corners import Register
from qmddcheck.methods.common.trials import NOT_ONLY_NOT, Input, first_difference, input_with
from qmddcheck.methods.comparators.network import NO_NETWORK, Network, Slice
from qmddcheck.methods.description import Traits
from qmddcheck.methods.findings import Finding, agreeing, cannot_tell
from qmddcheck.problem.problem import Problem, WordDemands

_NODES_PER_REPORT, _STEPS_PER_NODE = 256, 20
# A signal with this many readers, and with one for every second bit of a word, steers an exchange.
_LEAST_READERS = 16
# Two values on which a comparator errs are put on the inputs in so many ways, in the hope that they reach it.
_PLACEMENTS = 48
# Near ties are tried in at most so many columns.
_MOST_COLUMNS = 512


class _StrayComparison(Exception):
    """A function of several columns steers an exchange, and is no comparison."""

    def __init__(self, function: Edge) -> None:
        super().__init__()
        self.function = function


def check(problem: Problem, budget: Budget) -> Finding:
    if problem.words is None:
        return cannot_tell("it needs a specification on words")
    if not Traits(problem).boolean:
        return cannot_tell(NOT_ONLY_NOT)
    if not (words := _input_words(problem, problem.words)):
        return cannot_tell(NO_NETWORK)
    run, suspects = _Run(problem, words, budget), list[Input]()
    try:
        if finding := run.decided():
            return finding
    except _StrayComparison as stray:
        suspects += run.placements(stray.function)
    except TooLarge:
        pass
    return first_difference(problem, [*suspects, *run.near_ties()], budget) or cannot_tell(NO_NETWORK)


def _input_words(problem: Problem, demands: WordDemands) -> list[Sequence[Line]]:
    """The lines of free words that do not overlap. Words of a width that many have go first."""
    counts, left = Counter(map(len, demands.words.values())), set(problem.free)
    words = []
    for lines in sorted(demands.words.values(), key=lambda lines: -counts[len(lines)]):
        if len(lines) > 1 and left.issuperset(lines):
            words.append(lines)
            left.difference_update(lines)
    return words


class _Run:
    def __init__(self, problem: Problem, words: Sequence[Sequence[Line]], budget: Budget) -> None:
        self._problem, self._words, self._budget = problem, words, budget
        self._registers = list(map(Register, words))
        self._network = network = Network(list(map(len, words)), budget)
        bits = {
            line: network.bit(word, column) for word, lines in enumerate(words) for column, line in enumerate(lines)
        }
        # The free lines outside the words.
        self._switches = {line: network.new_flag() for line in problem.free if line not in bits}
        self._starts = bits | self._switches

    def decided(self) -> Finding | None:
        """None unless every signal of the miter comes down to flags and one column. Raises TooLarge."""
        problem, network, budget = self._problem, self._network, self._budget
        xag = Xag(problem.free, budget)
        miter = BooleanMiter(problem, xag, xag.inputs, budget)
        assumed, *failures = self._slices(xag, [miter.assumed, *miter.signals])
        # Each distinct function, with the lowest column in which it must be false.
        columns: dict[Edge, int] = {}
        for failure in failures:
            if failure is None:
                return None
            if failure.function:
                columns[failure.function] = min(failure.column or 0, columns.get(failure.function, problem.width))
        statistics = {"words_selected": len(network.selections)}
        if columns:
            from qmddcheck.methods.comparators.small_model import SmallModel

            # A proof without the assumption is a proof, and an input that is found is held against it.
            premise = assumed.function if assumed is not None and assumed.column is None else 1
            levels = list(map(network.bdd.level, self._switches.values()))
            model = SmallModel(network, levels, premise, list(columns), budget)
            statistics["bits_of_narrow_words"] = model.bits
            for function, column in columns.items():
                if (found := model.input_where(function, column)) is not None:
                    ones = input_with(line for line, value in zip(self._switches, found[1], strict=True) if value)
                    return first_difference(problem, [self._input(found[0]) | ones], budget)
        return agreeing(problem, ZERO)._replace(statistics=statistics)

    def _slices(self, xag: Xag, signals: Sequence[Signal]) -> list[Slice | None]:
        network, bdd, cone = self._network, self._network.bdd, xag.cone(signals)
        values = {0: 0} | {signal >> 1: self._starts[line] for line, signal in xag.inputs.items()}
        readers = Counter(operand >> 1 for node in cone for operand in xag.nodes[node][1:])
        many = max(_LEAST_READERS, max(network.widths) // 2)
        for done, node in enumerate(cone):
            if not done % _NODES_PER_REPORT:
                self._budget.advance(done, len(cone), _STEPS_PER_NODE * _NODES_PER_REPORT)
            is_and, a, b = xag.nodes[node]
            f, g = values[a >> 1] ^ a & 1, values[b >> 1] ^ b & 1
            values[node] = function = network.with_cut_points(bdd.both(f, g) if is_and else bdd.exclusive(f, g))
            if readers[node] >= many and network.slice_of(function) is None:
                raise _StrayComparison(function)
        return [network.slice_of(values[signal >> 1] ^ signal & 1) for signal in signals]

    def placements(self, stray: Edge) -> Iterator[Input]:
        """Inputs made of values on which the function differs from a comparison, and of the extreme values."""
        network, random = self._network, self._budget.random
        for comparison in network.comparisons_beside(stray):
            for sign in range(2):
                values = Counter[int]()
                for level in network.bdd.ones_where(network.bdd.exclusive(stray, comparison) ^ sign):
                    word, column = network.bit_at(level)
                    values[word] |= 1 << column
                pool = [*values.values(), *values.values(), 0, -1]
                yield from (self._input(random.choices(pool, k=len(self._words))) for _ in range(_PLACEMENTS))

    def near_ties(self) -> Iterator[Input]:
        """Inputs whose words agree above some column, since on random ones no comparator looks at its low bits."""
        random, width = self._budget.random, max(map(len, self._words))
        for column in random.sample(range(width), min(width, _MOST_COLUMNS)):
            for common, lowest in ((random.getrandbits(width), 0), (random.choice((0, -1)), column)):
                values = [common ^ random.getrandbits(column + 1 - lowest) << lowest for _ in self._words]
                yield self._input(values) | input_with(line for line in self._switches if random.getrandbits(1))

    def _input(self, values: Sequence[int]) -> Input:
        return sum(register.spread(value) for register, value in zip(self._registers, values, strict=True))
