"""The one question that every method answers. Names, layouts and formats are gone by the time it is asked."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from operator import itemgetter
from typing import NamedTuple, TypeVar

from qmddcheck.circuit.angles import ZERO, Angle
from qmddcheck.circuit.gates import Gate, Line, exchange, swaps
from qmddcheck.circuit.operations import RESET, Operation
from qmddcheck.circuit.specification import Tabulated, TruthTable
from qmddcheck.circuit.words import Expression, Phase
from qmddcheck.limits.polling import paced

_Bit = TypeVar("_Bit")


class Demands(NamedTuple):
    """A specification in place of the second circuit. Its outputs are the problem's first pairs."""

    specification: Tabulated
    # The line for each bit of a permutation, or for each column of a table from the left.
    inputs: Sequence[Line]

    @property
    def output_count(self) -> int:
        return len(self.specification.columns) if isinstance(self.specification, TruthTable) else len(self.inputs)


class Assignment(NamedTuple):
    """At the end, these lines hold the value modulo 2 ** len(lines), least significant bit first."""

    name: str
    lines: Sequence[Line]
    value: Expression


class Condition(NamedTuple):
    """An `ensure` statement as it is written, and an expression that always has a value and is 0 where it fails."""

    text: str
    value: Expression


class Relation(NamedTuple):
    """What the `ensure` statements demand of the words at the start and at the end."""

    # By its name with the prime, the lines on which each word ends that they read the final value of.
    finals: Mapping[str, Sequence[Line]]
    conditions: Sequence[Condition]


class WordDemands(NamedTuple):
    """A specification on words in place of the second circuit.

    The problem's pairs have each line that counts, as (where it ends, where it starts). Unless the problem is
    `measured`, phases count too, and any line outside the pairs must end in a state that no input has a part in.
    """

    # The lines of each word at the start, least significant first. Some may be constants.
    words: Mapping[str, Sequence[Line]]
    # Only inputs on which it is not 0 count. There is one, and every expression has a value on each of them.
    assumption: Expression
    assignments: Sequence[Assignment]
    # The pairs that are in no assignment, and in no final value of the relation. Each must end as it began.
    kept: Sequence[tuple[Line, Line]]
    # The free lines that are 1 on one input that counts.
    admitted: frozenset[Line] = frozenset()
    # Only a `measured` problem has a relation, and only another has phases. A method must declare that it takes them.
    relation: Relation | None = None
    phases: Sequence[Phase] = ()

    def words_of(self, start_of: Callable[[Line], _Bit]) -> dict[str, list[_Bit]]:
        """The bits of each word, given what each line starts as."""
        return {name: list(map(start_of, lines)) for name, lines in self.words.items()}

    @property
    def results(self) -> list[Expression]:
        """The expressions that must have a value on every input that counts."""
        return [*[each.value for each in self.assignments], *[each.value for each in self.phases]]

    @property
    def determined(self) -> list[Line]:
        """The lines that end with one right value, as they are assigned or kept."""
        return [*[line for each in self.assignments for line in each.lines], *[end for end, _ in self.kept]]

    @property
    def conditions(self) -> list[Expression]:
        """Those of the relation, if there is one."""
        return [each.value for each in self.relation.conditions] if self.relation else []


class WholeStates(NamedTuple):
    """Every line is an output, and the two output states must agree."""

    # Whether the global phase counts.
    strict_phase: bool = False


class Distribution(NamedTuple):
    """Every output is measured, so only the distribution of their values must agree."""


class Channel(NamedTuple):
    """Some outputs are quantum, and other lines are measured, discarded or reset. The mixed states must agree."""

    # The indices of the pairs that are measured.
    classical: frozenset[int]


class Postselected(NamedTuple):
    """Only the runs count in which some lines end at 0. The outputs must agree up to one factor for all inputs.

    It is none of the other kinds, whatever is measured. Only a method that declares it may be given such a problem.
    """

    # For each circuit, the lines that must end at 0. They are in no pair.
    lines: tuple[Sequence[Line], Sequence[Line]]
    # The indices of the pairs that are measured.
    classical: frozenset[int]


Observed = WholeStates | Distribution | Channel | Postselected


class Precision(NamedTuple):
    """How closely the outputs must agree, and in which arithmetic that can be checked."""

    # The order of the root of unity that all angles are powers of; None if the check needs floating point.
    order: int | None
    tolerance: float
    # The tolerance applies although all angles may be exact.
    lenient: bool = False
    # A bound on how far reading very large angles has moved the circuits.
    misread: float = 0.0


