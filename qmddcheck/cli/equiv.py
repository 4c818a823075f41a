"""qmddcheck equiv"""

import os
from typing import Any

import click

from qmddcheck.checking.check import Operand, read_and_check
from qmddcheck.checking.options import Options
from qmddcheck.circuit.limits import MAX_FILE_BYTES
from qmddcheck.circuit.parameters import Bound
from qmddcheck.cli import exits, flags
from qmddcheck.cli.output import errors_as_json, print_json, print_report, warn
from qmddcheck.formats import FORMATS, read_operand
from qmddcheck.formats.files import source_from_path
from qmddcheck.limits.budget import Budget
from qmddcheck.report.progress import progress_bar
from qmddcheck.report.rows import output_width
from qmddcheck.report.verdict import verdict_report


@click.command("equiv")
@click.argument("first", type=flags.FILE)
@click.argument("second", type=flags.FILE)
@flags.comparison
@click.option("--jobs", "workers", type=click.IntRange(1), metavar="N", help="Cores to race on. [default: all]")
@click.option(
    "--format",
    "formats",
    type=click.Choice(FORMATS),
    multiple=True,
    help="Read both files as this format; given twice, the first and then the second.",
)
@flags.as_json
@click.option("--quiet", "-q", is_flag=True, help="Print only errors; the exit code is the verdict.")
@click.option("--verbose", "-v", is_flag=True, help="Also print every attempt, the root edges and the look-up counts.")
def command(
    first: str, second: str, formats: tuple[str, ...], as_json: bool, quiet: bool, verbose: bool, **chosen: Any
) -> int:
    """Decide whether two circuits do the same thing.

    Either file may be `-` for standard input, and one may be a specification: a .spec, a .pla or a permutation.

    \b
    Examples:
      qmddcheck equiv adder.tfc adder-optimised.real
      qmddcheck equiv --compare unitary --timeout 60 original.qasm compiled.qasm
      my-compiler original.qasm | qmddcheck equiv --json original.qasm -

    \b
    Exit codes:
      0 equivalent   1 not equivalent   2 bad usage or input   3 undecided   4 a fault in qmddcheck
    """
    if len(formats) > 2:
        raise click.UsageError("--format can be given twice at most")
    if first == second == "-":
        raise click.UsageError("only one of the files can be standard input")
    paths, kinds = (first, second), (formats * 2)[:2] or (None, None)
    with errors_as_json(as_json), progress_bar(not quiet) as progress:
        options = Options(**chosen, diagnose=as_json or not quiet).validated()
        budget = Budget(options.timeout, options.max_memory, options.seed, progress)
        result = read_and_check(
            paths, lambda side: _read(paths[side], kinds[side], options.bind, budget), options, budget
        )
    if not quiet:
        warn(result.warnings)
    if as_json:
        from qmddcheck.report.documents import result_document

        print_json(result_document(result))
    elif not quiet:
        print_report(verdict_report(result, verbose, output_width()))
    return exits.OF_VERDICT[result.verdict]


def _read(path: str, format: str | None, bind: Bound, budget: Budget) -> Operand:
    # The bytes are decoded in one call, during which the alarm is not heard. A file that is too large is refused later.
    if os.path.isfile(path) and (size := os.path.getsize(path)) <= MAX_FILE_BYTES:
        budget.poll(0, 2 * size)
    return read_operand(source_from_path(path), format, bind)
