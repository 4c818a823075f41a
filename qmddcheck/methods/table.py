"""The methods. A new one needs its folder and a row here. Of two equal estimates, the earlier row wins."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qmddcheck.methods.description import Method

NAMES = (
    "ddmf",
    "qmdd",
    "miter",
    "exhaustive",
    "simulation",
    "rotations",
    "blocks",
    "comparators",
    "sat",
    "bdd",
    "anf",
    "rewriting",
    "channel",
    "paths",
    "dense",
    "stepwise",
)


def described(name: str) -> "Method":
    method: Method = import_module(f"qmddcheck.methods.{name}").METHOD
    return method
