"""qmddcheck reduce"""

import os
import signal
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

import click

from qmddcheck.checking.options import Options
from qmddcheck.circuit.errors import InputError
from qmddcheck.cli import exits, flags
from qmddcheck.cli.output import complain, errors_as_json, print_file, print_json, print_report, warn, write_file
from qmddcheck.formats import FORMATS
from qmddcheck.limits.budget import Budget
from qmddcheck.report.progress import progress_bar
from qmddcheck.report.rows import plain

if TYPE_CHECKING:
    from qmddcheck.report.reduction import Summary

# The verdict is known by then, so explaining it is not worth a long wait.
_SECONDS_TO_EXPLAIN = 10.0


@click.command("reduce")
@click.argument("source", type=flags.FILE)
@click.argument("compiler", nargs=-1, required=True, metavar="-- COMPILER [ARGUMENT]...")
@click.option("--output", "-o", type=flags.FILE, default="-", help="Write here. [default: standard output]")
@click.option(
    "--compiled/--no-compiled",
    default=True,
    help="Find where the compiler put the qubits, and allow what compilers drop. [default: on]",
)
@flags.question
@click.option(
    "--compile-timeout",
    type=flags.seconds,
    metavar="SECONDS",
    help="Stop a call of the compiler after this long. [default: ten times the first call, and at least 3]",
)
@click.option(
    "--jobs", "workers", type=click.IntRange(1), metavar="N", help="Calls to run at once. [default: all cores]"
)
@click.option(
    "--format",
    "formats",
    type=click.Choice(FORMATS),
    multiple=True,
    help="The format of the source; given twice, also that of the compiler's output.",
)
@flags.as_json
@click.option("--quiet", "-q", is_flag=True, help="Print no progress and no report.")
def command(
    source: str,
    compiler: tuple[str, ...],
    output: str,
    compile_timeout: float | None,
    formats: tuple[str, ...],
    as_json: bool,
    quiet: bool,
    **chosen: Any,
) -> int:
    """Shrink a circuit for as long as a compiler gets it wrong.

    In the compiler's arguments, {input} and {output} stand for its two files. Without them it reads standard input and
    writes standard output. It is run without a shell. On Ctrl-C, the smallest circuit so far is kept.

    \b
    Examples:
      qmddcheck reduce source.qasm -o small.qasm -- my-compiler -O2 {input} {output}
      qmddcheck reduce source.qasm -o small.qasm --timeout 600 -- python optimise.py

    \b
    Exit codes:
      0 reduced   2 bad usage or input, or no fault to reduce   3 undecided whether there is one   130 interrupted
    """
    from qmddcheck.reducing.reduction import UnconfirmedError
    from qmddcheck.report.reduction import reduction_document, reduction_report

    if len(formats) > 2:
        raise click.UsageError("--format can be given twice at most")
    try:
        with errors_as_json(as_json), progress_bar(not quiet) as progress, _ending_as_on_ctrl_c():
            options = Options(**chosen).validated()
            budget = Budget(options.timeout, options.max_memory, options.seed, progress)
            summary = _reduced(source, compiler, output, formats, options, budget, compile_timeout)
    except UnconfirmedError as error:
        complain("undecided", str(error))
        return exits.UNDECIDED
    if not quiet:
        warn(summary.result.warnings)
    if as_json:
        print_json(reduction_document(summary))
    elif summary.output is None:
        print_file(summary.circuit or "")
        if not quiet:
            click.echo(plain(reduction_report(summary)), err=True)
    elif not quiet:
        print_report(reduction_report(summary))
    return exits.INTERRUPTED if summary.stopped == "interrupt" else exits.SUCCESS


