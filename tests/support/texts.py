"""Small circuits as text, and a check of two of them."""

from qmddcheck.checking.check import check
from qmddcheck.checking.options import Options
from qmddcheck.formats import parse
from qmddcheck.limits.budget import Budget


def qasm(width, body, header=""):
    return f'{header}OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{width}];\ncreg c[{width}];\n{body}\n'


def tfc(header, *gates):
    return "\n".join([*header.split(";"), "BEGIN", *gates, "END"])


def real(header, *gates):
    return "\n".join([*header.split(";"), ".begin", *gates, ".end"])


def checked(first, second, **options):
    sides = [parse(each, name=name) if isinstance(each, str) else each for each, name in ((first, "a"), (second, "b"))]
    return check(*sides, Options(workers=1, **options), Budget(options.get("timeout", 120), seed=1))


def verdict(first, second, **options):
    return checked(first, second, **options).verdict.value
