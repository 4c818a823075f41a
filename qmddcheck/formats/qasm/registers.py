"""Named qubits and bits, and the operands that select them."""

from collections.abc import Sequence
from typing import NamedTuple

from qmddcheck.circuit.errors import InputError, counted
from qmddcheck.circuit.limits import MAX_LINES
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.qasm.expressions import BUILT_IN, Calculator, Scope
from qmddcheck.formats.qasm.refusals import DiscreetError
from qmddcheck.formats.qasm.syntax import Node

# One qubit or bit, or several over which a statement is repeated.
Selection = int | Sequence[int]


class Selected(NamedTuple):
    """Qubits or bits under another name: an alias, an argument or a local register."""

    noun: str
    selection: Selection


class Registers:
    """All the qubits, or all the bits, numbered in declared order."""

    def __init__(self, noun: str, calculator: Calculator) -> None:
        self.noun = noun
        self.calculator = calculator
        self.names: list[str] = []
        self.declared: dict[str, int | range] = {}

    def declare(self, name: str, size: int | None) -> None:
        if self.names and not self.declared:
            raise InputError("declared qubits cannot be mixed with physical ones such as $0")
        if size is not None and size < 0:
            raise InputError(f"the size of {quoted(name)} is negative")
        first = len(self.names)
        self._check_total(first + (1 if size is None else size))
        self.declared[name] = first if size is None else range(first, first + size)
        self.names += [name] if size is None else [f"{name}[{index}]" for index in range(size)]

    def select(self, operand: Node, scope: Scope) -> Selection:
        if operand.data == "element":
            base, index = operand.children
            if len(index.children) > 1:
                raise DiscreetError("a register takes one index; several elements are written as in q[{0, 2}]")
            return self.narrowed(self.select(base, scope), index.children[0], operand, scope)
        name = name_in(operand)
        meaning = scope.get(name)
        if isinstance(meaning, Selected) and meaning.noun == self.noun:
            return meaning.selection
        if meaning is not None and name not in BUILT_IN:
            raise self._undeclared(name)
        return self.whole(name)

    def narrowed(self, selection: Selection, index: Node, operand: Node, scope: Scope) -> Selection:
        name = name_in(operand)
        return indexed(self._indexable(selection, name), index, self.calculator, scope, quoted(name), self.noun)

    def element(self, name: str, index: int) -> int:
        register = self._indexable(self.whole(name), name)
        if 0 <= index < len(register):
            return register[index]
        return register[_position(len(register), index, self.calculator, quoted(name), self.noun)]

    def whole(self, name: str) -> int | range:
        if name[0] == "$" and self.noun == "qubit":
            return self._physical(name)
        if name not in self.declared:
            raise self._undeclared(name)
        return self.declared[name]

    def _undeclared(self, name: str) -> InputError:
        return InputError(f"{quoted(name)} is not a declared {self.noun} register")

    def _indexable(self, selection: Selection, name: str) -> Sequence[int]:
        if isinstance(selection, int):
            raise InputError(f"{quoted(name)} is a single {self.noun} and takes no index")
        return selection

    def _physical(self, name: str) -> int:
        if self.declared:
            raise InputError("physical qubits such as $0 cannot be mixed with declared ones")
        line = int(name[1:]) if len(name) < 20 else MAX_LINES
        self._check_total(line + 1)
        self.names += [f"${index}" for index in range(len(self.names), line + 1)]
        return line

    def _check_total(self, total: int) -> None:
        if total > MAX_LINES:
            raise DiscreetError(f"there are more than {MAX_LINES:,} {self.noun}s")


def name_in(operand: Node) -> str:
    while operand.data == "element":
        operand = operand.children[0]
    if operand.data != "name":
        raise DiscreetError("expected the name of a register")
    return str(operand.children[0])


def indexed(
    members: Sequence[int],
    index: Node,
    calculator: Calculator,
    scope: Scope,
    owner: str,
    noun: str,
    may_descend: bool = False,
) -> Selection:
    """The member at one index, or those at a set or a range of them.

    With `may_descend`, a range without a step runs downwards if its ends ask for it, as the specification's
    `myInt[-1:-16]` does for the bits of a value.
    """

    def position(node: Node) -> int:
        return _position(len(members), calculator.integer(node, scope), calculator, owner, noun)

    if index.data == "set":
        return [members[position(node)] for node in index.children]
    if index.data != "span":
        return members[position(index)]
    first, step, last = span_parts(index, calculator, scope)
    ends = (0, len(members) - 1)[:: 1 if step > 0 else -1]
    start, stop = (position(node) if node else end for node, end in zip((first, last), ends, strict=True))
    if may_descend and start > stop and index.children[2] is None:
        step = -1
    selected = members[start : stop + 1 : step] if step > 0 else members[stop : start + 1][::step]
    if not selected:
        raise InputError(f"this slice of {owner} is empty")
    return selected


def _position(size: int, index: int, calculator: Calculator, owner: str, noun: str) -> int:
    if not (-size if calculator.version > 2 else 0) <= index < size:
        raise InputError(f"index {index} is outside {owner}, which has {counted(size, noun)}")
    return index % size


def span_parts(span: Node, calculator: Calculator, scope: Scope) -> tuple[Node, int, Node]:
    """The first, the step and the last of `first:last` or `first:step:last`."""
    first, second, third = span.children
    step = 1 if third is None else calculator.integer(second, scope)
    if not step:
        raise InputError("a range cannot have a step of zero")
    return first, step, second if third is None else third


def listed(selection: Selection) -> Sequence[int]:
    return (selection,) if isinstance(selection, int) else selection


def broadcast(selections: Sequence[Selection]) -> list[Sequence[int]]:
    """The lines of each application of a gate: registers run in step, and single qubits stay."""
    sizes = sorted({len(selection) for selection in selections if not isinstance(selection, int)})
    if len(sizes) > 1:
        raise InputError(f"the registers differ in size: {sizes[0]} and {sizes[-1]}")
    if sizes and sizes[0] * len(selections) > 100 * MAX_LINES:
        raise DiscreetError("this gate has too many operands to be repeated over a register")
    rows: list[Sequence[int]] = [
        [selection if isinstance(selection, int) else selection[index] for selection in selections]
        for index in range(sizes[0] if sizes else 1)
    ]
    if any(len(set(row)) < len(row) for row in rows):
        raise InputError("a gate cannot use one qubit twice")
    return rows
