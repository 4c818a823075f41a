"""A report as a headline and labelled rows, and how it reaches a terminal or a pipe."""

import sys
from collections.abc import Iterator, Sequence
from typing import NamedTuple

Rows = Iterator[tuple[str, str]]

WIDTH_OF_A_FILE = 120


class Report(NamedTuple):
    headline: str
    # A rich style for the headline.
    style: str
    # A label and its text. An empty label continues the row above.
    rows: Sequence[tuple[str, str]]


def block(label: str, texts: Sequence[str]) -> Rows:
    return (("" if index else label, text) for index, text in enumerate(texts))


def printable(text: str) -> str:
    """Users' names with control characters spelled out, so that they cannot drive the terminal."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() or each == "\n" else ascii(each)[1:-1] for each in text)


def plain(report: Report) -> str:
    width = max((len(label) for label, _ in report.rows), default=0)
    lines = [report.headline, *[f"  {label:{width}}  {text}".rstrip() for label, text in report.rows]]
    return "\n".join(printable(line.replace("\n", "\\n")) for line in lines)


def output_width() -> int:
    """The columns that `show` has."""
    if not sys.stdout.isatty():
        return WIDTH_OF_A_FILE
    from rich.console import Console

    return Console().width


def show(report: Report) -> None:
    """rich is loaded only for a terminal, as importing it takes longer than a small check."""
    if not sys.stdout.isatty():
        print(plain(report))
        return

    from rich.console import Console
    from rich.padding import Padding
    from rich.table import Table
    from rich.text import Text

    table = Table.grid(padding=(0, 2))
    table.add_column(style="dim", no_wrap=True)
    table.add_column(overflow="fold")
    for label, text in report.rows:
        table.add_row(Text(printable(label)), Text(printable(text)))
    console = Console(highlight=False)
    console.print(Text(printable(report.headline), report.style))
    console.print(Padding(table, (0, 0, 0, 2), expand=False))
