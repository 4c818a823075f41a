"""qmddcheck draw"""

import sys
from typing import Any

import click

from qmddcheck.circuit.parameters import Bound
from qmddcheck.cli import exits, flags
from qmddcheck.cli.ordering import ordering_flags
from qmddcheck.cli.output import tolerating_closed_pipe, warn, write_file
from qmddcheck.cli.reading import read_circuit
from qmddcheck.limits.budget import Budget
from qmddcheck.report.pictures import PICTURE_FORMATS, picture, picture_format
from qmddcheck.report.progress import progress_bar
from qmddcheck.sizes.building import Ordering
from qmddcheck.sizes.figures import figure


@click.command("draw")
@click.argument("file", type=flags.FILE)
@click.option("--output", "-o", type=flags.FILE, default="-", help="Write here. [default: standard output]")
@click.option("--to", type=click.Choice(PICTURE_FORMATS), help="The kind of picture. [default: by extension, or dot]")
@click.option("--diagram", type=click.Choice(("qmdd", "ddmf")), default="qmdd", help="One QMDD, or a DDMF per line.")
@ordering_flags
@click.option("--max-vertices", type=click.IntRange(1), default=300, metavar="N", help="Refuse more. [default: 300]")
@flags.limits
@flags.bind
@flags.file_format
def command(
    file: str,
    output: str,
    to: str | None,
    diagram: str,
    max_vertices: int,
    timeout: float | None,
    max_memory: int | None,
    bind: Bound,
    format_: str | None,
    **chosen: Any,
) -> int:
    """Draw a circuit's QMDD or DDMFs.

    SVG and PNG need Graphviz.

    \b
    Examples:
      qmddcheck draw adder.tfc -o adder.svg
      qmddcheck draw --diagram ddmf --sift adder.real | dot -Tpdf > adder.pdf
    """
    to = to or picture_format(output)
    if to == "png" and output == "-" and sys.stdout.isatty():
        raise click.UsageError("a PNG cannot be shown on a terminal; name a file with --output")
    with progress_bar() as progress:
        budget = Budget(timeout, max_memory, progress=progress)
        drawn = figure(
            lambda: read_circuit(file, format_, bind), diagram, Ordering(**chosen).validated(), max_vertices, budget
        )
    warn(drawn.warnings)
    content = picture(drawn, to, budget)
    if output == "-":
        with tolerating_closed_pipe():
            sys.stdout.buffer.write(content)
    else:
        write_file(output, content)
    return exits.SUCCESS
