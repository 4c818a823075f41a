"""The steps that the readers of .tfc, .real, .mvl and .qc have in common."""

from collections.abc import Iterable

from qmddcheck.circuit.angles import ZERO
from qmddcheck.circuit.model import Circuit, Interface
from qmddcheck.circuit.operations import SWAP, operation
from qmddcheck.formats.gate_lists import Meaning
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.header import Header
from qmddcheck.formats.source import Source
from qmddcheck.formats.statements import Statement, Statements
from qmddcheck.formats.subcircuits import Body, expanded

FREDKIN = Meaning(SWAP, 2, 2)
# Tools disagree on what a Peres gate with more operands is.
PERES = Meaning(operation("peres"), 3, 3, 3)
INVERSE_PERES = PERES._replace(action=operation("peresdg"))


def one_target(spellings: dict[str, str]) -> dict[str, Meaning]:
    return {spelling: Meaning(operation(name)) for spelling, name in spellings.items()}


def read_to_begin(statements: Statements, header: Header) -> Statement:
    """Adds the directives before the next BEGIN to the header, and returns that BEGIN."""
    for statement in statements:
        if statement.kind == "begin":
            return statement
        if statement.kind != "directive":
            found = quoted(statement.words[0] if statement.kind == "gate" else "END")
            raise statements.source.error(statement.number, f"expected a directive or BEGIN, but found {found}")
        directive, values = statement.words[0].lower(), statement.words[1:]
        header.add(statement.number, directive, _labels_in(values) if directive == ".ol" else names_in(values))
    raise statements.cut_short("BEGIN")


def names_in(lists: list[str]) -> list[str]:
    return " ".join(lists).replace(",", " ").split()


def _labels_in(lists: list[str]) -> list[str]:
    """Between commas, a label may hold spaces."""
    text = "".join(lists)
    return [" ".join(label.split()) for label in text.split(",")] if "," in text else text.split()


def assembled(
    source: Source, format: str, lines: Iterable[str], main: Body, interface: Interface, radix: int = 2
) -> Circuit:
    gates, positions = expanded(main, source)
    warnings = tuple(source.warnings)
    return Circuit(
        source.name, format, radix, tuple(lines), gates, interface, ZERO, positions, warnings, source.decimals
    )