class Problem(NamedTuple):
    """Two lists of one-target gates on the same lines, what is observed of their outputs, and how precisely."""

    radix: int
    width: int
    first: Sequence[Gate]
    second: Sequence[Gate]
    # Lines that hold a value at the start. All others are free.
    constants: Mapping[Line, int]
    # The line of the first circuit and the line of the second that must agree at the end. No line occurs twice
    # on a side, and those that do not occur are discarded.
    pairs: Sequence[tuple[Line, Line]]
    observed: Observed
    precision: Precision
    # What stands in for the second circuit, if that is a specification.
    target: Demands | WordDemands | None = None
    # The second circuit's global phase less the first's, beyond what the gates give.
    phase: Angle = ZERO
    reorder: bool = False
    # Lines known to pass through both circuits untouched, which no method needs to vary.
    idle: frozenset[Line] = frozenset()
    # Whether RESET is among the gates.
    resets: bool = False
    # Some gates have parameters, and the circuits must agree for all their values.
    parametric: bool = False
    # What the parameters add to `phase`.
    drift: Angle = ZERO
    # A circuit measures or resets on the way.
    dynamic: bool = False
    # Free lines that hold classical bits. Only inputs that agree on them are superposed.
    classical_inputs: frozenset[Line] = frozenset()
    # The free lines that take fewer values than `radix`, with how many. The gates are padded to `radix`, and say
    # nothing true of an input with a higher value. Only methods that declare `mixed_radices` get such a problem.
    smaller_radices: Mapping[Line, int] = {}

    def radix_of(self, line: Line) -> int:
        """Returns how many values a free line takes at the start."""
        return self.smaller_radices.get(line, self.radix)

    @property
    def demands(self) -> Demands | None:
        return self.target if isinstance(self.target, Demands) else None

    @property
    def words(self) -> WordDemands | None:
        return self.target if isinstance(self.target, WordDemands) else None

    @property
    def measured(self) -> bool:
        return isinstance(self.observed, Distribution)

    @property
    def strict_phase(self) -> bool:
        return isinstance(self.observed, WholeStates) and self.observed.strict_phase

    @property
    def order(self) -> int | None:
        return self.precision.order

    @property
    def tolerance(self) -> float:
        return self.precision.tolerance

    def with_order(self, order: int | None) -> "Problem":
        """The same question in the field of another root of unity, or with None in floating point."""
        return self._replace(precision=self.precision._replace(order=order))

    def with_tolerance(self, tolerance: float) -> "Problem":
        return self._replace(precision=self.precision._replace(tolerance=tolerance))

    @property
    def classical(self) -> frozenset[int] | None:
        """For a channel, the indices of the pairs that are measured."""
        return self.observed.classical if isinstance(self.observed, Channel | Postselected) else None

    @property
    def postselected(self) -> bool:
        return isinstance(self.observed, Postselected)

    @property
    def tolerant(self) -> bool:
        return self.order is None or self.precision.lenient

    @property
    def specified(self) -> bool:
        """Whether a specification of either kind stands in for the second circuit."""
        return self.target is not None

    @property
    def varies(self) -> bool:
        return self.parametric or bool(self.drift)

    @property
    def whole(self) -> bool:
        """Whether whole states are compared, with nothing measured or discarded."""
        return isinstance(self.observed, WholeStates)

    @property
    def mixed(self) -> bool:
        """Whether outputs cannot be had from state vectors and their probabilities."""
        return self.resets or isinstance(self.observed, Channel)

    @property
    def may_erase(self) -> bool:
        """Whether the pass for erasure by measurement takes it. That knows no global phase and no inexact angle."""
        is_exact = self.order is not None and not self.varies
        return self.dynamic and self.radix == 2 and is_exact and not self.whole and not self.postselected

    def is_classical(self, pair: int) -> bool:
        return self.measured or pair in (self.classical or ())

    def watching(self, pairs: Sequence[int] | None) -> "Problem":
        """The weaker question about only these pairs. Not for whole states."""
        if pairs is None:
            return self
        assert not self.postselected, "the weaker question would lose the condition"
        classical = frozenset(place for place, pair in enumerate(pairs) if self.is_classical(pair))
        observed = Distribution() if len(classical) == len(pairs) else Channel(classical)
        return self._replace(pairs=[self.pairs[pair] for pair in pairs], observed=observed)

    @property
    def sides(self) -> tuple[Sequence[Gate], Sequence[Gate]]:
        return self.first, self.second

    @property
    def has_equal_sides(self) -> bool:
        """Whether the two circuits have the same gates, and each output on the same line."""
        return all(ours == theirs for ours, theirs in self.pairs) and self.first == self.second

    @property
    def size(self) -> int:
        return len(self.first) + len(self.second)

    @property
    def free(self) -> list[Line]:
        return [line for line in range(self.width) if line not in self.constants and line not in self.idle]

    def operations(self) -> Counter[Operation]:
        """Those that have a matrix."""
        counts = Counter(map(itemgetter(0), paced(*self.sides)))
        counts.pop(RESET, None)
        return counts

    def most_controls(self) -> int:
        return max(map(len, map(itemgetter(2), paced(*self.sides))), default=0)

    def basis_input(self, values: Mapping[Line, int]) -> tuple[int, ...]:
        """The input with these values on free lines, 0 on the other free lines, and the constants."""
        return tuple(self.constants.get(line, values.get(line, 0)) for line in range(self.width))

    def as_states(self) -> "Problem":
        """The stricter question of one without resets: whether the whole output states agree, garbage included."""
        assert not self.postselected, "the stricter question would lose the condition"
        ours, theirs = ({*range(self.width)} - {pair[side] for pair in self.pairs} for side in range(2))
        garbage = [(line, line) for line in ours & theirs]
        garbage += zip(sorted(ours - theirs), sorted(theirs - ours), strict=True)
        return self._replace(pairs=[*self.pairs, *garbage], observed=WholeStates())

    def realignment(self) -> list[Gate]:
        """Swaps that, after the second circuit, bring its outputs to the lines of the first's."""
        moves = swaps((theirs, ours) for ours, theirs in self.pairs)
        return [gate for lines in moves for gate in exchange(*lines, self.radix)]
