"""The interface of a .real file: labels, constants and garbage, each with one entry per line."""

import re

from qmddcheck.circuit.errors import counted
from qmddcheck.circuit.model import Interface, Port
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.header import Header

DIRECTIVES = (".inputs", ".outputs", ".constants", ".garbage")


def labels_in(text: str) -> list[str]:
    """Splits a list that the grammar has accepted."""
    if '"' not in text:
        return text.split()
    return [label.strip('"') for label in re.findall(r'"[^"]*"|\S+', text)]


def declared_interface(header: Header, names: list[str]) -> Interface:
    if not any(directive in header.values for directive in DIRECTIVES):
        return Interface()
    input_labels, output_labels = _labels(header, ".inputs", len(names)), _labels(header, ".outputs", len(names))
    constants, garbage = _marks(header, ".constants", len(names)), _marks(header, ".garbage", len(names))
    return Interface(
        inputs=tuple(Port(line, name) for line, name in enumerate(input_labels or names) if constants[line] == "-"),
        constants={line: int(mark) for line, mark in enumerate(constants) if mark != "-"},
        outputs=tuple(Port(line, name) for line, name in enumerate(output_labels or names) if garbage[line] != "1"),
        labelled=output_labels is not None,
    )


def _labels(header: Header, directive: str, width: int) -> list[str] | None:
    labels = header.values.get(directive)
    if labels is None or len(labels) == width:
        return labels
    header.warn(directive, f"{directive} has {counted(len(labels), 'label')} for {counted(width, 'line')}; ignored")
    return None


def _marks(header: Header, directive: str, width: int) -> str:
    if directive not in header.values:
        return "-" * width
    marks = "".join(header.values[directive])
    if stray := marks.strip("-01"):
        raise header.error(directive, f"{directive} takes only -, 0 and 1, not {quoted(stray[0])}")
    if len(marks) == width:
        return marks
    cause = f"{directive} has {counted(len(marks), 'mark')} for {counted(width, 'line')}"
    if marks.strip("-"):
        raise header.error(directive, cause)
    header.warn(directive, f"{cause}; read as all dashes")
    return "-" * width
