"""Evaluates a netlist on decision diagrams in which each comparison, and each word that is selected, is a cut point.

Every word has a variable for each bit, and the words are interleaved with the most significant bits on top. A function
that equals the comparison of two words gives way to a variable above all those, called a flag. A function that picks
one word's bit according to flags gives way to the bit of a new word. So no diagram spans more than one comparator. Each
variable stands for exactly the function that it has replaced, so a poor choice of cut points can only lose a proof.
"""

from collections.abc import Sequence
from typing import NamedTuple

from qmddcheck.diagrams.bdd import Bdd
from qmddcheck.diagrams.nodes import Edge, Level
from qmddcheck.limits.budget import Budget, TooLarge

# The number of a word. Bit c of word w has the level c * _MOST_WORDS + w.
Word = int

_MOST_WORDS = 1 << 16
_FIRST_FLAG = 1 << 40
# So many words in a function of one column are replaced by their definitions, to see whether it is a selection.
_MOST_EXPANDED = 3
# The comparison of two words has three nodes for each bit, and a part of a comparator not many more.
_MOST_NODES_PER_BIT = 24
NO_NETWORK = "the circuit and the specification do more than compare and select whole words"


class Comparison(NamedTuple):
    """Whether one word is less than another."""

    left: Word
    right: Word
    signed: bool


class Extremum(NamedTuple):
    """The minimum or the maximum of two words, the lower number first."""

    left: Word
    right: Word
    signed: bool
    is_minimum: bool


class Slice(NamedTuple):
    """A function of flags and of one column of the words, written as a function of column 0."""

    # None if it depends on flags alone.
    column: int | None
    function: Edge


