"""Flags that several commands share."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import click

from qmddcheck.checking.options import METHODS
from qmddcheck.circuit.formulas import Real
from qmddcheck.formats import FORMATS
from qmddcheck.problem.question import COMPARISONS, MATCHES

Command = TypeVar("Command", bound=Callable[..., Any])

_UNITS = {"": 1, "k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40}


def _positive(text: str) -> float:
    number = float(text)
    if not 0 < number < math.inf:
        raise ValueError(text)
    return number


def seconds(text: str) -> float:
    try:
        return _positive(text)
    except ValueError:
        raise ValueError(f"{text!r} is not a positive number of seconds") from None


def _size(text: str) -> int:
    spelled = str(text).strip().lower().removesuffix("b").removesuffix("i")
    unit = spelled[-1:] if spelled[-1:] in _UNITS else ""
    try:
        return math.ceil(_positive(spelled.removesuffix(unit)) * _UNITS[unit])
    except (ValueError, OverflowError):
        raise ValueError(f"{text!r} is not a size such as 500M or 2G") from None


def _binding(text: str) -> tuple[str, Real]:
    from qmddcheck.formats.bindings import read_binding

    return read_binding(text)


def together(*flags: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for flag in reversed(flags):
            command = flag(command)
        return command

    return decorate


# Completed as a path, but left to the readers to open: their errors are the same for every caller.
FILE = click.Path(readable=False, allow_dash=True)

file_format = click.option("--format", "format_", type=click.Choice(FORMATS), help="Read the file as this format.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
bind = click.option(
    "--bind",
    type=_binding,
    multiple=True,
    metavar="NAME=VALUE",
    help="Give a parameter or a .spec's constant a value, as in theta=pi/2. * stands for all other parameters.",
)

limits = together(
    click.option("--timeout", type=seconds, metavar="SECONDS", help="Give up after this long."),
    click.option(
        "--max-memory", type=_size, metavar="SIZE", help="Give up beyond this, as in 2G. [default: 3/4 of RAM]"
    ),
)

# Their names are the fields of Options.
question = together(
    click.option(
        "--compare",
        type=click.Choice(COMPARISONS),
        help="What must agree. [default: outputs with --compiled if the source measures, channel if a circuit is "
        "dynamic, outputs for .tfc, .real and .mvl with garbage, else ancilla]",
    ),
    click.option(
        "--inputs",
        multiple=True,
        metavar="LIST",
        help="The lines that take the input, as in a,q[0:3], or none. Others start at their constant, or 0. "
        "Given twice, for each circuit.",
    ),
    click.option(
        "--outputs",
        multiple=True,
        metavar="LIST",
        help="The qubits and bits that count. All else is discarded. Given twice, for each circuit.",
    ),
    click.option(
        "--postselect",
        multiple=True,
        metavar="LIST",
        help="Count only the runs in which these qubits or bits end at 0, and compare up to one factor. "
        "Given twice, for each circuit.",
    ),
    click.option("--match", type=click.Choice(MATCHES), default="auto", help="How lines are paired."),
    click.option("--method", type=click.Choice(METHODS), default="auto", help="Use this method alone."),
    click.option("--strict-phase", is_flag=True, help="Count a global phase as a difference."),
    click.option(
        "--tolerance",
        type=float,
        metavar="T",
        help="The deviation allowed. [default: 1e-6 if an angle is a decimal, else none; 1e-3 with --compiled]",
    ),
    bind,
    limits,
    click.option("--seed", type=int, metavar="N", help="Fix all random choices."),
    click.option("--reorder", is_flag=True, help="Sift the diagrams of the qmdd and ddmf methods as they grow."),
)
comparison = together(
    click.option(
        "--compiled",
        is_flag=True,
        help="The second circuit is a compiler's output of the first: find where it put the qubits, and allow what "
        "compilers drop.",
    ),
    question,
)
