"""A function given as a table or by formulas, to stand on one side of a check."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.words import Expression


class Cube(NamedTuple):
    """The inputs x with x & mask == value. Bit k belongs to input column k, counted from the left."""

    mask: int
    value: int


class Column(NamedTuple):
    """One output of a truth table. Cubes may overlap; `free` wins over `ones` and `zeros`, which never meet."""

    ones: Sequence[Cube]
    zeros: Sequence[Cube]
    free: Sequence[Cube]
    # The output where no cube applies: 0, 1, or None for don't care.
    otherwise: int | None


class TruthTable(NamedTuple):
    name: str
    width: int
    columns: tuple[Column, ...]
    input_names: tuple[str, ...] | None = None
    output_names: tuple[str, ...] | None = None
    warnings: tuple[str, ...] = ()


class Permutation(NamedTuple):
    """A reversible function on `width` bits: input x becomes images[x]."""

    name: str
    width: int
    images: Sequence[int]
    warnings: tuple[str, ...] = ()


class Clause(NamedTuple):
    """One statement of a specification on words."""

    # Where it starts in the file, and how it reads there.
    line: int
    text: str
    # The word that it declares or assigns.
    name: str = ""
    # A list as `--inputs` takes it. It is empty for a word that is not declared, and so is the register of its name.
    lines: str = ""
    value: Expression = 0
    # The K of `phase EXPR / K`.
    divisor: Expression = 1

    @property
    def listed(self) -> str:
        """The list that selects its lines."""
        return self.lines or self.name


class Contract(NamedTuple):
    """A `contract` statement, whose clause has the name of a subroutine, and what its file specifies."""

    clause: Clause
    specification: "WordSpecification"


class WordSpecification(NamedTuple):
    """Formulas for the final values of words. Its lists of lines mean something only beside a circuit."""

    name: str
    words: tuple[Clause, ...]
    zeros: tuple[Clause, ...]
    garbage: tuple[Clause, ...]
    assumptions: tuple[Clause, ...]
    assignments: tuple[Clause, ...]
    warnings: tuple[str, ...] = ()
    # The `ensure` and the `phase` statements. Whatever cannot honour them must decline a specification that has any.
    relations: tuple[Clause, ...] = ()
    phases: tuple[Clause, ...] = ()
    # The constants that have their values from `--bind`, and those of them that have no `let`.
    bound: Mapping[str, int] = {}
    unset: tuple[str, ...] = ()
    # In a contract, the constants that have their values from the files that lead to it.
    inherited: tuple[str, ...] = ()
    # The file's content, from which it is read again for other values of its constants.
    text: str = ""
    folder: str | None = None
    contracts: tuple[Contract, ...] = ()

    @property
    def formulas(self) -> tuple[Clause, ...]:
        """The statements that have an expression, with the assumptions first."""
        return *self.assumptions, *self.assignments, *self.phases, *self.relations

    def with_formulas(self, values: Iterable[Expression]) -> "WordSpecification":
        """The specification with another expression for each of its `formulas`, in their order."""
        rest = iter(values)
        assumptions, assignments, phases, relations = (
            tuple([clause._replace(value=next(rest)) for clause in clauses])
            for clauses in (self.assumptions, self.assignments, self.phases, self.relations)
        )
        return self._replace(assumptions=assumptions, assignments=assignments, phases=phases, relations=relations)

    def error(self, clause: Clause, cause: str) -> InputError:
        return InputError(cause, self.name, clause.line, clause.text)

    def __repr__(self) -> str:
        return f"<Specification {self.name}: words {', '.join(word.name for word in self.words)}>"


Tabulated = TruthTable | Permutation
Specification = Tabulated | WordSpecification
