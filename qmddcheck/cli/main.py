"""The command group, and the one place where every way of ending becomes an exit code."""

import io
import sys
from collections.abc import Sequence
from importlib import import_module

import click

from qmddcheck import __version__
from qmddcheck.circuit.errors import InputError
from qmddcheck.cli import exits
from qmddcheck.cli.output import complain, tolerating_closed_pipe
from qmddcheck.limits.budget import OutOfBudget, limit_reached

COMMANDS = ("equiv", "stats", "batch", "draw", "convert", "reduce")


class _Commands(click.Group):
    """Imports a command only when it is named. Each is `command` in its own module, and returns its exit code."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"qmddcheck.cli.{cmd_name}").command if cmd_name in COMMANDS else None


def _print_version(context: click.Context, _parameter: click.Parameter, wanted: bool) -> None:
    if wanted and not context.resilient_parsing:
        from qmddcheck.diagrams.kernels import are_compiled

        click.echo(f"qmddcheck {__version__} ({'compiled' if are_compiled() else 'interpreted'} kernels)")
        context.exit()


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.option(
    "--version", is_flag=True, is_eager=True, expose_value=False, callback=_print_version, help="Show the version."
)
def group() -> None:
    """Check that two reversible or quantum circuits do the same thing.

    \b
    Examples:
      qmddcheck equiv original.tfc optimised.qasm
      qmddcheck stats --sift circuit.real
      qmddcheck batch originals/ compiled/ --junit report.xml

    \b
    Exit codes:
      0 equivalent   1 not equivalent   2 bad usage or input   3 undecided   4 a fault in qmddcheck
    """


def main(arguments: Sequence[str]) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        code: int = group.main(arguments, "qmddcheck", standalone_mode=False)
        with tolerating_closed_pipe():
            sys.stdout.flush()
    except click.ClickException as error:
        error.show()
        return exits.BAD_INPUT
    except InputError as error:
        complain("error", str(error))
        return exits.BAD_INPUT
    except (OutOfBudget, MemoryError) as limit:
        complain("undecided", limit_reached(limit))
        return exits.UNDECIDED
    except (click.Abort, KeyboardInterrupt):
        complain("interrupted", "no verdict was reached")
        return exits.INTERRUPTED
    except SystemExit as ending:
        # click ends with 1, which would read as a verdict, when help meets a closed pipe.
        return exits.SUCCESS if not ending.code else exits.BAD_INPUT
    except Exception:
        import traceback

        complain("internal fault", f"this is a bug in qmddcheck, and no verdict\n{traceback.format_exc()}")
        return exits.FAULT
    return code
