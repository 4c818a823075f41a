"""Cuts a Quipper file into its main circuit and its subroutines, each a list of parsed rows."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from lark import Token

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.source import Source
from qmddcheck.formats.statements import Statements

Wire = int
# A subroutine's name and shape.
BoxId = tuple[str, str]

_GATE = re.compile(r"\s*(Q(?:Gate|Rot)\[[^]]*])([^#]*)")
_INTEGER = re.compile("[0-9]{1,9}")
_REFUSED = re.compile(r"\s*(CGate|CSwap|CTerm|DTerm|QPrep|QUnprep)")
_NAMING = ("NAME", "OLD_GATE", "PHASE", "WIRE_CHANGE", "CONTROLLABLE")


class Row(NamedTuple):
    """One line of the file. Its kind is the name of the grammar's rule."""

    kind: str
    name: str
    shape: str
    number: float | None
    inverted: bool
    times: int
    # A control on the subroutine around it does not apply to it.
    nocontrol: bool
    # For each control, the value that it must hold.
    values: tuple[int, ...]
    # For a list of inputs or outputs, the wires that hold bits.
    bits: frozenset[Wire]
    # The wires on which a call hands its outputs back.
    results: tuple[Wire, ...]
    wires: tuple[Wire, ...]
    controls: tuple[Wire, ...]


class Placed(NamedTuple):
    position: int
    row: Row


class Definition(NamedTuple):
    """The main circuit or a subroutine."""

    inputs: Placed
    steps: list[Placed]
    outputs: Placed
    controllable: str


def definitions(source: Source) -> tuple[Definition, dict[BoxId, Definition]]:
    """Returns the main circuit and the subroutines."""
    statements = Statements(source, "quipper")
    rows = _rows(statements)

    def expect(kind: str, word: str) -> Placed:
        found = next(rows, None)
        if found is None:
            raise statements.cut_short(f"'{word}:'")
        if found.row.kind != kind:
            raise source.error(found.position, f"expected '{word}:'")
        return found

    def definition(controllable: str) -> Definition:
        inputs, steps = expect("inputs", "Inputs"), list[Placed]()
        for placed in rows:
            if placed.row.kind == "outputs":
                return Definition(inputs, steps, placed, controllable)
            if placed.row.kind not in ("gate", "change", "call"):
                raise source.error(placed.position, "expected a gate or 'Outputs:'")
            steps.append(placed)
        raise statements.cut_short("'Outputs:'")

    main, subroutines = definition("no"), dict[BoxId, Definition]()
    for position, row in rows:
        if row.kind != "definition":
            raise source.error(position, "expected 'Subroutine:' or the end of the file")
        box = row.name, expect("shape", "Shape").row.name
        if box in subroutines:
            raise source.error(position, f"the subroutine {quoted(row.name)} is defined twice")
        subroutines[box] = definition(expect("controllable", "Controllable").row.name)
    return main, subroutines


def _rows(statements: Statements) -> Iterator[Placed]:
    """Lark parses a gate only once for all the wires that it may be on."""
    known: dict[tuple[str, str], Row] = {}
    for position, text in statements.rows:
        gate = _GATE.match(text)
        form = gate and (gate[1], _INTEGER.sub("0", gate[2]))
        if gate and form and form in known:
            row, wires = known[form], tuple(map(int, _INTEGER.findall(gate[2])))
            width = len(row.wires)
            yield Placed(position, row._replace(wires=wires[:width], controls=wires[width:]))
        elif refused := _REFUSED.match(text):
            raise statements.source.error(position, f"'{refused[1]}' is not supported")
        elif text.lstrip()[:1] not in ("", "#") and (row := _parsed(statements, position, text)).kind != "comment":
            if form and "anchors" not in form[1]:
                known[form] = row
            yield Placed(position, row)


def _parsed(statements: Statements, position: int, text: str) -> Row:
    tree = statements.statement_tree(position, text)
    found: dict[str, list[str]] = {}
    for token in tree.children:
        assert isinstance(token, Token)
        found.setdefault("NAME" if token.type in _NAMING else token.type, []).append(str(token))

    def wires(terminal: str) -> tuple[Wire, ...]:
        return tuple(map(int, found.get(terminal, ())))

    def first(terminal: str, default: str = "") -> str:
        return found.get(terminal, [default])[0]

    return Row(
        kind=str(tree.data),
        name=first("NAME").removeprefix('"').removesuffix('"'),
        shape=first("SHAPE")[1:-1],
        number=float(first("NUMBER")) if "NUMBER" in found else None,
        inverted="INVERSE" in found,
        times=int(first("REPEAT", "1").strip("(x)")),
        nocontrol="NOCONTROL" in found,
        values=tuple(int(sign == "+") for sign in found.get("SIGN", ())),
        bits=frozenset(
            wire for wire, kind in zip(wires("WIRE"), found.get("TYPE", ()), strict=False) if kind == "Cbit"
        ),
        results=wires("RESULT"),
        wires=wires("WIRE"),
        controls=wires("CONTROL"),
    )


def distinct(wires: tuple[Wire, ...]) -> tuple[Wire, ...]:
    """Returns the wires, and raises InputError if one of them is there twice."""
    if len(set(wires)) < len(wires):
        raise InputError("a wire is listed twice")
    return wires