class Network:
    """The words and flags found so far. A flag that is no comparison is an input of one bit."""

    def __init__(self, widths: Sequence[int], budget: Budget) -> None:
        """The first words are the inputs, and have these widths."""
        self.bdd = Bdd(0, budget.poll)
        self.widths = list(widths)
        # For each other word, the function of column 0 that gives its bits.
        self.selections: dict[Word, Edge] = {}
        self.extrema: dict[Word, Extremum] = {}
        self.comparisons: dict[Level, Comparison] = {}
        self._budget, self._next_flag = budget, _FIRST_FLAG
        self._most_nodes = _MOST_NODES_PER_BIT * (max(widths) + 4)
        self._words: dict[Edge | Extremum, Word] = {}
        # The diagram on the bits that each comparison has, and the function of flags that each such diagram is.
        self._definitions: dict[Level, Edge] = {}
        self._flags: dict[Edge, Edge] = {}
        self._compared: dict[tuple[Word, Word], list[Edge]] = {}
        self._slices: dict[Edge, Slice | None] = {0: Slice(None, 0)}
        self._simplest: dict[Edge, Edge] = {}

    def bit(self, word: Word, column: int) -> Edge:
        return self.bdd.variable(column * _MOST_WORDS + word)

    def bit_at(self, level: Level) -> tuple[Word, int]:
        """The word and the column of a variable that is no flag."""
        return level % _MOST_WORDS, level // _MOST_WORDS

    def new_flag(self) -> Edge:
        self._next_flag += 1
        return self.bdd.variable(self._next_flag)

    def is_flag(self, level: Level) -> bool:
        return level > _FIRST_FLAG

    def branches(self, f: Edge) -> tuple[Edge, Edge]:
        """The function where its top variable is 0, and where it is 1."""
        low, high = self.bdd.children(f)
        return low ^ f & 1, high ^ f & 1

    def with_cut_points(self, f: Edge) -> Edge:
        """An equal function, which is a single variable if it is a comparison or a selection. Raises TooLarge."""
        if (part := self.slice_of(f)) is None:
            # A comparator that is being undone needs its result as a function of the bits again.
            f = self._without_comparisons(f)
            if (part := self.slice_of(f)) is None:
                if self.bdd.size(f) > self._most_nodes:
                    raise TooLarge(NO_NETWORK)
                self.comparisons_beside(f)
                return self._flags.get(f, f)
        if part.column is None:
            return f
        if part.function not in self._simplest:
            self._simplest[part.function] = self._simplified(part.function)
        if (simplest := self._simplest[part.function]) == part.function:
            return f
        is_word = simplest > 1 and not self.is_flag(level := self.bdd.level(simplest))
        return self.bit(level, part.column) ^ simplest & 1 if is_word else simplest

    def slice_of(self, f: Edge) -> Slice | None:
        """None if the function depends on several columns."""
        if (node := f & ~1) not in self._slices:
            self._slices[node] = self._new_slice(node)
        part = self._slices[node]
        return Slice(part.column, part.function ^ 1) if part is not None and f & 1 else part

    def _new_slice(self, f: Edge) -> Slice | None:
        level, children = self.bdd.level(f), self.bdd.children(f)
        columns: set[int | None] = set()
        if not self.is_flag(level):
            level, column = self.bit_at(level)
            if any(child > 1 and self.bdd.level(child) // _MOST_WORDS != column for child in children):
                return None
            columns.add(column)
        low, high = map(self.slice_of, children)
        if low is None or high is None or len(columns := (columns | {low.column, high.column}) - {None}) > 1:
            return None
        return Slice(next(iter(columns), None), self._choice(self.bdd.variable(level), high.function, low.function))

    def comparisons_beside(self, f: Edge) -> list[Edge]:
        """The comparisons of the two words whose highest bits the function begins with, if it does. They get flags."""
        if self.is_flag(top := self.bdd.level(f)):
            return []
        (first, column), (second, other) = map(self.bit_at, (top, max(map(self.bdd.level, self.bdd.children(f)))))
        if other != column or not self.widths[first] == self.widths[second] == column + 1:
            return []
        if (first, second) not in self._compared:
            self._budget.poll(10 * column)
            orders = [
                Comparison(*pair, signed) for signed in (False, True) for pair in ((first, second), (second, first))
            ]
            less, greater, *_ = found = self._compared[first, second] = list(map(self._define, orders))
            unequal = self.bdd.both(self._flags[less] ^ 1, self._flags[greater] ^ 1) ^ 1
            self._flags |= {self.bdd.exclusive(less, greater) ^ sign: unequal ^ sign for sign in range(2)}
            return found
        return self._compared[first, second]

    def _define(self, comparison: Comparison) -> Edge:
        less, width = 0, self.widths[comparison.left]
        for column in range(width):
            left, right = self.bit(comparison.left, column), self.bit(comparison.right, column)
            decisive = left if comparison.signed and column == width - 1 else right
            less = self._choice(self.bdd.exclusive(left, right), decisive, less)
        level = self.bdd.level(flag := self.new_flag())
        self.comparisons[level], self._definitions[level] = comparison, less
        self._flags |= {less: flag, less ^ 1: flag ^ 1}
        return less

    def _without_comparisons(self, f: Edge) -> Edge:
        if not self.is_flag(level := self.bdd.level(f)):
            return f
        self._budget.poll(5)
        low, high = map(self._without_comparisons, self.branches(f))
        return self._choice(self._definitions.get(level) or self.bdd.variable(level), high, low)

    def _simplified(self, f: Edge) -> Edge:
        """The function of column 0 as a word's variable, its complement or a function of flags, or else as it is."""
        forms = [f]
        while (
            len(forms) <= _MOST_EXPANDED
            and (newest := max(self._leaves(forms[-1], True), default=0)) in self.selections
        ):
            forms.append(self._expanded(forms[-1], newest, {}))
        for form in forms:
            if not self._leaves(form, True) or self.bdd.size(form) == 1:
                return form
        for form in forms:
            for sign in range(2):
                leaves = self._leaves(form ^ sign, False)
                if all(leaf > 1 and self.branches(leaf) == (0, 1) for leaf in leaves):
                    widths = {self.widths[self.bdd.level(leaf)] for leaf in leaves}
                    return self.bit(self._selected(form ^ sign, *widths), 0) ^ sign if len(widths) == 1 else f
        return f

    def _leaves(self, f: Edge, words: bool) -> set[int]:
        """The functions that are left once all flags are set or, with `words`, the words that those depend on."""
        seen, waiting, found = {f}, [f], set[int]()
        for each in waiting:
            self._budget.poll(5)
            is_leaf = not self.is_flag(level := self.bdd.level(each))
            if is_leaf and (each > 1 or not words):
                found.add(level if words else each)
            if each > 1 and (words or not is_leaf):
                waiting += (fresh := {*self.branches(each)} - seen)
                seen |= fresh
        return found

    def _expanded(self, f: Edge, word: Word, known: dict[Edge, Edge]) -> Edge:
        """The function of column 0 with the word's selection in place of its variable."""
        if (level := self.bdd.level(f)) < word:
            return f
        if f not in known:
            low, high = (self._expanded(each, word, known) for each in self.branches(f))
            known[f] = self._choice(self.selections[word] if level == word else self.bdd.variable(level), high, low)
        return known[f]

    def _selected(self, selection: Edge, width: int) -> Word:
        """Equal words are equally good as a minimum, so it is one word however ties are broken."""
        key: Edge | Extremum = selection
        otherwise, chosen = map(self.bdd.level, self.branches(selection))
        comparison = self.comparisons.get(self.bdd.level(selection))
        if comparison is not None and {chosen, otherwise} == {comparison.left, comparison.right}:
            key = Extremum(min(chosen, otherwise), max(chosen, otherwise), comparison.signed, chosen == comparison.left)
        if (word := self._words.setdefault(key, len(self.widths))) == len(self.widths):
            if word == _MOST_WORDS:
                raise TooLarge(f"the network has more than {_MOST_WORDS:,} words")
            self.widths.append(width)
        if isinstance(key, Extremum):
            self.extrema[word] = key
        # The latest form has the flag of the exchange that is under way.
        self.selections[word] = selection
        return word

    def _choice(self, condition: Edge, high: Edge, low: Edge) -> Edge:
        return self.bdd.exclusive(low, self.bdd.both(condition, self.bdd.exclusive(high, low)))
