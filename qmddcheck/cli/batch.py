"""qmddcheck batch"""

import os
import shlex
from functools import partial
from typing import Any

import click

from qmddcheck.checking.options import Options
from qmddcheck.circuit.errors import InputError
from qmddcheck.cli import exits, flags
from qmddcheck.cli.output import complain, errors_as_json, print_json, print_report, warn
from qmddcheck.report.batch_records import CRASHED, MISSING, REFUSED
from qmddcheck.report.batch_summary import Summary, summary_document, summary_report
from qmddcheck.report.progress import progress_bar

_OUTPUT = click.Path(dir_okay=False, readable=False)


@click.command("batch")
@click.argument("first", type=flags.FILE, metavar="MANIFEST|FOLDER")
@click.argument("second", type=flags.FILE, metavar="[FOLDER]", required=False)
@flags.comparison
@click.option("--jobs", "workers", type=click.IntRange(1), metavar="N", help="Pairs at a time. [default: one per core]")
@click.option("--scheduler", metavar="ADDRESS", help="Check on this Dask cluster, as in tcp://host:8786.")
@click.option("--junit", type=_OUTPUT, help="Write JUnit XML here.")
@click.option("--jsonl", type=_OUTPUT, help="Write one line of JSON for each pair here.")
@click.option("--markdown", type=_OUTPUT, help="Write a summary in Markdown here.")
@click.option("--resume", is_flag=True, help="Skip unchanged pairs that the --jsonl file shows as decided.")
@flags.as_json
@click.option("--quiet", "-q", is_flag=True, help="Print only errors; the exit code is the result.")
def command(first: str, second: str | None, as_json: bool, quiet: bool, **chosen: Any) -> int:
    """Check many pairs: the files of two folders, paired by stem, or the rows of a manifest.

    A manifest is TSV or CSV with the columns first and second, and optionally flags, expected and name. The limits
    hold for each pair, and the default memory is shared among the jobs.

    \b
    Examples:
      qmddcheck batch originals/ compiled/ --timeout 60 --junit report.xml
      qmddcheck batch pairs.csv --jsonl results.jsonl --resume

    \b
    Exit codes, the first that applies:
      4 a pair crashed   1 a verdict is not the expected one   2 bad usage or input   3 undecided   0 all as expected
    """
    from qmddcheck.batch.manifest import list_manifest
    from qmddcheck.batch.pairs import list_folders
    from qmddcheck.batch.run import Settings, run_batch
    from qmddcheck.report.batch_files import Destinations

    if second is None and os.path.isdir(first):
        raise click.UsageError("give two folders, or one manifest")
    destinations = Destinations(*[chosen.pop(name) for name in Destinations._fields])
    settings = Settings(destinations, *[chosen.pop(name) for name in Settings._fields[1:]])
    with errors_as_json(as_json), progress_bar(not quiet) as progress:
        options = Options(**chosen).validated()
        if second is None:
            listing = list_manifest(first, partial(_with_flags, options))
        else:
            listing = list_folders(first, second, options)
        if not quiet:
            warn(listing.warnings)
        summary = run_batch(listing, settings.validated(first), progress, partial(complain, "warning"))
    if not quiet:
        warn(list(summary.warnings), uses_kernels=False)
    if as_json:
        print_json(summary_document(summary))
    elif not quiet:
        print_report(summary_report(summary))
    return _exit_code(summary)


@click.command(add_help_option=False)
@flags.comparison
def _row_flags() -> None:
    """The flags that one row of a manifest can have."""


def _with_flags(options: Options, text: str) -> Options:
    try:
        context = _row_flags.make_context("flags", shlex.split(text.replace("\N{NO-BREAK SPACE}", " ")))
    except click.ClickException as error:
        raise InputError(f"the flags are wrong: {error.format_message()}") from None
    except ValueError as error:
        raise InputError(f"the flags are wrong: {error}") from None
    given = {
        name: value
        for name, value in context.params.items()
        if context.get_parameter_source(name) is click.core.ParameterSource.COMMANDLINE
    }
    return options._replace(**given).validated()


def _exit_code(summary: Summary) -> int:
    for count, code in (
        (summary.failed[CRASHED], exits.FAULT),
        (summary.contradictions, exits.NOT_EQUIVALENT),
        (summary.failed[REFUSED] + summary.failed[MISSING], exits.BAD_INPUT),
        (summary.failed.total(), exits.UNDECIDED),
    ):
        if count:
            return code
    return exits.SUCCESS