def _reduced(
    path: str,
    compiler: Sequence[str],
    output: str,
    formats: Sequence[str],
    options: Options,
    budget: Budget,
    compile_timeout: float | None,
) -> "Summary":
    import tempfile

    from qmddcheck.formats.files import source_from_path
    from qmddcheck.reducing.command import Command
    from qmddcheck.reducing.drafts import Draft
    from qmddcheck.reducing.files import Reader, extension_of, read_source
    from qmddcheck.reducing.reduction import Reduction
    from qmddcheck.reducing.trials import Ending, Trial
    from qmddcheck.report.reduction import Summary

    source = source_from_path(path)
    format, editor = read_source(source, formats[0] if formats else None, options.bind)
    _check_output(output, [path, *editor.included, *[word for word in compiler if word != "-"]])
    _check_extension(output, format)
    ours = Reader("<reduced>" if output == "-" else output, format, options.bind)
    theirs = Reader("<compiled>", formats[-1] if formats else format, options.bind, len(formats) < 2)

    def save(draft: Draft) -> None:
        if output != "-":
            write_file(output, editor.build(draft))

    with tempfile.TemporaryDirectory(prefix="qmddcheck-", ignore_cleanup_errors=True) as folder:
        run = Command(compiler, folder, (extension_of(ours.format), extension_of(theirs.format)))
        trial = Trial(editor, run, ours, theirs, options)
        # A pipe or a device would get every draft, one after the other.
        is_rewritable = os.path.isfile(output) or not os.path.exists(output)
        reduction = Reduction(source.name, trial, budget, compile_timeout, save if is_rewritable else None)
        draft, outcome = reduction.run(isolated=True)
        save(draft)
    content, result = editor.build(draft), outcome.result
    assert result is not None and outcome.output is not None
    if not reduction.stopped:
        seconds = max(min(_SECONDS_TO_EXPLAIN, budget.deadline - time.monotonic()), 1e-3)
        with suppress(KeyboardInterrupt):
            explained = trial.compare(ours(content), theirs(outcome.output), seconds, diagnose=True)
            result = explained if explained.verdict is result.verdict else result
    return Summary(
        source=source.name,
        output=None if output == "-" else output,
        circuit=None if format == "qpy" else content.decode(),
        before=editor.size(editor.whole),
        after=editor.size(draft),
        calls=reduction.calls,
        trials={ending.value: reduction.endings[ending] for ending in Ending},
        stopped=reduction.stopped,
        seconds=time.monotonic() - budget.started,
        result=result,
    )


def _check_output(output: str, inputs: Sequence[str]) -> None:
    """Files are compared by identity, so that no link, other spelling or redirection hides an input."""

    def identity(path: str, stream: int) -> tuple[int, int] | None:
        try:
            status = os.stat(stream if path == "-" else path)
        except (OSError, ValueError):
            return None
        return (status.st_dev, status.st_ino) if os.path.isfile(stream if path == "-" else path) else None

    written = identity(output, 1)
    for path in inputs:
        if written is not None and identity(path, 0) == written:
            name = "standard input" if path == "-" else path
            raise InputError(f"the output would overwrite {name}, which is an input; name another file with -o")
    if output != "-" and (os.path.isdir(output) or not os.path.isdir(os.path.dirname(output) or ".")):
        raise InputError("cannot be written: it is a folder, or its folder does not exist", output)


def _check_extension(output: str, format: str) -> None:
    if (output, format) == ("-", "qpy"):
        raise InputError("QPY is binary, so name a file for the reduced circuit with -o")
    named = os.path.splitext(output)[1][1:].lower()
    if named in FORMATS and named != format and (named, format) != ("qasm", "ditqasm"):
        raise InputError(f"the reduced circuit is in the format of the source, which is {format}", output)


@contextmanager
def _ending_as_on_ctrl_c() -> Iterator[None]:
    """The compilers run in process groups of their own, so a signal that ends this process would not reach them."""
    numbers = [signal.SIGTERM] if sys.platform == "win32" else [signal.SIGTERM, signal.SIGHUP]
    # A signal that is ignored, as under nohup, stays so.
    heard = [number for number in numbers if signal.getsignal(number) is signal.SIG_DFL]
    for number in heard:
        signal.signal(number, signal.default_int_handler)
    try:
        yield
    finally:
        for number in heard:
            signal.signal(number, signal.SIG_DFL)
