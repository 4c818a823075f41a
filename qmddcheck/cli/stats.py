"""qmddcheck stats"""

from typing import Any

import click

from qmddcheck.circuit.parameters import Bound
from qmddcheck.cli import exits, flags
from qmddcheck.cli.ordering import ordering_flags
from qmddcheck.cli.output import errors_as_json, print_json, print_report, warn
from qmddcheck.cli.reading import read_circuit
from qmddcheck.limits.budget import Budget, available_cores
from qmddcheck.report.progress import progress_bar
from qmddcheck.report.stats import stats_document, stats_report
from qmddcheck.sizes.building import Ordering
from qmddcheck.sizes.survey import survey


@click.command("stats")
@click.argument("file", type=flags.FILE)
@ordering_flags
@click.option(
    "--jobs",
    "cores",
    type=click.IntRange(1),
    default=available_cores,
    metavar="N",
    help="Cores to sift on, of which it can use two. [default: all]",
)
@flags.limits
@flags.bind
@flags.file_format
@flags.as_json
def command(
    file: str,
    timeout: float | None,
    max_memory: int | None,
    bind: Bound,
    format_: str | None,
    as_json: bool,
    **chosen: Any,
) -> int:
    """Measure a circuit and its diagrams.

    If a limit is reached while sifting, the best order so far is reported. If it is reached before the QMDD is built,
    the exit code is 3.

    \b
    Examples:
      qmddcheck stats adder.tfc
      qmddcheck stats --linear-sift --timeout 10 --json circuit.qasm
    """
    with errors_as_json(as_json), progress_bar() as progress:
        budget = Budget(timeout, max_memory, progress=progress)
        found = survey(file, lambda: read_circuit(file, format_, bind), Ordering(**chosen).validated(), budget)
    warn(found.circuit.warnings if found.circuit else ())
    if as_json:
        print_json(stats_document(found))
    else:
        print_report(stats_report(found))
    return exits.SUCCESS if found.reason is None else exits.UNDECIDED
