"""Small circuits as text, and a check of two of them."""

import shlex

from qmddcheck.checking.check import check
from qmddcheck.checking.options import Options
from qmddcheck.cli.equiv import command
from qmddcheck.formats import parse
from qmddcheck.limits.budget import Budget
from qmddcheck.problem.question import Question


def qasm(width, body, header=""):
    return f'{header}OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{width}];\ncreg c[{width}];\n{body}\n'


def tfc(header, *gates):
    return "\n".join([*header.split(";"), "BEGIN", *gates, "END"])


def real(header, *gates):
    return "\n".join([*header.split(";"), ".begin", *gates, ".end"])


def checked(first, second, **options):
    sides = [
        parse(each, name=name, bind=options.get("bind", ())) if isinstance(each, str) else each
        for each, name in ((first, "a"), (second, "b"))
    ]
    return check(*sides, Options(workers=1, **options), Budget(options.get("timeout", 120), seed=1))


def verdict(first, second, **options):
    return checked(first, second, **options).verdict.value


def hinted(first, second, **options):
    """The hints on a pair that differs. Each is rerun with just the flags that its text ends in, and must pass."""
    result = checked(first, second, **options)
    assert result.verdict == "not equivalent"
    for hint in result.diagnosis:
        assert bool(hint.flags) == (hint.kind not in ("stretch", "fault", "substitution", "correction", "first-output"))
        if hint.flags:
            assert hint.text.endswith(": " + shlex.join(hint.flags))
            assert checked(first, second, **options_of(hint.flags)), hint
    return result.diagnosis


def options_of(flags):
    """As the command reads them."""
    chosen = command.make_context("equiv", ["a", "b", *flags]).params
    return {name: value for name, value in chosen.items() if name in Question._fields}
